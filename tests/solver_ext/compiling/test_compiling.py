import dataclasses
import json
import random

import numpy as np
import pytest

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.report.statistics import statistics
from shopsched.solver_ext.schema.request import PlannedRow
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.tools.arrays import FAR, NONE
from shopsched.solver_ext.validation.parsing import parse_request
from tests.random_shops import RULES, random_shop
from tests.slow_shop import SlowShop, rows_of

DAYS = {"shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]}
ON_SHIFTS = {
    "start": "2027-01-04T08:00",
    "time_unit": "hour",
    "calendars": {"day": DAYS},
    "machines": [{"id": "A", "calendar": "day"}, {"id": "B"}],
}


def job(name, *steps, **fields):
    operations = [
        {"machine": machine, "duration": duration, **(rest[0] if rest else {})}
        for machine, duration, *rest in steps
    ]
    return {"id": name, "operations": operations, **fields}


def shop_of(*jobs, **fields):
    return compile_request(parse_request({"jobs": list(jobs), **fields})).shop


def scheduled(document, rows):
    """The request and its checked schedule, given as (job, operation, machine, start)."""
    request = parse_request(document)
    compiled = compile_request(request)
    fields = "job", "operation", "machine", "start", "end"
    planned = [PlannedRow(**dict(zip(fields, row, strict=False))) for row in rows]
    placement = compiled.placement(planned)
    schedule = compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
    assert check(request, schedule).violations == []
    return request, schedule


def random_schedule(seed):
    document = random_shop(seed)
    slow = SlowShop(document)
    plan = slow.random_plan(random.Random(seed))
    request, schedule = scheduled(document, [row.values() for row in rows_of(plan)])
    return slow, plan, request, schedule


@pytest.mark.parametrize("seed", range(80))
def test_a_schedule_scores_what_the_slow_reading_does(seed):
    slow, plan, _, schedule = random_schedule(seed)
    assert schedule.metrics == slow.metrics(plan)
    assert schedule.objective == slow.objective(plan)


@pytest.mark.parametrize("seed", range(80))
def test_the_shops_cost_is_the_objective(seed):
    _, _, request, schedule = random_schedule(seed)
    compiled = compile_request(request)
    shop, weights = compiled.shop, compiled.shop.weights
    end = compiled.placement(schedule.operations).end[shop.operation_first[1:] - 1]
    routes = Routes(request)
    compiled_in = routes.clock.units(Flattening(routes, 1).fixed_setup.sum())
    late = shop.job_tardiness_weight * np.maximum(end - shop.job_due, 0)
    cost = (
        weights.makespan * end.max(initial=shop.makespan_floor)
        + weights.tardiness * late.sum()
        + weights.earliness * shop.job_earliness_weight @ np.maximum(shop.job_opens - end, 0)
        + weights.max_tardiness * late.max(initial=shop.max_tardiness_floor)
        + weights.tardy_jobs * shop.job_tardiness_weight[late > 0].sum()
        + weights.completion * end.sum()
        + weights.setup * (schedule.metrics["total_setup_time"] - compiled_in) / shop.tick
    )
    assert shop.objective(cost) == pytest.approx(schedule.objective)


@pytest.mark.parametrize("seed", range(20))
def test_a_schedule_survives_json_and_serves_as_an_initial_one(seed):
    slow, _, _, schedule = random_schedule(seed)
    document = json.loads(json.dumps(schedule.document()))
    assert document == {"lower_bound": None} | schedule.model_dump(exclude_none=True)
    assert Schedule.model_validate(document) == schedule
    for rows in (document["operations"], schedule.operations):
        compiled = compile_request(parse_request(slow.request | {"initial_schedule": rows}))
        placement = compiled.placement(schedule.operations)
        assert compiled.shop.planned_option.tolist() == placement.option.tolist()
        assert compiled.shop.planned_start.tolist() == placement.start.tolist()


def scaled(part, factor, is_time=False):
    times = "now release due due_window duration unit_duration lag default downtime"
    if isinstance(part, dict):
        keys = (*times.split(), "start", "end", "remaining")
        return {key: scaled(value, factor, key in keys) for key, value in part.items()}
    if isinstance(part, list):
        return [scaled(value, factor, is_time) for value in part]
    return part * factor if is_time else part


@pytest.mark.parametrize("seed", range(10))
def test_scaling_every_time_changes_no_array(seed):
    document = random_shop(seed, rules=set(RULES) - {"shifts"})
    small, large = (compile_request(parse_request(scaled(document, by))).shop for by in (1, 1440))
    assert large.tick == 1440 * small.tick
    for name, value in vars(small).items():
        if isinstance(value, np.ndarray):
            assert getattr(large, name).tolist() == value.tolist(), name


def test_fixed_work_becomes_ready_times_and_blocks():
    shop = shop_of(
        job("P", ("A", 9, {"fixed": {"start": 0, "remaining": 3}, "lag": 1}), ("B", 1)),
        job("Q", ("A", 2, {"fixed": {"start": 20}})),
        job("R", ("B", 1), after=["P", "Q"]),
        now=10,
    )
    assert shop.machine_ready.tolist() == [3, 0]
    assert (shop.block_start.tolist(), shop.block_end.tolist()) == ([10], [12])
    assert shop.operation_ready.tolist() == [4, 12]
    assert (shop.arc_from.tolist(), shop.arc_to.tolist()) == ([0], [1])
    assert shop.makespan_floor == 12


def test_a_settled_setup_is_shown_and_closes_the_gap_before_it():
    settled = {"fixed": {"start": 9, "setup": 2, "setup_start": 7}}
    jobs = [job("P", ("A", 1, {"fixed": {"start": 3}})), job("Q", ("A", 1, settled))]
    assert shop_of(*jobs).block_start.tolist() == [3, 4]
    _, schedule = scheduled({"jobs": jobs, "objective": "total_setup_time"}, [])
    assert (schedule.objective, schedule.operations[1].setup_start) == (2, 7)


def test_a_current_setup_overrides_the_family_of_finished_work():
    machine = {"id": "A", "setups": {"default": 5}, "downtime": [[1, 3]]}
    document = {
        "jobs": [job("P", ("A", 1, {"fixed": {"start": -1}})), job("Q", ("A", 1))],
        "machines": [machine | {"current_setup": {"family": "Q", "remaining": 2}}],
    }
    assert compile_request(parse_request(document)).shop.machine_ready.tolist() == [4]
    assert scheduled(document, [("Q", "1", "A", 4)])[1].metrics["total_setup_time"] == 0


def test_a_shop_of_fixed_work_alone_compiles():
    compiled = compile_request(
        parse_request({"jobs": [job("P", ("A", 2, {"fixed": {"start": 3}}))]})
    )
    assert compiled.shop.jobs == compiled.shop.operations == 0
    nothing = Placement(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int64))
    assert compiled.schedule(nothing, lower_bound=5, optimal=True, final=True).objective == 5


