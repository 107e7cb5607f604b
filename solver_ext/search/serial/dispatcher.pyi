from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.rules import Rule
from shopsched.solver_ext.search.serial.rules import Prices
from shopsched.solver_ext.tools.arrays import Reals, Ticks

class ListDispatcher:
    deadline: float
    def __init__(self, builder: Builder) -> None: ...
    def dispatch(
        self, rule: Rule, prices: Prices, caution: Reals, hold: Ticks, head: Plan, kept: int
    ) -> Plan: ...
