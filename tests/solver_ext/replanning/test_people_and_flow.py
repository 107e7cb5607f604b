"""Replanning with people, tools, stations, loads, bookings mid-route and deadlines."""

import pytest

from tests.support.replans import Plan, actual, job, named

FIT, MOULD = {"uses": ["fit"]}, {"uses": ["Mould"]}
FITTERS = [{"id": name, "kind": "worker", "skills": ["fit"]} for name in ("Ann", "Bob")]


@pytest.fixture
def fitting():
    """Ann does P1 on A 0-10, and then Q1 10-14. Bob is away until 10."""
    people = [FITTERS[0], FITTERS[1] | {"downtime": [[0, 10]]}]
    jobs = [job("P", ("A", 10, FIT), due=10), job("Q", ("B", 4, FIT), release=10, due=16)]
    rows = [
        actual(name, start, machine=machine, resources=[{"id": "Ann"}])
        for name, start, machine in (("P1", 0, "A"), ("Q1", 10, "B"))
    ]
    return Plan.solved(
        jobs, resources=people, objective="total_tardiness", initial_schedule=rows, keep="order"
    )


def test_running_work_keeps_its_people_and_waits_for_them(fitting):
    new = fitting.then(now=4, downtime={"Ann": [[4, 30]]})

    assert (new.crew("P1"), new.span("P1")) == (["Ann"], (0, 36))
    assert "wait for Ann" in new.warnings[0]


def test_a_step_of_no_time_that_is_reported_as_running_takes_its_people():
    jobs = [job("P", ("A", 0, FIT)), job("Q", ("B", 4, FIT), release=2)]
    plan = Plan.solved(jobs, resources=FITTERS[:1])

    new = plan.then(now=1, freeze=10, actuals=[actual("P1", 0, remaining=5)])

    assert (new.crew("P1"), new.span("P1"), new.span("Q1")) == (["Ann"], (0, 6), (6, 10))


def test_interrupted_work_goes_to_somebody_else(fitting):
    new = fitting.then(now=4, downtime={"Ann": [[4, 300]]}, interrupt=[named("P1")])

    assert (new.crew("P1"), new.crew("Q1"), new.disturbed) == (["Bob"], ["Bob"], (2, 0))


@pytest.mark.parametrize(
    ("keep", "back", "who", "start"),
    [("most", 11, "Ann", 11), ("most", 50, "Bob", 10), ("order", 50, "Ann", 50)],
)
def test_a_change_of_worker_is_a_disturbance_that_has_to_pay(fitting, keep, back, who, start):
    new = fitting.then(now=4, downtime={"Ann": [[10, back]]}, keep=keep)

    assert (new.crew("Q1"), new.span("Q1")[0]) == ([who], start)
    assert new.disturbed == (who == "Bob", 0)


def test_the_work_of_somebody_who_has_left_is_handed_over_under_any_keep(fitting):
    new = fitting.then(now=4, downtime={"Ann": [[4, 10**6]]}, keep="order")

    assert (new.crew("P1"), new.crew("Q1"), new.schedule.metrics["makespan"]) == (
        ["Bob"],
        ["Bob"],
        20,
    )


def test_frozen_work_does_not_wait_for_an_ill_worker(fitting):
    new = fitting.then(now=4, freeze=20, downtime={"Ann": [[10, 50]]})

    assert (new.crew("Q1"), new.span("Q1"), new.warned) == (["Bob"], (10, 14), ["Q1"])


@pytest.mark.parametrize(("keep", "start", "disturbed"), [("order", 44, 0), ("most", 8, 1)])
def test_other_work_passes_that_whose_mould_is_away(keep, start, disturbed):
    jobs = [job("P", ("A", 4), due=4), job("Q", ("A", 4, MOULD), due=8), job("R", ("A", 4), due=12)]
    plan = Plan.solved(jobs, resources=[{"id": "Mould"}], objective="total_tardiness")

    new = plan.then(now=1, downtime={"Mould": [[1, 40]]}, keep=keep)

    assert (new.span("Q1"), new.span("R1")[0], sum(new.disturbed)) == ((40, 44), start, disturbed)


