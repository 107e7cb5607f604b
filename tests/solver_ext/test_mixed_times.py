"""Loads that last as long as their longest member."""

import pytest

from shopsched import InvalidRequest, check, parse_request
from tests.support.replans import Plan, job, named

FURNACE = {"id": "A", "batch_size": 3, "mixed_times": True, "cost_rate": 1}


def jobs(*steps):
    routes = (("A", *each) if isinstance(each, tuple) else ("A", each) for each in steps)
    return [job(name, route, family="steel") for name, route in zip("PQRSTU", routes, strict=False)]


def planned(*steps, **fields):
    return Plan.solved(jobs(*steps), machines=[FURNACE], **fields)


def spans(plan):
    return [(row.start, row.end) for row in plan.schedule.operations]


def test_a_load_lasts_and_costs_as_much_as_its_longest_member():
    plan = planned(90, 100, 95, solver={"iterations": 1, "threads": 1})
    assert spans(plan) == [(0, 100)] * 3
    assert (plan.schedule.optimal, plan.schedule.metrics["total_cost"]) == (True, 100)


def test_the_long_ones_go_together_and_the_bound_knows_it():
    schedule = planned(10, 100, 20, 90, 30, 80).schedule
    assert (schedule.objective, schedule.lower_bound) == (130, 130)


def test_a_short_one_goes_alone_where_it_would_be_kept_too_long():
    assert spans(planned(10, 100, objective="total_flow_time")) == [(0, 10), (10, 110)]


def test_free_work_joins_a_booked_load_but_never_makes_it_longer():
    booked = {"fixed": {"start": 0}}
    assert spans(planned((20, booked), (50, booked), 40)) == [(0, 50)] * 3
    plan = planned((20, booked), 40)
    assert spans(plan) == [(0, 20), (20, 60)]

    rows = [named(name, machine="A", start=0) for name in ("P1", "Q1")]
    assert [each.rule for each in check(plan.request, {"operations": rows}).violations] == ["batch"]


def test_the_checker_keeps_a_short_member_in_its_load():
    rows = [named("P1", machine="A", start=0, end=90), named("Q1", machine="A", start=0)]
    verdict = check(planned(90, 100).request, {"operations": rows})
    assert [(each.rule, each.job) for each in verdict.violations] == [("duration", "P")]


def test_a_load_stays_whole_when_it_is_frozen_or_reported():
    plan = Plan.of(jobs(90, 100), [10, 10], machines=[FURNACE])

    frozen = plan.then(now=5, freeze=30)
    assert (spans(frozen), frozen.warnings, len(frozen.pins)) == ([(10, 110)] * 2, [], 2)
    assert spans(plan.then(now=20, actuals=[named("P1", start=15)])) == [(15, 115)] * 2
    assert spans(plan.then(now=5, freeze=30, remove_jobs=["Q"])) == [(10, 100)]


def test_only_a_machine_with_loads_can_mix_times():
    with pytest.raises(InvalidRequest, match="/machines/0/mixed_times: Machine A"):
        parse_request({"jobs": jobs(1), "machines": [{"id": "A", "mixed_times": True}]})


def test_a_member_is_not_held_without_the_one_that_makes_its_load_so_long():
    """B is being set up for P's second step, which would hold the first one too."""
    routes = {"P": [("A", 2), ("B", 1)], "Q": [("A", 7)]}
    orders = [job(name, *route, family="steel", release=2) for name, route in routes.items()]
    machines = [FURNACE, {"id": "B", "initial_family": "brass", "setups": {"default": 9}}]
    plan = Plan.of(orders, [2, 9, 2], machines=machines)

    later = plan.then(now=1, keep="order")

    assert [later.span(name) for name in ("P1", "P2", "Q1")] == [(2, 9), (9, 10), (2, 9)]
