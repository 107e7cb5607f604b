import random
from bisect import bisect
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from shopsched.solver_ext.search.conflicts.repairer import Repairer
from shopsched.solver_ext.search.tabu import policy
from shopsched.solver_ext.solve import solve
from tests.compiled_shops import CompiledShop, random_plan
from tests.slow_paths import ends, fixed_length_shop, steps

SETTINGS = SimpleNamespace(least_stride=0.003, most_stride=1.0, noise=0.003, memory=0.9)


def full_shop(size, span, seed):
    """Cut from a plan in which no machine is ever idle, after Da Col and Teppan's long jobs."""
    chance = random.Random(seed)
    cuts = [[0, *sorted(chance.sample(range(1, span), size - 1)), span] for _ in range(size)]
    pieces = sorted((*piece, f"M{n}") for n, each in enumerate(cuts) for piece in pairwise(each))
    unclaimed, following = list(pieces), {}
    for piece in chance.sample(pieces, len(pieces)):
        if (place := bisect(unclaimed, (piece[1] + 1,))) < len(unclaimed):
            following[piece] = unclaimed.pop(place)

    def route(piece):
        while piece:
            yield {"machine": piece[2], "duration": piece[1] - piece[0]}
            piece = following.get(piece)

    chance.shuffle(unclaimed)
    return {"jobs": [{"id": n, "operations": [*route(each)]} for n, each in enumerate(unclaimed)]}


@pytest.mark.parametrize("seed", range(24))
def test_from_times_that_keep_the_routes_it_finds_some_with_no_clash(seed):
    case = fixed_length_shop(seed)
    shop, plan = case.shop, random_plan(case, seed)
    duration, machine = shop.option_duration[plan.option], shop.option_machine[plan.option]
    span, end = 1.2 * max(ends(shop, plan)), shop.operation_ready + duration
    for _ in range(shop.operations):
        np.maximum.at(end, shop.arc_to, end[shop.arc_from] + shop.arc_gap + duration[shop.arc_to])
    repairer = Repairer(case.view, plan.option, end - duration / 2, SETTINGS, seed)

    def clashes():
        middle = repairer.middles()
        depth = np.add.outer(duration, duration) / 2 - abs(np.subtract.outer(middle, middle))
        return np.triu(depth * np.equal.outer(machine, machine), 1).clip(0).sum()

    before = clashes()
    repairer.run(steps(3000), span, 2.0)

    start, dust = repairer.middles() - duration / 2, 0.02 * duration.mean()
    assert clashes() < dust < before
    assert (start >= shop.operation_ready - dust).all()
    assert (start + duration <= span + dust).all()
    assert (start[shop.arc_to] >= (start + duration)[shop.arc_from] + shop.arc_gap - dust).all()


def test_a_step_gives_a_route_the_shifts_that_clash_least():
    """The short job fits only into the gaps of the other, each step by a shift of its own."""
    routes = {"long": "ABA", "short": "AB"}
    jobs = [
        {"id": name, "operations": [{"machine": m, "duration": 1} for m in route]}
        for name, route in routes.items()
    ]
    case = CompiledShop({"jobs": jobs})
    whole_strides = SimpleNamespace(least_stride=0.1, most_stride=0.1, noise=0, memory=0)
    middles = np.array([0.5, 1.5, 2.5, 0.7, 1.9])
    repairer = Repairer(case.view, case.shop.option_first[:-1], middles, whole_strides, 0)

    repairer.run(steps(20), 3, 0)

    assert repairer.middles() == pytest.approx([0.5, 1.5, 2.5, 1.5, 2.5])


def test_a_large_shop_with_no_time_to_spare_gains_much_by_the_repair(monkeypatch):
    shop = full_shop(size=90, span=600_000, seed=1) | {
        "solver": {"iterations": 80_000, "threads": 2}
    }

    repaired = solve(shop).schedule.objective
    monkeypatch.setattr(policy, "_has_long_jobs", lambda search: False)

    assert repaired < 0.97 * solve(shop).schedule.objective
