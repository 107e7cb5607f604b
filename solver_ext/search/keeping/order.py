"""The plan that disturbs only what is forced. Every kind of `keep` begins with it.

It takes time in proportion to the shop, and is the same under any time limit that lets it finish.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.paths import longest_paths, order_by
from shopsched.solver_ext.plan.starts import plan_of, window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.goals import with_slopes
from shopsched.solver_ext.search.compaction import all_back, behind_bookings
from shopsched.solver_ext.search.keeping.slotting import slotted
from shopsched.solver_ext.search.keeping.stranded import retired_from
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import DISTURBED, Ranking, first_ties, last_ties, misses
from shopsched.solver_ext.search.tie_breaks import shift_left
from shopsched.solver_ext.shop.measures import MISSES, Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, owners


class _Tuning(NamedTuple):
    courtesies: tuple[float, ...] = (1e6, 16, 4, 1, 0.25, 0)  # see `slotted`
    batches: int = 6  # of new jobs; those of one batch are equally courteous
    least_seconds: float = 0.02  # of annealing
    seconds: float = 6e-5  # more, for each operation
    for_misses: float = 0.4  # of the time limit, where the quick passes leave a miss
    miss_heats: tuple[float, ...] = (0.3, 2.0, 10.0)  # in disturbances
    tick_missed: float = 4.0  # in disturbances, for a guide that allows no miss to pay


_TUNING = _Tuning()


def old_order(shop: Shop, view: ShopView) -> Plan:
    """The old queues, closed up. New work comes last, unless old work waits for it."""
    planned = shop.planned_option != NONE
    is_retired = retired_from(shop)[shop.option_machine] < FAR
    by_merit = np.lexsort((shop.option_duration, is_retired, owners(shop.option_first)))
    option = np.where(planned, shop.planned_option, by_merit[shop.option_first[:-1]]).astype(
        np.int32
    )
    key = np.where(planned, shop.planned_start, FAR).astype(float)
    awaited = _is_awaited(shop, view)
    if awaited.any():
        position = np.argsort(order_by(view, key))
        arcs = np.flatnonzero(awaited[shop.arc_from])
        for arc in arcs[np.argsort(-position[shop.arc_from[arcs]])].tolist():
            source = shop.arc_from[arc]
            key[source] = min(key[source], key[shop.arc_to[arc]] - 0.5)
    hold = np.maximum(window_holds(shop), behind_bookings(shop, option))
    return Plan(order_by(view, key), option, hold)


def keep_order(search: ParallelSearch) -> Ranking:
    shop, is_new = search.shop, search.shop.planned_option == NONE
    choices = [shop.weights, *first_ties(shop), *last_ties(shop)]
    first = search.evaluator.candidate(old_order(shop, search.view)).plan
    best = Ranking(search, [*misses(shop), DISTURBED, *choices], first, repeatable=True)
    _slot_in(best)
    eager = best.plan
    best.keep(all_back(shop, eager))
    if search.trial.best is not None:
        best.keep(plan_of(search.view, search.trial.best))
    shift_left(best)
    best.keep(eager)

    seconds = _TUNING.least_seconds + _TUNING.seconds * shop.operations
    _avoid_misses(best, seconds)
    best.lower(DISTURBED, seconds)
    if is_new.any() or best.value(DISTURBED) or shop.weights.earliness:
        best.lower(shop.weights, seconds)
        for costs in choices[1:]:
            best.lower(costs, seconds / len(choices))
        shift_left(best)
    return best


def new_work(shop: Shop) -> Iterator[np.ndarray]:
    """The operations with no place in the old plan, in batches of whole jobs, the urgent first."""
    is_new = shop.planned_option == NONE
    jobs = np.unique(shop.operation_job[is_new])
    due = np.minimum(shop.job_due, shop.job_deadline)[jobs]
    jobs = jobs[np.lexsort((-shop.job_tardiness_weight[jobs], due))]
    for batch in np.array_split(jobs, min(len(jobs), _TUNING.batches)) if len(jobs) else ():
        yield is_new & np.isin(shop.operation_job, batch)


def slottings(
    search: ParallelSearch, plan: Plan, timed_as: Plan, moved: np.ndarray, absent: np.ndarray
) -> Iterator[Plan]:
    timed = search.evaluator.placement(timed_as)
    for courtesy in _TUNING.courtesies:
        if not search.trial.interrupted:
            yield search.evaluator.candidate(
                slotted(search.view, plan, timed, moved, absent, courtesy)
            ).plan


def _slot_in(best: Ranking) -> None:
    search, shop = best.search, best.search.shop
    absent = (shop.planned_option == NONE) & ~_is_awaited(shop, search.view)
    for batch in new_work(shop):
        moved = batch | (absent & _leads_to(search.view, batch))
        for plan in slottings(search, best.plan, best.plan, moved, absent):
            best.keep(plan)
        absent &= ~moved


def _avoid_misses(best: Ranking, seconds: float) -> None:
    """With as few disturbances as it takes. A miss that stays gets a share of the time limit."""
    search, shop = best.search, best.search.shop
    prices = {name: getattr(search.evaluator.costs, name) for name in MISSES}
    costs = Costs(disturbed=1, **prices)
    mild = with_slopes(costs, shop)
    stern = max(1.0, _TUNING.tick_missed / (mild.overdue or mild.overrun or 1))
    guides = mild._replace(**{name: stern * getattr(mild, name) for name in MISSES}), mild
    until = (1 - _TUNING.for_misses) * search.budget.left
    while any(map(best.value, misses(shop))):
        left = search.budget.left
        for heat in _TUNING.miss_heats:
            for guide in guides:
                if any(map(best.value, misses(shop))) and search.budget.left > until:
                    best.anneal(Goal(costs, guide), [heat], _TUNING.miss_heats[0], seconds)
        seconds = min(2 * seconds, (search.budget.left - until) / 4)
        if search.budget.left <= until or left - search.budget.left < 1e-4:
            return


def _is_awaited(shop: Shop, view: ShopView) -> np.ndarray:
    """New work that old work waits for."""
    planned = shop.planned_option != NONE
    return np.asarray(~planned & _leads_to(view, planned))


def _leads_to(view: ShopView, targets: np.ndarray) -> np.ndarray:
    return longest_paths(view, targets.astype(float), 0.0, True) > 0
