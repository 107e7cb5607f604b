"""Cooling a list from far hotter than usual, where dispatching has got its outline wrong.

Dispatching cannot see that a booking, a forbidden changeover or a setter's hours will leave a
machine idle for a shift. To mend that, jobs must slip over nights and weekends on the way, and each
such slip costs many times the usual temperature.
"""

from collections.abc import Sequence
from typing import NamedTuple

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.rules import weighs_jobs
from shopsched.solver_ext.search.methods import MELTING
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.measures import MISSES


class _Tuning(NamedTuple):
    """A sweep is a step for each operation. Temperatures are in the usual first one."""

    least_sweeps: float = 250  # of each thread
    probe: float = 0.08  # of the time
    telling_gain: float = 0.03  # of the cost: a probe that gains so much had a poor start
    share: float = 0.7  # of the time after the probe
    coolings: int = 2  # of each thread, since their outcomes differ widely
    hot: float = 15.0
    cold: float = 0.75
    sternness: float = 10.0  # on the prices of misses, which would otherwise melt too


_TUNING = _Tuning()


def suits_melting(search: ParallelSearch) -> bool:
    shop = search.shop
    sweeps = search.seconds_left * annealing_speed(shop) / shop.operations
    has_cliffs = Rule.CALENDARS in shop.rules and weighs_jobs(shop) and not shop.weights.earliness
    return has_cliffs and sweeps > _TUNING.least_sweeps and MELTING.may_search(shop)


def is_poor_start(
    search: ParallelSearch, searchers: Sequence[AnnealingSearcher], plan: Plan
) -> bool:
    """By what a short cooling gains. A sound outline leaves little to gain, and heat ruins it."""
    before = search.best.cost
    search.improve(searchers, [plan] * len(searchers), _TUNING.probe * search.seconds_left)
    return search.best.cost < (1 - _TUNING.telling_gain) * before


def melt(search: ParallelSearch, searchers: Sequence[AnnealingSearcher], heat: float) -> list[Plan]:
    """Returns what each cooling has found. The searchers stay loosened."""
    goal, found = searchers[0].goal, list[Plan]()
    stern = {name: _TUNING.sternness * getattr(goal.guide, name) for name in MISSES}
    for searcher in searchers:
        searcher.on_list.loosen()
        searcher.goal = goal._replace(guide=goal.guide._replace(**stern))
        searcher.hot, searcher.cold = _TUNING.hot * heat, _TUNING.cold * heat
    seconds = _TUNING.share * search.seconds_left / _TUNING.coolings
    with search.running(MELTING):
        for _ in range(_TUNING.coolings):
            if search.seconds_left:
                cooled = search.improve(searchers, [search.best.plan] * len(searchers), seconds)
                found += [each.plan for each in cooled]
    for searcher in searchers:
        searcher.goal = goal
    return found
