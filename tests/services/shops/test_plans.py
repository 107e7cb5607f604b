"""Which run is the plan; scenarios and promises."""

import pytest
import sqlalchemy as sa

from shopsched.services.runs import outbox, plans, upkeep
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import deliveries, shops
from tests.support.plant import event, job, workshop


def write(plant, change, *arguments):
    with plant.slot.database.writing() as db:
        return change(db, *arguments)


def announced(plant):
    bodies = write(plant, lambda db: db.scalars(sa.select(deliveries.c.body).order_by("id")).all())
    return [(body["data"]["run"], body["data"]["revision"]) for body in bodies]


def test_a_proposal_waits_until_it_is_published(either_plant):
    plant = either_plant
    write(plant, outbox.add_webhook, "", "http://never.called.invalid", ["shop.planned"])
    plant.send("PUT", body=workshop(), expect=201)
    plant.send("PATCH", body={"publish": "manual"})
    plan = plant.work()["plan"]
    plant.change(add_jobs=[job("C", ("saw", 5))])
    overtaken = plant.work()["proposal"]
    plant.report(event("1", 9, "started", "A1"))
    shop = plant.work()
    assert shop["plan"] == plan and "C1" not in plant.rows()
    assert plant.api.delete(f"/v1/runs/{shop['proposal']['run']}").status_code == 409

    plant.send("POST", "/publish", {"run": overtaken["run"]}, expect=409)
    for _ in range(2):
        published = plant.send("POST", "/publish", {"run": shop["proposal"]["run"]})
        assert (published["plan"], published["proposal"]) == (shop["proposal"], None)
        assert published["revision"] == shop["revision"] + 1
    assert "C1" in plant.rows() and plant.rows()["A1"] == (9, 69)
    plant.send("POST", "/publish", {"run": plan["run"]}, expect=409)

    plant.change(now=20)
    last = plant.work()["proposal"]
    assert plant.send("PATCH", body={"publish": "auto"})["plan"] == last
    assert announced(plant) == [tuple(each.values()) for each in (plan, shop["proposal"], last)]


def test_a_failed_replan_leaves_the_plan_and_is_tried_again(either_plant):
    plant = either_plant
    plan = plant.create()["plan"]
    plant.report(event("1", 9, "started", "A1"))
    write(plant, plant.claim().fail, "It broke.")
    shop = plant.send("GET", params={"wait": 50})
    assert (shop["plan"], shop["error"], shop["pending"]) == (plan, "It broke.", True)
    assert 'shopsched_shops{state="failing"} 1.0' in plant.api.get("/metrics").text

    write(plant, lambda db: db.execute(shops.update().values(wake_at=now(-1))))
    write(plant, plans.wake_shops)
    assert plant.rows()["A1"] == (9, 69)


@pytest.mark.parametrize("ending", ["cancel", "delete"])
def test_a_replan_that_is_stopped_loses_no_news(either_plant, ending):
    plant = either_plant
    plant.create()
    replan = plant.change(now=9)["replan"]
    plant.api.cancel(replan) if ending == "cancel" else plant.api.delete(f"/v1/runs/{replan}")
    assert plant.send("GET")["replan"] not in (None, replan)
    assert plant.rows()["A1"] == (9, 69)


def test_one_replan_at_a_time_and_the_plan_outlives_retention(either_plant, monkeypatch):
    monkeypatch.setattr(plans, "KEPT_RUNS", 2)
    monkeypatch.setattr(plans, "KEPT_EDITS", 2)
    plant = either_plant
    first = plant.create()["plan"]["run"]
    for minute in range(1, 5):
        plant.change(now=minute)
        lease = plant.claim()
        plant.report(event(f"e{minute}", minute, "progress", "A1"))
        assert plant.claim() is None
        plant.attempt(lease)
    page = plant.send("GET", "/plans", params={"limit": 2})
    assert [each["revision"] for each in page["plans"]] == [9, 7]
    assert first in [
        p["run"] for p in plant.send("GET", "/plans", params={"cursor": page["next"]})["plans"]
    ]
    assert len(plant.api.json("/v1/runs?shop=plant")["runs"]) <= 4  # with each day's first

    plan = plant.run()["id"]
    assert plant.api.delete(f"/v1/runs/{plan}").status_code == 409
    write(plant, upkeep.delete_old_runs, -1)
    assert [run["id"] for run in plant.api.json("/v1/runs")["runs"]] == [plan]


