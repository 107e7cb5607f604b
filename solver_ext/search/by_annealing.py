"""The search for every objective and rule that tabu search does not cover."""

from collections.abc import Sequence

from shopsched.solver_ext.kernels.values import Goal, Plan
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.evolution import evolve, found, population_size
from shopsched.solver_ext.search.first_plans import first_plans
from shopsched.solver_ext.search.goals import typical_change, with_slopes
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed
from shopsched.solver_ext.search.stand_in import has_stand_in

# Temperatures, in typical changes.
_HOT, _REHEAT, _COLD = 5.0, 1.5, 0.4
_LEAST_ROUNDS = 50  # with fewer, one long cooling does better than a population
_SELECTIONS = 12


def search_by_annealing(crew: Crew) -> None:
    shop, costs = crew.shop, crew.judge.costs
    steps = crew.seconds_left * annealing_speed(shop) / shop.operations  # for each operation
    # The fewer the steps, the more the result owes to the start, and the less it may be melted.
    learning = 0.03 + 0.4 * 300 / (300 + steps)
    heat = max(0.06, min(1.0, steps / 2000))
    if has_stand_in(shop):  # the start comes from tabu search, and needs only fitting to the rules
        heat = min(heat, 0.15)

    starts = [start.plan for start in first_plans(crew, learning * crew.seconds_left)]
    if not crew.seconds_left:
        return
    goal = Goal(costs, with_slopes(costs, shop))
    unit = typical_change(goal.guide, shop)
    searchers = [
        AnnealingSearcher(shop, crew.view, goal, heat * _HOT * unit, heat * _COLD * unit)
        for _ in range(crew.threads)
    ]

    rounds = steps / max(50, shop.operations)  # a child gets as many steps as there are pairs
    if rounds < _LEAST_ROUNDS and shop.operations > 50:
        _cool_together(crew, searchers, starts[0])
        return
    rounds = max(_LEAST_ROUNDS, rounds)
    seconds = crew.seconds_left / rounds
    size = population_size(rounds * crew.threads, breadth=0.45)
    population = found(crew, searchers, starts, size, 2 * seconds)
    if shop.weights.earliness:  # nearly all jobs may be on time, and the rest by a hair
        unit = min(unit, 3.5 * crew.best.cost / shop.jobs) or unit
    for searcher in searchers:
        searcher.hot, searcher.cold = heat * _REHEAT * unit, heat * _COLD * unit
    evolve(crew, searchers, population, seconds)


def _cool_together(crew: Crew, searchers: Sequence[AnnealingSearcher], start: Plan) -> None:
    """One long cooling. Now and then all threads go on from the one that stands lowest."""
    for searcher in searchers:
        searcher.restart(start, crew.seed())
    selections = 1
    for done in crew.improving(searchers, crew.seconds_left):
        if done * _SELECTIONS >= selections and done < 1:
            selections = int(done * _SELECTIONS) + 1
            leader = min(searchers, key=lambda searcher: searcher.kernel.value)
            for searcher in searchers:
                if searcher is not leader:
                    searcher.restart(leader.kernel.current_plan(), crew.seed())
