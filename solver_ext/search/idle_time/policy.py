"""The search for earliness and tardiness, where the best times follow exactly from the order.

Annealing with holds takes far quicker steps, but misjudges a move after which many jobs should
shift. So it goes first, and gets the less of the time the more of the operations have a date.
"""

import math
from typing import NamedTuple

from shopsched.solver_ext.search.annealing.goals import typical_change
from shopsched.solver_ext.search.annealing.policy import search_by_annealing
from shopsched.solver_ext.search.idle_time.searcher import ExactSearcher, exact_speed
from shopsched.solver_ext.search.methods import EXACT_TIMING
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR


class _Tuning(NamedTuple):
    """Temperatures are in typical changes, and steps are for each operation."""

    least_share: float = 0.08  # of the time
    most_share: float = 0.9
    most_undated: int = 400  # operations; with more, the quicker steps gain more
    largest: int = 2000

    hot: float = 2.8  # times its share of the time: a short turn is only to polish the plan
    hot_steps: float = 1000  # with fewer, the start is heated less
    cold: float = 0.22  # likewise
    near_punctual: float = 5.0  # a typical change is at most so many mean costs of a job


_TUNING = _Tuning()


def suits_exact_timing(shop: Shop) -> bool:
    dated = int((shop.job_awaited > -FAR).sum())
    unsloped = shop.weights._replace(earliness=0.0, tardiness=0.0, completion=0.0, makespan=0.0)
    return (
        EXACT_TIMING.may_search(shop)
        and shop.operations <= min(_TUNING.largest, dated + _TUNING.most_undated)
        and not (shop.has_loose_ends or any(unsloped) or any(shop.can_miss.values()))
        and dated > 0
    )


def search_with_exact_timing(search: ParallelSearch) -> None:
    shop, reserve = search.shop, search.reserve
    dated = (shop.job_awaited > -FAR).sum() / shop.operations
    share = min(_TUNING.most_share, max(_TUNING.least_share, dated))
    search.reserve += share * search.seconds_left
    search_by_annealing(search)
    search.reserve = reserve
    if not search.seconds_left:
        return

    steps = search.seconds_left * exact_speed(shop) / shop.operations
    unit = typical_change(shop.weights, shop)
    unit = share * (min(unit, _TUNING.near_punctual * search.best.cost / shop.jobs) or unit)
    cold = _TUNING.cold * unit
    hot = max(cold, _TUNING.hot * unit * math.sqrt(min(1.0, steps / _TUNING.hot_steps)))
    searchers = [ExactSearcher(shop, search.view, hot, cold) for _ in range(search.threads)]
    with search.running(EXACT_TIMING):
        search.improve(searchers, [search.best.plan] * search.threads, search.seconds_left)
