"""Makes a schedule look sane without raising its cost.

In this order: the fewest changes to the initial schedule (if that was asked for), the least
makespan, the least flow time, and under earliness costs the least work in progress.
"""

from collections.abc import Iterator
from itertools import cycle, islice

from shopsched.solver_ext.kernels.values import Ceiling, Costs, Goal, Plan
from shopsched.solver_ext.model.shop import NONE, Shop
from shopsched.solver_ext.search import shifts
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.goals import typical_change, with_slopes
from shopsched.solver_ext.search.judge import price
from shopsched.solver_ext.search.plans import initial_plan
from shopsched.solver_ext.search.searchers import AnnealingSearcher
from shopsched.solver_ext.search.trial import at_most

CHANGES, MAKESPAN, FLOW = Costs(changes=1), Costs(makespan=1), Costs(completion=1)


def reserve_for_tie_breaks(shop: Shop, seconds: float) -> float:
    """How much of a budget to keep back for them."""
    return 0.3 * seconds if _minds_changes(shop) else min(0.025 * seconds, _short_pass(shop))


def break_ties(crew: Crew) -> None:
    """Hand the trial its final schedule."""
    shop, ties = crew.shop, _Ties(crew)
    seconds = min(crew.budget.left, _wanted_seconds(crew))
    ties.shift_left()
    if _minds_changes(shop):
        ties.keep(shifts.back_to_plan(crew, ties.plan))
        old = initial_plan(shop, crew.view, crew.judge.placement(ties.plan))
        ties.keep(old)
        ties.anneal(CHANGES, 0.45 * seconds, start=old)
        ties.anneal(CHANGES, 0.45 * seconds)
        ties.keep(shifts.back_to_plan(crew, ties.plan))
        seconds *= 0.1
    measures = [measure for measure in ties.criteria[1:] if measure != CHANGES]
    for measure in measures:
        ties.anneal(measure, seconds / len(measures))
    ties.shift_left()
    if shop.weights.earliness:
        ties.keep(shifts.just_in_time(crew, ties.plan))
    crew.trial.offer(ties.rank[0], crew.judge.placement(ties.plan))


def _wanted_seconds(crew: Crew) -> float:
    if crew.trial.optimal:
        return _short_pass(crew.shop)
    if crew.trial.good_enough:  # whoever sets a target is waiting for it
        return min(0.1, _short_pass(crew.shop))
    return max(crew.reserve, _short_pass(crew.shop))


def _minds_changes(shop: Shop) -> bool:
    return shop.minimize_changes and bool((shop.planned_option != NONE).any())


def _short_pass(shop: Shop) -> float:
    return min(2.0, 0.03 + 3e-4 * shop.operations)


class _Ties:
    """The best plan by a list of criteria, of which each decides only where those before tie."""

    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        objective = crew.judge.costs
        self.criteria = [objective, *([CHANGES] if _minds_changes(crew.shop) else [])]
        self.criteria += [costs for costs in (MAKESPAN, FLOW) if not _same_aim(costs, objective)]
        self.plan = crew.best.plan
        self.rank = self._rank(self.plan)

    def keep(self, plan: Plan) -> None:
        """Take the plan unless it is worse."""
        rank = self._rank(plan)
        for new, old in zip(rank, self.rank, strict=True):
            if not at_most(new, old):
                return
            if not at_most(old, new):
                break
        self.plan, self.rank = plan, rank

    def shift_left(self) -> None:
        for plan in shifts.to_the_left(self._crew, self.plan):
            self.keep(plan)

    def anneal(self, costs: Costs, seconds: float, start: Plan | None = None) -> None:
        """Lower one of the criteria, under the ceilings of those before it."""
        crew, level = self._crew, self.criteria.index(costs)
        if min(seconds, crew.budget.left) <= 0 or self.rank[level] == 0:
            return
        unit = typical_change(costs, crew.shop)
        goal = Goal(costs, with_slopes(costs, crew.shop), tuple(self._ceilings(level, unit)))
        # Every other one runs cold, to be sure of some gain where the time is short for the shop.
        heats = islice(cycle([3.0 if crew.shop.operations < 200 else 0.5, 0.1]), crew.threads)
        searchers = [
            AnnealingSearcher(crew.shop, crew.view, goal, heat * unit, 0.05 * unit)
            for heat in heats
        ]
        for searcher in searchers:
            searcher.restart(start or self.plan, crew.seed())
        for _ in crew.stints(searchers, seconds, 0.0):
            pass
        for searcher in searchers:
            self.keep(searcher.best_plan())

    def _ceilings(self, level: int, unit: float) -> Iterator[Ceiling]:
        """They are soft for the guide, so that the search can pass through worse plans."""
        for costs, limit in zip(self.criteria[:level], self.rank, strict=False):
            penalty = 20 * unit / typical_change(costs, self._crew.shop)
            yield Ceiling(costs, limit + 1e-13 * abs(limit) + 1e-9, penalty)

    def _rank(self, plan: Plan) -> list[float]:
        measures = self._crew.judge.measures(plan)
        return [price(costs, measures) for costs in self.criteria]


def _same_aim(first: Costs, second: Costs) -> bool:
    return all(bool(a) == bool(b) for a, b in zip(first, second, strict=True))
