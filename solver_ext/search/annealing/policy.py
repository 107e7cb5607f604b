"""The search for every objective and rule that tabu search does not cover.

More time first widens the beam and lengthens the cooling. Neither gains beyond some length, so then
come more beams to choose from, more coolings of the best plan, and lastly a population.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.annealing.cooling import cool_together
from shopsched.solver_ext.search.annealing.goals import fitting_change, with_slopes
from shopsched.solver_ext.search.dispatch.beam import Beam
from shopsched.solver_ext.search.dispatch.first_plans import first_plans
from shopsched.solver_ext.search.methods import ANNEALING, POPULATION
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.population.evolution import (
    Breeding,
    evolve,
    found,
    population_size,
)
from shopsched.solver_ext.search.relaxation.choosing import suits_pacing
from shopsched.solver_ext.search.searchers import AnnealingSearcher


class _Tuning(NamedTuple):
    """Temperatures are in typical changes, and steps are for each operation."""

    least_learning: float = 0.04  # of the time, for dispatch rules
    more_learning: float = 0.15  # on the largest shops
    learning_size: int = 4000  # the operations that get half of that
    beam: float = 0.55  # of the time, at most
    beam_seconds: float = 1e-5  # of one thread for one pass, by the square of the operations
    most_beams: int = 32
    probe: float = 0.01  # of the time, to measure the speed

    hot: float = 5.0
    hot_steps: float = 10_000  # with fewer, the start is heated less, by their square root
    least_hot: float = 0.2
    warm: float = 0.8  # at most, after a beam: more would undo what that has found
    polishing: float = 0.45  # of a plan that has been cooled before
    cold: float = 0.35
    cold_share: float = 0.25  # of the first temperature, at most
    paced_heat: float = 0.15  # a start from tabu search needs only fitting to the rules

    cooling_steps: float = 6.0  # times the operations
    least_surplus: float = 0.5  # of the cooling's time; less is added to the cooling
    further_rounds: float = 0.55  # of the time after the first, where there is no beam
    most_rounds: int = 8
    small: int = 300  # operations, up to which the population gains more than further rounds
    tiny: int = 50  # operations, up to which there is only the population

    reheat: float = 0.8  # of a child
    spread: float = 1.0  # see `AnnealingSearcher`
    child_steps: float = 30
    least_children: int = 50  # of each thread
    breadth: float = 0.4  # see `population_size`
    founding: float = 0.3  # of the population's time
    near_punctual: float = 5.0  # a typical change is at most so many mean costs of a job
    breeding: Breeding = Breeding(spacing=0.65, by_jobs=0.6)


_TUNING = _Tuning()
# Dispatch rules are poor at idle time, so their start is worth less care. And good plans lie far
# apart, each with other jobs late, so the population is wider.
_FOR_EARLINESS = _Tuning(
    hot_steps=2000, cooling_steps=10, child_steps=50, breadth=0.6, breeding=Breeding(0.6, 0.9)
)
# Each neighbour that a child loses is a changeover, and takes long to mend.
_FOR_SETUPS = _Tuning(spread=2.5, child_steps=150, breeding=Breeding(0.65, 0.3, crosses=True))


def _tuning(search: ParallelSearch) -> _Tuning:
    if search.shop.weights.earliness:
        return _FOR_EARLINESS
    return _FOR_SETUPS if search.shop.has_setups else _TUNING


def search_by_annealing(search: ParallelSearch) -> None:
    operations = search.shop.operations
    size = operations / (operations + _TUNING.learning_size)
    learning = _TUNING.least_learning + _TUNING.more_learning * size
    starts, beam = first_plans(search, learning * search.seconds_left)
    if not search.seconds_left:
        return
    if not ANNEALING.may_search(search.shop):
        if beam:
            beam.best(search.seconds_left)
        return
    with search.running(ANNEALING):
        learnt, annealing = search.best.cost, _Annealing(search)
        cooled: list[Candidate] = []
        if operations > _TUNING.tiny:
            cooled = (
                _after_beam(search, annealing, beam, learnt) if beam else _rounds(search, annealing)
            )
        if search.seconds_left and POPULATION.may_search(search.shop):
            annealing.breed(starts, cooled)
        while search.seconds_left:
            annealing.cool(search.best.plan, _TUNING.hot)


def _after_beam(
    search: ParallelSearch, annealing: "_Annealing", beam: Beam, learnt: float
) -> list[Candidate]:
    """Cool the beam's plan, and then polish it. `learnt` is the cost that the beam has to beat."""
    start = _best_beam(search, beam) if search.seconds_left else search.best
    if start.cost >= learnt:  # as where the client has given a good plan
        start = search.best
    if not search.seconds_left:
        return []
    annealing.cool(start.plan, _TUNING.warm)
    for _ in range(_TUNING.most_rounds if search.shop.operations > _TUNING.small else 0):
        if search.seconds_left:
            annealing.cool(search.best.plan, _TUNING.polishing)
    return [search.best]


