"""Times and prices whole plans."""

import math

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.misses import with_miss_prices
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.transaction import Transaction
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE


def price(costs: Costs, measures: Costs) -> float:
    return math.fsum(cost * measure for cost, measure in zip(costs, measures, strict=True))


class Evaluator:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.costs = with_miss_prices(shop)
        self.graph = Graph(view)  # holds the plan that was evaluated last
        scoring = Scoring(view)
        wanted = self.costs._replace(disturbed=float((shop.planned_option != NONE).any()))
        scoring.aim(Goal(wanted, wanted))
        self._transaction = Transaction(self.graph, scoring)

    def measures(self, plan: Plan) -> Costs:
        self.graph.load(plan)
        return self._transaction.recount()

    def candidate(self, plan: Plan) -> Candidate:
        return Candidate(price(self.costs, self.measures(plan)), plan)

    def placement(self, plan: Plan) -> Placement:
        self.graph.load(plan)
        return self.last_placement()

    def last_placement(self) -> Placement:
        return self.graph.placement()
