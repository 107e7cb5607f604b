"""The two local searches behind one face, so that the policies need not know which they drive."""

import math
from typing import Protocol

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
    @property
    def best_cost(self) -> float: ...

    def best_plan(self) -> Plan: ...

    def restart(self, plan: Plan, seed: int) -> None: ...

    def run(self, stint: Stint, begin: float, end: float, enough: float) -> int:
        """Do the part of a search from the fraction `begin` to `end`, and return its steps."""


class TabuSearcher:
    def __init__(self, shop: Shop, graph: Graph) -> None:
        self._shop = shop
        tenure = round(T.tenure + T.tenure_ratio * shop.jobs / shop.machines)
        self._kernel = TabuSearch(graph, tenure, max(1, round(tenure * T.spread)), T.machine_tenure, T.load_weight)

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


class AnnealingSearcher:
    def __init__(self, graph: Graph, goal: Goal) -> None:
        self.goal = goal
        self.hot = self.cold = 1.0
        self.kernel = Annealer(graph)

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
