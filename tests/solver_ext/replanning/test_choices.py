"""Replans of jobs with routes, a `skip_cost`, or steps that share a machine."""

import threading

import pytest

from shopsched import InvalidRequest, reschedule, solve
from shopsched.solver_ext.replanning import replan
from tests.solver_ext.test_choices import TWO_WAYS, either, job, routed, routes_of, step
from tests.support.replans import Plan

CELL_DOWN = {"Cell": [[0, 100]]}


def report(operation, start=0, job="P", **fields):
    return {"job": job, "operation": operation, "start": start} | fields


def later():
    return Plan.solved([routed("P", TWO_WAYS, release=5)])


def refusal(plan, **changes):
    with pytest.raises(InvalidRequest) as error:
        reschedule(plan.request, plan.schedule, changes)
    return str(error.value)


def test_order_keeps_a_route_and_most_changes_it_as_a_disturbance():
    kept, changed = (later().then(now=1, downtime=CELL_DOWN, keep=k) for k in ("order", "most"))

    assert (routes_of(kept.schedule), kept.disturbed) == ({"P": "cell"}, (0, 0))
    assert (routes_of(changed.schedule), changed.disturbed) == ({"P": "old"}, (1, 0))
    assert kept.schedule.warnings == [
        "Under `keep: order` the objective is 106. "
        "A plan made afresh, as by `keep: nothing`, reaches 14."
    ]


def test_a_gain_that_is_less_than_the_disturbance_changes_no_route():
    slip = {"now": 1, "downtime": {"Cell": [[5, 8.01]]}}

    assert routes_of(later().then(**slip).schedule) == {"P": "cell"}
    assert routes_of(later().then(**slip, keep="nothing").schedule) == {"P": "old"}


def test_even_order_leaves_a_route_whose_machine_has_retired():
    plan = later().then(now=1, downtime={"Cell": [[2, 10**9]]}, keep="order")

    assert routes_of(plan.schedule) == {"P": "old"}


def test_a_job_that_has_begun_keeps_its_route_until_that_is_taken_back():
    plan = later().then(now=6, downtime={"Cell": [[6, 100]]}, keep="nothing")
    assert routes_of(plan.schedule) == {"P": "cell"}

    undone = plan.then(now=6, not_started=[{"job": "P", "operation": "cell.1"}])
    assert routes_of(undone.schedule) == {"P": "old"}


@pytest.mark.parametrize("progress", ["planned", "reported"])
def test_a_report_on_another_route_outranks_the_plan_but_not_an_earlier_report(progress):
    plan = later().then(now=7, progress=progress, actuals=[report("old.1", 5)])

    assert (plan.span("Pold.1"), plan.span("Pold.2")) == ((5, 9), (9, 14))
    assert [route.id for route in plan.request.jobs[0].routes] == ["cell", "old"]
    assert refusal(plan, now=8, actuals=[report("cell.1", 8)]) == (
        "/actuals/0: Job P: operation cell.1 is on route cell, but the job has begun on route old"
    )


def test_a_pin_books_another_route_unless_the_job_has_begun():
    assert later().then(now=1, pin=[report("old.2", 30)]).span("Pold.2") == (30, 35)
    assert "has begun on route cell" in refusal(later(), now=6, pin=[report("old.2", 30)])


def test_updates_replace_the_routes_and_faults_point_into_them():
    routes = routed("P", {"new": [step("Laser", 1)], "cell": [step("Cell", 6)]})["routes"]
    update = [{"id": "P", "routes": routes}]
    assert routes_of(later().then(now=1, update_jobs=update).schedule) == {"P": "new"}
    assert later().then(now=6, update_jobs=update).span("Pcell.1") == (5, 11)
    plain = later().then(now=1, update_jobs=[{"id": "P", "operations": [step()]}])
    assert routes_of(plain.schedule) == {"P": None}

    bad = routed("Q", {"a": [step()], "b": [step(follows=["x"])]})
    assert refusal(later(), now=1, add_jobs=[bad]).startswith("/add_jobs/0/routes/1/operations/0")
    update = [bad | {"id": "P"}]
    assert refusal(later(), now=1, update_jobs=update).startswith("/update_jobs/0/routes/1/")


