"""The best plan by a list of criteria, of which each decides only where those before it tie."""

import math
from collections.abc import Iterator, Sequence
from itertools import cycle, islice

from shopsched.solver_ext.objectives.goal import Ceiling, Goal
from shopsched.solver_ext.objectives.misses import ranking
from shopsched.solver_ext.plan.evaluator import price
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.budget import ENDLESS
from shopsched.solver_ext.search.parallel import SLICE_SECONDS, ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.trial import at_most
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR

DISTURBED, TARDINESS = Costs(disturbed=1), Costs(tardiness=1)
MAKESPAN, SETUP, FLOW = Costs(makespan=1), Costs(setup=1), Costs(completion=1)

# In typical changes: what passing a ceiling costs the guide, and temperatures.
_SOFT, _HARD = 20, 1e6
_HOT_IF_SMALL, _HOT, _COOL, _COLD = 3.0, 0.5, 0.1, 0.05
_SMALL = 200  # operations


def misses(shop: Shop) -> list[Costs]:
    return ranking(shop)[:-1]


def first_ties(shop: Shop) -> list[Costs]:
    """The one that outranks when work starts."""
    is_dated = ((shop.job_due < FAR) & (shop.job_tardiness_weight > 0)).any()
    return _beside_objective(shop, [TARDINESS] if is_dated else [])


def last_ties(shop: Shop) -> list[Costs]:
    return _beside_objective(shop, [MAKESPAN, *([SETUP] if shop.has_setups else []), FLOW])


def _beside_objective(shop: Shop, criteria: list[Costs]) -> list[Costs]:
    aim = [bool(weight) for weight in shop.weights]
    return [costs for costs in criteria if [bool(cost) for cost in costs] != aim]


class Ranking:
    """A `repeatable` one counts its steps on one thread, so that time limits do not sway it."""

    def __init__(
        self, search: ParallelSearch, criteria: list[Costs], plan: Plan, *, repeatable: bool = False
    ) -> None:
        self.search, self.criteria, self._repeatable = search, criteria, repeatable
        self.plan, self.rank = plan, self._rank(plan)
        self._steps_left = (search.trial.iterations or ENDLESS) // 2  # the rest is for later
        self._searchers: list[AnnealingSearcher] = []  # making one costs more than a short pass

    def by(self, criteria: list[Costs], plan: Plan | None = None) -> "Ranking":
        """The same plan, or another, under other criteria and with all threads."""
        other = Ranking(self.search, criteria, plan or self.plan)
        other._searchers = self._searchers
        return other

    def value(self, costs: Costs) -> float:
        return self.rank[self.criteria.index(costs)]

    def keep(self, plan: Plan, ignoring: Sequence[Costs] = ()) -> bool:
        """Take the plan unless it is worse."""
        rank = self._rank(plan)
        for costs, new, old in zip(self.criteria, rank, self.rank, strict=True):
            if costs not in ignoring:
                if not at_most(new, old):
                    return False
                if not at_most(old, new):
                    break
        self.plan, self.rank = plan, rank
        return True

    def lower(self, costs: Costs, seconds: float, start: Plan | None = None) -> None:
        """Anneal one of the criteria, under the ceilings of those before it."""
        shop, level = self.search.shop, self.criteria.index(costs)
        least = -math.inf if costs.setup and len(shop.block_start) else 0.0  # they may save setups
        if self.rank[level] > least:
            unit = typical_change(costs, shop)
            goal = Goal(costs, with_slopes(costs, shop), self.ceilings(level, unit))
            # Every other one runs cold, to be sure of some gain where the time is short.
            heats = [_HOT_IF_SMALL if shop.operations < _SMALL else _HOT, _COOL]
            self.anneal(goal, [heat * unit for heat in heats], _COLD * unit, seconds, least, start)

    def anneal(
        self,
        goal: Goal,
        heats: Sequence[float],
        cold: float,
        seconds: float,
        enough: float = 0.0,
        start: Plan | None = None,
    ) -> None:
        """One cooling on each thread. They take the heats in turn."""
        search = self.search
        if min(seconds, search.budget.left) <= 0:
            return
        threads = 1 if self._repeatable else search.threads
        while len(self._searchers) < threads:
            self._searchers.append(AnnealingSearcher(search.shop, search.view, goal, cold, cold))
        searchers = self._searchers[:threads]
        for searcher, hot in zip(searchers, cycle(heats)):
            searcher.goal, searcher.hot, searcher.cold = goal, hot, min(hot, cold)
            searcher.restart(start or self.plan, search.seed())
        if self._repeatable:
            self._run_counted(searchers[0], seconds, enough)
        else:
            search.run(searchers, seconds, enough)
        for searcher in searchers:
            self.keep(searcher.best_plan())

    def ceilings(self, level: int, unit: float) -> tuple[Ceiling, ...]:
        return tuple(islice(self._ceilings(unit), level))

    def _ceilings(self, unit: float) -> Iterator[Ceiling]:
        """Most are soft for the guide, so that the search can pass through worse plans. From a
        plan that is being kept, it would seldom find the way back."""
        shop = self.search.shop
        for costs, limit in zip(self.criteria, self.rank, strict=True):
            is_hard = shop.keeps_plan and (costs == DISTURBED or costs in misses(shop))
            penalty = (_HARD if is_hard else _SOFT) * unit / typical_change(costs, shop)
            yield Ceiling(costs, limit + 1e-13 * abs(limit) + 1e-9, penalty)

    def _run_counted(self, searcher: AnnealingSearcher, seconds: float, enough: float) -> None:
        search = self.search
        steps = min(math.ceil(seconds * searcher.speed), self._steps_left // 2)
        slices = math.ceil(steps / searcher.speed / SLICE_SECONDS)
        for number in range(slices):
            if search.trial.interrupted or at_most(searcher.best_cost, enough):
                return
            allowance = Allowance(steps // slices, search.trial.seconds_left, False)
            taken = searcher.run(allowance, number / slices, (number + 1) / slices, enough)
            self._steps_left -= taken
            search.budget.charge(taken / searcher.speed / search.threads, taken)

    def _rank(self, plan: Plan) -> list[float]:
        measures = self.search.evaluator.measures(plan)
        return [price(costs, measures) for costs in self.criteria]
