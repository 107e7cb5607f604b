"""The two local searches behind one face, so that the policies need not know which they drive."""

import math
from typing import Protocol

import numpy as np

from shopsched.solver_ext.kernels.annealing import Annealer
from shopsched.solver_ext.kernels.goal import Goal
from shopsched.solver_ext.kernels.graph import Graph
from shopsched.solver_ext.kernels.plan import Plan
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.kernels.tabu import TabuSearch
from shopsched.solver_ext.model.shop import FAR, Shop
from shopsched.solver_ext.search.budget import Stint
from shopsched.solver_ext.search.tune import T


class Searcher(Protocol):
    speed: float

    @property
    def best_cost(self) -> float: ...

    def best_plan(self) -> Plan: ...

    def restart(self, plan: Plan, seed: int) -> None: ...

    def run(self, stint: Stint, begin: float, end: float, enough: float) -> int:
        """Do the part of a search from the fraction `begin` to `end`, and return its steps."""


def suits_tabu(shop: Shop) -> bool:
    return shop.is_plain and shop.weights._replace(makespan=0.0) == type(shop.weights)()


def tabu_speed(shop: Shop, part: float = 1.0) -> float:
    """Nominal steps a second on one thread. It need be right only to a factor of two or three."""
    size = shop.operations + 1.5 * (len(shop.option_machine) - shop.operations)
    return 3e8 / (150 + part * size)


def annealing_speed(shop: Shop) -> float:
    return (5e7 if shop.is_plain else 1.5e7) / (30 + shop.operations) ** 0.7


class TabuSearcher:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.speed = tabu_speed(shop)
        self.graph = Graph(view)
        self._shop = shop
        tenure = round(T.tenure + T.tenure_ratio * min(20, shop.jobs / shop.machines))
        self._kernel = TabuSearch(self.graph, tenure, T.machine_tenure, _load_weight(shop))

    @property
    def best_cost(self) -> float:
        makespan = max(self._kernel.best_makespan, self._shop.makespan_floor)
        return self._shop.weights.makespan * makespan

    def best_plan(self) -> Plan:
        return self._kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(plan, seed)

    def run(self, stint: Stint, begin: float, end: float, enough: float) -> int:
        makespan = math.floor(max(0, min(FAR, enough / self._shop.weights.makespan + 1e-6)))
        return self._kernel.run(stint.steps, stint.seconds, makespan)


def _load_weight(shop: Shop) -> float:
    """What a tick of extra work counts for when an operation changes machine.

    The estimate of a move cannot see that wasted capacity is missed later. A typical waste is
    made to weigh a set share of a typical duration.
    """
    fastest = np.minimum.reduceat(shop.option_duration, shop.option_first[:-1])
    waste = shop.option_duration - np.repeat(fastest, np.diff(shop.option_first))
    if not waste.any():
        return 0.0
    return min(8.0, T.load_weight * float(shop.option_duration.mean() / waste[waste > 0].mean()))


class AnnealingSearcher:
    """Each search cools geometrically from `hot` to `cold`."""

    def __init__(self, shop: Shop, view: ShopView, goal: Goal) -> None:
        self.speed = annealing_speed(shop)
        self.goal = goal
        self.hot = self.cold = 1.0
        self.kernel = Annealer(Graph(view))

    @property
    def best_cost(self) -> float:
        return self.kernel.best_cost

    def best_plan(self) -> Plan:
        return self.kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        self.kernel.restart(plan, self.goal, seed)

    def run(self, stint: Stint, begin: float, end: float, enough: float) -> int:
        hot, cold = (self.hot * (self.cold / self.hot) ** part for part in (begin, end))
        return self.kernel.run(stint.steps, stint.seconds, enough + 1e-9, hot, cold, stint.timed)
