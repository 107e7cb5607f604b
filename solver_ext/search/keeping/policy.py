"""What each kind of `keep` makes of the plan that keeps the order. See docs/replanning.md."""

from collections.abc import Callable
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search import compaction
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.keeping.harm import hand_in_unless_harmful
from shopsched.solver_ext.search.keeping.order import keep_order, new_work, old_order, slottings
from shopsched.solver_ext.search.keeping.stranded import has_long_stops, without_stranded
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import DISTURBED, Ranking, first_ties, last_ties, misses
from shopsched.solver_ext.search.tie_breaks import seconds_for_ties, shift_left, time_for_earliness
from shopsched.solver_ext.search.trial import at_most
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE


class Price(NamedTuple):
    """A disturbance has to gain the greater of the two. benchmarks/replanning.py tries others."""

    typical_changes: float = 0.25
    share_of_cost: float = 0.0005  # of the open work, in the old order


class _Tuning(NamedTuple):
    heats: tuple[float, ...] = (0.3, 1.0)  # in prices
    cold: float = 0.03
    small_heat: float = 4.0  # in typical changes: a small shop can be melted, too
    small: int = 200  # operations
    least_cooling: float = 0.005  # seconds
    cooling: float = 1e-5  # more, times the square of the operations

    for_restoring: float = 0.3  # of the time, where a disturbance has no price


PRICE, _TUNING = Price(), _Tuning()


def with_stranded_as_new(shop: Shop, view: ShopView) -> tuple[Shop, ShopView]:
    if not has_long_stops(shop):
        return shop, view
    if freed := without_stranded(
        shop, shop.planned_start + shop.option_duration[shop.planned_option]
    ):
        shop, view = freed, ShopView(freed)
    # Delays may push more work into a stop that is yet to begin.
    freed = without_stranded(shop, Evaluator(shop, view).placement(old_order(shop, view)).end)
    return (freed, ShopView(freed)) if freed else (shop, view)


def search_keeping(search: ParallelSearch, free_search: Callable[[ParallelSearch], None]) -> None:
    """`free_search` is the one that would be used with no old plan."""
    with search.trial.ledger.running(f"keep {search.shop.keep}"):
        _search_keeping(search, free_search)


def _search_keeping(search: ParallelSearch, free_search: Callable[[ParallelSearch], None]) -> None:
    shop, resumed = search.shop, search.trial.best
    in_order = keep_order(search)
    if shop.keep == "order":
        time_for_earliness(in_order)
        hand_in_unless_harmful(search, in_order.plan)
        return
    search.offer(in_order.plan)
    ties = [DISTURBED, *first_ties(shop), *last_ties(shop)]
    best = in_order.by([*misses(shop), shop.weights, *ties])
    if resumed is not None:
        best.keep(plan_of(search.view, resumed))
    known_disturbed, fee = best.value(DISTURBED), 0.0
    if shop.keep == "most":
        fee = price_of_a_disturbance(shop, in_order.value(shop.weights))
        _disturb_where_it_pays(best, fee)
    else:
        search.reserve = _TUNING.for_restoring * search.budget.left
        free_search(search)
        best.keep(search.best.plan)
        best.lower(DISTURBED, 0.45 * search.reserve, start=in_order.plan)
        best.lower(DISTURBED, 0.45 * search.reserve)
    _break_ties(best)
    # Where setups need people, the old plan itself may be cheaper than its order timed anew.
    fees = fee * max(0, best.value(DISTURBED) - known_disturbed)
    if at_most(search.evaluator.candidate(best.plan).cost + fees, search.trial.cost):
        search.hand_in(best.plan)


def price_of_a_disturbance(shop: Shop, cost: float) -> float:
    least = PRICE.typical_changes * typical_change(shop.weights, shop)
    return max(least, PRICE.share_of_cost * cost)


def _disturb_where_it_pays(best: Ranking, fee: float) -> None:
    search, shop = best.search, best.search.shop
    paying = best.by([*misses(shop), shop.weights._replace(disturbed=fee)])
    heats = [heat * fee for heat in _TUNING.heats]
    if shop.operations < _TUNING.small:
        heats.append(max(fee, _TUNING.small_heat * typical_change(shop.weights, shop)))
    turns, cooling = cycle(heats), _TUNING.least_cooling + _TUNING.cooling * shop.operations**2
    enough = max(search.trial.bound, search.trial.target)
    while (left := search.seconds_left) and not _is_enough(paying, enough):
        goal, heats = _paying_goal(paying, fee), list(islice(turns, search.threads))
        paying.anneal(goal, heats, _TUNING.cold * fee, left / max(1, left // cooling), enough)
    best.keep(paying.plan)


def _is_enough(paying: Ranking, enough: float) -> bool:
    return not any(paying.rank[:-1]) and at_most(paying.rank[-1], enough)


def _paying_goal(paying: Ranking, fee: float) -> Goal:
    """With a miss left, any plan that misses less will do, so the guide has to know of them."""
    shop, is_missing = paying.search.shop, any(paying.rank[:-1])
    costs = paying.search.evaluator.costs if is_missing else shop.weights
    levels = 0 if is_missing else len(misses(shop))
    return Goal(
        costs._replace(disturbed=fee),
        with_slopes(costs, shop)._replace(disturbed=fee),
        paying.ceilings(levels, typical_change(shop.weights, shop)),
    )


def _break_ties(best: Ranking) -> None:
    search, shop = best.search, best.search.shop
    seconds, lesser = seconds_for_ties(search), last_ties(shop)
    has_choices = best.value(DISTURBED) or (shop.planned_option == NONE).any()
    ties = [DISTURBED, *first_ties(shop), *lesser] if has_choices else []
    for costs in ties:
        best.lower(costs, seconds / len(ties))
    shift_left(best)
    time_for_earliness(best)
    eager = best.plan
    if not best.keep(compaction.all_back(shop, eager), lesser):
        compaction.delay(best, compaction.back_to_plan(search, eager), lesser)
    if not shop.weights.earliness:
        _make_room_for_old_starts(best, eager)


def _make_room_for_old_starts(best: Ranking, eager: Plan) -> None:
    """New work need not push old work aside where that gains only in the lesser ties."""
    search, shop = best.search, best.search.shop
    for batch in new_work(shop):
        if not (shifted := _shifted(search, best.plan)):
            return
        last = order_by(search.view, np.argsort(eager.order) + batch * float(shop.operations))
        without_batch = compaction.all_back(shop, eager._replace(order=last))
        for plan in slottings(search, eager, without_batch, batch, np.zeros_like(batch)):
            settled = compaction.back_to_plan(search, plan)
            count = _shifted(search, settled)
            if count < shifted and best.keep(settled, last_ties(shop)):
                eager, shifted = plan, count


def _shifted(search: ParallelSearch, plan: Plan) -> int:
    shop, now = search.shop, search.evaluator.placement(plan)
    return int(((now.option == shop.planned_option) & (now.start != shop.planned_start)).sum())
