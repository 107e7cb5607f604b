"""The memetic loop: children lie between their parents, and a local search improves each."""

import math
from collections.abc import Sequence
from itertools import cycle, islice

from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.population import Candidate, Population
from shopsched.solver_ext.search.searchers import Searcher
from shopsched.solver_ext.search.tune import T


def evolve(
    crew: Crew, searchers: Sequence[Searcher], starts: list[Candidate], child_seconds: float, hook=None
) -> None:
    """Spend the crew's time. The population grows with the number of children that it allows."""
    children = crew.threads * crew.seconds_left / child_seconds
    size = max(2, min(40, round((T.asize if hook else T.size) * math.sqrt(children) / 2)))
    population = Population(crew.view, size, crew.chance)

    founders = cycle(start.plan for start in starts)
    while crew.seconds_left and len(population.members) < size:
        plans = list(islice(founders, crew.threads))
        population.admit(crew.improve(searchers, plans, T.first * child_seconds), spacing=0)
    if hook:
        hook()

    # The members must differ less and less, so the population converges as the time runs out.
    spacing, seconds = T.spacing * population.mean_distance, crew.seconds_left
    while crew.seconds_left:
        plans = [population.child() for _ in searchers]
        improved = crew.improve(searchers, plans, child_seconds)
        population.admit(improved, spacing * crew.seconds_left / seconds)
