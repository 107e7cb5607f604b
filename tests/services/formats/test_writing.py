import csv
import io
from datetime import datetime

import openpyxl
import pytest

from shopsched import parse_request, solve
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from tests.sheet_files import routes


def solved(jobs, **fields):
    request = parse_request({"jobs": jobs, **fields})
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
