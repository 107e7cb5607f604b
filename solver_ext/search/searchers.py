"""The two local searches behind one face, so that the policies need not know which they drive."""

import math
from typing import Protocol

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.annealing.annealer import Annealer
from shopsched.solver_ext.search.serial.settings import list_annealer
from shopsched.solver_ext.search.tabu.tabu_search import TabuSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR

_MACHINE_TENURE = 7


class Searcher(Protocol):
    speed: float  # nominal steps a second; it need be right only to a factor of two or three

    @property
    def best_cost(self) -> float: ...

    def best_plan(self) -> Plan: ...

    def restart(self, plan: Plan, seed: int) -> None: ...

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        """Do the part of a search from the fraction `begin` to `end`, and return its steps."""


def tabu_speed(shop: Shop, part: float = 1.0) -> float:
    """On a `part` of the shop's operations."""
    size = shop.operations + 1.5 * (len(shop.option_machine) - shop.operations)
    return 3e8 / (150 + part * size)


def annealing_speed(shop: Shop) -> float:
    if not shop.is_graph:
        return 4e6 / (10 + shop.operations)
    return float((5e7 if shop.is_plain else 2e7) / (50 + shop.operations) ** 0.7)


class TabuSearcher:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.speed = tabu_speed(shop)
        self.graph = Graph(view)
        self._shop = shop
        tenure = round(6 + min(10, shop.jobs / shop.machines / 2))
        self._kernel = TabuSearch(self.graph, tenure, _MACHINE_TENURE, _load_weight(shop))

    @property
    def best_cost(self) -> float:
        makespan = max(self._kernel.best_makespan, self._shop.makespan_floor)
        return self._shop.weights.makespan * makespan

    def best_plan(self) -> Plan:
        return self._kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(plan, seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        makespan = math.floor(max(0, min(FAR, enough / self._shop.weights.makespan + 1e-6)))
        return self._kernel.run(allowance, makespan)


def _load_weight(shop: Shop) -> float:
    """What a tick of extra work counts for when an operation changes machine.

    The estimate of a move cannot see that wasted capacity is missed later. So a typical waste is
    made to weigh a set share of a typical duration.
    """
    waste = shop.option_duration - np.repeat(shop.least_duration, np.diff(shop.option_first))
    if not waste.any():
        return 0.0
    return min(8.0, 0.18 * float(shop.option_duration.mean() / waste[waste > 0].mean()))


class AnnealingSearcher:
    """A change to `goal`, `hot` or `cold` takes effect at the next restart."""

    def __init__(self, shop: Shop, view: ShopView, goal: Goal, hot: float, cold: float) -> None:
        self.speed = annealing_speed(shop)
        self.goal, self.hot, self.cold = goal, hot, cold
        self.kernel = Annealer(Graph(view)) if shop.is_graph else list_annealer(shop, view)

    @property
    def best_cost(self) -> float:
        return self.kernel.best_cost

    def best_plan(self) -> Plan:
        return self.kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        self.kernel.restart(plan, self.goal, self.hot, self.cold, seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self.kernel.run(allowance, begin, end, enough + 1e-9)
