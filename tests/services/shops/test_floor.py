"""The dispatch list, and what a preview tells of a statement."""

from tests.support.plant import QUICK, event, job, workshop


def work(plant, **query):
    tasks = plant.send("GET", "/floor", params=query)["work"]
    return [(t["row"]["job"] + t["row"]["operation"], t["state"], t["good"]) for t in tasks]


def down(plant):
    return plant.send("GET", "/floor")["down"]


def test_a_report_shows_before_it_is_planned_and_after_and_can_be_taken_back(plant):
    shop = workshop()
    shop["jobs"][1]["quantity"] = 10
    plant.create(shop)
    assert work(plant, machine="saw") == [("A1", "open", 0), ("B1", "open", 0)]
    stages = [
        (event("1", 0, "started", "B1"), [("B1", "running", 0), ("A1", "open", 0)]),
        (event("2", 9, "progress", "B1", good=4), [("B1", "running", 4), ("A1", "open", 0)]),
        (event("3", 20, "finished", "B1"), [("A1", "open", 0)]),
        (event("4", 20, "void", target="3"), [("B1", "running", 4), ("A1", "open", 0)]),
        (event("5", 20, "void", target="2"), [("B1", "running", 0), ("A1", "open", 0)]),
    ]
    for news, expected in stages:
        plant.report(news)
        assert work(plant, machine="saw") == expected
        plant.work()
        assert work(plant, machine="saw") == expected
    assert work(plant, limit=1) == [("B1", "running", 0)]


def test_a_task_says_what_to_make_from_what_and_what_to_change_over_to(plant):
    filling = {"machine": "filler", "duration": 5, "uses": ["Ann"]}
    filling["consumes"] = [{"material": "Jar", "unit_amount": 1}]
    order = job("A", ("kettle", 9), filling, quantity=30, family="Satay", metadata={"for": "Kim"})
    setups = {"by_attribute": [{"attribute": "allergen", "default": 4}]}
    filler = {"id": "filler", "setups": setups, "initial_attributes": {"allergen": "egg"}}
    plant.create(
        {
            "jobs": [order | {"attributes": {"allergen": "peanut", "colour": "brown"}}],
            "machines": [{"id": "kettle"}, filler],
            "resources": [{"id": "Ann", "kind": "worker"}],
            "materials": [{"id": "Jar", "stock": 50}],
            "solver": QUICK,
        }
    )
    [task] = plant.send("GET", "/floor?resource=Ann")["work"]
    assert task.pop("row") == plant.send("GET", "/schedule")["operations"][1]
    assert task == {
        "state": "open",
        "machine": "filler",
        "family": "Satay",
        "quantity": 30,
        "good": 0,
        "scrap": 0,
        "materials": {"Jar": 30},
        "change_to": {"allergen": "peanut"},
        "comes_from": ["kettle"],
        "ready": False,
        "goes_to": [],
        "metadata": {"for": "Kim"},
    }


def test_each_lot_has_its_own_line_and_a_preview_counts_them_together(plant):
    order = job("A", {"machine": "saw", "unit_duration": 1}, quantity=25, lot_size=10)
    plant.create({"jobs": [order], "solver": QUICK})
    plant.report(event("1", 0, "started", "A1", lot=3), event("2", 9, "finished", "A1", lot=1))
    for _ in ("before the replan", "after it"):
        tasks = plant.send("GET", "/floor")["work"]
        found = [(task["row"]["lot"], task["state"], task["quantity"]) for task in tasks]
        assert found == [(3, "running", 5), (2, "open", 10)]
        plant.work()
    order["operations"][0]["done"] = 12
    [found] = plant.send("PUT", "?preview=true", {"jobs": [order], "now": 9})["differences"]
    assert (found["operation"], found["before"], found["after"]) == ("1", 10, 12)


def test_what_is_down_follows_the_floor_and_the_planner(plant):
    plant.create()
    plant.report(event("1", 10, "down", machine="saw"))
    broken = {"id": "saw", "since": 10, "reported": True}
    assert down(plant) == [broken]
    plant.change(downtime={"drill": [[5, 50], [70, 80]]})
    plant.work()
    serviced = {"id": "drill", "since": 5, "until": 50, "reported": False}
    assert down(plant) == [serviced, broken]
    plant.report(event("2", 20, "up", machine="saw"))
    assert down(plant) == [serviced]


