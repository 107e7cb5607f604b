from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.tools.arrays import Ticks

class TabuSearch:
    best_makespan: int
    def __init__(
        self,
        graph: Graph,
        tenure: int,
        machine_tenure: int,
        load_weight: float,
        setup_weight: float,
    ) -> None: ...
    def restart(self, plan: Plan, seed: int, zone: range | None = None) -> None: ...
    def run(self, allowance: Allowance, enough: int) -> int: ...
    def best_plan(self) -> Plan: ...
    def heads_and_tails(self) -> tuple[Ticks, Ticks]: ...