def test_an_option_that_needs_no_time_gets_a_machine_with_no_rules():
    shop = shop_of(job("P", ("A", 0), ("A", 1), ("A", 0)), **ON_SHIFTS)
    assert shop.option_machine.tolist() == [2, 0, 3]
    assert shop.machine_calendar[2:].tolist() == [NONE, NONE]
    assert shop.machine_family[2:].tolist() == [NONE, NONE]


def test_unbroken_work_loses_the_alternatives_that_it_cannot_fit():
    either = [{"machine": "A", "duration": 9}, {"machine": "B", "duration": 30}]
    shop = shop_of(
        {"id": "P", "operations": [{"alternatives": either, "pausable": False}]}, **ON_SHIFTS
    )
    assert shop.option_machine.tolist() == [1]


def test_the_horizon_follows_the_work():
    def days(*jobs, **fields):
        shop = shop_of(*jobs, **ON_SHIFTS | fields)
        assert shop.stretch_end[-1] == FAR
        return shop.horizon * shop.tick / 24

    far_due = job("P", ("A", 8), due="2099-01-01")
    assert days(far_due, objective="total_tardiness") < 30
    assert days(far_due, objective="earliness_tardiness") > 71 * 365
    assert days(job("P", ("A", 4000))) > 100 * 7


def test_widening_lays_out_shifts_four_times_as_far():
    compiled = compile_request(parse_request(ON_SHIFTS | {"jobs": [job("P", ("A", 8))]}))
    assert compiled.widened().widened().shop.horizon == 16 * compiled.shop.horizon


def test_a_machine_that_is_down_for_good_does_not_stretch_the_horizon():
    either = [{"machine": "A", "duration": 1}, {"machine": "B", "duration": 3}]
    machines = [{"id": "A", "calendar": "day", "downtime": [[0, "9999-12-31"]]}, {"id": "B"}]
    document = ON_SHIFTS | {"machines": machines}
    shop = shop_of({"id": "P", "operations": [{"alternatives": either}]}, **document)
    assert shop.horizon * shop.tick < 30 * 24


def test_rows_that_leave_free_work_out_give_no_placement():
    compiled = compile_request(parse_request({"jobs": [job("P", ("A", 1), ("B", 1))]}))
    assert compiled.placement([PlannedRow(job="P", operation="1", machine="A", start=0)]) is None


def test_a_row_has_exact_numbers_dates_and_its_setup_as_late_as_can_be():
    machine = {"id": "A", "calendar": "day", "initial_family": "x", "setups": {"default": 1.5}}
    document = ON_SHIFTS | {"jobs": [job("P", ("A", 0.35, {"name": "Saw"}), release=24.5)]}
    _, schedule = scheduled(document | {"machines": [machine]}, [("P", "1", "A", 24.5)])
    assert json.dumps(schedule.document()["operations"][0]) == json.dumps(
        {"job": "P", "operation": "1", "machine": "A", "start": 24.5, "end": 24.85}
        | {"setup": 1.5, "setup_start": 7, "start_at": "2027-01-05T08:30:00+00:00"}
        | {"end_at": "2027-01-05T08:51:00+00:00", "setup_start_at": "2027-01-04T15:00:00+00:00"}
        | {"name": "Saw"}
    )