def test_a_new_shop_keeps_the_route_that_has_begun_and_sees_changes_to_the_others():
    begun = later().then(now=6, actuals=[report("old.1", 5)])

    def stated(routes, **fields):
        return {"now": 7, "shop": {"jobs": [routed("P", routes, release=5, **fields)]}}

    def changed(changes):
        return replan(begun.request, begun.schedule, changes).sync.changed

    quicker = stated(TWO_WAYS | {"cell": [step("Cell", 1)]})
    assert begun.then(**quicker).span("Pold.2") == (9, 14)
    assert (changed(stated(TWO_WAYS)), changed(quicker)) == ([], ["P"])
    assert changed(stated(TWO_WAYS, skip_cost=1)) == ["P"]

    counted = stated(TWO_WAYS | {"old": [step("Lathe", 4, done=True), step("Mill", 5)]})
    assert later().then(**counted).span("Pold.2") == (7, 12)


def two_orders():
    firm = job("F", step("A", 6), due=8, tardiness_weight=9, release=2)
    return Plan.solved(
        [firm, job("P", step("A", 6), due=8, skip_cost=3)], objective="total_tardiness"
    )


def test_a_skipped_job_comes_back_where_keep_or_the_news_allows():
    def skipped(**changes):
        return two_orders().then(now=1, **changes).schedule.skipped_jobs

    free = {"update_jobs": [{"id": "F", "release": 20, "due": 30}]}
    assert (skipped(), skipped(**free), skipped(**free, keep="order")) == ({"P"}, set(), {"P"})
    assert skipped(update_jobs=[{"id": "P", "skip_cost": None}], keep="order") == set()
    assert skipped(actuals=[report("1")], keep="order") == set()


def test_a_newly_skipped_job_is_a_disturbance_that_order_does_not_make():
    plan = Plan.solved(
        [job("P", step(), due=9, skip_cost=20, release=5)], objective="total_tardiness"
    )
    down = {"now": 1, "downtime": {"A": [[0, 100]]}}

    assert plan.then(**down, keep="order").schedule.skipped == []
    assert (plan.then(**down).schedule.skipped_jobs, plan.then(**down).disturbed) == ({"P"}, (1, 0))
    waiting = [job("Q", step(), after=["P"])]
    assert refusal(plan, now=1, add_jobs=waiting).startswith("/add_jobs/0/skip_cost")


def test_a_step_follows_a_report_to_its_machine_and_is_parted_from_one_that_retires():
    steps = either(A=2, B=3) | {"lag": 10}, either(A=2, B=3) | {"same_machine_as": "1"}
    plan = Plan.solved([job("P", *steps)]).then(now=0, freeze=50)

    moved = plan.then(now=4, freeze=50, actuals=[report("1", machine="B", end=3)], keep="order")
    assert moved.rows["P2"].machine == "B"
    assert moved.then(now=5, downtime={"B": [[5, 500]]}).span("P2") == (500, 503)
    parted = moved.then(now=5, downtime={"B": [[5, 10**9]]})
    assert parted.rows["P2"].machine == "A"
    assert "loses its `same_machine_as`" in parted.warnings[-1]


def test_steps_that_share_a_machine_leave_one_that_retires_before_any_search():
    steps = either(A=2, B=3) | {"lag": 10}, either(A=2, B=3) | {"same_machine_as": "1"}
    plan = Plan.solved([job("P", *steps)])
    changes = {"now": 0, "downtime": {"A": [[5, 10**9]]}}
    request, _ = reschedule(plan.request, plan.schedule, changes)
    cancel = threading.Event()
    cancel.set()

    rows = solve(request, cancel=cancel).schedule.operations

    assert [row.machine for row in rows] == ["B", "B"]
