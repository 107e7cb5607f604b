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
    steps: float = 5  # for each operation of the zone
    growth: float = 1.08  # of zones, after a round that gains nothing
    shrinking: float = 0.9  # after one that gains


_TUNING = _Tuning()


def search_in_zones(search: ParallelSearch, current: Candidate, seconds: float) -> Candidate:
    """Zones grow while nothing is gained, up to the whole shop."""
    shop = search.shop
    searchers = [TabuSearcher(shop, search.view) for _ in range(search.threads)]
    size = least = float(max(_TUNING.least, _TUNING.depth * shop.machines))
    until = max(0.0, search.seconds_left - seconds)
    while search.seconds_left > until:
        plan = searchers[0].in_order_of_time(current.plan, search.rng)
        for searcher, zone in zip(searchers, _zones(search, int(size)), strict=True):
            searcher.zone = zone
            searcher.speed = tabu_speed(shop) * shop.operations / len(zone)
            searcher.restart(plan, search.seed())
        length = min(search.seconds_left, _TUNING.steps * size / searchers[0].speed)
        for _ in search.time_slices(searchers, length, -math.inf):
            pass
        before, current = current, _joined(search, searchers, Candidate(current.cost, plan))
        change = _TUNING.shrinking if current.cost < before.cost else _TUNING.growth
        size = max(least, size * change)
    return current


def _zones(search: ParallelSearch, size: int) -> list[range]:
    """Evenly spread. Those that would reach past an end lie at that end."""
    operations = search.shop.operations
    size = min(size, operations)
    middles = (np.arange(search.threads) + search.rng.random()) * operations / search.threads
    lows = np.clip(middles - size / 2, 0, operations - size).astype(int).tolist()
    return [range(low, low + size) for low in lows]


def _joined(search: ParallelSearch, searchers: list[TabuSearcher], old: Candidate) -> Candidate:
    """Each zone was searched as if the others stood still, so together they can do harm."""
    best, taken = old, list[range]()
    for searcher in sorted(searchers, key=lambda searcher: searcher.best_cost):
        zone = searcher.zone
        if all(zone.stop <= other.start or other.stop <= zone.start for other in taken):
            joined = search.offer(best.plan.with_zone(searcher.best_plan(), zone))
            if joined.cost <= best.cost:
                best, taken = joined, [*taken, zone]
    return best
