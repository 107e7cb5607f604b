import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Reals, Ticks

_Table = NDArray[np.float32]

def job_costs(scoring: Scoring, plan_measures: Costs, times: Ticks) -> _Table: ...

class CostToGo:
    def __init__(
        self, shop: ShopView, job_cost: _Table, span: Reals, charge: Reals, gap_pace: float
    ) -> None: ...
    def solve(self, prices: Reals, limit: Reals, fine: float) -> _Table: ...
