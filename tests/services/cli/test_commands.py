import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import click
import openpyxl
import pytest
from click.testing import CliRunner

from shopsched.services.cli.main import main
from shopsched.services.client import Client
from shopsched.services.formats.options import ReadOptions
from tests.sheet_files import CASES
from tests.support.shops import endless, paper

PLAIN = CASES / "sheet-plain.csv"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["solve", "submit"])
def solving(request):
    """Each of the two ways to a schedule."""
    if request.param == "solve":
        return ["solve"]
    return ["submit", "--wait", "--url", request.getfixturevalue("server").url]


def run(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result


def test_help_loads_nothing_heavy():
    script = "import sys, shopsched.services.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pydantic", "rich", "flask", "sqlalchemy", "celery"} & set(loaded)


def test_version():
    assert run("--version").output == f"shopsched {version('shopsched')}\n"


@pytest.mark.parametrize("command", ["solve", "submit", "inspect"])
def test_every_option_of_a_file_is_a_flag(command):
    flags = {flag.name: flag for flag in main.commands[command].params}
    for name, field in ReadOptions.model_json_schema()["properties"].items():
        choices = flags[name].type.choices if isinstance(flags[name].type, click.Choice) else ()
        assert list(choices) == field["anyOf"][0].get("enum", [])


def test_the_summary_names_the_late_jobs(solving):
    sheet = "job,machine,duration,due\nA,M,30,100\nB\x1b[2J,M,50,20\n"
    result = run(*solving, "-", "--objective", "total_tardiness", input=sheet)
    lines = result.stdout.splitlines()
    assert lines[:3] == [
        "total_tardiness: 30 (optimal)",
        "2 jobs, 2 operations, 1 machine; all done at 80",
        "1 job late:",
    ]
    assert lines[3].startswith("  Job B [2J is 30 minutes late: ")


def test_the_summary_counts_the_jobs_that_are_left_out_by_choice(solving):
    sheet = "job,machine,duration,skip_cost\nA,M,30,\nB,M,30,5\n"
    result = run(*solving, "-", "--iterations", 100, input=sheet)
    assert "1 job with a skip_cost left out." in result.stdout


def test_a_plan_that_misses_a_deadline_says_so_first_and_exits_with_3(solving):
    sheet = "job,machine,duration,hard deadline\nA,M,30,20\n"
    solving = [*solving, "--iterations", 100]
    result = run(*solving, "-", "-o", "plan.csv", input=sheet, status=3)
    assert result.stdout.startswith("NOT FEASIBLE") and "No job is late" not in result.stdout
    assert Path("plan.csv").read_text("utf-8-sig").startswith("NOT FEASIBLE")
    result = run(*solving, "-", "--json", input=sheet, status=3)
    assert "NOT FEASIBLE" in result.stderr and json.loads(result.stdout)["feasible"] is False


def test_json_is_alone_on_standard_output_and_files_go_by_extension(solving):
    outputs = [word for kind in ("json", "csv", "XLSX", "svg") for word in ("-o", f"plan.{kind}")]
    result = run(*solving, PLAIN, "--json", *outputs)
    assert json.loads(result.stdout) == json.loads(Path("plan.json").read_bytes())
    assert json.loads(result.stdout)["objective"] == 87.5
    assert "Warning: 1 row repeats" in result.stderr
    assert "\x1b" not in result.stderr
    assert len(Path("plan.csv").read_bytes().splitlines()) == 7
    assert openpyxl.load_workbook("plan.XLSX")["Dispatch list"].max_row == 7
    assert b"<svg" in Path("plan.svg").read_bytes()


def test_solver_flags_reach_the_search():
    def operations(seed):
        flags = ["--algorithm", "ga", "--iterations", 1, "--threads", 1, "--seed", seed, "--json"]
        return json.loads(run("solve", "-", *flags, input=json.dumps(paper())).stdout)["operations"]

    assert operations(1) == operations(1) != operations(2)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("job,machine,duration\nA,M,soon\n", [], '\n  Row 2, column "duration": "soon" is not'),
        ('{"jobs": [{"id": "A"}]}', [], "/jobs/0/operations: "),
        ("{", [], "malformed"),
        (PLAIN.read_text(), ["--objective", "makespam"], 'did you mean "makespan"'),
        (PLAIN.read_text(), ["--time-limit", "nan"], "time_limit"),
        (PLAIN.read_text(), ["-o", "plan.pdf"], "must end in"),
        (PLAIN.read_text(), ["-o", "nowhere/plan.csv"], "does not exist"),
        (PLAIN.read_text(), ["-o", "shop.csv"], "would overwrite the input"),
    ],
    ids=["cell", "request", "syntax", "objective", "limit", "extension", "folder", "input"],
)
def test_bad_input_exits_with_2_and_says_why(solving, content, flags, message):
    Path("shop.csv").write_text(content)
    result = run(*solving, "shop.csv", *flags, status=2)
    assert message in result.stderr
    assert (result.stdout, Path("shop.csv").read_text()) == ("", content)


def test_the_template_solves_and_is_never_overwritten():
    run("template")
    assert "No job is late." in run("solve", "shop.xlsx").stdout
    assert "exists" in run("template", status=2).stderr
    assert "Cannot write" in run("template", "nowhere/shop.xlsx", status=1).stderr


def test_submit_status_and_cancel(server):
    where = {"env": {"SHOPSCHED_URL": server.url}}
    run_id = run(
        "submit", "-", "--name", "long", input=json.dumps(endless()), **where
    ).stdout.strip()
    try:
        server.api.saved(run_id)
        assert run("status", run_id, **where).stdout.startswith("long: running")
    finally:
        cancelled = run("cancel", run_id, **where)
    assert cancelled.stdout.startswith("long: cancelled\nmakespan: ")
    state = json.loads(run("status", run_id, "--json", "-o", "best.json", **where).stdout)
    assert state["objective"] == json.loads(Path("best.json").read_bytes())["objective"]
    assert "Error" in run("status", "unknown", status=1, **where).stderr


