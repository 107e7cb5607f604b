"""Times and prices whole plans."""

import math

from shopsched.solver_ext.kernels.graph import Graph
from shopsched.solver_ext.kernels.ledger import Ledger
from shopsched.solver_ext.kernels.scoring import Scoring
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.kernels.values import Costs, Plan
from shopsched.solver_ext.model.shop import Placement, Shop
from shopsched.solver_ext.search.population import Candidate


def price(costs: Costs, measures: Costs) -> float:
    return math.fsum(cost * measure for cost, measure in zip(costs, measures, strict=True))


class Judge:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.costs = Costs(*shop.weights)
        self.graph = Graph(view)  # holds the plan that was judged last
        self._ledger = Ledger(self.graph, Scoring(view))

    def measures(self, plan: Plan) -> Costs:
        self.graph.load(plan)
        return self._ledger.recount()

    def candidate(self, plan: Plan) -> Candidate:
        return Candidate(price(self.costs, self.measures(plan)), plan)

    def placement(self, plan: Plan) -> Placement:
        self.graph.load(plan)
        return self.graph.placement()