@pytest.mark.parametrize(("keep", "start", "reassigned"), [("order", 31, 0), ("most", 5, 1)])
def test_a_change_of_station_is_a_disturbance(keep, start, reassigned):
    jobs = [job("P", ("A", 4), due=4), job("Q", ("A", 5), due=5), job("R", ("A", 4), due=8)]
    plan = Plan.solved(jobs, machines=[{"id": "A", "capacity": 2}], objective="total_tardiness")

    new = plan.then(now=1, actuals=[actual("P1", 0, remaining=30)], keep=keep)

    assert (new.span("R1")[0], new.disturbed) == (start, (reassigned, 0))


def test_a_report_on_one_of_a_load_holds_for_all_and_new_work_joins_a_later_one():
    jobs = [
        job(name, ("A", 6), family="x", release=at)
        for name, at in zip("PQR", (0, 0, 5), strict=True)
    ]
    plan = Plan.solved(jobs, machines=[{"id": "A", "batch_size": 2}], objective="total_flow_time")

    new = plan.then(
        now=5, actuals=[actual("P1", 0, remaining=3)], add_jobs=[job("X", ("A", 6), family="x")]
    )

    assert [new.span(name) for name in ("Q1", "R1", "X1")] == [(0, 8), (8, 14), (8, 14)]


@pytest.fixture
def queue():
    """A: P1 0-5, Q1 5-10, R1 10-15. B: R2 15-16."""
    jobs = [job("P", ("A", 5)), job("Q", ("A", 5)), job("R", ("A", 5), ("B", 1))]
    return Plan.of(jobs, [0, 5, 10, 15])


@pytest.mark.parametrize(
    "changes", [{"pin": [actual("R2", 10)]}, {"update_jobs": [{"id": "R", "deadline": 11}]}]
)
def test_the_order_gives_way_to_a_booking_mid_route_or_a_deadline(queue, changes):
    new = queue.then(now=1, keep="order", **changes)

    assert (new.span("R2"), new.disturbed, new.schedule.feasible) == ((10, 11), (0, 1), True)


def test_a_booking_that_cannot_be_reached_stays_and_the_plan_says_so(queue):
    new = queue.then(now=1, pin=[actual("R2", 8)])

    assert (new.span("R1"), new.span("R2"), new.schedule.feasible) == ((5, 10), (8, 9), False)
    assert [(each.rule, each.amount) for each in new.schedule.violations] == [("order", 2)]


def test_a_step_that_may_not_wait_is_put_off_with_the_one_after_it():
    plan = Plan.solved([job("P", ("A", 2, {"max_lag": 0}), ("B", 3), release=2)])

    new = plan.then(now=1, freeze=2, downtime={"B": [[3, 9]]})

    assert (new.span("P1"), new.span("P2"), new.schedule.feasible) == ((7, 9), (9, 12), True)


@pytest.mark.parametrize("keep", ["order", "most"])
def test_setups_that_share_a_setter_stay_as_they_were_fitted_in(keep):
    """The first to start has its setup first, although it could have it later."""
    setups = {"initial_family": "x", "setups": {"default": 4, "uses": ["Ann"]}}
    jobs = [job("P", ("A", 5), release=9, due=14), job("Q", ("B", 5), release=10, due=15)]
    machines = [{"id": "A", **setups}, {"id": "B", "downtime": [[0, 6]], **setups}]
    rows = [
        actual(name, start, machine=machine, setup_start=setup, setup_resources=[{"id": "Ann"}])
        for name, start, machine, setup in (("P1", 9, "A", 2), ("Q1", 10, "B", 6))
    ]
    shop = {"machines": machines, "resources": FITTERS[:1], "objective": "total_tardiness"}
    plan = Plan.solved(jobs, initial_schedule=rows, keep="order", **shop)

    new = plan.then(now=1, keep=keep)

    assert (new.schedule.objective, new.schedule.moved) == (0, [])