def test_reschedule_takes_a_file_of_changes_and_the_flags_of_submit(server):
    where = {"env": {"SHOPSCHED_URL": server.url}}
    sheet = "job,machine,duration\nA,M,30\n"
    first = run("submit", "-", "--seed", 7, "--time-limit", 1, input=sheet, **where).stdout.strip()
    run("status", first, "--wait", **where)
    Path("news.json").write_text('{"now": 10, "downtime": {"M": [[10, 15]]}}')

    result = run("reschedule", first, "news.json", "-o", "new.json", **where)
    flags = ["--iterations", 50, "--name", "again"]
    second = run("reschedule", first, "-", *flags, input='{"now": 1}', **where).stdout.strip()

    assert result.stdout.startswith("makespan: 35")
    assert json.loads(Path("new.json").read_bytes())["objective"] == 35
    request = Client(server.url).request(second)
    assert request.name == "again"
    assert request.solver.model_dump(exclude_defaults=True) == {"iterations": 50, "seed": 7}
    for body, message in [("[]", "JSON object"), ('{"now": -1}', "/now: "), ("{", "malformed")]:
        assert message in run("reschedule", first, "-", input=body, status=2, **where).stderr


def test_reschedule_takes_the_edited_plan_as_actuals(server):
    where = {"env": {"SHOPSCHED_URL": server.url}}
    sheet = "job,machine,duration\nA,M,30\nA,N,10\n"
    first = run("submit", "-", input=sheet, **where).stdout.strip()
    run("status", first, "--wait", "-o", "plan.csv", **where)
    Path("floor.csv").write_bytes(Path("plan.csv").read_bytes().replace(b"M,0,30", b"M,0,42"))
    replan = ["reschedule", first, "-", "--actuals", "floor.csv", "--wait"]

    assert run(*replan, input='{"now": 45}', **where).stdout.startswith("makespan: 55")
    Path("floor.csv").write_text("job,operation,start\nA,1,soon\n")
    assert 'Row 2, column "start"' in run(*replan, input='{"now": 45}', status=2, **where).stderr


def test_reschedule_takes_the_next_export_and_a_plan_that_is_confirmed(server):
    where = {"env": {"SHOPSCHED_URL": server.url}}
    Path("orders.csv").write_text("order,product,qty\nA,Shaft,4\nB,Shaft,2\n")
    Path("routings.csv").write_text("product,machine,cycle time\nShaft,Saw,3\n")
    files = ["orders.csv", "routings.csv"]
    first = run("submit", *files, "--start", "2027-03-01T06:00", **where).stdout.strip()
    run("status", first, "--wait", "-o", "plan.csv", **where)
    Path("orders.csv").write_text("order,product,qty\nB,Shaft,3\nC,Shaft,1\n")

    result = run("reschedule", first, "--shop", *files, "--start", "2027-03-02", "--wait", **where)

    assert "Jobs: 1 added, 1 changed, 1 closed." in result.stderr
    assert "all done at 2027-03-02T00:12" in result.stdout
    refused = run("reschedule", first, "--shop", *files, "--now", "-1", status=2, **where)
    assert "before the `now` of the plan" in refused.stderr
    assert "--shop" in run("reschedule", first, status=2, **where).stderr
    confirmed = ["reschedule", first, "-", "--actuals", "plan.csv", "--wait"]
    result = run(*confirmed, input='{"now": 50, "progress": "reported"}', **where)
    assert result.stdout.startswith("makespan: 18")


def test_several_files_are_one_shop(solving):
    Path("orders.csv").write_text("order,product,qty\nA,Shaft,4\n")
    Path("routings.csv").write_text("product,machine,cycle time\nShaft,Saw,3\n")
    assert run(*solving, "orders.csv", "routings.csv").stdout.startswith("makespan: 12")
    assert (
        "overwrite"
        in run(*solving, "orders.csv", "routings.csv", "-o", "routings.csv", status=2).stderr
    )


def test_inspect_shows_columns_units_counts_and_the_first_job():
    sheet = "lot_id,machines,hours_per_unit,qty,Colour\nA,M1|M2,0.5,4,red\nB,M1,1,1,red\n"
    lines = [
        " ".join(line.split()) for line in run("inspect", "-", input=sheet).stdout.splitlines()
    ]
    assert "hours_per_unit -> unit_duration in hours 0.5, 1" in lines
    assert "Colour -> not read red" in lines
    assert lines[-4:] == [
        "2 jobs, 2 operations, 2 machines; times in hours",
        "First job: A; quantity 4",
        "1 M1 0.5 a piece",
        "or M2 0.5 a piece",
    ]
    refused = run("inspect", "-", input="job,Anlage,time\nA,Saw,3\n", status=2)
    assert "Anlage" in refused.stdout
    assert "machine=Anlage" in refused.stderr


def test_inspect_writes_a_mapping_that_is_edited_and_then_read(solving):
    Path("a.csv").write_text("job,Anlage,time\nA,Saw,3\n")
    run("inspect", "a.csv", "--write-mapping", "shop.json", status=2)
    Path("shop.json").write_text(Path("shop.json").read_text().replace('"?"', '"machine"'))
    plan = json.loads(run(*solving, "a.csv", "--mapping", "shop.json", "--json").stdout)
    assert plan["operations"][0]["machine"] == "Saw"


def test_a_missing_key_says_how_to_give_one(keyed_server):
    assert "SHOPSCHED_API_KEY" in run("submit", PLAIN, "--url", keyed_server.url, status=1).stderr
