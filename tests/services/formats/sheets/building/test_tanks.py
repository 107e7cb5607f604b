import pytest

from tests.sheet_files import planned, read, refusal, workbook

ORDERS = "Order,Product,Qty (l)\nA,Ale,2000\nB,Ale,1000"
ROUTINGS = (
    "Product,Step,Name,Machine,Batch time,Batch size (l)\n"
    "Ale,1,Brew,Kettle,3,1000\nAle,2,Rest,Vats,1,\nAle,3,Keg,Kegger,4,"
)


@pytest.mark.parametrize("until", ["end of kegging", "3", "Keg", "step 3", "yes", "emptied", "end"])
def test_a_tank_is_a_machine_that_is_kept(until):
    machines = f"Machine,Group,Held until\nKettle\nV1,Vats,{until}\nKegger"
    book = workbook(Orders=ORDERS, Routings=ROUTINGS, Machines=machines)
    brew, rest, keg = read(book)["jobs"][0]["operations"]
    assert rest["uses"] == [{"resource": "V1 (full)", "until": "3"}]
    assert (brew["max_lag"], rest["lot_size"], keg["lot_size"]) == (0, 1000, 1000)


def test_one_tank_takes_one_batch_at_a_time():
    tanks = "Tank,Group,Volume (hl),Held until\nV1,Vats,10,Keg\nV2,Vats,5,Keg"
    schedule = planned(workbook(Orders=ORDERS, Routings=ROUTINGS, Tanks=tanks))
    assert (schedule.feasible, schedule.objective) == (True, 3 + 3 * 5)
    assert "V2" not in {row.machine for row in schedule.operations}


def test_no_more_is_made_at_once_than_the_tanks_take():
    book = workbook(
        Ops="Job,Qty (l),Machine,Minutes\nA,3000,Kettle,90\nA,,Vat,5\nA,,Kegger,30",
        Machines="Machine,Volume (l),Held until\nKettle\nVat,1000,yes\nKegger",
    )
    schedule = planned(book)
    assert (schedule.feasible, schedule.objective) == (True, 90 + 5 + 10)


def test_a_tank_may_be_a_tool_of_the_step_that_fills_it():
    book = workbook(
        Orders=ORDERS,
        Routings="Product,Step,Machine,Batch time,Batch size (l),Tank,Tank until\n"
        "Ale,1,Kettle,3,1000,Vats,2\nAle,2,Kegger,4",
        Tanks="Tank,Group,Capacity (l)\nV1,Vats,1000\nV2,Vats,500",
    )
    schedule = planned(book)
    assert schedule.objective == 3 * 7
    assert {each.id for row in schedule.operations for each in row.resources or ()} == {"V1"}


def test_any_tank_of_its_sheet_is_kept_until_the_next_step():
    book = workbook(Ops="Job,Machine,Minutes,Tank\nA,Pan,3,Tanks\nA,Filler,4", Tanks="Tank\nT1\nT2")
    assert read(book)["jobs"][0]["operations"][0]["uses"] == [{"resource": "Tanks", "until": "2"}]


def test_a_step_that_is_not_there_is_refused_at_its_cell():
    sheet = "Job,Step,Machine,Minutes,Uses,Held until\nA,1,Saw,3,Pallet,9\nA,2,Mill,3,,\n"
    assert refusal(sheet) == 'Row 2, column "Held until": job "A" has no later step "9".'


@pytest.mark.parametrize("column", ["Blocking\nA,yes\nB,no", "Buffer after\nA,0\nB,"])
def test_a_machine_may_have_no_room_after_it(column):
    book = workbook(Ops="Job,Machine,Minutes\nP,A,1\nP,B,7", Machines=f"Machine,{column}")
    assert read(book)["machines"] == [{"id": "A", "blocking": True}, {"id": "B"}]