def _rounds(search: ParallelSearch, annealing: "_Annealing") -> list[Candidate]:
    """Cool the best plan, and then the outcome several times over, each time from hot."""
    if not (began := search.seconds_left):
        return []
    annealing.cool(search.best.plan, _TUNING.hot)
    first, left = search.best.plan, search.seconds_left
    further = int(_TUNING.further_rounds * left / max(1e-9, began - left))
    count = min(_TUNING.most_rounds, further) if search.shop.operations > _TUNING.small else 0
    others = [annealing.cool(first, _TUNING.hot) for _ in range(count) if search.seconds_left]
    return [search.best, *others]


def _best_beam(search: ParallelSearch, beam: Beam) -> Candidate:
    """Passes differ by several per cent however wide they are, and annealing keeps their order."""
    seconds = _TUNING.beam * search.seconds_left
    ample = _TUNING.beam_seconds * search.shop.operations**2 / search.threads
    most = _TUNING.most_beams if search.shop.operations > _TUNING.small else 1
    passes = max(1, min(most, round(seconds / ample)))
    seconds = min(seconds / passes, 1.5 * ample)
    found = [beam.best(seconds) for _ in range(passes) if search.seconds_left]
    return min(found, key=lambda candidate: candidate.cost, default=search.best)


class _Annealing:
    def __init__(self, search: ParallelSearch) -> None:
        self._search, shop, costs = search, search.shop, search.evaluator.costs
        goal = Goal(costs, with_slopes(costs, shop))
        self._guide, self._heat = goal.guide, _TUNING.paced_heat if suits_pacing(shop) else 1.0
        cool = _TUNING.least_hot * self._unit
        self._searchers = [
            AnnealingSearcher(shop, search.view, goal, cool, cool) for _ in range(search.threads)
        ]
        self._pace = self._measured_pace()
        """Steps a second for each operation, on all threads together."""

    def cool(self, start: Plan, hottest: float) -> Candidate:
        search = self._search
        seconds = _tuning(search).cooling_steps * search.shop.operations / self._pace
        if search.seconds_left < (1 + _TUNING.least_surplus) * seconds:
            seconds = search.seconds_left
        heat = math.sqrt(min(1.0, self._pace * seconds / _tuning(search).hot_steps))
        hot = min(hottest, max(_TUNING.least_hot, _TUNING.hot * heat))
        self._set_temperatures(hot, min(_TUNING.cold, _TUNING.cold_share * hot))
        return cool_together(search, self._searchers, start, seconds)

    def breed(self, starts: Sequence[Plan], cooled: list[Candidate]) -> None:
        """The rounds' plans join founders that start hot, and so are unlike them."""
        search, searchers, tuning = self._search, self._searchers, _tuning(self._search)
        steps = self._pace * search.seconds_left / search.threads
        children = max(_TUNING.least_children, steps / tuning.child_steps)
        child_seconds = search.seconds_left / children
        size = population_size(children * search.threads, tuning.breadth)
        seconds = _TUNING.founding * search.seconds_left / math.ceil(size / search.threads)
        self._set_temperatures(_TUNING.hot, _TUNING.cold)
        population = found(search, searchers, starts, size, seconds)
        population.admit(cooled, spacing=0)
        if search.shop.weights.earliness:  # nearly all jobs may be on time, and the rest by a hair
            mean_cost = search.best.cost / search.shop.jobs
            self._heat *= min(1.0, _TUNING.near_punctual * mean_cost / self._unit) or 1.0
        self._set_temperatures(_TUNING.reheat, _TUNING.cold)
        for searcher in searchers:
            searcher.spread = tuning.spread
        evolve(search, searchers, population, child_seconds, tuning.breeding)

    @property
    def _unit(self) -> float:
        gap = self._search.best.cost - self._search.trial.bound
        return self._heat * fitting_change(self._guide, self._search.shop, gap)

    def _measured_pace(self) -> float:
        search = self._search
        steps, spent = search.trial.evaluations, search.budget.spent
        plans = [search.best.plan] * search.threads
        search.improve(self._searchers, plans, _TUNING.probe * search.seconds_left)
        steps, spent = search.trial.evaluations - steps, search.budget.spent - spent
        return max(1, steps) / max(1e-9, spent) / search.shop.operations

    def _set_temperatures(self, hot: float, cold: float) -> None:
        for searcher in self._searchers:
            searcher.hot, searcher.cold = hot * self._unit, cold * self._unit
