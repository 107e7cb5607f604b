"""A request as the search sees it, and the checker's word on what the search makes of it."""

import numpy as np

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.validation.parsing import parse_request


class CompiledShop:
    def __init__(self, document):
        self.request = parse_request(document)
        self.compiled = compile_request(self.request)
        self.shop = self.compiled.shop
        self.view = ShopView(self.shop)

    def checked_schedule(self, placement):
        schedule = self.compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
        assert check(self.request, schedule).violations == []
        return schedule

    def broken_rules(self, placement):
        """It may miss what can be missed."""
        schedule = self.compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
        return [each for each in check(self.request, schedule).violations if each.amount is None]


def plain_shop(seed, machines=4, durations=(0, 1, 2, 5, 9, 14), **fields):
    """With revisits, steps of no length, alternatives, releases and windows."""
    rng = np.random.default_rng(seed)

    def operation():
        choices = rng.choice(machines, rng.integers(1, 3), replace=False)
        lengths = rng.choice(durations, len(choices)).tolist()
        return {
            "alternatives": [
                {"machine": f"M{machine}", "duration": duration}
                for machine, duration in zip(choices, lengths, strict=True)
            ]
        }

    def job(number):
        opens = int(rng.integers(10, 50))
        return {
            "id": number,
            "release": int(rng.integers(8)),
            "due_window": [opens, opens + 3],
            "operations": [operation() for _ in range(rng.integers(1, 9))],
        }

    return CompiledShop({"jobs": [job(number) for number in range(7)]} | fields)


def random_plan(case, seed):
    rng, shop = np.random.default_rng(seed), case.shop
    option = rng.integers(shop.option_first[:-1], shop.option_first[1:]).astype(np.int32)
    order = order_by(case.view, rng.random(shop.operations))
    return Plan(order, option, np.zeros(shop.operations, np.int64))
