"""Workbooks as planners keep them: nothing in them may give a wrong plan in silence."""

import pytest

from shopsched import parse_request, solve
from tests.sheet_files import read, refusal, routes, warnings, workbook

START = "2027-03-01T06:00"
OPS = "Job,Machine,Minutes\nA,Saw,60"
SHIFTS = "Shift,Days,From,To\nEarly,Mon-Fri,6,14\nLate,Mon-Fri,14,22"
ORDERS = "Order,Product,Qty\nA,Cap,120"
ROUTINGS = "Product,Step,Machine,Unit time\nCap,10,Press,1"


def first_warning(content, **options):
    return warnings(content, start=START, **options).splitlines()[0]


@pytest.mark.parametrize(
    "machines",
    ["Machine,Work center\nMill 1,Milling\nOven,", "Group,Machine\nMilling,Mill 1\n,Oven"],
)
def test_an_empty_cell_is_no_work_centre(machines):
    book = workbook(Ops="Job,Machine,Minutes\nA,Milling,6\nA,Oven,5", Machines=machines)
    assert routes(book) == {"A": [("Mill 1", 6), ("Oven", 5)]}


def test_a_centre_that_heads_its_machines_holds_for_them_with_a_warning():
    book = workbook(Ops="Job,Machine,Minutes\nA,Mills,6", Machines="Group,Machine\nMills,M1\n,M2")
    assert routes(book) == {"A": [[("M1", 6), ("M2", 6)]]}
    assert 'puts "M2" in "Mills"' in first_warning(book)


@pytest.mark.parametrize("header", ["speed_units_per_hour", "Rate (m/min)", "Cost per piece"])
def test_a_speed_is_no_cost(header):
    book = workbook(Ops=OPS, Machines=f"Machine,{header}\nSaw,14")
    assert read(book)["machines"] == [{"id": "Saw"}]


def test_rates_by_product_and_machine_are_a_choice():
    book = workbook(Orders=ORDERS, Sheet2="product,machine,units/h\nCap,Left,40\nCap,Right,20")
    assert routes(book) == {"A": [[("Left", None), ("Right", None)]]}
    assert "read as a choice of machines" in first_warning(book)
    assert routes(book, repeated_steps="sequence") == {"A": [("Left", None), ("Right", None)]}


def test_speeds_go_with_the_length_and_with_a_table_of_steps():
    book = workbook(
        Orders="Order,Item,Length (m)\nA,Film,1200",
        Speeds="Item,Process code,Machine,Speed (m/min)\nFilm,7,Slitter,60\nFilm,9,Coater,20",
        Sequence="Item,Process code,Seq\nFilm,9,1\nFilm,7,2",
    )
    [job] = read(book)["jobs"]
    steps = [(s["machine"], round(s["unit_duration"] * job["quantity"])) for s in job["operations"]]
    assert steps == [("Coater", 60), ("Slitter", 20)]


def test_predecessors_may_be_machines():
    sheet = "Job,Seq,Station,Minutes,Predecessor stations\nA,1,X,5,\nA,1,Y,5,\nA,2,Z,5,X;Y\n"
    steps = read(sheet)["jobs"][0]["operations"]
    assert [step.get("follows") for step in steps] == [None, [], ["X", "Y"]]


def test_a_shift_is_a_calendar_once_a_machine_names_it():
    book = workbook(Ops=OPS, Machines="Machine,Shift\nSaw,early\nMill,Early + Late", Shifts=SHIFTS)
    request = read(book, start=START)
    assert [machine["calendar"] for machine in request["machines"]] == ["Early", "Early + Late"]
    assert len(request["calendars"]["Early + Late"]["shifts"]) == 2
    labelled = workbook(Ops=OPS, Shifts=SHIFTS)
    assert len(read(labelled, start=START)["calendars"]["shop"]["shifts"]) == 2
    assert "Not read" not in warnings(labelled, start=START)
    assert '"Shift" in sheet' in first_warning(workbook(Ops=OPS, Machines="Machine,Shift\nSaw,Day"))


def test_dated_shifts_hold_as_listed_and_then_repeat_their_last_week():
    shifts = "Date,From,To\n2027-02-22,6:00,8:00\n2027-03-02,6:00,7:00\n2027-03-03,22:00,1:00"
    book = workbook(Ops="Job,Machine,Minutes\nA,Saw,240\nA,Saw,30", Shifts=shifts)
    rows = solve(parse_request(read(book, start=START, iterations=1))).schedule.operations
    assert [row.end_at[:16] for row in rows] == ["2027-03-04T01:00", "2027-03-09T06:30"]


