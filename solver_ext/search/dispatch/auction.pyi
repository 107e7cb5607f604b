from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.cost_to_go import CostToGo
from shopsched.solver_ext.search.dispatch.grid import Grid
from shopsched.solver_ext.search.dispatch.pricing import Bidding
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Ticks

class Auction:
    def __init__(self, shop: ShopView, costs: CostToGo, grid: Grid) -> None: ...
    def dispatch(self, bidding: Bidding, hold: Ticks) -> Plan: ...
