"""A shop's stock follows its events and its planner's changes."""

from tests.support.plant import event, job, workshop

SAWING = {"machine": "saw", "duration": 60, "consumes": [{"material": "Bar", "amount": 10}]}


def stocked(stock, *dates):
    receipts = [{"id": "PO-7", "at": at, "amount": 10} for at in dates]
    return [{"id": "Bar", "stock": stock, "receipts": receipts}]


def two_orders(*dates):
    jobs = [job("A", SAWING, due=60), job("B", SAWING, due=200)]
    return workshop(jobs=jobs, materials=stocked(10, *dates))


def test_events_draw_on_the_stock_and_a_delivery_slips_in_one_edit(plant):
    plant.create(two_orders(100))
    plant.report(event("1", 0, "started", "A1"), event("2", 60, "finished", "A1"))
    assert plant.rows()["B1"] == (100, 160)
    assert "stock" not in plant.request()["materials"][0]

    plant.change(materials=stocked(0, 300))
    assert plant.rows()["B1"] == (300, 360)
    refusal = plant.send("POST", "/promises", {"like": "B"}, expect=422)
    assert "never be enough material" in refusal["errors"][0]["detail"]


def test_a_job_that_is_left_out_is_planned_once_the_floor_has_begun_it(plant):
    plant.create(two_orders())
    assert plant.send("GET", "/schedule")["skipped"][0]["job"] == "B"

    plant.report(event("1", 5, "started", "B1"))
    assert plant.rows() == {"B1": (5, 65)}
