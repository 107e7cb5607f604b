"""Makes a schedule look sane without raising its cost.

In this order: the fewest changes to the initial schedule (if that was asked for), the least
makespan, the least flow time, and under earliness costs the least work in progress.
"""

from collections.abc import Iterator
from itertools import cycle, islice

from shopsched.solver_ext.objectives.goal import Ceiling, Goal
from shopsched.solver_ext.plan.evaluator import price
from shopsched.solver_ext.plan.starts import initial_plan
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search import compaction
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.trial import at_most
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE

CHANGES, MAKESPAN, FLOW = Costs(disturbed=1), Costs(makespan=1), Costs(completion=1)


def reserve_for_tie_breaks(shop: Shop, seconds: float) -> float:
    """How much of a budget to keep back for them."""
    return 0.3 * seconds if _minds_changes(shop) else min(0.025 * seconds, _short_pass(shop))


def break_ties(search: ParallelSearch) -> None:
    """Hand the trial its final schedule."""
    shop, ties = search.shop, _Ties(search)
    seconds = min(search.budget.left, _wanted_seconds(search))
    ties.shift_left()
    if _minds_changes(shop):
        ties.keep(compaction.back_to_plan(search, ties.plan))
        old = initial_plan(shop, search.view, search.evaluator.placement(ties.plan))
        ties.keep(old)
        ties.anneal(CHANGES, 0.45 * seconds, start=old)
        ties.anneal(CHANGES, 0.45 * seconds)
        ties.keep(compaction.back_to_plan(search, ties.plan))
        seconds *= 0.1
    measures = [measure for measure in ties.criteria[1:] if measure != CHANGES]
    for measure in measures:
        ties.anneal(measure, seconds / len(measures))
    ties.shift_left()
    if _minds_changes(shop):
        ties.keep(compaction.back_to_plan(search, ties.plan), levels=2)
    if shop.weights.earliness:
        ties.keep(compaction.just_in_time(search, ties.plan))
    search.trial.offer(ties.rank[0], search.evaluator.placement(ties.plan))


def _wanted_seconds(search: ParallelSearch) -> float:
    if search.trial.optimal:
        return _short_pass(search.shop)
    if search.trial.good_enough:  # whoever sets a target is waiting for it
        return min(0.1, _short_pass(search.shop))
    return max(search.reserve, _short_pass(search.shop))


def _minds_changes(shop: Shop) -> bool:
    return shop.minimize_changes and bool((shop.planned_option != NONE).any())


def _short_pass(shop: Shop) -> float:
    return min(2.0, 0.03 + 3e-4 * shop.operations)


class _Ties:
    """The best plan by a list of criteria, of which each decides only where those before tie."""

    def __init__(self, search: ParallelSearch) -> None:
        self._search = search
        objective = search.evaluator.costs
        self.criteria = [objective, *([CHANGES] if _minds_changes(search.shop) else [])]
        self.criteria += [costs for costs in (MAKESPAN, FLOW) if not _same_aim(costs, objective)]
        self.plan = search.best.plan
        self.rank = self._rank(self.plan)

    def keep(self, plan: Plan, levels: int | None = None) -> None:
        """Take the plan unless it is worse by the first so many criteria."""
        rank = self._rank(plan)
        for new, old in zip(rank[:levels], self.rank, strict=False):
            if not at_most(new, old):
                return
            if not at_most(old, new):
                break
        self.plan, self.rank = plan, rank

    def shift_left(self) -> None:
        for plan in compaction.to_the_left(self._search, self.plan):
            self.keep(plan)

    def anneal(self, costs: Costs, seconds: float, start: Plan | None = None) -> None:
        """Lower one of the criteria, under the ceilings of those before it."""
        search, level = self._search, self.criteria.index(costs)
        if min(seconds, search.budget.left) <= 0 or self.rank[level] == 0:
            return
        unit = typical_change(costs, search.shop)
        goal = Goal(costs, with_slopes(costs, search.shop), tuple(self._ceilings(level, unit)))
        # Every other one runs cold, to be sure of some gain where the time is short for the shop.
        heats = islice(cycle([3.0 if search.shop.operations < 200 else 0.5, 0.1]), search.threads)
        searchers = [
            AnnealingSearcher(search.shop, search.view, goal, heat * unit, 0.05 * unit)
            for heat in heats
        ]
        for searcher in searchers:
            searcher.restart(start or self.plan, search.seed())
        for _ in search.time_slices(searchers, seconds, 0.0):
            pass
        for searcher in searchers:
            self.keep(searcher.best_plan())

    def _ceilings(self, level: int, unit: float) -> Iterator[Ceiling]:
        """They are soft for the guide, so that the search can pass through worse plans."""
        for costs, limit in zip(self.criteria[:level], self.rank, strict=False):
            penalty = 20 * unit / typical_change(costs, self._search.shop)
            yield Ceiling(costs, limit + 1e-13 * abs(limit) + 1e-9, penalty)

    def _rank(self, plan: Plan) -> list[float]:
        measures = self._search.evaluator.measures(plan)
        return [price(costs, measures) for costs in self.criteria]


def _same_aim(first: Costs, second: Costs) -> bool:
    return all(bool(a) == bool(b) for a, b in zip(first, second, strict=True))
