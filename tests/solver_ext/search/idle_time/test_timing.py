"""The times for an order are those of a linear program."""

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from benchmarks.shops import just_in_time_shop
from shopsched import solve
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.search.idle_time.searcher import ExactSearcher
from shopsched.solver_ext.search.idle_time.timing import exactly_timed
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR
from tests.compiled_shops import CompiledShop, random_plan
from tests.random_shops import random_shop
from tests.slow_paths import fixed_length_shop, follows_arcs, steps, waits

EARLINESS = ("earliness_tardiness",)
WEIGHTS = [Costs(earliness=1, tardiness=1), Costs(2, 1, 3), Costs(0.5, 1, 2, completion=0.3)]


def least_cost(shop, plan):
    program = pywraplp.Solver.CreateSolver("GLOP")

    def at_least(*bounds):
        value = program.NumVar(0, program.infinity(), "")
        for bound in bounds:
            program.Add(value >= bound)
        return value

    end, weights = {None: 0}, shop.weights
    awaited, duration = waits(shop, plan), shop.option_duration[plan.option].tolist()
    for step in plan.order:
        end[step] = at_least(*(end[other] + gap + duration[step] for other, gap in awaited[step]))
    cost = weights.makespan * at_least(*end.values())
    for job, last in enumerate(shop.last_operation):
        cost += weights.completion * end[last]
        if shop.job_due[job] < FAR:
            early, late = int(shop.job_opens[job]) - end[last], end[last] - int(shop.job_due[job])
            cost += float(weights.earliness * shop.job_earliness_weight[job]) * at_least(early)
            cost += float(weights.tardiness * shop.job_tardiness_weight[job]) * at_least(late)
    program.Minimize(cost)
    assert program.Solve() == program.OPTIMAL
    return program.Objective().Value()


def dated_shop(seed):
    """With dates all over a random plan's span, so that jobs push each other both ways."""
    case = fixed_length_shop(seed + (seed % 4 == 3), EARLINESS)
    plan, rng = random_plan(case, seed), np.random.default_rng(seed)
    span = Evaluator(case.shop, case.view).placement(plan).end.max()
    opens = rng.integers(span // 2, 3 * span // 2, case.shop.jobs)
    shop = without(
        case.shop,
        (),
        weights=WEIGHTS[seed % 3],
        job_opens=opens,
        job_due=opens + rng.integers(3, size=case.shop.jobs),
        job_earliness_weight=3 * rng.random(case.shop.jobs),
    )
    return shop, ShopView(shop), plan._replace(hold=rng.integers(span, size=shop.operations))


@pytest.mark.parametrize("seed", range(36))
def test_the_times_for_an_order_cost_the_least(seed):
    shop, view, plan = dated_shop(seed)
    evaluator = Evaluator(shop, view)

    timed = exactly_timed(shop, evaluator, plan)

    assert evaluator.candidate(timed).cost == pytest.approx(least_cost(shop, plan))


@pytest.mark.parametrize("seed", range(24))
def test_the_annealer_keeps_the_times_exact_from_move_to_move(seed):
    shop, view, plan = dated_shop(seed)
    heat = float(shop.option_duration.mean())
    searcher = ExactSearcher(shop, view, heat, heat)
    searcher.restart(plan, seed)
    first = searcher.best_cost

    for _ in range(4):
        searcher.run(steps(40), 0, 1, -1)

        assert follows_arcs(shop, searcher.best_plan())
        assert searcher.best_cost == pytest.approx(least_cost(shop, searcher.best_plan()))
    assert searcher.best_cost < first


def test_under_calendars_and_bookings_it_mostly_gains_and_never_loses():
    gains = []
    for seed in range(60):
        case = CompiledShop(random_shop(seed, objectives=EARLINESS))
        evaluator, plan = Evaluator(case.shop, case.view), random_plan(case, seed)
        plan.hold[:] = np.random.default_rng(seed).integers(20, size=len(plan.hold))

        timed = exactly_timed(case.shop, evaluator, plan)

        gains.append(evaluator.candidate(plan).cost - evaluator.candidate(timed).cost)
    assert min(gains) > -1e-9
    assert np.median(gains) > 0


@pytest.mark.parametrize("iterations", [1, 300])
def test_the_final_schedule_has_the_best_times_for_its_order(iterations):
    document = just_in_time_shop(12, 5) | {"solver": {"iterations": iterations, "threads": 1}}
    case = CompiledShop(document)

    schedule = solve(document).schedule

    plan = plan_of(case.view, case.compiled.placement(schedule.operations))
    assert schedule.objective == pytest.approx(case.shop.objective(least_cost(case.shop, plan)))
