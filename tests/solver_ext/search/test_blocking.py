"""Blocking insertion has a graph of its own, which has to agree with the engine."""

import random

import pytest

from benchmarks.shops import blocking_shop
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.blocking.policy import blocking_insertion
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.validation.parsing import parse_request


def varied_shop(seed):
    """Odd seeds have lags and steps of no time, under which no jobs trade places."""
    document, chance = blocking_shop(12, 6, seed), random.Random(seed)
    document["machines"][0] |= {"blocking": False}
    document["machines"][1] |= {"capacity": 2}
    for job in document["jobs"]:
        job["release"] = chance.randint(0, 200)
        for step in job["operations"]:
            if seed % 2 and chance.random() < 0.2:
                step |= chance.choice(({"lag": 40}, {"duration": 0}))
            elif chance.random() < 0.3:
                ways = [f"M{number}" for number in chance.sample(range(6), 2)]
                time = {"duration": step.pop("duration")}
                step["alternatives"] = [time | {"machine": name} for name in ways]
                del step["machine"]
    return document


@pytest.mark.parametrize("seed", range(10))
def test_the_engine_keeps_the_times_that_the_kernel_has_found(seed):
    shop = compile_request(parse_request(varied_shop(seed))).shop
    kernel, view = blocking_insertion(shop).new_kernel(), ShopView(shop)
    kernel.restart(seed)
    first = kernel.best_makespan

    kernel.run(Allowance(300, 60.0, False), 10.0, 0)

    option, start = kernel.best_times()
    timed = Evaluator(shop, view).timed(plan_of(view, Placement(option, start, start)))
    assert (timed.start == start).all()
    assert timed.end.max() == kernel.best_makespan < first
