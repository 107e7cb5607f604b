"""The search for every objective and rule that tabu search does not cover.

One long cooling always comes first. Only the time beyond it goes to a population, so that more
time cannot take away what less time had.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.cooling import cool_together
from shopsched.solver_ext.search.annealing.goals import fitting_change, with_slopes
from shopsched.solver_ext.search.dispatch.first_plans import first_plans
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.stand_in import has_paced_stand_in


class _Tuning(NamedTuple):
    """Temperatures are in typical changes, and steps are for each operation."""

    least_learning: float = 0.03  # of the time, for dispatch rules
    more_learning: float = 0.6  # on the largest shops
    learning_size: int = 4000  # the operations that get half of that
    probe: float = 0.01  # of the time, to measure the speed

    hot: float = 5.0
    hot_steps: float = 10_000  # with fewer, the start is melted less, by their square root
    least_hot: float = 0.2
    cold: float = 0.35
    cold_share: float = 0.25  # of the first temperature, at most
    stand_in_heat: float = 0.15  # a start from tabu search needs only fitting to the rules

    cooling_steps: float = 10.0  # times the operations; the population gets what is left
    least_surplus: float = 0.5  # of the cooling's time; less is added to the cooling
    tiny: int = 50  # operations, up to which there is only the population

    reheat: float = 0.8  # of a child
    child_steps: float = 30
    least_children: int = 50  # of each thread
    breadth: float = 0.4  # see `population_size`
    founding: float = 0.3  # of the population's time
    clear_lead: float = 4.0  # of the cooling over the founders, in their standard deviations
    near_punctual: float = 5.0  # a typical change is at most so many mean costs of a job
    breeding: Breeding = Breeding(spacing=0.65, by_jobs=0.6)


_TUNING = _Tuning()
# Dispatch rules are poor at idle time, so their start is worth less time and less care.
_FOR_EARLINESS = _Tuning(more_learning=0.15, hot_steps=2000)


def _tuning(search: ParallelSearch) -> _Tuning:
    return _FOR_EARLINESS if search.shop.weights.earliness else _TUNING


def search_by_annealing(search: ParallelSearch) -> None:
    operations = search.shop.operations
    size = operations / (operations + _TUNING.learning_size)
    learning = _TUNING.least_learning + _tuning(search).more_learning * size
    starts = [start.plan for start in first_plans(search, learning * search.seconds_left)]
    if not search.seconds_left:
        return
    annealing = _Annealing(search, starts[0])
    if operations > _TUNING.tiny:
        annealing.cool(_TUNING.cooling_steps * operations / annealing.pace)
    if search.seconds_left:
        annealing.breed(starts)


class _Annealing:
    def __init__(self, search: ParallelSearch, start: Plan) -> None:
        self._search, shop, costs = search, search.shop, search.evaluator.costs
        goal = Goal(costs, with_slopes(costs, shop))
        self._unit = fitting_change(goal.guide, shop, search.best.cost - search.trial.bound)
        if has_paced_stand_in(shop):
            self._unit *= _TUNING.stand_in_heat
        cool = _TUNING.least_hot * self._unit
        self._searchers = [
            AnnealingSearcher(shop, search.view, goal, cool, cool) for _ in range(search.threads)
        ]
        self.pace = self._measured_pace(start)
        """Steps a second for each operation, on all threads together."""

    def cool(self, seconds: float) -> None:
        search = self._search
        if search.seconds_left < (1 + _TUNING.least_surplus) * seconds:
            seconds = search.seconds_left
        melted = math.sqrt(min(1.0, self.pace * seconds / _tuning(search).hot_steps))
        hot = max(_TUNING.least_hot, _TUNING.hot * melted)
        self._set_temperatures(hot, min(_TUNING.cold, _TUNING.cold_share * hot))
        cool_together(search, self._searchers, search.best.plan, seconds)

    def breed(self, starts: Sequence[Plan]) -> None:
        """Unless the founders show that a longer cooling gains more than a luckier one."""
        search, searchers, cooled = self._search, self._searchers, self._search.best
        steps = self.pace * search.seconds_left / search.threads
        children = max(_TUNING.least_children, steps / _TUNING.child_steps)
        child_seconds = search.seconds_left / children
        size = population_size(children * search.threads, _TUNING.breadth)
        seconds = _TUNING.founding * search.seconds_left / math.ceil(size / search.threads)
        self._set_temperatures(_TUNING.hot, _TUNING.cold)
        population = found(search, searchers, starts, size, seconds)
        costs = [member.cost for member in population.members]
        if costs and np.mean(costs) - cooled.cost > _TUNING.clear_lead * np.std(costs):
            self.cool(search.seconds_left)
            return
        population.admit([cooled], spacing=0)
        if search.shop.weights.earliness:  # nearly all jobs may be on time, and the rest by a hair
            mean_cost = search.best.cost / search.shop.jobs
            self._unit = min(self._unit, _TUNING.near_punctual * mean_cost) or self._unit
        self._set_temperatures(_TUNING.reheat, _TUNING.cold)
        evolve(search, searchers, population, child_seconds, _TUNING.breeding)

    def _measured_pace(self, start: Plan) -> float:
        search = self._search
        steps, spent = search.trial.evaluations, search.budget.spent
        plans = [start] * search.threads
        search.improve(self._searchers, plans, _TUNING.probe * search.seconds_left)
        steps, spent = search.trial.evaluations - steps, search.budget.spent - spent
        return max(1, steps) / max(1e-9, spent) / search.shop.operations

    def _set_temperatures(self, hot: float, cold: float) -> None:
        for searcher in self._searchers:
            searcher.hot, searcher.cold = hot * self._unit, cold * self._unit
