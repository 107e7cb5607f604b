import csv
import io
import os
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest

from shopsched import parse_request, solve
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from tests.sheet_files import routes


def solved(jobs, **fields):
    request = parse_request({"jobs": jobs, "solver": {"iterations": 500, "threads": 1}, **fields})
    return request, solve(request).schedule


def job(name, *route, **fields):
    operations = [{"machine": machine, "duration": duration} for machine, duration in route]
    return {"id": name, "operations": operations, **fields}


def csv_rows(plan):
    return list(csv.reader(io.StringIO(schedule_csv(*plan).decode("utf-8-sig"), newline="")))


def sheets(plan):
    return openpyxl.load_workbook(io.BytesIO(schedule_xlsx(*plan)))


@pytest.fixture(scope="module")
def plan():
    jobs = [job("工单, 甲", ("M10", 30), ("M2", 45.5), due=60), job("B", ("M2", 20))]
    return solved(jobs, start="2027-03-01T06:00", timezone="Asia/Shanghai")


def test_csv_is_marked_as_utf8_and_exact(plan):
    assert schedule_csv(*plan).startswith(
        b"\xef\xbb\xbfjob,operation,name,machine,start,end,setup,"
    )
    times = ["2027-03-01T06:30:00+08:00", "2027-03-01T07:15:30+08:00"]
    assert ["工单, 甲", "2", "", "M2", "30", "75.5", "0", *times] in csv_rows(plan)
    assert len(csv_rows(plan)) == 4


def test_the_dispatch_list_goes_by_machine_with_real_dates_on_the_shops_clock(plan):
    header, *rows = sheets(plan)["Dispatch list"].values
    assert [row[:2] for row in rows] == [("M2", "B"), ("M2", "工单, 甲"), ("M10", "工单, 甲")]
    assert rows[1][header.index("Ends at")] == datetime(2027, 3, 1, 7, 15, 30)
    assert rows[1][header.index("End (min)")] == 75.5


def test_the_workbook_has_jobs_machines_and_statistics(plan):
    book = sheets(plan)
    header, late, _ = book["Jobs"].values
    assert late[header.index("Late by (min)")] == 15.5
    assert late[header.index("Why late")]
    assert [row[:2] for row in book["Machines"].values][1:] == [("M2", 65.5), ("M10", 30)]
    assert dict(book["Statistics"].values)["Makespan"] == 75.5


@pytest.mark.parametrize("name", ["=1+1", "+A", "-A", "@SUM(A1)", " =A1", "#N/A"])
def test_names_stay_text(name):
    plan = solved([job(name, (name, 1))], name=name)
    cells = [cell for sheet in sheets(plan) for row in sheet for cell in row if cell.value == name]
    assert [cell.data_type for cell in cells] == ["s"] * 6
    assert csv_rows(plan)[1][0] == (name if name == "#N/A" else f"'{name}")


def test_a_control_character_does_not_break_the_workbook():
    assert sheets(solved([job("A\x07", ("M", 1))]))["Jobs"]["A2"].value == "A\ufffd"


@pytest.mark.parametrize("name", ["_x1200_", "_x005F_", "a_x000D_b", "_x0041__x0042_", "<&>"])
def test_a_name_that_looks_like_an_escape_survives(name):
    content = schedule_xlsx(*solved([job(name, ("M", 1))]))
    assert list(routes(content, sheet="Dispatch list", columns="duration=End,setup=")) == [name]
    if "x005F" not in name:  # which openpyxl drops wherever it stands
        assert openpyxl.load_workbook(io.BytesIO(content))["Jobs"]["A2"].value == name


