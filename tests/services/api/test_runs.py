"""Every route, through HTTP, the broker, a worker and the database."""

import io
import statistics
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from tests.support.shops import endless, paper, tiny

SHEET = (Path(__file__).parents[2] / "cases" / "sheet-chinese.csv").read_bytes()
SMALL_GA = {"algorithm": "ga", "population_size": 20, "generations": 3, "crossover_repeats": 2}


@pytest.fixture(scope="module")
def api(server):
    return server.api


@pytest.fixture(scope="module")
def solved(api):
    return api.run(api.solve(tiny(name="第 52 周 <b>")))


def test_a_post_is_accepted_with_the_runs_address(api):
    response = api.post("/v1/runs", json=tiny())
    assert response.status_code == 202
    assert api.json(response.headers["Location"] + "?wait=60")["status"] == "succeeded"


def test_a_finished_run(api, solved):
    assert solved["name"] == "第 52 周 <b>"
    assert (solved["objective"], solved["lower_bound"], solved["progress"]) == (7, 7, 1)
    assert (solved["error"], solved["warnings"], solved["parent"]) == (None, [], None)
    schedule = api.schedule(solved["id"])
    assert (schedule["objective"], schedule["optimal"], schedule["final"]) == (7, True, True)
    assert len(schedule["operations"]) == 4


def test_the_stored_request_can_be_posted_again(api, solved):
    request = api.json(solved["links"]["request"])
    assert api.json(f"/v1/runs/{api.solve(request)}/request") == request


def test_downloads(api, solved):
    csv, xlsx, gantt = (api.get(solved["links"][name]) for name in ("csv", "xlsx", "gantt"))
    assert csv.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert len(csv.text.splitlines()) == 5
    assert xlsx.headers["Content-Disposition"].endswith('.xlsx"')
    assert openpyxl.load_workbook(io.BytesIO(xlsx.content)).sheetnames
    assert ElementTree.fromstring(gantt.content).tag.endswith("svg")


def test_statistics_name_the_bottleneck(api, solved):
    found = api.json(solved["links"]["statistics"])
    assert [(row["decoder"], row["trials"], row["best"]) for row in found["summary"]] == [
        (None, 1, 7)
    ]
    assert {row["id"]: (row["busy"], row["idle"]) for row in found["machines"]} == {
        "saw": (6, 1),
        "drill": (6, 1),
    }
    assert found["bottleneck"] in ("saw", "drill")


def test_decoders_and_replications_fan_out_into_a_table(api):
    decoders = ["semi_active", "full_active"]
    run_id = api.solve(paper(**SMALL_GA, decoder=decoders, replications=3, seed=5))
    found = api.json(f"/v1/runs/{run_id}/statistics")
    trials = found["trials"]
    assert [(t["decoder"], t["seed"]) for t in trials] == [
        (decoder, seed) for decoder in decoders for seed in (5, 6, 7)
    ]
    for row, decoder in zip(found["summary"], decoders, strict=True):
        values = [trial["objective"] for trial in trials if trial["decoder"] == decoder]
        assert (row["decoder"], row["best"], row["worst"]) == (decoder, min(values), max(values))
        assert row["mean"] == pytest.approx(sum(values) / 3)
        assert row["stdev"] == pytest.approx(statistics.stdev(values))
    assert all(trial["history"][-1][1] == trial["objective"] for trial in trials)
    assert api.schedule(run_id)["objective"] == min(trial["objective"] for trial in trials)


def test_the_best_so_far_shows_while_running_and_is_kept_on_cancel(api):
    run_id = api.submit(endless())
    try:
        so_far = api.saved(run_id)
        assert api.json(f"/v1/runs/{run_id}?wait=0.1")["status"] == "running"
        assert api.schedule(run_id)["final"] is False
        assert api.trials(run_id)[0]["history"]
    finally:
        api.cancel(run_id)
    assert api.ended(run_id)["status"] == "cancelled"
    schedule = api.schedule(run_id)
    assert schedule["final"] and schedule["objective"] <= so_far


def test_deleting_a_running_run_frees_its_worker(api):
    run_id = api.submit(endless())
    api.saved(run_id)
    assert api.delete(f"/v1/runs/{run_id}").status_code == 204
    assert api.get(f"/v1/runs/{run_id}/schedule").status_code == 404
    api.solve(tiny())


@pytest.mark.parametrize(
    "upload",
    [
        {"files": {"file": ("订单.csv", SHEET)}, "data": {"seed": "3", "start": ""}},
        {"data": SHEET, "params": {"seed": 3, "name": "订单.csv"}},
        {
            "data": SHEET,
            "params": {"seed": 3, "name": "订单.csv"},
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},  # curl's default
        },
    ],
)
def test_a_file_with_options(api, upload):
    run = api.ended(api.post("/v1/runs", **upload).json()["id"])
    assert (run["name"], run["objective"]) == ("订单.csv", 87.5)
    assert api.trials(run["id"])[0]["seed"] == 3


