"""The memetic algorithm: a child lies between its parents, and a local search improves it."""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.methods import POPULATION
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.selection import Population
from shopsched.solver_ext.search.searchers import Searcher

_MEETING_SECONDS = 0.015  # threads that meet much more often than this mostly wait for each other


class Breeding(NamedTuple):
    spacing: float  # between members at first, as a share of the founders' mean distance
    by_jobs: float  # the share of children that are made of whole jobs
    crosses: bool = False  # the others keep stretches of their parents' orders


def population_size(children: float, breadth: float) -> int:
    """Size and number of generations both grow with the square root of the children to come."""
    return max(2, min(40, round(breadth * math.sqrt(children))))


def found(
    search: ParallelSearch,
    searchers: Sequence[Searcher],
    starts: Iterable[Plan],
    size: int,
    seconds: float,
) -> Population:
    """The first population: each start is improved for so many seconds."""
    population, founders = Population(search.shop, search.view, size, search.rng), cycle(starts)
    while search.seconds_left and len(population.members) < size:
        plans = list(islice(founders, len(searchers)))
        population.admit(search.improve(searchers, plans, seconds), spacing=0)
    return population


def evolve(
    search: ParallelSearch,
    searchers: Sequence[Searcher],
    population: Population,
    child_seconds: float,
    breeding: Breeding,
) -> None:
    """Use up the time. Members may lie ever closer together, so they converge as it runs out."""
    spacing, seconds = breeding.spacing * population.mean_distance, search.seconds_left
    litter = min(int(_MEETING_SECONDS / max(child_seconds, 1e-4)), len(population.members) // 2)
    with search.running(POPULATION):
        while search.seconds_left:
            count = max(1, litter) * len(searchers)
            children = [population.child(breeding.by_jobs, breeding.crosses) for _ in range(count)]
            improved = search.improve(searchers, children, child_seconds)
            population.admit(improved, spacing * search.seconds_left / seconds)
