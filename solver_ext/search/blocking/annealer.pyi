from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.blocking.policy import BlockingRoutes, Singles
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class BlockingAnnealer:
    best_makespan: int
    def __init__(
        self,
        shop: Shop,
        routes: BlockingRoutes,
        rest: Singles,
        fewest: int,
        most: int,
        branches: int,
    ) -> None: ...
    def restart(self, seed: int) -> None: ...
    def run(self, allowance: Allowance, temperature: float, enough: int) -> int: ...
    def best_times(self) -> tuple[Indices, Ticks]: ...
