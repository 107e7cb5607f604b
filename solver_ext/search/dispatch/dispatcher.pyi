from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.rules import Rule
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Ticks

class Dispatcher:
    def __init__(self, shop: ShopView, hold: Ticks) -> None: ...
    def dispatch(self, rule: Rule) -> Plan: ...
