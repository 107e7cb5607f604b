"""A population for a small list, where one long cooling would soon be stuck."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.methods import POPULATION
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed


class _Tuning(NamedTuple):
    """A sweep is a step for each operation. Temperatures are in that of one long cooling."""

    least_sweeps: float = 12  # times the operations
    child_sweeps: float = 15
    breadth: float = 1.0  # see `population_size`
    founding: float = 0.15  # of the time
    founders: tuple[float, float] = (2.0, 0.2)
    children: tuple[float, float] = (0.7, 0.25)
    spread: float = 2.0  # see `AnnealingSearcher`
    breeding: Breeding = Breeding(spacing=0.5, by_jobs=0.0, crosses=True)


_TUNING = _Tuning()


def suits_breeding(search: ParallelSearch) -> bool:
    has_time = _sweeps(search) > _TUNING.least_sweeps * search.shop.operations
    return has_time and POPULATION.may_search(search.shop)


def breed(
    search: ParallelSearch, searchers: Sequence[AnnealingSearcher], starts: list[Plan], heat: float
) -> None:
    size = population_size(_sweeps(search) / _TUNING.child_sweeps, _TUNING.breadth)
    seconds = _TUNING.founding * search.seconds_left / math.ceil(size / search.threads)
    for searcher in searchers:
        searcher.hot, searcher.cold = (heat * each for each in _TUNING.founders)
    population = found(search, searchers, starts, size, seconds)
    for searcher in searchers:
        searcher.hot, searcher.cold = (heat * each for each in _TUNING.children)
        searcher.spread = _TUNING.spread
    seconds = _TUNING.child_sweeps * search.shop.operations / annealing_speed(search.shop)
    evolve(search, searchers, population, seconds, _TUNING.breeding)


def _sweeps(search: ParallelSearch) -> float:
    steps = search.seconds_left * search.threads * annealing_speed(search.shop)
    return steps / search.shop.operations
