from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import Rule, WastePrices
from shopsched.solver_ext.tools.arrays import Reals, Ticks

class Dispatcher:
    def __init__(self, queues: Queues, hold: Ticks) -> None: ...
    def dispatch(
        self, rule: Rule, prices: WastePrices | None = None, last_chance: Reals | None = None
    ) -> Plan: ...
