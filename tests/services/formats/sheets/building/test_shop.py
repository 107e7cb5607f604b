from datetime import date, datetime, time

import pytest

from shopsched import solve
from shopsched.services.formats.inspection import inspect_files
from shopsched.services.formats.reading import File, read_request
from shopsched.services.formats.template import template_xlsx
from tests.sheet_files import faults, read, warnings, workbook

START = "2027-03-01T06:00"
HEADER = ["Job", "Step", "Machine", "Duration (min)", "Due"]
OPERATIONS = [HEADER, ["A", 10, "Saw", 30], ["A", 20, "Lathe", 45.5], ["B", 10, "Saw", 20]]


def shop(**sheets):
    return read(workbook(Operations=OPERATIONS, **sheets), start=START)


def test_further_sheets_give_the_shop():
    request = shop(
        Machines=[
            ["Machine", "Calendar", "Default setup (h)", "Initial family"],
            ["Saw", "day"],
            ["Lathe", "night", 0.25, "A"],
        ],
        Shifts=[
            ["Calendar", "Days", "From", "To"],
            ["day", "Mon-Wed, Fri", time(8), "5 pm"],
            [None, "周六", 8, "12:00"],
            ["night", "Sat-Mon", "22:00", time(6)],
        ],
        Holidays=[["Calendar", "Date"], ["day", date(2027, 3, 5)]],
        Downtime=[["Machine", "From", "To"], ["saw", "2027/3/2 8:00", date(2027, 3, 3)]],
        Setups=[["Machine", "From", "To", "Setup time (min)"], ["Lathe", "A", "B", 40]],
    )
    assert request["machines"] == [
        {"id": "Saw", "calendar": "day", "downtime": [["2027-03-02T08:00:00", "2027-03-03"]]},
        {
            "id": "Lathe",
            "calendar": "night",
            "initial_family": "A",
            "setups": {"default": 15, "changes": [{"from": "A", "to": "B", "duration": 40}]},
        },
    ]
    assert request["calendars"] == {
        "day": {
            "shifts": [
                {"days": ["mon", "tue", "wed", "fri"], "from": "08:00", "to": "17:00"},
                {"days": ["sat"], "from": "08:00", "to": "12:00"},
            ],
            "holidays": ["2027-03-05"],
        },
        "night": {"shifts": [{"days": ["sat", "sun", "mon"], "from": "22:00", "to": "06:00"}]},
    }


def test_rows_for_all_machines_yield_to_a_machines_own():
    request = shop(
        班次=[
            ["设备", "星期", "开始", "结束"],
            ["*", "周一至周五", 6, 14],
            ["Saw", "daily", 0, 24],
        ],
        Setups=[
            ["Machine", "From", "To", "Minutes"],
            ["Saw", "A", "B", 5],
            ["*", "A", "B", 9],
            ["*", None, None, 2],
        ],
    )
    saw, lathe = request["machines"]
    assert (saw["calendar"], lathe["calendar"]) == ("Saw", "shop")
    assert saw["setups"] == {"default": 2, "changes": [{"from": "A", "to": "B", "duration": 5}]}
    assert lathe["setups"] == {"default": 2, "changes": [{"from": "A", "to": "B", "duration": 9}]}


def test_shifts_and_setups_that_apply_to_nothing_are_reported():
    content = workbook(
        Operations=OPERATIONS,
        Shifts=[["Calendar", "Days", "From", "To"], ["day", "1-5", 8, 16]],
        Setups=[["From", "To", "Minutes"], ["A", "steel", 5]],
    )
    assert 'No machine works the shifts of "day"' in warnings(content)
    assert 'families that no operation has: "steel"' in warnings(content)


