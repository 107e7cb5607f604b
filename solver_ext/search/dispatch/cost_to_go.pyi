import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.search.dispatch.capacities import Capacities
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Reals, Ticks

_Table = NDArray[np.float32]

def job_costs(scoring: Scoring, completions: Ticks, hope: float, times: Ticks) -> _Table: ...

class CostToGo:
    def __init__(
        self,
        shop: ShopView,
        job_cost: _Table,
        capacities: Capacities,
        span: Reals,
        charge: Reals,
        gap_pace: float,
    ) -> None: ...
    def solve(self, prices: Reals, team_prices: Reals, limit: Reals, penalty: float) -> _Table: ...
