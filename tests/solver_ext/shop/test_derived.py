"""Derived shops go by what each array is declared to be."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factories import factory_shop
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.shop.derived import mirrored, restricted, without
from shopsched.solver_ext.shop.kinds import First, Rule
from shopsched.solver_ext.shop.shop import ARRAYS
from shopsched.solver_ext.shop.view import ShopView
from tests.compiled_shops import CompiledShop, random_plan
from tests.rich_shops import RULES, rich_shop


def makespan(shop, plan):
    return Evaluator(shop, ShopView(shop)).placement(plan).end.max()


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_is_as_long_backwards_in_the_mirror(seed):
    rules = ("alternatives", "lags", "after", "setups", "follows", "attributes", "wildcards")
    case = CompiledShop(rich_shop(seed, jobs=6, steps=4, rules=rules))
    shop = replace(case.shop, machine_family=np.full_like(case.shop.machine_family, -1))
    plan = random_plan(case, seed)

    backwards = plan._replace(order=plan.order[::-1].copy())

    assert makespan(mirrored(shop), backwards) == makespan(shop, plan)


@pytest.mark.parametrize("seed", range(5))
def test_a_shop_without_any_rule_is_a_graph_of_fixed_lengths(seed):
    shop = CompiledShop(rich_shop(seed, jobs=6, steps=4, rules=RULES)).shop

    bare = without(shop, list(Rule))

    assert not shop.is_graph
    assert bare.has_fixed_lengths and not bare.has_setups and not any(bare.can_miss.values())
    assert np.array_equal(bare.option_duration, shop.option_duration)


@pytest.mark.parametrize("rule", list(Rule))
def test_the_arrays_agree_on_how_many_items_are_left_without_a_rule(rule):
    shop = without(CompiledShop(factory_shop(300)).shop, [rule])
    counts = defaultdict(set)

    for name, kind in ARRAYS.items():
        array = getattr(shop, name)
        counts[kind.per].add(len(array) - isinstance(kind, First))
        if isinstance(kind, First):
            counts[kind.of].add(array[-1])

    assert {item: sizes for item, sizes in counts.items() if len(sizes) > 1} == {}


@pytest.mark.parametrize("seed", range(5))
def test_a_part_keeps_the_options_and_arcs_of_its_operations(seed):
    shop = CompiledShop(rich_shop(seed, jobs=6, steps=4, rules=RULES)).shop
    chosen = np.flatnonzero(np.random.default_rng(seed).random(shop.operations) < 0.6)

    part = restricted(shop, chosen)

    def durations(of, operation):
        return of.option_duration[slice(*of.option_first[operation : operation + 2])].tolist()

    arcs = zip(shop.arc_from, shop.arc_to, strict=True)
    assert [durations(part, new) for new in range(part.operations)] == [
        durations(shop, old) for old in chosen
    ]
    assert list(zip(chosen[part.arc_from], chosen[part.arc_to], strict=True)) == [
        (one, other) for one, other in arcs if one in chosen and other in chosen
    ]
