"""The local searches behind one face, so that the policies need not know which they drive."""

import random
from typing import Protocol

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.annealing.annealer import Annealer
from shopsched.solver_ext.search.serial.annealer import ListAnnealer
from shopsched.solver_ext.search.serial.settings import list_annealer
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView


class Stepper(Protocol):
    """What can work in time slices."""

    speed: float  # nominal steps a second; it need be right only to a factor of two or three

    @property
    def best_cost(self) -> float: ...

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        """Do the part of a search from the fraction `begin` to `end`, and return its steps."""


class Searcher(Stepper, Protocol):
    def best_plan(self) -> Plan: ...

    def restart(self, plan: Plan, seed: int) -> None: ...


def annealing_speed(shop: Shop) -> float:
    if not shop.is_graph:
        return 4e6 / (10 + shop.operations)
    return float((5e7 if shop.is_plain else 2e7) / (50 + shop.operations) ** 0.7)


class AnnealingSearcher:
    """A change to `goal`, `hot` or `cold` takes effect at the next restart."""

    def __init__(self, shop: Shop, view: ShopView, goal: Goal, hot: float, cold: float) -> None:
        self.speed = annealing_speed(shop)
        self.goal, self.hot, self.cold = goal, hot, cold
        self.spread = 1.0  # each restart is up to so many times hotter, or colder
        self.kernel = Annealer(Graph(view)) if shop.is_graph else list_annealer(shop, view)

    @property
    def on_graph(self) -> Annealer:
        assert isinstance(self.kernel, Annealer)
        return self.kernel

    @property
    def on_list(self) -> ListAnnealer:
        assert isinstance(self.kernel, ListAnnealer)
        return self.kernel

    @property
    def best_cost(self) -> float:
        return self.kernel.best_cost

    def best_plan(self) -> Plan:
        return self.kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        scale = self.spread ** random.Random(seed).uniform(-1, 1)
        self.kernel.restart(plan, self.goal, scale * self.hot, scale * self.cold, seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self.kernel.run(allowance, begin, end, enough + 1e-9)