def test_weighted_sums_show_no_binary_noise():
    jobs = [job(name, (name, 1), due=0, tardiness_weight=w) for name, w in (("A", 0.1), ("B", 0.2))]
    rows = [("A", "1", "A", 0), ("B", "1", "B", 0)]
    assert scheduled({"jobs": jobs, "objective": "total_tardiness"}, rows)[1].objective == 0.3


def test_moves_are_reported_against_the_initial_schedule():
    old = [
        {"job": name, "operation": 1, "machine": "A", "start": at}
        for name, at in (("P", 0), ("Q", 5))
    ]
    document = {"jobs": [job("P", ("A", 1)), job("Q", ("A", 1))], "initial_schedule": old}
    rows = [("P", "1", "A", 0), ("Q", "1", "A", 1)]
    assert scheduled(document, rows)[1].moved is None
    moved = scheduled(document | {"minimize_changes": True}, rows)[1].moved
    assert [dataclasses.astuple(move) for move in moved] == [("Q", "1", "A", 5, "A", 1, None)]


def test_each_late_job_says_why():
    jobs = [
        job("P", ("A", 10), due=5),
        job("Q", ("B", 1), ("A", 2), due=6),
        job("R", ("B", 1), after=["Q"], due=8),
        job("S", ("C", 1), due=1),
    ]
    rows = [("P", "1", "A", 0), ("Q", "1", "B", 1), ("Q", "2", "A", 10), ("R", "1", "B", 12)]
    _, schedule = scheduled({"jobs": jobs, "time_unit": "hour"}, [*rows, ("S", "1", "C", 0)])
    hopeless, queued, held, punctual = (each.lateness for each in schedule.jobs)
    assert (hopeless.cause, hopeless.earliest_completion) == ("late_in_empty_shop", 10)
    assert hopeless.explanation.endswith("even in an empty shop it would be 5 hours late.")
    assert (queued.cause, queued.earliest_completion) == ("waiting", 3)
    assert [(wait.machine, wait.time) for wait in queued.waits] == [("A", 8), ("B", 1)]
    assert queued.explanation == (
        "Job Q is 6 hours late: it lost 8 hours in the queue at A and 1 hour being held back."
    )
    assert held.held_by == "Q"
    assert held.explanation == "Job R is 5 hours late: it lost 12 hours waiting for job Q."
    assert punctual is None


def test_an_empty_shop_still_has_its_calendars():
    document = ON_SHIFTS | {"jobs": [job("P", ("A", 5), ("A", 5, {"pausable": False}), due=20)]}
    _, schedule = scheduled(document, [("P", "1", "A", 0), ("P", "2", "A", 24)])
    assert schedule.jobs[0].lateness.earliest_completion == 29
    assert schedule.jobs[0].lateness.explanation.startswith("Job P is 9 hours late")


def test_long_spans_are_spelt_in_days_where_there_are_dates():
    document = {"start": "2027-01-01", "jobs": [job("P", ("A", 3807), due=0)]}
    _, schedule = scheduled(document, [("P", "1", "A", 0)])
    assert schedule.jobs[0].lateness.explanation.startswith("Job P is 2 days 15 hours late")


@pytest.mark.parametrize("fields", [{}, {"fixed": {"start": 0}}])
def test_a_machine_works_until_it_is_taken_out_of_service(fields):
    machine = {"id": "A", "calendar": "day", "downtime": [[25, "9999-12-31"]]}
    document = ON_SHIFTS | {"jobs": [job("P", ("A", 8, fields)), job("Q", ("A", 1))]}
    rows = [("P", "1", "A", 0), ("Q", "1", "A", 24)]
    assert scheduled(document | {"machines": [machine]}, rows)[1].objective == 25


def test_machines_are_measured_against_their_working_time():
    machine = {"id": "A", "calendar": "day", "initial_family": "x", "setups": {"default": 1}}
    machines = [machine, {"id": "B"}, {"id": "spare"}]
    document = ON_SHIFTS | {"jobs": [job("P", ("A", 9)), job("Q", ("B", 13))], "machines": machines}
    uses, _, bottleneck = statistics(*scheduled(document, [("P", "1", "A", 1), ("Q", "1", "B", 0)]))
    assert [tuple(use.model_dump().values()) for use in uses] == [
        ("A", 9, 1, 0, 0.9),
        ("B", 13, 0, 13, 0.5),
        ("spare", 0, 0, 26, 0),
    ]
    assert bottleneck == "A"
