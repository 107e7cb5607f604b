"""The dispatcher and the annealer of lists, whose own sums must be those of a fresh timing."""

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_ample_pool, with_named_workers
from benchmarks.planted import planted_factory
from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.serial.rules import ListRules
from shopsched.solver_ext.search.serial.slack import without_slack_rules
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

    searcher.restart(start.plan, seed)
    searcher.run(Allowance(500, 60.0, False), 0.0, 1.0, -np.inf)

    assert searcher.best_cost == pytest.approx(evaluator.candidate(searcher.best_plan()).cost)
    assert searcher.best_cost <= start.cost


@pytest.mark.parametrize("hurried", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_rule_lists_each_operation_once_and_after_those_it_waits_for(seed, hurried):
    case = CompiledShop(rich_shop(seed, jobs=6, steps=4, rules=RULES))
    rules = ListRules(case.shop, case.view, 1)
    rules.hurry_from(0.0 if hurried else np.inf)

    order = rules.plan(0, np.random.default_rng(seed).normal(size=rules.parameters)).order

    place = np.argsort(order)
    assert sorted(order) == list(range(case.shop.operations))
    assert (place[case.shop.arc_from] < place[case.shop.arc_to]).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_hurried_plan_is_already_timed_as_a_fresh_builder_would_time_it(seed):
    case = CompiledShop(
        planted_factory(200, seed)[0] if seed % 3 else rich_shop(seed, jobs=8, steps=4, rules=RULES)
    )
    own, fresh = Evaluator(case.shop, case.view), Evaluator(case.shop, case.view)

    plan = own.made_by(ListRules(case.shop, case.view, 1).hurried_plan)

    assert own.measures(plan) == pytest.approx(fresh.measures(plan))
    np.testing.assert_equal(own.last_placement(), fresh.last_placement())


def test_a_hurried_plan_still_minds_weights_and_due_dates():
    case = CompiledShop(with_named_workers(factory_shop(2000), 40))
    rules, evaluator = ListRules(case.shop, case.view, 1), Evaluator(case.shop, case.view)

    hurried = evaluator.candidate(evaluator.made_by(rules.hurried_plan))
    careful = evaluator.candidate(rules.plan(0, np.zeros(rules.parameters)))

    assert hurried.cost < 1.5 * careful.cost


@pytest.mark.parametrize("share", [1, 5])
def test_a_head_that_is_kept_whole_is_the_plan(share):
    case = CompiledShop(rich_shop(0, jobs=6, steps=4, rules=RULES))
    rules = ListRules(case.shop, case.view, 1)
    head = rules.plan(0, np.zeros(rules.parameters))

    rules.begin_with(head, share)

    assert np.array_equal(rules.plan(0, np.ones(rules.parameters)).order, head.order)


@pytest.mark.parametrize(("people", "is_slack"), [(7, True), (2, False)])
def test_only_a_pool_that_hardly_binds_is_left_out_of_the_search(people, is_slack):
    document = with_ample_pool(factory_shop(90))
    document["resources"][0]["capacity"] = people
    case = CompiledShop(document)

    assert (without_slack_rules(case.shop, case.view) is not None) == is_slack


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
