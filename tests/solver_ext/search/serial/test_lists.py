"""The annealer of lists, whose own sums must be those of a fresh timing."""

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_ample_pool
from benchmarks.planted import planted_factory
from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.solve import solve
from tests.compiled_shops import CompiledShop, random_plan
from tests.rich_shops import RULES, rich_shop
from tests.small_shops import booked, job, on, shop, step


@pytest.mark.parametrize("seed", range(20))
def test_the_annealer_knows_what_its_best_plan_costs(seed):
    case = CompiledShop(rich_shop(seed, jobs=6, steps=4, rules=[*RULES[seed % 3 :: 2], "pool"]))
    evaluator = Evaluator(case.shop, case.view)
    start = evaluator.candidate(random_plan(case, seed))
    goal = Goal(evaluator.costs, with_slopes(evaluator.costs, case.shop))
    heat = typical_change(goal.guide, case.shop)
    searcher = AnnealingSearcher(case.shop, case.view, goal, heat, 0.1 * heat)

    if seed % 2:
        searcher.on_list.loosen()
    searcher.restart(start.plan, seed)
    searcher.run(Allowance(500, 60.0, False), 0.0, 1.0, -np.inf)

    assert searcher.best_cost == pytest.approx(evaluator.candidate(searcher.best_plan()).cost)
    assert searcher.best_cost <= start.cost


@pytest.mark.parametrize("seed", range(4))
def test_a_loosened_plan_keeps_its_times_with_few_of_its_holds(seed):
    case = CompiledShop(planted_factory(200, seed)[0])
    evaluator, rules = (
        Evaluator(case.shop, case.view),
        ClassicRules(Queues(case.shop, case.view), 1),
    )
    plan = rules.plan(0, np.zeros(rules.parameters))

    loose = Builder(case.shop, case.view).loosened(plan, np.zeros_like(plan.hold))

    assert np.array_equal(evaluator.timed(loose).start, evaluator.timed(plan).start)
    assert np.count_nonzero(loose.hold) < np.count_nonzero(plan.hold) / 2


def test_a_pool_that_can_never_bind_is_not_compiled():
    document = with_ample_pool(factory_shop(90))
    document["resources"][0]["capacity"] = 1000

    assert CompiledShop(document).shop.is_graph


@pytest.mark.parametrize("uses", [[], ["Jig"]])
def test_work_waits_for_days_to_separate_two_bookings(uses):
    forbidden = {"changes": [{"from": "black", "to": "white", "forbidden": True}]}
    document = shop(
        job(booked(200), family="black"),
        job(booked(210), family="white"),
        job(step(uses=uses), family="grey"),
        machines=on(setups=forbidden),
        resources=[{"id": "Jig"}],
        objective="total_flow_time",
        solver={"iterations": 2000, "threads": 1},
    )

    schedule = solve(document).schedule

    assert schedule.violations == []
    assert schedule.operations[2].start == 202
