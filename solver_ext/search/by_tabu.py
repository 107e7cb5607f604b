"""The search for the makespan of a plain shop."""

from itertools import cycle, islice

from shopsched.solver_ext.kernels.values import Plan
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.descent import descend
from shopsched.solver_ext.search.evolution import Breeding, evolve, found, population_size
from shopsched.solver_ext.search.first_plans import even_pace, first_plans
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.searchers import TabuSearcher, tabu_speed


def search_by_tabu(crew: Crew) -> None:
    shop = crew.shop
    starts = [start.plan for start in first_plans(crew, 0.02 * crew.seconds_left)]
    if not crew.seconds_left:
        return
    starts.insert(1, even_pace(crew))
    searchers = [TabuSearcher(shop, crew.view) for _ in range(crew.threads)]
    steps = crew.seconds_left * tabu_speed(shop) / shop.operations  # for each operation

    if shop.operations > 2000 and steps < 1000:
        descend(crew, searchers, _most_promising(crew, searchers, starts))
    else:
        child_steps = min(60, max(10, 0.14 * shop.operations))  # likewise
        rounds = max(6, steps / child_steps)
        seconds = crew.seconds_left / rounds
        size = population_size(rounds * crew.threads, breadth=0.3)
        population = found(crew, searchers, starts, size, seconds)
        evolve(crew, searchers, population, seconds, Breeding(spacing=0.45, by_jobs=0.0))


def _most_promising(crew: Crew, searchers: list[TabuSearcher], starts: list[Plan]) -> Candidate:
    """Of the first few starts, the best after a short search."""
    plans, seconds, probed = cycle(starts), 0.04 * crew.seconds_left, list[Candidate]()
    while len(probed) < 2:
        probed += crew.improve(searchers, list(islice(plans, len(searchers))), seconds)
    return min(probed, key=lambda candidate: candidate.cost)
