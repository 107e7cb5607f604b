"""Times and prices whole plans."""

import math
import time

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.misses import with_miss_prices
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.transaction import Transaction
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE


def price(costs: Costs, measures: Costs) -> float:
    return math.fsum(cost * measure for cost, measure in zip(costs, measures, strict=True))


class Evaluator:
    """By the graph where that can time the shop, and else by serial schedule generation."""

    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.costs = with_miss_prices(shop)
        self.graph = Graph(view)  # after `placement`, it holds those times as far as it can
        self.view, self._scoring = view, Scoring(view)
        wanted = self.costs._replace(disturbed=float((shop.planned_option != NONE).any()))
        self._scoring.aim(Goal(wanted, wanted))
        self._transaction = Transaction(self.graph, self._scoring)
        self._builder = None if shop.is_graph else Builder(shop, view)
        self._built: list[Plan] = []  # all of which stand for what the builder holds
        self.seconds = 0.0  # that the builder last took

    def measures(self, plan: Plan) -> Costs:
        self._load(plan)
        if self._builder:
            return self._builder.measures(self._scoring)
        return self._transaction.recount()

    def candidate(self, plan: Plan) -> Candidate:
        """Its plan names the people that were picked for it."""
        cost = price(self.costs, self.measures(plan))
        if self._builder:
            self._built[1:] = [plan := self._builder.plan()]
        return Candidate(cost, plan)

    def timed(self, plan: Plan) -> Placement:
        self._load(plan)
        return self.last_placement()

    def placement(self, plan: Plan) -> Placement:
        placement = self.timed(plan)
        if self._builder:
            self.graph.load(plan_of(self.view, placement))
        return placement

    def last_placement(self) -> Placement:
        return (self._builder or self.graph).placement()

    def _load(self, plan: Plan) -> None:
        if self._builder is None:
            self.graph.load(plan)
        elif not any(plan is each for each in self._built):
            began = time.monotonic()
            self._builder.load(plan)
            self._built, self.seconds = [plan], time.monotonic() - began
