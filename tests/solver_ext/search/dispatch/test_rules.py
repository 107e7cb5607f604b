"""Both families of dispatch rules give sound plans, whatever their parameters."""

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_overlap
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.tools.arrays import FAR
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


@pytest.mark.parametrize("objective", ["total_tardiness", "max_tardiness", "earliness_tardiness"])
def test_prices_learnt_from_their_own_plans_beat_the_classic_rule(objective):
    case = CompiledShop(factory_shop(600) | {"objective": objective})
    evaluator, costs = Evaluator(case.shop, case.view), []
    classic, priced = families(case)

    for _ in range(10):
        plan = priced.plan(0, np.zeros(priced.parameters))
        priced.learn([plan])
        costs.append(evaluator.candidate(plan).cost)

    assert min(costs) < evaluator.candidate(classic.plan(0, np.zeros(classic.parameters))).cost


def opened(priced):
    auction, x = priced.new_auction(), np.zeros(priced.parameters)
    priced.reprice(x)
    auction.open(priced.bidding(x))
    return auction


@pytest.mark.parametrize("seed", range(4))
def test_an_auction_that_is_handed_from_floor_to_floor_ends_as_one_that_runs_through(seed):
    document = factory_shop(200, seed)
    _, priced = families(CompiledShop(with_overlap(document) if seed % 2 else document))
    whole, one, other = opened(priced), opened(priced), priced.new_auction()
    paid = whole.outlooks(whole, FAR, 0.5, seed, 1)

    for until in np.sort(np.random.default_rng(seed).integers(0, 4000, 12)):
        other.follow(one, FAR, 0.9, 99)  # what it did before must leave no trace
        other.follow(one, until, 0.5, seed)
        one, other = other, one

    assert one.outlooks(one, FAR, 0.5, seed, 1) == paid
    assert all(map(np.array_equal, one.plan(), whole.plan()))


def test_the_outlook_half_way_tells_the_better_floors_from_the_worse():
    case = CompiledShop(factory_shop(600))
    evaluator, (_, priced) = Evaluator(case.shop, case.view), families(case)
    for _ in range(10):
        priced.learn([plan := priced.plan(0, np.zeros(priced.parameters))])
    half_way = int(np.median(evaluator.placement(plan).start))
    start, floor, costs = opened(priced), priced.new_auction(), []

    outlooks = floor.outlooks(start, half_way, 0.8, 0, 60)

    for seed in range(60):
        floor.follow(start, half_way, 0.8, seed)
        floor.follow(floor, FAR)
        costs.append(evaluator.candidate(floor.plan()).cost)

    assert np.corrcoef(outlooks, costs)[0, 1] > 0.5
