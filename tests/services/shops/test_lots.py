"""A shop's events name lots, or the step that is made in them."""

import io

from openpyxl import load_workbook

from tests.support.plant import event, job, workshop


def order(quantity=30, **fields):
    steps = {"machine": "saw", "unit_duration": 1}, {"machine": "drill", "unit_duration": 0.5}
    return workshop(jobs=[job("A", *steps, quantity=quantity, lot_size=10, due=0)], **fields)


def sawing(plant):
    plant.work()
    rows = plant.send("GET", "/schedule")["operations"]
    return {row["lot"]: (row["start"], row["end"]) for row in rows if row["operation"] == "1"}


def test_one_lot_is_done_and_another_is_running_when_the_order_grows(plant):
    plant.create(order())
    assert plant.report(
        event("1", 0, "started", "A1", lot=2),
        event("2", 12, "finished", "A1", lot=2),
        event("3", 12, "started", "A1", lot=1),
        event("4", 12, "started", "A1", lot=4),
    ) == ["applied", "applied", "applied", "rejected"]
    assert sawing(plant) == {2: (0, 12), 1: (12, 22), 3: (22, 32)}

    plant.send("PUT", body=order(34, now=13))
    assert sawing(plant).keys() == {1, 2, 3, 4}
    assert plant.report(event("5", 13, "void", target="3")) == ["applied"]
    assert min(start for lot, (start, _) in sawing(plant).items() if lot != 2) == 13


def test_a_floor_that_knows_no_lots_reports_the_step(plant):
    plant.create(order())
    plant.report(event("1", 0, "started", "A1"), event("2", 30, "progress", "A1", good=15))
    assert sawing(plant) == {1: (0, 20), 2: (20, 35), 3: (35, 45)}

    plant.report(event("3", 50, "finished", "A1"))
    assert sawing(plant) == {1: (0, 20), 2: (20, 35), 3: (35, 50)}

    plant.report(event("4", 50, "void", target="3"))
    assert sawing(plant) == {1: (0, 20), 2: (20, 35), 3: (35, 45)}


def test_a_planners_report_on_the_step_overrules_the_events_of_its_lots(plant):
    plant.create(order())
    plant.report(event("1", 5, "started", "A1", lot=3))
    plant.change(not_started=[{"job": "A", "operation": "1"}])
    plant.work()
    assert not any(row.get("fixed") for row in plant.send("GET", "/schedule")["operations"])


def test_a_promise_copies_the_lot_size_and_not_the_progress(plant):
    plant.create(order())
    plant.report(event("1", 0, "started", "A1", lot=1))
    plant.work()
    run = plant.send("POST", "/promises", {"like": "A", "quantity": 15, "id": "B"}, expect=202)
    plant.work()
    rows = [row for row in plant.api.schedule(run["id"])["operations"] if row["job"] == "B"]
    assert [(row["quantity"], "fixed" in row) for row in rows] == [(10, False), (5, False)] * 2


def test_every_view_of_a_replanned_run_tells_the_lots_apart(plant):
    plant.create(order())
    plant.change(pin=[{"job": "A", "operation": "1", "lot": 2, "start": 50}])
    run = f"/v1/runs/{plant.run()['id']}"
    places = plant.api.json(f"{run}/comparison")["operations"]
    assert {(each["operation"], each["lot"]) for each in places} >= {("1", 2), ("2", 2)}
    assert ("1", 1) not in {(each["operation"], each["lot"]) for each in places}
    late = plant.api.json(f"{run}/schedule?machine=saw&from=50")
    assert [each["lot"] for each in late["operations"] + late["moved"]] == [2, 2]
    (lateness,) = (each["lateness"] for each in late["jobs"])
    assert sum(cause["time"] for cause in lateness["causes"]) == 65
    assert "Step 1, lot 2" in plant.api.call("GET", f"{run}/gantt.svg").text
    assert "saw,50,60,0,2,10" in plant.api.call("GET", f"{run}/schedule.csv").text
    book = load_workbook(io.BytesIO(plant.api.call("GET", f"{run}/schedule.xlsx").content))
    assert "1 (lot 2)" in [row[1] for row in book["Changes"].values]
