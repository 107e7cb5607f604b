"""Runs one searcher on each thread, in step, and keeps the best plan that any has found."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from shopsched.solver_ext.kernels.goal import Costs
from shopsched.solver_ext.kernels.graph import Graph
from shopsched.solver_ext.kernels.ledger import Ledger
from shopsched.solver_ext.kernels.plan import Plan
from shopsched.solver_ext.kernels.scoring import Scoring
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.shop import Shop
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.searchers import Searcher
from shopsched.solver_ext.search.threads import side_by_side
from shopsched.solver_ext.search.trial import Trial, at_most

STINT_SECONDS = 0.025
"""How often the threads meet. Only then do they share anything, so timing cannot change a result."""


class Judge:
    """Times and measures whole plans."""

    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.graph = Graph(view)
        self.costs = Costs(*shop.weights)
        self._ledger = Ledger(self.graph, Scoring(view))

    def measures(self, plan: Plan) -> Costs:
        self.graph.load(plan)
        return self._ledger.recount()

    def cost(self, plan: Plan) -> float:
        return price(self.costs, self.measures(plan))


def price(costs: Costs, measures: Costs) -> float:
    return math.fsum(cost * measure for cost, measure in zip(costs, measures, strict=True))


class Crew:
    def __init__(
        self,
        shop: Shop,
        view: ShopView,
        trial: Trial,
        budget: Budget,
        pool: ThreadPoolExecutor,
        threads: int,
        seed: int,
    ) -> None:
        self.shop, self.view, self.trial, self.budget = shop, view, trial, budget
        self.pool, self.threads = pool, threads
        self.chance = np.random.default_rng(seed % 2**64)
        self.judge = Judge(shop, view)
        self.best: Candidate | None = None
        self.reserve = 0.0

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.trial.good_enough else max(0.0, self.budget.left - self.reserve)

    def seed(self) -> int:
        return int(self.chance.integers(2**63))

    def offer(self, plan: Plan) -> Candidate:
        """Judge a plan, and hand it to the trial if it is the best yet."""
        candidate = Candidate(self.judge.cost(plan), plan)
        if self.best is None or not at_most(self.best.cost, candidate.cost):
            self.best = candidate
            if not at_most(self.trial.cost, candidate.cost):
                self.trial.offer(candidate.cost, self.judge.graph.placement())
        return candidate

    def improve(
        self, searchers: Sequence[Searcher], plans: Sequence[Plan], seconds: float,
        begin: float = 0.0, end: float = 1.0,
    ) -> list[Candidate]:
        """Let each searcher work on its plan for so long."""
        for searcher, plan in zip(searchers, plans, strict=True):
            searcher.restart(plan, self.seed())
        seconds = min(seconds, self.seconds_left)
        enough = max(self.trial.bound, self.trial.target)
        for _ in self.stints(searchers, seconds, enough, begin, end):
            leader = min(searchers, key=lambda searcher: searcher.best_cost)
            if not at_most(self.best.cost, leader.best_cost):
                self.offer(leader.best_plan())
            if self.trial.good_enough:
                break
        return [Candidate(searcher.best_cost, searcher.best_plan()) for searcher in searchers]

    def stints(self, searchers, seconds, enough, begin=0.0, end=1.0, speedup=1.0):
        """Run the searchers, yielding each time that they meet."""
        count = math.ceil(seconds / STINT_SECONDS)
        for index in range(count):
            length = min(seconds / count, self.budget.left)
            if length <= 0:
                return
            stint = self.budget.stint(length, speedup)
            part = [begin + (end - begin) * (index + side) / count for side in (0, 1)]
            tasks = [partial(searcher.run, stint, *part, enough) for searcher in searchers]
            self.budget.charge(length, sum(side_by_side(self.pool, tasks)))
            yield