def test_changeovers_may_go_by_a_group_that_no_operation_names():
    book = workbook(
        Ops=OPS,
        Machines="machine_id,machine_group\nSaw,Cut\nMill,Chip",
        setup_times="machine_group,from_job_type,to_job_type,setup_time\nCut,A,B,6",
    )
    assert ["setups" in machine for machine in read(book)["machines"]] == [True, False]


def test_absences_by_name_and_material_by_order():
    book = workbook(
        Orders="Order,Material ready\nA,2027-03-03",
        Ops="Job,Machine,Minutes,Skill required\nA,Saw,60,sawing",
        Operators="Name,Skills\nAnn,sawing",
        Absences="Name,From,To\nAnn,2027-03-01,2027-03-02",
    )
    request = read(book, start=START)
    assert request["resources"][0]["downtime"] == [["2027-03-01", "2027-03-02"]]
    assert request["jobs"][0]["release"] == "2027-03-03"


def test_what_may_change_the_plan_stands_first_and_apart():
    book = workbook(
        Orders="Order,Product,Qty,Customer\nA,Cap,120,Acme",
        Routings="Product,Step,Machine,Unit time,Yield,Queue time\nCap,10,Press,1,0.9,30",
        Stock="Item,Qty\nCap,5",
        Rework="Machine,Share\nPress,0.1",
        Notes="Who,What\nAnn,Hello",
        **{"Purchase orders": "PO,Material,Qty,Delivery date\nP1,Resin,9,2027-03-04"},
    )
    first, *others = warnings(book).splitlines()
    assert first == (
        'Not read, and likely to change the plan: the sheets "Stock", "Rework", '
        '"Purchase orders"; "Yield", "Queue time" in sheet "Routings".'
    )
    assert others[0].startswith('Ignored sheets: "Notes".')
    assert others[1] == 'Ignored columns in sheet "Orders": "Customer".'
    assert "machines" not in read(book)


def test_purchase_orders_are_the_customers_where_there_are_no_others():
    book = workbook(Routings=ROUTINGS, **{"Purchase orders": "PO,Item,Qty\n77,Cap,5"})
    assert list(routes(book)) == ["77"]


def test_an_empty_list_of_orders_does_not_make_a_job_of_each_product():
    assert "must not be empty" in refusal(workbook(Orders="Order,Product,Qty", Routings=ROUTINGS))


@pytest.mark.parametrize(
    ("sheets", "unread"),
    [
        ({"Distances": ",Saw,Mill\nSaw,0,4\nMill,4,0"}, 'the sheet "Distances"'),
        ({"Machines": "Machine,Shift\nSaw,2", "Shifts": "Days,From,To\nMon,6,14"}, '"Shift" in'),
        ({"Orders": "Order,Cancelled,Actual end\nA,yes,3"}, '"Cancelled", "Actual end" in'),
    ],
)
def test_what_only_looks_like_a_rule_that_we_have_is_reported(sheets, unread):
    assert first_warning(workbook(Ops=OPS, **sheets)).startswith(
        f"Not read, and likely to change the plan: {unread}"
    )


def test_deliveries_are_no_second_list_of_orders():
    sheets = {"Demand": "Product,Qty\nCap,3", "Deliveries": "Item,Qty\nCap,5"}
    [job] = read(workbook(**sheets, Routings=ROUTINGS))["jobs"]
    assert job["quantity"] == 3


def test_spare_columns_become_metadata_when_asked():
    book = workbook(
        Orders="Order,Customer\nA,Acme",
        Ops="Job,Machine,Minutes,Drawing,Program\nA,Saw,6,D-1,7\nA,Mill,6,,8",
        Machines="Machine,Hall\nSaw,North\nMill",
    )
    request = read(book, metadata=True)
    [job] = request["jobs"]
    assert job["metadata"] == {"Customer": "Acme", "Drawing": "D-1"}
    assert [step["metadata"] for step in job["operations"]] == [{"Program": 7}, {"Program": 8}]
    assert [machine.get("metadata") for machine in request["machines"]] == [{"Hall": "North"}, None]
    assert warnings(book, metadata=True) == ""
    assert "metadata" not in str(read(book))


@pytest.mark.parametrize(
    "column", ["Beginn\nA,Saw,2027-03-01 06:00", "Termin\nA,Saw,01.03.2027", "Start\nA,Saw,6:00"]
)
def test_a_time_stamp_is_never_offered_as_the_duration(column):
    assert refusal(f"job,machine,{column}\n").endswith("Add a column for the duration.")


def test_a_hint_does_not_go_back_on_an_option():
    sheet = "job,machine,Zeit,qty,Setup\nA,Saw,2,40,1\n"
    assert warnings(sheet, columns="duration=Zeit,setup=Setup") == ""
