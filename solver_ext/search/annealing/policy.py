"""The search for every objective and rule that tabu search does not cover."""

import math
from collections.abc import Sequence

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.dispatch.first_plans import first_plans
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed
from shopsched.solver_ext.search.stand_in import has_stand_in

# Temperatures, in typical changes.
_HOT, _REHEAT, _COLD = 5.0, 0.8, 0.35
_CHILD_STEPS = 30  # for each operation
_LEAST_ROUNDS = 50
_FOUNDERS_SHARE = 0.3  # of the time
_SELECTIONS = 8
_MEMORY = 0.9  # what a time slice counts for, against the next


def search_by_annealing(search: ParallelSearch) -> None:
    shop, costs = search.shop, search.evaluator.costs
    steps = search.seconds_left * annealing_speed(shop) / shop.operations  # for each operation
    # The fewer the steps, the more the result owes to the start, and the less it may be melted.
    learning = 0.03 + 0.4 * 300 / (300 + steps)
    heat = max(0.06, min(1.0, steps / 500))
    if has_stand_in(shop):  # the start comes from tabu search, and needs only fitting to the rules
        heat = min(heat, 0.15)

    starts = [start.plan for start in first_plans(search, learning * search.seconds_left)]
    if not search.seconds_left:
        return
    goal = Goal(costs, with_slopes(costs, shop))
    unit = typical_change(goal.guide, shop)
    searchers = [
        AnnealingSearcher(shop, search.view, goal, heat * _HOT * unit, heat * _COLD * unit)
        for _ in range(search.threads)
    ]

    if shop.operations > 50 and steps * search.threads < 10 * shop.operations:
        _cool_together(search, searchers, starts[0])  # too few steps to share among a population
        return
    rounds = max(_LEAST_ROUNDS, steps / _CHILD_STEPS)
    child_seconds = search.seconds_left / rounds
    size = population_size(rounds * search.threads, breadth=0.4)
    founder_seconds = _FOUNDERS_SHARE * search.seconds_left / math.ceil(size / search.threads)
    population = found(search, searchers, starts, size, founder_seconds)
    if shop.weights.earliness:  # nearly all jobs may be on time, and the rest by a hair
        unit = min(unit, 5 * search.best.cost / shop.jobs) or unit
    for searcher in searchers:
        searcher.hot, searcher.cold = heat * _REHEAT * unit, heat * _COLD * unit
    evolve(search, searchers, population, child_seconds, Breeding(spacing=0.65, by_jobs=0.6))


def _cool_together(
    search: ParallelSearch, searchers: Sequence[AnnealingSearcher], start: Plan
) -> None:
    """One long cooling. Now and then all threads go on from the one that has lately stood lowest.

    Where a thread stands at one moment would say little: that is mostly heat.
    """
    for searcher in searchers:
        searcher.restart(start, search.seed())
    selections, standing = 1, np.zeros(len(searchers))
    for done in search.improving(searchers, search.seconds_left):
        standing = _MEMORY * standing + [searcher.kernel.mean_value for searcher in searchers]
        if done * _SELECTIONS >= selections and done < 1:
            leader = searchers[int(standing.argmin())]
            selections, standing = int(done * _SELECTIONS) + 1, np.zeros(len(searchers))
            for searcher in searchers:
                if searcher is not leader:
                    searcher.restart(leader.kernel.current_plan(), search.seed())
