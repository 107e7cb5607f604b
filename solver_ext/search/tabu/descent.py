"""Tabu search when time is too short for a population: all threads work on the one best plan."""

import math
from collections.abc import Sequence

import numpy as np

from shopsched.solver_ext.plan.values import Candidate
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import TabuSearcher, tabu_speed
from shopsched.solver_ext.search.tabu.windows import Window
from shopsched.solver_ext.shop.view import ShopView

_SMALLEST_WINDOW = 1000
_MEMORY = 0.7  # of a window size's earlier gains
_EXPLORATION = 0.15


def descend(search: ParallelSearch, whole: Sequence[TabuSearcher], start: Candidate) -> None:
    """Search windows of the size that has lately gained most, and for longer when none gains.

    A small window takes quick steps. A large one sees more, and the whole shop is the only one
    that no critical path can bypass.
    """
    sizes = _window_sizes(search.shop.operations, search.threads)
    gains = np.full(len(sizes), math.inf)
    current, steps_per_operation = start, 1.0
    while search.seconds_left:
        explores = search.rng.random() < _EXPLORATION or not gains.any()
        choice = int(search.rng.integers(len(sizes)) if explores else gains.argmax())
        size = sizes[choice]
        speed = tabu_speed(search.shop, size / search.shop.operations)
        seconds = steps_per_operation * min(size, 3000) / speed
        if size == search.shop.operations:
            found = min(search.improve(whole, [current.plan] * search.threads, seconds), key=_cost)
        else:
            found = _search_windows(search, current, size, seconds)
        gain = max(0.0, current.cost - found.cost) / seconds
        gains[choice] = gain if gains[choice] == math.inf else _MEMORY * gains[choice] + gain
        steps_per_operation = max(1.0, steps_per_operation * (0.9 if gain else 1.1))
        current = min(found, current, key=_cost)


def _cost(candidate: Candidate) -> float:
    return candidate.cost


def _window_sizes(operations: int, threads: int) -> list[int]:
    sizes = [operations // (max(2, threads) * part) for part in (4, 2, 1)]
    return [size for size in sizes if size >= _SMALLEST_WINDOW] + [operations]


def _search_windows(
    search: ParallelSearch, current: Candidate, size: int, seconds: float
) -> Candidate:
    """One window for each thread. They are merged in turn, as long as that does no harm."""
    placement, tail = search.evaluator.placement(current.plan), search.evaluator.graph.tails()
    # Any mix of earliest and latest starts gives a valid order, and each cuts windows differently.
    mix = search.rng.integers(17)
    key = (mix * placement.start - (16 - mix) * tail)[current.plan.order]
    plan = current.plan._replace(order=current.plan.order[np.argsort(key, kind="stable")])

    windows = [
        Window(search.shop, plan, placement.end, tail, low, low + size)
        for low in _window_starts(search, size)
    ]
    searchers = [TabuSearcher(window.shop, ShopView(window.shop)) for window in windows]
    for window, searcher in zip(windows, searchers, strict=True):
        searcher.graph.set_final_tails(window.operation_tails, window.machine_tails)
        searcher.restart(window.plan, search.seed())
    for _ in search.time_slices(searchers, min(seconds, search.seconds_left), 0.0):
        pass

    best = Candidate(current.cost, plan)
    for window, searcher in zip(windows, searchers, strict=True):
        best = min(search.offer(window.merged(best.plan, searcher.best_plan())), best, key=_cost)
    return best


def _window_starts(search: ParallelSearch, size: int) -> list[int]:
    """At random and without overlap. Either end of the schedule gets its share of visits."""
    spare = search.shop.operations - search.threads * size
    gaps = np.sort(search.rng.integers(-size // 4, spare + size // 4, search.threads))
    return [int(gap) + index * size for index, gap in enumerate(np.clip(gaps, 0, spare))]
