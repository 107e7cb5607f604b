"""Tabu search on a large shop, each thread in a zone of time, where steps are far cheaper."""

import math
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.values import Candidate
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.tabu.searcher import TabuSearcher, tabu_speed


class _Tuning(NamedTuple):
    least: int = 1000  # operations in a zone
    depth: int = 20  # operations for each machine
    steps: float = 4  # for each operation of the zone
    growth: float = 1.08  # of zones, after a round that gains nothing
    shrinking: float = 0.9  # after one that gains

    drifting: float = 0.6  # of the steps, at first
    drifts_until: float = 0.9  # of the time
    harm: float = 0.4  # that joining a zone may do at first, in mean durations


_TUNING = _Tuning()


def search_in_zones(
    search: ParallelSearch, current: Candidate, seconds: float, drifts: bool = False
) -> Candidate:
    """Zones grow while nothing is gained, up to the whole shop. Returns the best plan.

    While it `drifts`, they stay small, and one that gains nothing in its first steps cannot go
    back to where it began. Those steps get fewer with time, and end before it is up.
    """
    shop, best = search.shop, current
    searchers = [TabuSearcher(shop, search.view) for _ in range(search.threads)]
    size = least = float(max(_TUNING.least, _TUNING.depth * shop.machines))
    until = max(0.0, search.seconds_left - seconds)
    while (left := search.seconds_left - until) > 0:
        heat = drifts * max(0.0, 1 - (1 - left / seconds) / _TUNING.drifts_until)
        plan = searchers[0].in_order_of_time(current.plan, search.rng)
        for searcher, zone in zip(searchers, _zones(search, int(size)), strict=True):
            searcher.zone = zone
            searcher.speed = tabu_speed(shop) * shop.operations / len(zone)
            searcher.restart(plan, search.seed())
        length = min(left, _TUNING.steps * size / searchers[0].speed)
        _search(search, searchers, length, heat * _TUNING.drifting)
        current = _joined(search, searchers, Candidate(current.cost, plan), heat)
        change = _TUNING.shrinking if heat or current.cost < best.cost else _TUNING.growth
        size = max(least, size * change)
        best = min(current, best, key=lambda candidate: candidate.cost)
    return best


def _search(
    search: ParallelSearch, searchers: list[TabuSearcher], seconds: float, drifting: float
) -> None:
    if drifting:
        costs = [searcher.best_cost for searcher in searchers]
        search.run(searchers, drifting * seconds)
        for searcher, cost in zip(searchers, costs, strict=True):
            if searcher.best_cost >= cost:
                searcher.forget_best()
    search.run(searchers, (1 - drifting) * seconds)


def _zones(search: ParallelSearch, size: int) -> list[range]:
    """Evenly spread. Those that would reach past an end lie at that end."""
    operations = search.shop.operations
    size = min(size, operations)
    middles = (np.arange(search.threads) + search.rng.random()) * operations / search.threads
    lows = np.clip(middles - size / 2, 0, operations - size).astype(int).tolist()
    return [range(low, low + size) for low in lows]


def _joined(
    search: ParallelSearch, searchers: list[TabuSearcher], old: Candidate, heat: float
) -> Candidate:
    """Each zone was searched as if the others stood still, so together they can do harm."""
    shop, taken = search.shop, list[range]()
    harm = heat * _TUNING.harm * shop.weights.makespan * shop.least_duration.mean()
    best = old._replace(cost=math.inf) if heat else old
    for searcher in sorted(searchers, key=lambda searcher: searcher.best_cost):
        zone = searcher.zone
        if all(zone.stop <= other.start or other.stop <= zone.start for other in taken):
            joined = search.offer(best.plan.with_zone(searcher.best_plan(), zone))
            if joined.cost <= best.cost + harm:
                best, taken = joined, [*taken, zone]
    return best
