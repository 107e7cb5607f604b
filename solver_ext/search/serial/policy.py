"""The search for a shop that the graph cannot time."""

import math
from typing import NamedTuple

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.dispatch.first_plans import learnt_plans
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import Breeding, evolve, found, population_size
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.serial.rules import ListRules


class _Tuning(NamedTuple):
    learning: float = 0.05  # of the time, for dispatch rules
    hot: float = 2.0  # in typical changes
    cold: float = 0.2
    children: int = 0
    breadth: float = 0.5
    spacing: float = 0.4


_TUNING = _Tuning()


def search_by_lists(search: ParallelSearch) -> None:
    shop, costs = search.shop, search.evaluator.costs
    rules = ListRules(shop, search.view, search.threads)
    starts = learnt_plans(search, rules, _TUNING.learning * search.seconds_left)
    if not search.seconds_left:
        return
    goal = Goal(costs, with_slopes(costs, shop))
    unit = typical_change(goal.guide, shop)
    hot, cold = _TUNING.hot * unit, _TUNING.cold * unit
    searchers = [AnnealingSearcher(shop, search.view, goal, hot, cold) for _ in range(search.threads)]
    if not _TUNING.children:
        search.improve(searchers, [starts[0].plan] * search.threads, search.seconds_left)
        return
    seconds = search.seconds_left / _TUNING.children
    size = population_size(_TUNING.children * search.threads, _TUNING.breadth)
    population = found(search, searchers, [start.plan for start in starts], size, seconds)
    evolve(search, searchers, population, seconds, Breeding(_TUNING.spacing, by_jobs=0))
