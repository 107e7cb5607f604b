import pytest

from shopsched import parse_request, solve
from shopsched.services.formats.actuals import read_actuals
from shopsched.services.formats.files import File
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from shopsched.solver_ext.schema.faults import InvalidRequest


@pytest.fixture(scope="module")
def plan():
    steps = [{"machine": "Saw", "duration": 30}, {"machine": "Mill", "duration": 30}]
    request = parse_request(
        {"start": "2027-03-01T06:00", "jobs": [{"id": "=A", "operations": steps}]}
    )
    return request, solve(request).schedule


def actuals(plan, content, now=40):
    found, _ = read_actuals([File("", content)], *plan, now)
    return [actual.model_dump(exclude_none=True, exclude={"job"}) for actual in found]


@pytest.mark.parametrize("write", [schedule_csv, schedule_xlsx])
def test_an_unedited_plan_is_no_news(plan, write):
    assert read_actuals([File("", write(*plan))], *plan, 40) == (
        [],
        ["No row of the actuals differs from the plan."],
    )


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"Saw,0,30", b"Saw,0,35", {"operation": "1", "machine": "Saw", "start": 0, "end": 35}),
        (
            b"06:30:00+00:00\r",
            b"06:35\r",
            {"operation": "1", "machine": "Saw", "start": 0, "end": "2027-03-01T06:35:00"},
        ),
        (b"Mill,30,60", b"Mill,38,60", {"operation": "2", "machine": "Mill", "start": 38}),
        (b"Saw,0,30", b"Saw 2,0,30", {"operation": "1", "machine": "Saw 2", "start": 0, "end": 30}),
    ],
)
def test_what_was_edited_is_a_fact(plan, old, new, expected):
    assert actuals(plan, schedule_csv(*plan).replace(old, new)) == [expected]


def test_an_unedited_plan_is_no_news_when_the_clocks_go_back():
    jobs = [{"id": n, "operations": [{"machine": "Saw", "duration": 45}]} for n in range(5)]
    request = parse_request(
        {"start": "2027-10-31T01:00", "timezone": "Europe/Berlin", "jobs": jobs}
    )
    plan = request, solve(request).schedule
    assert actuals(plan, schedule_xlsx(*plan), now=300) == []


def test_a_sheet_of_ones_own(plan):
    sheet = "工单号;工序;实际开始;实际结束;剩余时间 (h)\n"
    sheet += "=A;1;2027/3/1 6:05;2027/3/1 6:31;\n;2;31;;0,5\n"
    assert actuals(plan, sheet.encode()) == [
        {"operation": "1", "start": "2027-03-01T06:05:00", "end": "2027-03-01T06:31:00"},
        {"operation": "2", "start": 31, "remaining": 30},
    ]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("job,operation,start,start_at\n=A,1,5,2027-03-01T06:07", "the two differ"),
        ("job,operation,start,end\n=A,1,,7", "the start is missing"),
        ("job,operation,start,remaining\n=A,1,5,-1", 'Row 2, column "remaining"'),
        ("job,start\n=A,5", 'no column for "operation"'),
    ],
)
def test_what_is_unclear_is_refused(plan, sheet, cause):
    with pytest.raises(InvalidRequest, match=cause):
        actuals(plan, sheet.encode())


@pytest.fixture(scope="module")
def plan_in_lots():
    step = {"machine": "Saw", "unit_duration": 3, "lot_size": 10}
    request = parse_request({"jobs": [{"id": "A", "quantity": 25, "operations": [step]}]})
    return request, solve(request).schedule


def test_a_plan_in_lots_comes_back_with_their_numbers(plan_in_lots):
    for write in (schedule_csv, schedule_xlsx):
        assert read_actuals([File("", write(*plan_in_lots))], *plan_in_lots, 40) == (
            [],
            ["No row of the actuals differs from the plan."],
        )
    edited = schedule_csv(*plan_in_lots).replace(b"Saw,30,60,0,2,10", b"Saw,33,60,0,2,10")
    assert actuals(plan_in_lots, edited) == [
        {"operation": "1", "lot": 2, "machine": "Saw", "start": 33}
    ]


def test_a_lot_number_of_the_shops_own_is_not_read(plan):
    assert actuals(plan, b"job,operation,lot,start\n=A,1,L-7,5") == [{"operation": "1", "start": 5}]
