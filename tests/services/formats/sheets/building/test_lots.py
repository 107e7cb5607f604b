import pytest

from tests.sheet_files import planned, read, refusal, warnings, workbook

ORDERS = "Order,Product,Qty\nA,Jam,1000"


def steps(**sheets):
    return read(workbook(**{"Orders": ORDERS} | sheets))["jobs"][0]["operations"]


@pytest.mark.parametrize(
    ("sheets", "size"),
    [
        ({"Routings": "Product,Machine,Time,Batch size\nJam,Pan,60,400"}, 400),
        ({"Routings": "Product,Machine,Time per batch,Batch qty\nJam,Pan,60,400"}, 400),
        (
            {
                "Routings": "Product,Machine,Batch time,Batch size\nJam,Pan,60,0.1 t",
                "Products": "Product,Net weight (g)\nJam,300",
            },
            333,
        ),
        (
            {
                "Routings": "Product,Machine,Duration\nJam,Pan,60",
                "Products": "Product,Batch size (l),Litres per jar\nJam,200,0.5",
            },
            400,
        ),
        (
            {
                "Orders": "Order,Product,Qty (t)\nA,Jam,9",
                "Routings": "Product,Machine,Duration,Batch size (kg)\nJam,Pan,60,4000",
            },
            4,
        ),
        ({"Ops": "Order,Machine,Duration,Lot size\nA,Pan,60,400"}, 400),
    ],
)
def test_each_batch_takes_its_time(sheets, size):
    [step] = steps(**sheets)
    assert (step["lot_size"], step["duration"]) == (size, 60)


def test_a_lot_size_is_the_quantity_unless_there_is_another():
    [job] = read("Job,Machine,Unit time,Lot size\nA,Saw,1,50\n")["jobs"]
    assert (job["quantity"], job["operations"][0].get("lot_size")) == (50, None)
    [job] = read("Job,Machine,Unit time,Lot size,Qty\nA,Saw,1,50,120\n")["jobs"]
    assert (job["quantity"], job["operations"][0]["lot_size"]) == (120, 50)


def test_the_lots_of_an_order_share_its_time():
    book = workbook(
        Orders="Order,Qty,Lot size\nA,100,50", Ops="Job,Machine,Minutes\nA,Saw,60\nA,Mill,60"
    )
    assert planned(book).objective == 90


def test_kilograms_need_a_weight_or_are_taken_for_the_quantity():
    routings = "Product,Machine,Duration,Batch size (kg)\nJam,Pan,60,400"
    assert warnings(workbook(Orders=ORDERS, Routings=routings)).startswith(
        "Quantities were read as kg"
    )
    book = workbook(Orders=ORDERS, Routings=routings, Products="Product,kg per unit\nJam,\nTea,1")
    assert 'has no "kg per unit"' in refusal(book)


@pytest.mark.parametrize(
    ("cells", "size"),
    [("yes,300", 334), ("yes,1 000", None), ("yes,", 500), ("yes,501", None), ("no,100", None)],
)
def test_a_split_is_into_equal_lots(cells, size):
    routings = f"Product,Machine,Duration,Can split,Min split qty\nJam,F1|F2,100,{cells}"
    assert steps(Routings=routings)[0].get("lot_size") == size
    times = {334: pytest.approx(66.6), 500: 50, None: 100}
    assert planned(workbook(Orders=ORDERS, Routings=routings)).objective == times[size]


def test_an_oven_that_holds_kilograms_runs_loads():
    book = workbook(
        Orders="Order,Product,Qty,Unit weight (kg)\nA,Gear,10,20\nB,Gear,10,20\nC,Gear,30,20",
        Routings="Product,Machine,Duration\nGear,Oven,60",
        Machines="Machine,Capacity (kg)\nOven,500",
    )
    assert planned(book).objective == 120


def test_a_capacity_that_cannot_be_used_is_reported():
    book = workbook(
        Ops="Job,Machine,Minutes,Qty\nA,Oven,9,5", Machines="Machine,Max load (kg)\nOven,3"
    )
    assert warnings(book).startswith('What "Oven" can hold was not read')
    assert read(book)["machines"] == [{"id": "Oven"}]


def test_columns_that_only_sound_like_these_rules_change_nothing():
    sheet = "Job,Machine,Minutes,Net weight (kg),Hold until,Split\nA,Saw,5,#N/A,2027-03-04,60/40\n"
    assert read(sheet) == read("Job,Machine,Minutes\nA,Saw,5\n")
    assert 'change the plan: "Hold until", "Split"' in warnings(sheet)
