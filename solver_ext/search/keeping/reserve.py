"""Keeps some time in hand before the due dates, by rearranging what lies beyond the next shift.

New orders that are only ever fitted in use that time up, until all work is just on time and the
next mishap makes it late.
"""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.goals import typical_change
from shopsched.solver_ext.search.keeping.prices import end_of_shift, fading, weighted
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import FLOW, Ranking, misses
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE


class _Tuning(NamedTuple):
    least_operations: int = 50
    share: float = 0.25  # of the time, which is kept back for it
    seconds: float = 1e-3  # for each operation, at most
    disturbance: float = 0.6  # at its full price, in typical changes of the flow time
    next_shift: float = 64  # times that, which no gain in flow time pays


_TUNING = _Tuning()


def seconds_for_reserve(search: ParallelSearch) -> float:
    """There are none unless the shop has new work, and minds being late but not being early."""
    shop, weights = search.shop, search.shop.weights
    minds_dates = weights.tardiness or weights.max_tardiness or weights.tardy_jobs
    if shop.keep != "most" or not minds_dates or weights.earliness:
        return 0.0
    if shop.operations < _TUNING.least_operations or (shop.planned_option != NONE).all():
        return 0.0
    return min(_TUNING.share * search.budget.left, _most_seconds(shop))


def with_reserve(search: ParallelSearch, plan: Plan) -> Plan:
    """It misses no more, and costs no more."""
    shop = search.shop
    is_next = shop.planned_start < end_of_shift(shop)
    costs = FLOW._replace(disturbed=_TUNING.disturbance * typical_change(FLOW, shop))
    search = weighted(search, np.where(is_next, _TUNING.next_shift, fading(shop)))
    best = Ranking(search, [*misses(shop), shop.weights, costs], plan)
    best.keep(plan._replace(hold=np.minimum(plan.hold, window_holds(shop))))
    best.lower(costs, min(search.budget.left, _most_seconds(shop)))
    return best.plan


def _most_seconds(shop: Shop) -> float:
    return _TUNING.seconds * shop.operations
