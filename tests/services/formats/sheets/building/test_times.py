import pytest

from tests.sheet_files import planned, read, routes, warnings, workbook

START = "2027-03-01T06:00"
DAY_SHIFT = "Days,From,To\nMon-Fri,6,14"


@pytest.mark.parametrize("cell", ["75", "0.75", "75 %"])
def test_a_machine_at_three_quarters_takes_a_third_longer(cell):
    book = workbook(
        Ops="Job,Machine,Minutes\nA,Saw|Mill,60", Machines=f"Machine,Efficiency\nSaw,{cell}\nMill"
    )
    assert routes(book) == {"A": [[("Saw", 80), ("Mill", 60)]]}


def test_an_efficiency_in_words_is_reported_as_unread():
    book = workbook(Ops="Job,Machine,Minutes\nA,Saw,60", Machines="Machine,Efficiency\nSaw,good")
    assert 'likely to change the plan: "Efficiency"' in warnings(book)


def test_changeovers_on_one_machine_leave_the_setup_times_of_another():
    book = workbook(
        Ops="Job,Machine,Setup (min),Minutes\nA,Lathe,45,60\nA,Paint,5,10",
        Changeovers="Machine,From,To,Minutes\nPaint,A,B,30",
    )
    assert routes(book) == {"A": [("Lathe", 105), ("Paint", 10)]}


def test_one_step_has_a_time_and_the_next_a_rate():
    routing = "Product,Resource,Batch time (min),Rate (units/h)\nP,Kettle,120,\nP,Filler,,3000"
    book = workbook(Orders="Order,Product,Qty\nA,P,3000", Routings=routing)
    cook, fill = read(book)["jobs"][0]["operations"]
    assert (cook["duration"], fill["unit_duration"]) == (120, 0.02)


@pytest.mark.parametrize("header", ["Cycle time (min),Cavities", "Batch time (min),Batch size"])
def test_the_last_cycle_counts_in_full(header):
    routing = f"Product,Machine,{header}\nP,Press,10,4"
    assert planned(workbook(Orders="Order,Product,Qty\nA,P,10", Routings=routing)).objective == 30


@pytest.mark.parametrize(("cell", "stations"), [("3 days", ""), ("4320", "unlimited")])
def test_three_days_are_three_shifts(cell, stations):
    book = workbook(
        Ops=f"Job,Machine,Duration (min)\nA,Plater,{cell}\nA,Saw,1440",
        Machines=f"Machine,Stations\nPlater,{stations}\nSaw",
        Shifts=DAY_SHIFT,
    )
    assert routes(book, start=START) == {"A": [("Plater", 3 * 480), ("Saw", 1440)]}
    assert 'working days on "Plater" (8 h)' in warnings(book, start=START)


def test_a_subcontractors_days_are_for_the_whole_order_in_any_column():
    book = workbook(
        Orders="Order,Product,Qty\nA,Pin,50",
        Routings="Product,Machine,Setup (min),Time (min)\nPin,Plater,,3 days\nPin,Plater,2880,0",
        Machines="Machine,Stations\nPlater,unlimited",
        Shifts=DAY_SHIFT,
    )
    assert routes(book, start=START) == {"A": [("Plater", 3 * 480), ("Plater", 2 * 480)]}


def test_a_lead_time_is_the_duration_of_a_step_that_has_no_other():
    sheet = "Job,Qty,Machine,Run (min/pc),Lead time (days)\nA,9,Saw,2,\nA,,Plater,0,3"
    book = workbook(Ops=sheet, Shifts=DAY_SHIFT)
    assert routes(book, start=START) == {"A": [("Saw", None), ("Plater", 3 * 480)]}


def test_a_load_does_not_pause_if_a_shift_can_hold_it():
    book = workbook(
        Ops="Job,Machine,Minutes\nA,Oven,480\nA,Oven,481\nA,Saw,5",
        Machines="Machine,Max load (pcs)\nOven,150\nSaw",
        Shifts=DAY_SHIFT,
    )
    steps = read(book, start=START)["jobs"][0]["operations"]
    assert [step.get("pausable") for step in steps] == [False, None, None]
    assert 'On "Oven", a load holds one job only' in warnings(book, start=START)
