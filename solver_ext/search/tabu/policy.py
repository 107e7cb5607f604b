"""The search for the makespan of a plain shop."""

from itertools import cycle, islice

from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.dispatch.first_plans import even_pace, first_plans
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.searchers import TabuSearcher, tabu_speed
from shopsched.solver_ext.search.tabu.descent import descend


def search_by_tabu(search: ParallelSearch) -> None:
    shop = search.shop
    starts = [start.plan for start in first_plans(search, 0.02 * search.seconds_left)]
    if not search.seconds_left:
        return
    starts.insert(1, even_pace(search))
    searchers = [TabuSearcher(shop, search.view) for _ in range(search.threads)]
    steps = search.seconds_left * tabu_speed(shop) / shop.operations  # for each operation

    if shop.operations > 2000 and steps < 1000:
        descend(search, searchers, _most_promising(search, searchers, starts))
    else:
        child_steps = min(60, max(10, 0.14 * shop.operations))  # likewise
        rounds = max(6, steps / child_steps)
        seconds = search.seconds_left / rounds
        size = population_size(rounds * search.threads, breadth=0.3)
        population = found(search, searchers, starts, size, seconds)
        evolve(search, searchers, population, seconds, Breeding(spacing=0.45, by_jobs=0.0))


def _most_promising(
    search: ParallelSearch, searchers: list[TabuSearcher], starts: list[Plan]
) -> Candidate:
    """Of the first few starts, the best after a short search."""
    plans, seconds, probed = cycle(starts), 0.04 * search.seconds_left, list[Candidate]()
    while len(probed) < 2:
        probed += search.improve(searchers, list(islice(plans, len(searchers))), seconds)
    return min(probed, key=lambda candidate: candidate.cost)
