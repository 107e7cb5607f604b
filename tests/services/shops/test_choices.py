"""A shop whose jobs have routes, or may be left out."""

from tests.solver_ext.test_choices import routed, step
from tests.support.plant import event, job, workshop

WAYS = {
    "cell": [step("cell", 60, id="1")],
    "old": [step("saw", 50, id="2"), step("drill", 50, id="3")],
}


def with_two_ways():
    maybe = job("B", ("cell", 600), due=60, skip_cost=5)
    return workshop(jobs=[routed("A", WAYS, due=200), maybe])


def test_the_floor_takes_another_route_and_can_take_that_back(plant):
    first = plant.create(with_two_ways())["plan"]["run"]
    assert plant.rows() == {"A1": (0, 60)}

    assert plant.report(event("1", 5, "started", "A2")) == ["applied"]
    assert plant.rows() == {"A2": (5, 55), "A3": (55, 105)}
    comparison = plant.api.json(f"/v1/runs/{plant.run()['id']}/comparison", params={"base": first})
    [change] = comparison["jobs"]
    assert (change["change"], change["after"]["route"]) == ("rerouted", "old")
    assert comparison["changes"]["reassigned"] == 1
    for output in ("schedule.xlsx", "gantt.svg"):
        assert plant.api.call("GET", f"{plant.path}/{output}").status_code == 200

    plant.report(event("2", 6, "started", "A1"))
    assert "A2" in plant.rows()
    assert any("has begun on route old" in each for each in plant.run()["warnings"])

    plant.report(event("3", 7, "void", target="1"), event("4", 8, "progress", "A1"))
    assert plant.rows() == {"A1": (6, 66)}


def test_a_skipped_job_is_made_once_the_floor_has_begun_it(plant):
    plant.create(with_two_ways())

    plant.report(event("1", 0, "started", "B1"))

    assert plant.rows() == {"A2": (0, 50), "A3": (50, 100), "B1": (0, 600)}


def test_a_promise_like_a_job_has_all_its_routes_and_is_always_made(plant):
    plant.create(with_two_ways())
    plant.report(event("1", 0, "started", "A1"))
    plant.work()

    for like, end in (("A", 100), ("B", 660)):
        run = plant.send("POST", "/promises", {"like": like}, expect=202)["id"]
        rows = plant.rows(run)
        assert max(span[1] for name, span in rows.items() if "copy" in name) == end
