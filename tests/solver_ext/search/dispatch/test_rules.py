"""Both families of dispatch rules give sound plans, whatever their parameters."""

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_named_workers, with_overlap, with_staff
from benchmarks.planted import planted_factory
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.tools.arrays import FAR
from tests.compiled_shops import CompiledShop, random_plan
from tests.rich_shops import RULES, rich_shop


def families(case):
    classic = ClassicRules(queues := Queues(case.shop, case.view), 1)
    first = classic.plan(0, np.zeros(classic.parameters))
    guide = with_slopes(case.shop.weights, case.shop)
    return classic, PricedRules(queues, guide, 1, first)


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


@pytest.mark.parametrize("seed", range(30))
def test_under_every_rule_a_plan_lists_each_operation_once_and_passes_the_checker(seed):
    case = CompiledShop(
        planted_factory(200, seed)[0] if seed % 3 else rich_shop(seed, jobs=8, steps=4, rules=RULES)
    )
    evaluator, rng = Evaluator(case.shop, case.view), np.random.default_rng(seed)

    for rules in families(case):
        plan = rules.plan(0, rng.normal(size=rules.parameters))

        place = np.argsort(plan.order)
        assert sorted(plan.order) == list(range(case.shop.operations))
        assert (place[case.shop.arc_from] < place[case.shop.arc_to]).all()
        assert case.broken_rules(evaluator.timed(plan)) == []


def test_a_first_plan_with_named_workers_minds_weights_and_due_dates():
    case = CompiledShop(with_named_workers(factory_shop(2000), 40))
    evaluator, rules = Evaluator(case.shop, case.view), families(case)[0]

    first = evaluator.candidate(rules.plan(0, np.zeros(rules.parameters)))

    assert first.cost < 0.5 * evaluator.candidate(random_plan(case, 0)).cost


LIMITS = {
    "machines": lambda factory: factory,
    "named workers": lambda factory: with_named_workers(factory, 12),
    "a pool, setters and jigs": with_staff,
}


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("objective", ["total_tardiness", "max_tardiness", "earliness_tardiness"])
def test_prices_learnt_from_their_own_plans_beat_the_classic_rule(objective, limit):
    case = CompiledShop(LIMITS[limit](factory_shop(600)) | {"objective": objective})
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
    priced.open(auction, x)
    return auction


@pytest.mark.parametrize("seed", range(4))
def test_an_auction_that_is_handed_from_node_to_node_ends_as_one_that_runs_through(seed):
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


@pytest.mark.parametrize("seed", range(6))
def test_a_copy_of_the_engine_goes_on_as_the_original_would(seed):
    document = planted_factory(200, seed)[0] if seed % 2 else with_staff(factory_shop(200, seed))
    _, priced = families(CompiledShop(document))
    whole, one, other = opened(priced), opened(priced), priced.new_auction()

    for until in [*np.sort(np.random.default_rng(seed).integers(0, 4000, 12)), FAR]:
        whole.follow(whole, until, 0.5, seed)
        other.follow(one, FAR, 0.9, 99)
        other.follow(one, until, 0.5, seed)
        one, other = other, one

    assert all(map(np.array_equal, one.plan(), whole.plan()))


@pytest.mark.parametrize("limit", LIMITS)
def test_the_outlook_half_way_tells_the_better_nodes_from_the_worse(limit):
    case = CompiledShop(LIMITS[limit](factory_shop(600)))
    evaluator, (_, priced) = Evaluator(case.shop, case.view), families(case)
    for _ in range(10):
        priced.learn([plan := priced.plan(0, np.zeros(priced.parameters))])
    half_way = int(np.median(evaluator.placement(plan).start))
    start, node, costs = opened(priced), priced.new_auction(), []

    outlooks = node.outlooks(start, half_way, 0.8, 0, 60)

    for seed in range(60):
        node.follow(start, half_way, 0.8, seed)
        node.follow(node, FAR)
        costs.append(evaluator.candidate(node.plan()).cost)

    assert np.corrcoef(outlooks, costs)[0, 1] > 0.5
