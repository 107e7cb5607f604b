"""Annealing with exact times as a `Searcher`."""

import math
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Allowance, Candidate, Plan
from shopsched.solver_ext.search.budget import ENDLESS
from shopsched.solver_ext.search.idle_time.annealer import ExactAnnealer
from shopsched.solver_ext.search.idle_time.timing import force_of_a_cost, network_of
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR


class Moves(NamedTuple):
    """The chance that a move..."""

    further: float = 0.4  # passes one more operation
    with_route: float = 0.5  # takes along the route of either operation
    other_machine: float = 0.3
    anywhere: float = 0.05  # need not begin where there is force
    fading: float = 0.9  # what is left of a remembered cost each time that it rules a move out


_MOVES = Moves()


def exact_speed(shop: Shop) -> float:
    return 5e6 / (100 + shop.operations)


class ExactSearcher:
    """A change to `hot` or `cold` takes effect at once."""

    def __init__(self, shop: Shop, view: ShopView, hot: float, cold: float) -> None:
        self.speed = exact_speed(shop)
        self.hot, self.cold = hot, cold
        self._shop, self._view, self._evaluator = shop, view, Evaluator(shop, view)
        self._force = force_of_a_cost(shop)

    @property
    def best_cost(self) -> float:
        return self._best.cost

    def best_plan(self) -> Plan:
        return self._best.plan

    def restart(self, plan: Plan, seed: int) -> None:
        self._evaluator.graph.load(plan)
        network = network_of(self._shop, self._evaluator)
        network.optimize(ENDLESS)
        self._kernel = ExactAnnealer(self._view, network, _MOVES, seed)
        self._best = self._judged()
        self._first_cost = self._best.cost

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        first, last = (self._force * self.hot * (self.cold / self.hot) ** at for at in (begin, end))
        before, wanted = self._kernel.best_change, self._force * (enough - self._first_cost)
        steps = self._kernel.run(allowance, first, last, math.nextafter(wanted, math.inf))
        if self._kernel.best_change < before:
            self._best = self._judged()
        return steps

    def _judged(self) -> Candidate:
        shop, (option, end) = self._shop, self._kernel.best()
        start = end - shop.option_duration[option]
        waits = shop.last_operation[shop.job_awaited > -FAR]
        hold = np.zeros_like(start)
        hold[waits] = start[waits]
        order = order_by(self._view, start.astype(float))
        return self._evaluator.candidate(Plan(order, option, hold))
