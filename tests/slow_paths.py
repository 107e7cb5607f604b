"""Shops whose every rule is a length on an arc, and the obvious way to time their plans."""

import math

import numpy as np

from shopsched.solver_ext.plan.values import Allowance
from tests.compiled_shops import CompiledShop, plain_shop
from tests.random_shops import random_shop
from tests.rich_shops import rich_shop

_LENGTHS = ["alternatives", "no_time", "releases", "lags", "setups"]


def steps(count):
    return Allowance(count, math.inf, timed=False)


def fixed_length_shop(seed, objectives=("makespan",)):
    """In turn: plain, with gaps and setups, with assembly, and with branches."""
    if seed % 4 == 0:
        return plain_shop(seed, objective=objectives[0])
    if seed % 4 == 3:
        rules = [*_LENGTHS, "after", "follows", "step_waits"]
        return CompiledShop(rich_shop(seed, jobs=7, steps=4, rules=rules, objectives=objectives))
    rules = _LENGTHS + ["after"] * (seed % 4 == 2)
    return CompiledShop(random_shop(seed, jobs=9, rules=rules, objectives=objectives))


def setup_time(shop, machine, before, after):
    named = shop.named_families[machine]
    if before < 0:
        return 0
    if shop.attribute_first[machine] < shop.attribute_first[machine + 1]:
        attributes = range(*shop.attribute_first[machine : machine + 2])
        parts = [_attribute_setup(shop, machine, each, before, after) for each in attributes]
        return sum(parts) if shop.adds_setups[machine] else max(parts)
    if max(before, after) < named:
        return int(shop.setup_duration[shop.setup_first[machine] + before * named + after])
    return 0 if before == after else int(shop.setup_default[machine])


def _attribute_setup(shop, machine, attribute, *families):
    named = shop.named_values[attribute]
    before, after = shop.family_value[shop.value_first[attribute] :][list(families)]
    if min(before, after) < 0 or before == after >= named:
        return 0
    table = shop.setup_duration[shop.setup_first[machine] + shop.attribute_table[attribute] :]
    return int(table[min(before, named) * (named + 1) + min(after, named)])


def waits(shop, plan):
    """For each operation, all that it starts after: (operation or None for time 0, gap)."""
    found = [[(None, int(ready))] for ready in shop.operation_ready]
    for tail, head, gap in zip(shop.arc_from, shop.arc_to, shop.arc_gap, strict=True):
        found[head].append((tail, int(gap)))
    ready, family = shop.machine_ready.tolist(), shop.machine_family.tolist()
    last = [None] * shop.machines
    for operation in plan.order:
        option = plan.option[operation]
        machine = shop.option_machine[option]
        setup = setup_time(shop, machine, family[machine], shop.option_family[option])
        found[operation].append((last[machine], ready[machine] + setup))
        last[machine], ready[machine], family[machine] = operation, 0, shop.option_family[option]
    return found


def ends(shop, plan):
    end, awaited = {None: 0}, waits(shop, plan)
    for operation in plan.order:
        start = max(end[other] + gap for other, gap in awaited[operation])
        end[operation] = start + int(shop.option_duration[plan.option[operation]])
    return [end[operation] for operation in range(shop.operations)]


def tails(shop, plan):
    tail, awaited = [0] * shop.operations, waits(shop, plan)
    for operation in plan.order[::-1]:
        tail[operation] += int(shop.option_duration[plan.option[operation]])
        for other, gap in awaited[operation]:
            if other is not None:
                tail[other] = max(tail[other], gap + tail[operation])
    return tail


def follows_arcs(shop, plan):
    position = np.argsort(plan.order)
    whole = sorted(plan.order) == list(range(shop.operations))
    return whole and bool((position[shop.arc_from] < position[shop.arc_to]).all())
