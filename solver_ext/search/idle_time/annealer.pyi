from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.idle_time.network import Network
from shopsched.solver_ext.search.idle_time.searcher import Moves
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices, Ticks

class ExactAnnealer:
    best_change: float
    def __init__(self, shop: ShopView, network: Network, moves: Moves, seed: int) -> None: ...
    def run(self, allowance: Allowance, first: float, last: float, enough: float) -> int: ...
    def best(self) -> tuple[Indices, Ticks]: ...