def test_a_scenario_changes_nothing_until_it_is_adopted(either_plant):
    plant = either_plant
    before = plant.create()
    run = plant.send("POST", "/scenarios", {"downtime": {"saw": [[0, 30]]}}, expect=202)
    assert (run["shop"], run["kind"], run["parent"]) == ("plant", "scenario", before["plan"]["run"])
    assert plant.rows(run["id"])["A1"] == (30, 90) and plant.work() == before
    assert plant.api.json(run["links"]["comparison"])["after"]["late_jobs"] == 2

    plant.change(add_jobs=[job("C", ("drill", 5))])
    for _ in range(2):
        assert plant.send("POST", "/publish", {"run": run["id"]})["revision"] == 3
    assert plant.rows()["A1"] == (30, 90) and "C1" in plant.rows()


def test_a_scenario_on_another_clock_is_not_adopted(plant):
    plant.create(workshop(start="2027-03-01T06:00"))
    run = plant.send("POST", "/scenarios", {"downtime": {"saw": [[0, 30]]}}, expect=202)
    plant.send("PUT", body=workshop(start="2027-03-02T06:00"))
    plant.send("POST", "/publish", {"run": run["id"]}, expect=409)


@pytest.mark.parametrize(
    ("dues", "completion"),
    [((100, 200), 50), ((100, 100), 110), ((60, 200), 80), ((10, 20), 110), ((80, 110), 50)],
)
def test_a_promise_makes_no_other_job_late_or_later(plant, dues, completion):
    jobs = [job(name, ("saw", 30), due=due) for name, due in zip("AB", dues, strict=True)]
    before = plant.create(workshop(jobs=jobs))
    late = {each["id"]: each["tardiness"] for each in plant.send("GET", "/schedule")["jobs"]}
    run = plant.send("POST", "/promises", {"job": job("N", ("saw", 50))}, expect=202)
    assert plant.work() == before
    schedule = plant.api.schedule(run["id"])
    ends = {each["id"]: each for each in schedule["jobs"]}
    assert schedule["feasible"] and ends["N"]["completion"] == completion
    assert all(ends[name]["tardiness"] <= late[name] for name in "AB")

    plant.send("POST", "/publish", {"run": run["id"]})
    assert plant.rows()["N1"][1] <= completion


def test_a_promise_like_a_job_has_its_attributes(plant):
    rules = {"by_attribute": [{"attribute": "wood", "default": 45}]}
    jobs = [job("A", ("saw", 30), attributes={"wood": "oak"}, due=30)]
    plant.create(workshop(jobs=jobs, machines=[{"id": "saw", "setups": rules}]))
    plant.report(event("1", 0, "started", "A1"), event("2", 30, "finished", "A1"))

    like = plant.send("POST", "/promises", {"like": "A", "id": "B"}, expect=202)
    assert plant.rows(like["id"])["B1"] == (30, 60)
    other = plant.send("POST", "/promises", {"job": job("C", ("saw", 30))}, expect=202)
    assert plant.rows(other["id"])["C1"] == (75, 105)


def test_a_promise_like_a_job_that_is_under_way(plant):
    steps = [{"machine": "saw", "unit_duration": 10}, ("oven", 15)]
    plant.create(workshop(jobs=[job("A", *steps, quantity=4, due=55)]))
    plant.report(event("1", 0, "started", "A1"), event("2", 20, "progress", "A1", good=2))
    run = plant.send("POST", "/promises", {"like": "A", "quantity": 40}, expect=202)
    rows = plant.rows(run["id"])
    assert (rows["A copy 11"], rows["A copy 12"]) == ((40, 440), (440, 455))
    assert "operations 2" in str(run["warnings"])

    wrongs = {"/like": {"like": "Z"}, "": {}, "/job/id": {"job": job("A", ("saw", 1))}}
    for pointer, body in wrongs.items():
        assert plant.send("POST", "/promises", body, expect=422)["errors"][0]["pointer"] == pointer
