"""Tabu search when time is too short for a population: all threads work on the one best plan."""

import math
from collections.abc import Sequence

import numpy as np

from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.searchers import TabuSearcher, tabu_speed
from shopsched.solver_ext.search.windows import Window

_SMALLEST_WINDOW = 1000
_MEMORY = 0.7  # of a window size's earlier gains
_EXPLORATION = 0.15


def descend(crew: Crew, whole: Sequence[TabuSearcher], start: Candidate) -> None:
    """Search windows of the size that has lately gained most, and for longer when none gains.

    A small window takes quick steps. A large one sees more, and the whole shop is the only one
    that no critical path can bypass.
    """
    sizes = _window_sizes(crew.shop.operations, crew.threads)
    gains = np.full(len(sizes), math.inf)
    current, steps_per_operation = start, 1.0
    while crew.seconds_left:
        explores = crew.chance.random() < _EXPLORATION or not gains.any()
        choice = int(crew.chance.integers(len(sizes)) if explores else gains.argmax())
        size = sizes[choice]
        speed = tabu_speed(crew.shop, size / crew.shop.operations)
        seconds = steps_per_operation * min(size, 3000) / speed
        if size == crew.shop.operations:
            found = min(crew.improve(whole, [current.plan] * crew.threads, seconds), key=_cost)
        else:
            found = _search_windows(crew, current, size, seconds)
        gain = max(0.0, current.cost - found.cost) / seconds
        gains[choice] = gain if gains[choice] == math.inf else _MEMORY * gains[choice] + gain
        steps_per_operation = max(1.0, steps_per_operation * (0.9 if gain else 1.1))
        current = min(found, current, key=_cost)


def _cost(candidate: Candidate) -> float:
    return candidate.cost


def _window_sizes(operations: int, threads: int) -> list[int]:
    sizes = [operations // (max(2, threads) * part) for part in (4, 2, 1)]
    return [size for size in sizes if size >= _SMALLEST_WINDOW] + [operations]


def _search_windows(crew: Crew, current: Candidate, size: int, seconds: float) -> Candidate:
    """One window for each thread. They are merged in turn, as long as that does no harm."""
    placement, tail = crew.judge.placement(current.plan), crew.judge.graph.tails()
    # Any mix of earliest and latest starts gives a valid order, and each cuts windows differently.
    mix = crew.chance.integers(17)
    key = (mix * placement.start - (16 - mix) * tail)[current.plan.order]
    plan = current.plan._replace(order=current.plan.order[np.argsort(key, kind="stable")])

    windows = [
        Window(crew.shop, plan, placement.end, tail, low, low + size)
        for low in _window_starts(crew, size)
    ]
    searchers = [TabuSearcher(window.shop, ShopView(window.shop)) for window in windows]
    for window, searcher in zip(windows, searchers, strict=True):
        searcher.graph.set_final_tails(window.job_tails, window.machine_tails)
        searcher.restart(window.plan, crew.seed())
    for _ in crew.stints(searchers, min(seconds, crew.seconds_left), 0.0):
        pass

    best = Candidate(current.cost, plan)
    for window, searcher in zip(windows, searchers, strict=True):
        best = min(crew.offer(window.merged(best.plan, searcher.best_plan())), best, key=_cost)
    return best


def _window_starts(crew: Crew, size: int) -> list[int]:
    """At random and without overlap. Either end of the schedule gets its share of visits."""
    spare = crew.shop.operations - crew.threads * size
    gaps = np.sort(crew.chance.integers(-size // 4, spare + size // 4, crew.threads))
    return [int(gap) + index * size for index, gap in enumerate(np.clip(gaps, 0, spare))]