@pytest.mark.parametrize(
    ("sheets", "pointer"),
    [
        ({"Machines": [["Machine"], ["Saw"]]}, "/sheets/Operations/rows/3/Machine"),
        (
            {"Machines": [["Machine"], ["Saw"], ["Lathe"], ["Saw"]]},
            "/sheets/Machines/rows/4/Machine",
        ),
        (
            {"Machines": [["Machine", "Calendar"], ["Saw", "day"], ["Lathe"]]},
            "/sheets/Machines/rows/2/Calendar",
        ),
        ({"Shifts": [["Days", "From", "To"], ["Mon-Fry", 6, 14]]}, "/sheets/Shifts/rows/2/Days"),
        ({"Shifts": [["Days", "From", "To"], ["Mon", 6]]}, "/sheets/Shifts/rows/2/To"),
        ({"Shifts": [["Days", "From"], ["Mon", 6]]}, "/sheets/Shifts/rows/1"),
        (
            {"Downtime": [["Machine", "From", "To"], ["Sow", 1, 2]]},
            "/sheets/Downtime/rows/2/Machine",
        ),
        ({"Downtime": [["Machine", "From", "To"], ["Saw", 9, 2]]}, "/sheets/Downtime/rows/2/To"),
        ({"Setups": [["From", "To", "Time"], ["A", "B", -1]]}, "/sheets/Setups/rows/2/Time"),
        (
            {"Settings": [["Setting", "Value"], ["Time zone", "Mars"]]},
            "/sheets/Settings/rows/2/Value",
        ),
        (
            {"Settings": [["Setting", "Value"], ["Colour", "red"]]},
            "/sheets/Settings/rows/2/Setting",
        ),
    ],
)
def test_faults_name_the_sheet_row_and_column(sheets, pointer):
    found = faults(workbook(Operations=OPERATIONS, **sheets), start=START)
    assert {fault.pointer for fault in found} == {pointer}


def test_options_override_the_settings_sheet():
    settings = [["Setting", "Value"], ["Start", datetime(2027, 1, 4, 6)], ["Time unit", "hours"]]
    content = workbook(Operations=OPERATIONS, Settings=settings)
    assert (read(content)["start"], read(content)["time_unit"]) == ("2027-01-04T06:00:00", "hour")
    assert read(content, start=START)["start"] == START


def test_the_template_solves_as_it_stands():
    request, notes = read_request(template_xlsx())
    assert notes == []
    schedule = solve(request).schedule
    assert (schedule.feasible, schedule.objective) == (True, 0)
    assert {row.job for row in schedule.operations} == {f"WO-{n}" for n in range(1, 6)}
    taken = {each.id for row in schedule.operations for each in row.resources or ()}
    assert taken == {"Operators", "Fixture", "Tank (full)"}


def test_every_column_of_the_template_is_read():
    tables = inspect_files([File("", template_xlsx())]).tables
    unread = {c.header for t in tables if t.holds != "help" for c in t.columns if not c.role}
    assert unread == set()


@pytest.mark.parametrize(
    ("rows", "span"),
    [
        ("From,To\nSaw,2027-03-06 8:00,2027-03-06 12:00", ["2027-03-06T08:00", "2027-03-06T12:00"]),
        ("Date,From,To\nSaw,2027-03-06,8:00,12:00", ["2027-03-06T08:00", "2027-03-06T12:00"]),
        ("Date,From,To\nSaw,2027-03-06,22:00,2 am", ["2027-03-06T22:00", "2027-03-07T02:00"]),
        ("日期\nSaw,2027/3/6", ["2027-03-06T00:00", "2027-03-07T00:00"]),
    ],
)
@pytest.mark.parametrize("field", ["overtime", "downtime"])
def test_a_span_is_two_moments_or_the_hours_of_a_day(field, rows, span):
    [found] = shop(**{field: f"Machine,{rows}"})["machines"][0][field]
    assert [moment[:16] for moment in found] == span


def test_a_changeover_may_be_forbidden_in_a_list_or_a_matrix():
    expected = [
        {"from": "A", "to": "B", "duration": 0, "forbidden": True},
        {"from": "B", "to": "A", "duration": 4},
    ]
    for setups in ("From,To,Minutes\nA,B,forbidden\nB,A,4", ",A,B\nA,0,x\nB,4,0"):
        assert shop(Setups=setups)["machines"][0]["setups"]["changes"] == expected