@pytest.fixture(scope="module")
def staffed():
    jobs = [
        job("A", ("Press", 30), ("Oven", 90), family="cup"),
        job("B", ("Press", 20), ("Oven", 90), ("Bench", 5), family="cup", due=50),
    ]
    jobs[0]["operations"][0]["uses"] = ["Mould"]
    press = {"id": "Press", "uses": [{"resource": "Pool", "amount": 0.5}], "initial_family": "lid"}
    return solved(
        jobs,
        resources=[
            {"id": "Pool", "kind": "worker"},
            {"id": "Setter", "kind": "worker"},
            {"id": "Mould"},
        ],
        machines=[
            press | {"setups": {"default": 10, "uses": ["Setter"]}},
            {"id": "Oven", "batch_size": 2},
            {"id": "Bench", "capacity": 2},
        ],
    )


def test_rows_have_their_people_stations_and_loads(staffed):
    header, *rows = csv_rows(staffed)
    assert header[7:] == ["station", "load", "resources", "setup_resources"]
    press, oven, *_, bench = (row[7:] for row in rows)
    assert set(press[2].split(", ")) == {"Pool × 0.5", "Mould"}
    assert (int(oven[1]), bench[0]) == (
        staffed[1].operations[1].load,
        str(staffed[1].operations[-1].station),
    )


def test_each_person_has_a_work_list_on_a_page_of_their_own(staffed):
    book = sheets(staffed)
    first, second, setup = [row[:5] for row in book["Work lists"].values][1:]
    assert (first[:2], second[2:]) == (("Pool", 10), (60, "Run", "Press"))
    assert setup == ("Setter", 0, 10, "Set up", "Press")
    assert [page.id for page in book["Work lists"].row_breaks.brk] == [3]
    assert [row[0] for row in book["Tool lists"].values] == ["Tool", "Mould"]
    assert {row[0]: row[1:3] for row in book["Resources"].values}["Pool"] == (25, 0)


def test_the_causes_of_a_late_job_add_up_to_its_completion(staffed):
    causes = list(sheets(staffed)["Why late"].values)[1:]
    assert sum(row[3] for row in causes) == staffed[1].jobs[1].completion
    assert ("B", "Work", None, 115) in causes


def test_a_replan_lists_what_has_moved():
    old = [{"job": "A", "operation": "1", "machine": "M", "start": 0}]
    jobs = [job("A", ("M", 5), release=30)]
    book = sheets(solved(jobs, start="2027-03-01T06:00", initial_schedule=old, keep="order"))
    starts = datetime(2027, 3, 1, 6), datetime(2027, 3, 1, 6, 30)
    assert list(book["Changes"].values)[1:] == [("A", "1", "M", "M", *starts, 30)]
    assert dict(book["Statistics"].values)["Shifted"] == 1


def test_a_miss_stands_at_the_top_of_every_file_and_sheet(plan):
    missed = solved([job("A", ("M", 30), deadline=20)])
    alarm = "NOT FEASIBLE: this is the nearest plan found. It breaks 1 deadline."
    book = sheets(missed)
    assert csv_rows(missed)[0] == [alarm]
    assert {sheet["A1"].value for sheet in book} == {alarm}
    assert list(book.worksheets[0].values)[2][:5] == ("deadline", "A", None, None, 10)
    assert sheets(plan).sheetnames[0] == "Dispatch list"


@pytest.mark.skipif(not (shutil.which("soffice") or os.getenv("CI")), reason="needs LibreOffice")
def test_libreoffice_shows_each_name_and_date_as_it_is(tmp_path):
    names = ["_x1200_", "_x005F_", "a_x41_b", "=1+1", "007", "工单 <&>"]
    plan = solved([job(name, (f"M{n}", 30)) for n, name in enumerate(names)], start="2027-03-01")
    (tmp_path / "plan.xlsx").write_bytes(schedule_xlsx(*plan))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    as_csv = "csv:Text - txt - csv (StarCalc):44,34,76"
    command = ["soffice", profile, "--headless", "--convert-to", as_csv, "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8").splitlines()))
    assert [row["Job"] for row in rows] == names
    assert rows[0]["Ends at"] == "2027-03-01 0:30:00"
