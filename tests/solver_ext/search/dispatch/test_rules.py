"""Both families of dispatch rules give sound plans, whatever their parameters."""

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_overlap
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from tests.compiled_shops import CompiledShop, random_plan


def families(case):
    classic = ClassicRules(case.shop, case.view, 1)
    first = classic.plan(0, np.zeros(classic.parameters))
    guide = with_slopes(case.shop.weights, case.shop)
    return classic, PricedRules(case.shop, case.view, guide, 1, first)


@pytest.mark.parametrize("seed", range(4))
def test_any_rule_gives_a_plan_that_passes_the_checker_and_beats_chance(seed):
    document = factory_shop(120, seed)
    case = CompiledShop(with_overlap(document) if seed % 2 else document)
    evaluator, rng = Evaluator(case.shop, case.view), np.random.default_rng(seed)
    by_chance = evaluator.candidate(random_plan(case, seed)).cost

    for rules in families(case):
        plan = rules.plan(0, rng.normal(size=rules.parameters))

        assert case.shop.cost(
            case.checked_schedule(evaluator.placement(plan)).objective
        ) == pytest.approx(evaluator.candidate(plan).cost)
        assert evaluator.candidate(plan).cost < by_chance


def test_prices_learnt_from_their_own_plans_beat_the_classic_rule():
    case = CompiledShop(factory_shop(600))
    evaluator, costs = Evaluator(case.shop, case.view), []
    classic, priced = families(case)

    for _ in range(10):
        plan = priced.plan(0, np.zeros(priced.parameters))
        priced.learn([plan])
        costs.append(evaluator.candidate(plan).cost)

    assert min(costs) < evaluator.candidate(classic.plan(0, np.zeros(classic.parameters))).cost
