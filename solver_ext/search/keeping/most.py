"""`keep: most`: the plan whose cost, with a price on each disturbance, is the least.

Annealing from the old order finds the small repairs. A free search with the next shift anchored
rebuilds what lies beyond. One with no anchors, annealed back towards the old plan, is there for
when the next shift itself is the trouble.
"""

from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Ceiling, Goal
from shopsched.solver_ext.plan.starts import plan_of, window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.keeping.anchors import afresh, anchored
from shopsched.solver_ext.search.keeping.aside import FreeSearch, search_aside
from shopsched.solver_ext.search.keeping.prices import end_of_shift, full_price
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import Ranking, misses
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.tools.arrays import Indices


class _Tuning(NamedTuple):
    """Each share is of the time that is left then. Temperatures are in typical changes."""

    afresh: float = 0.12
    repairs: float = 0.08
    anchored: float = 0.85
    way_back: float = 0.4

    heats: tuple[float, ...] = (0.1, 0.4)
    small_heat: float = 4.0  # a small shop can be melted, too
    small: int = 200  # operations
    cold: float = 0.01
    least_cooling: float = 0.005  # seconds
    cooling: float = 1e-5  # more, times the square of the operations


_TUNING = _Tuning()


def disturb_where_it_pays(search: ParallelSearch, in_order: Plan, run: FreeSearch) -> Plan:
    """The trial is given each better plan on the way. The search's shop has the weights."""
    if not search.seconds_left or search.is_too_late:
        return in_order
    shop, trial = search.shop, search.trial
    fresh = search_aside(search, run, afresh(shop), _TUNING.afresh)
    fee = full_price(shop, min(fresh.bare_cost, trial.bare_cost) - trial.bound)
    bargain = _Bargain(search, in_order, fee)
    bargain.anneal(_TUNING.repairs)
    if search.seconds_left and not search.is_too_late:
        near = anchored(search, in_order, bargain.plan, end_of_shift(shop))
        look = partial(bargain.take_up, option=near.option)
        search_aside(search, run, near.shop, _TUNING.anchored, start=near.start, look=look)
    if fresh.best is not None and fresh.cost < bargain.value:
        bargain.anneal(_TUNING.way_back, plan_of(search.view, fresh.best))
        bargain.take_up(fresh)
    bargain.anneal(1.0)
    return bargain.plan


class _Bargain:
    """The best plan so far by what it misses, and then by its cost with the prices.

    It never gives the trial a dearer plan than that has, so progress only goes one way.
    """

    def __init__(self, search: ParallelSearch, plan: Plan, fee: float) -> None:
        self._search, self._fee, shop = search, fee, search.shop
        self._unit = typical_change(shop.weights, shop)
        self._best = Ranking(search, [*misses(shop), shop.weights._replace(disturbed=fee)], plan)
        # Where setups need people, the old plan itself may be cheaper than its order timed anew.
        self.value = search.trial.cost + self._fees(plan)

    @property
    def plan(self) -> Plan:
        return self._best.plan

    def offer(self, plan: Plan) -> None:
        cost = self._search.evaluator.candidate(plan).cost
        value, is_cheaper = cost + self._fees(plan), at_most(cost, self._search.trial.cost)
        if is_cheaper and at_most(value, self.value) and self._best.keep(plan):
            self.value = value
            self._search.hand_in(plan)

    def take_up(self, other: Trial, option: Indices | None = None) -> None:
        """Another search's best. Its own times count, as setters may not fit in so well twice."""
        search, (_, timed) = self._search, other.offers[-1]
        timed = timed if option is None else timed._replace(option=option[timed.option])
        self.offer(plan := plan_of(search.view, timed))
        value, is_cheaper = (
            other.cost + self._fees(plan),
            not at_most(search.trial.cost, other.cost),
        )
        if other.cost == other.bare_cost and is_cheaper and value < self.value:
            self.value = value
            search.trial.offer(other.cost, timed)

    def anneal(self, share: float, start: Plan | None = None) -> None:
        search, shop = self._search, self._search.shop
        if search.is_too_late:
            return
        paying = self._best.by(self._best.criteria, start or self.plan)
        paying.keep(paying.plan._replace(hold=np.minimum(paying.plan.hold, window_holds(shop))))
        heats = [*_TUNING.heats, *[_TUNING.small_heat] * (shop.operations < _TUNING.small)]
        turns = cycle(heat * self._unit for heat in heats)
        cooling = _TUNING.least_cooling + _TUNING.cooling * shop.operations**2
        until = search.reserve + (1 - share) * max(0, search.budget.left - search.reserve)
        enough = max(search.trial.bound, search.trial.target)
        while (left := search.budget.left - until) > 1e-5 and not _is_enough(paying, enough):
            heats, seconds = list(islice(turns, search.threads)), left / max(1, left // cooling)
            paying.anneal(self._goal(paying), heats, _TUNING.cold * self._unit, seconds, enough)
        self.offer(paying.plan)

    def _fees(self, plan: Plan) -> float:
        return self._fee * self._search.evaluator.measures(plan).disturbed

    def _goal(self, paying: Ranking) -> Goal:
        """With a miss left, any plan that misses less will do, so the guide has to know of them."""
        search, is_missing = self._search, any(paying.rank[:-1])
        costs, limit = (
            search.evaluator.costs if is_missing else search.shop.weights,
            search.trial.cost,
        )
        return Goal(
            costs._replace(disturbed=self._fee),
            with_slopes(costs, search.shop)._replace(disturbed=self._fee),
            (
                *paying.ceilings(0 if is_missing else len(misses(search.shop)), self._unit),
                Ceiling(costs, limit + 1e-13 * abs(limit) + 1e-9, 0.0),
            ),
        )


def _is_enough(paying: Ranking, enough: float) -> bool:
    return not any(paying.rank[:-1]) and at_most(paying.rank[-1], enough)
