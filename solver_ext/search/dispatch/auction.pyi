from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.capacities import Capacities
from shopsched.solver_ext.search.dispatch.cost_to_go import CostToGo
from shopsched.solver_ext.search.dispatch.grid import Grid
from shopsched.solver_ext.search.dispatch.pricing import Bidding
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.tools.arrays import Reals, Ticks

class Auction:
    def __init__(
        self, queues: Queues, hold: Ticks, grid: Grid, capacities: Capacities, costs: CostToGo
    ) -> None: ...
    def open(self, bidding: Bidding, last_chance: Reals | None) -> None: ...
    def follow(self, other: Auction, until: int, noise: float = 0, seed: int = 0) -> None: ...
    def outlooks(
        self, other: Auction, until: int, noise: float, seed: int, count: int
    ) -> list[float]: ...
    def plan(self) -> Plan: ...