def test_a_preview_tells_what_differs_in_the_jobs_that_stay(plant):
    def export(start, of_b, **of_a):
        steps = [{"machine": name, "unit_duration": 1} for name in ("saw", "drill", "pack")]
        jobs = [job("A", *steps, **of_a), job("B", ("saw", 5), due=of_b)]
        return {"start": start, "jobs": jobs, "solver": QUICK}

    plant.create(export("2027-03-01", None, quantity=10, due="2027-03-05"))
    later = export("2027-03-02", "9999-12-31", quantity=12, due="2027-03-04")
    later["jobs"][0]["operations"][0]["done"] = True
    later["jobs"][0]["operations"][1]["done"] = 5
    found = plant.send("PUT", "?preview=true", later)["differences"]

    assert [tuple(each.values()) for each in found] == [
        ("A", "quantity", None, 10, 12, False),
        ("A", "due", None, "2027-03-06T00:00:00+00:00", "2027-03-05T00:00:00+00:00", False),
        ("A", "done", "1", 0, 12, True),
        ("A", "done", "2", 0, 5, False),
    ]


def test_a_preview_tells_of_a_delivery_that_the_export_moves_back(plant):
    def bar(at):
        receipts = [{"id": "PO-7", "at": each, "amount": 5} for each in (at, 90)]
        return {"materials": [{"id": "Bar", "stock": 1, "receipts": receipts}]}

    def preview():
        return plant.send("PUT", "?preview=true", workshop() | bar(20))["warnings"]

    plant.create(workshop() | bar(20))
    assert preview() == []
    plant.change(**bar(50))
    assert preview() == ["Receipt PO-7 of Bar moves from 50 to 20."]


def test_a_misspelt_machine_does_not_pass_for_an_idle_one(plant):
    plant.create()
    assert plant.send("GET", "/floor?machine=saw")["warnings"] == []
    assert plant.send("GET", "/floor?machine=dril&resource=Zoe")["warnings"] == [
        'The shop has no machine "dril"; did you mean "drill"?',
        'The shop has no resource "Zoe".',
    ]


def test_a_shop_can_be_made_only_if_its_name_is_free_and_its_runs_are_listed_apart(plant):
    only_new = {"If-None-Match": "*"}
    plant.send("PUT", body=workshop(), expect=201, headers=only_new)
    plant.send("PUT", body=workshop(), expect=412, headers=only_new)
    kinds = {"replan": plant.work()["plan"]["run"], "single": plant.api.submit(workshop())}
    kinds["scenario"] = plant.send("POST", "/scenarios", {}, expect=202)["id"]
    for kind, run in kinds.items():
        assert [each["id"] for each in plant.api.json(f"/v1/runs?kind={kind}")["runs"]] == [run]


def test_the_floor_may_name_a_machine_and_a_person_that_a_change_has_added(plant):
    plant.create()
    plant.change(add_machines=[{"id": "saw 2", "like": "saw"}], add_resources=[{"id": "Bo"}])
    news = event("1", 0, "started", "B1", machine="saw 2"), event("2", 0, "down", resource="Bo")
    assert plant.report(*news) == ["applied", "applied"]
    assert plant.rows()["B1"] == (0, 120)
    assert plant.rows()["A1"] == (0, 60)


def test_a_run_warns_that_it_ignores_due_dates_unless_an_objective_is_chosen(plant):
    def run(request, **options):
        made = plant.api.run(plant.api.submit(request, params=options))
        return made["objective_name"], any("due dates" in each for each in made["warnings"])

    undated = {"jobs": [job("A", ("saw", 1))]}
    assert run(workshop()) == ("makespan", True)
    assert run(workshop(), objective="auto") == ("total_tardiness", False)
    assert run(workshop(objective="makespan"), objective="auto") == ("makespan", False)
    assert run(undated, objective="auto") == run(undated) == ("makespan", False)


def test_a_larger_copy_empties_its_tank_batch_by_batch(plant):
    cooking = {"machine": "kettle", "duration": 5, "lot_size": 10}
    cooking["uses"] = [{"resource": "tank", "until": "2"}]
    order = job("A", cooking, {"machine": "filler", "unit_duration": 1}, quantity=8)
    plant.create({"jobs": [order], "resources": [{"id": "tank"}], "solver": QUICK})
    made = plant.send("POST", "/promises", {"like": "A", "quantity": 30}, expect=202)
    plant.work()
    schedule = plant.api.json(f"{made['links']['schedule']}?job=A copy 1&machine=filler")
    assert (plant.api.run(made["id"])["warnings"], schedule["feasible"]) == ([], True)
    assert [row["quantity"] for row in schedule["operations"]] == [10, 10, 10]
