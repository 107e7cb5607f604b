from shopsched.solver_ext.search.blocking.policy import BlockingRoutes, Singles
from shopsched.solver_ext.search.reinsertion import Reinsertion
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class BlockingAnnealer(Reinsertion):
    def __init__(
        self,
        shop: Shop,
        routes: BlockingRoutes,
        rest: Singles,
        fewest: int,
        most: int,
        branches: int,
    ) -> None: ...
    def best_times(self) -> tuple[Indices, Ticks]: ...