def test_an_idempotency_key_covers_the_file_and_its_options(api):
    def post(**options):
        headers = {"Idempotency-Key": "one upload"}
        return api.post("/v1/runs", files={"file": SHEET}, data=options, headers=headers)

    assert post(seed=1).json()["id"] == post(seed=1).json()["id"]
    assert post(seed=2).status_code == 422


def test_a_new_shop_gives_its_sync_and_a_plan_with_no_work_left_can_still_be_shown(api):
    step = {"machine": "M", "duration": 5}
    jobs = [{"id": name, "operations": [step]} for name in "AB"]
    first = api.solve({"jobs": jobs, "machines": [{"id": "M", "downtime": [[0, 9]]}]})
    second = api.post(f"/v1/runs/{first}/reschedule", json={"now": 1}).json()
    assert second["sync"] is None
    assert "memory" not in api.json(api.ended(second["id"])["links"]["request"])

    def restated(*jobs):
        run = api.post(second["links"]["reschedule"], json={"shop": {"now": 2, "jobs": jobs}})
        return api.ended(run.json()["id"])

    run = restated(jobs[0])
    assert (run["sync"], run["objective"]) == ({"added": [], "changed": [], "closed": ["B"]}, 7)
    run = restated({"id": "A", "operations": [step | {"done": True}]})
    assert api.schedule(run["id"])["operations"] == []
    links = [run["links"][name] for name in ("gantt", "csv", "xlsx", "statistics")]
    for link in (*links, f"/runs/{run['id']}/chart?until=9"):
        assert api.get(link).status_code == 200, link


def test_rescheduling_makes_a_child_run_that_says_what_moved(api, solved):
    changes = {"now": 1, "downtime": {"saw": [[3, 10]]}, "freeze": 5}
    response = api.post(solved["links"]["reschedule"], json=changes)
    assert response.status_code == 202, response.text
    child = api.ended(response.json()["id"])
    assert (child["parent"], child["objective"]) == (solved["id"], 13)
    assert any("B" in warning for warning in child["warnings"])
    moved = api.schedule(child["id"])["moved"]
    assert [(row["job"], row["from_start"], row["start"]) for row in moved] == [("B", 4, 10)]


def test_options_override_a_replans_changes_and_what_it_inherits(api):
    parent = api.solve(tiny(solver={"seed": 7, "iterations": 50, "target": 7}))

    def replan(query, **post):
        return api.post(f"/v1/runs/{parent}/reschedule?{query}", **post or {"json": {"now": 1}})

    def request_of(response):
        assert response.status_code == 202, response.text
        return api.json(api.ended(response.json()["id"])["links"]["request"])

    hybrid = {"algorithm": "hybrid"}
    request = request_of(replan("time_limit=0.2&name=again&objective=total_flow_time"))
    assert (request["name"], request["objective"]) == ("again", "total_flow_time")
    assert request["solver"] == hybrid | {"seed": 7, "time_limit": 0.2}
    stated = {"now": 1, "solver": {"seed": 1, "iterations": 9}}
    assert request_of(replan("seed=2", json=stated))["solver"] == hybrid | {
        "seed": 2,
        "iterations": 9,
    }
    form = {"file": "job,operation,start\nA,1,0\n", "changes": '{"now": 1}'}
    assert request_of(replan("iterations=8", files=form))["solver"]["iterations"] == 8

    assert replan("time_limit=-1").json()["errors"][0]["pointer"] == "/solver/time_limit"
    assert "time_limt" in replan("time_limt=1").json()["warnings"][0]
    once = {"json": {"now": 1}, "headers": {"Idempotency-Key": "replan with options"}}
    assert [replan(f"seed={seed}", **once).status_code for seed in (1, 1, 2)] == [202, 202, 422]


def test_checks_score_anyones_schedule(api, solved):
    rows = api.schedule(solved["id"])["operations"]
    body = {"request": tiny(), "schedule": {"operations": rows}}
    assert api.post("/v1/checks", json=body).json()["objective"] == 7
    rows[1] |= {"start": 0, "end": rows[1]["end"] - rows[1]["start"]}
    verdict = api.post("/v1/checks", json=body).json()
    assert not verdict["feasible"] and verdict["violations"]


def test_metrics(api, solved):
    lines = [line for line in api.get("/metrics").text.splitlines() if line[0] != "#"]
    values = {name: float(value) for name, _, value in (line.rpartition(" ") for line in lines)}
    assert values['shopsched_runs{status="succeeded"}'] >= 1
    assert (values["shopsched_live_workers"], values["shopsched_lost_leases_total"]) == (1, 0)
    assert values['shopsched_run_seconds{quantile="0.5"}'] > 0
    assert values['shopsched_http_request_seconds_count{endpoint="runs.submit_run",status="202"}']
    assert {"shopsched_queue_depth", "shopsched_queue_age_seconds"} <= values.keys()


def test_the_log_follows_a_run_by_its_id(server, solved):
    entries = server.processes[0].logged("", run=solved["id"])
    assert {"run accepted", "trial started"} <= {entry["message"] for entry in entries}
