"""One cooling of one plan. Each thread sweeps a stretch of time of its own."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Candidate, Plan
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.sweeps.sweeper import Sweeper
from shopsched.solver_ext.search.tabu.searcher import SETUP_WEIGHT, load_weight
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView


class _Tuning(NamedTuple):
    hot: float = 0.3  # in lower quartiles of the durations
    cold: float = 0.08
    sweeps: int = 60  # at least, before the stretches are joined and cut anew
    speed: float = 2e7  # operations a second


_TUNING = _Tuning()


def seconds_for(search: ParallelSearch, sweeps: int) -> float:
    return sweeps * search.shop.operations / (_TUNING.speed * search.threads)


def cool_in_sweeps(search: ParallelSearch, plan: Plan, seconds: float) -> Candidate:
    """Returns the best plan that the cooling has passed."""
    stretches = [_Stretch(search.shop, search.view, search.threads) for _ in range(search.threads)]
    best = Candidate(math.inf, plan)
    _share_out(search, stretches, plan)
    for _ in search.time_slices(stretches, seconds, -math.inf):
        if min(stretch.sweeps for stretch in stretches) >= _TUNING.sweeps:
            joined = search.offer(_joined(stretches))
            best = min(joined, best, key=lambda candidate: candidate.cost)
            _share_out(search, stretches, joined.plan)
            if not search.seconds_left:
                return best
    return min(search.offer(_joined(stretches)), best, key=lambda candidate: candidate.cost)


class _Stretch:
    """A `Searcher` that moves only the operations from `low` to `high` in order of time."""

    best_cost = math.inf  # a part does not know the cost of the whole

    def __init__(self, shop: Shop, view: ShopView, parts: int) -> None:
        self.speed = _TUNING.speed * parts / shop.operations
        self.low, self.high = 0, shop.operations
        self._graph = Graph(view)
        self._kernel = Sweeper(self._graph, load_weight(shop), SETUP_WEIGHT)
        self._unit = float(np.quantile(np.maximum(shop.least_duration, 1), 0.25))

    @property
    def sweeps(self) -> int:
        return self._kernel.sweeps

    def best_plan(self) -> Plan:
        return self._graph.plan()

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(plan, self.low, self.high, seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        hot, cold = _TUNING.hot, _TUNING.cold
        return self._kernel.run(allowance, self._unit * hot * (cold / hot) ** end)


def _share_out(search: ParallelSearch, stretches: list[_Stretch], plan: Plan) -> None:
    """The cuts wander, since nothing can cross one."""
    count, operations = len(stretches), search.shop.operations
    inner = (np.arange(1, count) + search.rng.uniform(-0.3, 0.3)) * operations / count
    cuts = [0, *inner.astype(int).tolist(), operations]
    for stretch, (low, high) in zip(stretches, pairwise(cuts), strict=True):
        stretch.low, stretch.high = low, high
        stretch.restart(plan, search.seed())


def _joined(stretches: list[_Stretch]) -> Plan:
    whole = stretches[0].best_plan()
    for stretch in stretches[1:]:
        whole = whole.with_zone(stretch.best_plan(), range(stretch.low, stretch.high))
    return whole
