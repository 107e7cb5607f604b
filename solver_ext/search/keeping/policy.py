"""What each kind of `keep` makes of the plan that keeps the order. See docs/replanning.md."""

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search import compaction
from shopsched.solver_ext.search.keeping.anchors import afresh
from shopsched.solver_ext.search.keeping.aside import FreeSearch, search_aside
from shopsched.solver_ext.search.keeping.harm import hand_in_unless_harmful
from shopsched.solver_ext.search.keeping.most import disturb_where_it_pays
from shopsched.solver_ext.search.keeping.order import keep_order, new_work, old_order, slottings
from shopsched.solver_ext.search.keeping.prices import weighted, weights_in
from shopsched.solver_ext.search.keeping.reserve import seconds_for_reserve, with_reserve
from shopsched.solver_ext.search.keeping.stranded import has_long_stops, without_stranded
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import DISTURBED, Ranking, first_ties, last_ties, misses
from shopsched.solver_ext.search.tie_breaks import seconds_for_ties, shift_left, time_for_earliness
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE

_FOR_RESTORING = 0.3  # of the time, where a disturbance has no price
_GLANCE = 0.02  # of the time limit, at most: what `order` spends on the cost of a fresh plan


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


def search_keeping(search: ParallelSearch, run: FreeSearch) -> None:
    with search.trial.ledger.running(f"keep {search.shop.keep}"):
        _search_keeping(search, run)


def _search_keeping(search: ParallelSearch, run: FreeSearch) -> None:
    shop, trial, resumed = search.shop, search.trial, search.trial.best
    in_order = keep_order(search)
    if shop.keep == "order":
        time_for_earliness(in_order)
        hand_in_unless_harmful(search, in_order.plan)
        if search.seconds_left and not search.is_too_late:
            search_aside(search, run, afresh(shop), _GLANCE, most_steps=1)
        return
    search.offer(in_order.plan)
    ties = [DISTURBED, *first_ties(shop), *last_ties(shop)]
    best = in_order.by([*misses(shop), shop.weights, *ties])
    if resumed is not None:
        best.keep(plan_of(search.view, resumed))
    for_reserve = seconds_for_reserve(search)
    search.reserve += for_reserve
    if shop.keep == "most":
        is_holding = any(_is_the_old_plan(shop, each.placement) for each in trial.offers)
        search = weighted(search, weights_in(shop, is_holding=is_holding))
        best = Ranking(search, best.criteria, disturb_where_it_pays(search, best.plan, run))
    else:
        _restore_the_best(best, in_order.plan, run)
    if for_reserve and trial.target < trial.cost and not search.is_too_late:
        best = best.by(best.criteria, with_reserve(search, best.plan))
        _return_to_old_starts(best)
    else:
        _break_ties(best)
    search.hand_in(best.plan)


def _restore_the_best(best: Ranking, in_order: Plan, run: FreeSearch) -> None:
    """Where a disturbance has no price: search freely, and take back what gains nothing."""
    search, trial = best.search, best.search.trial

    def look(other: Trial) -> None:
        best.keep(plan_of(search.view, other.offers[-1].placement))
        if not at_most(trial.cost, other.cost):
            trial.offer(*other.offers[-1], other.bare_cost)

    if search.seconds_left:
        free, start = afresh(search.shop), trial.offers[-1]
        search_aside(search, run, free, 1 - _FOR_RESTORING, start=start, look=look)
    left = search.budget.left
    best.lower(DISTURBED, 0.45 * left, start=in_order)
    best.lower(DISTURBED, 0.45 * left)


def _is_the_old_plan(shop: Shop, timed: Placement) -> bool:
    return bool(((timed.option == shop.planned_option) & (timed.start == shop.planned_start)).all())


def _break_ties(best: Ranking) -> None:
    search, shop = best.search, best.search.shop
    seconds = seconds_for_ties(search)
    has_choices = best.value(DISTURBED) or (shop.planned_option == NONE).any()
    ties = [DISTURBED, *first_ties(shop), *last_ties(shop)] if has_choices else []
    for costs in ties:
        best.lower(costs, seconds / len(ties))
    eager = _return_to_old_starts(best)
    if not shop.weights.earliness:
        _make_room_for_old_starts(best, eager)


def _return_to_old_starts(best: Ranking) -> Plan:
    """Where that costs nothing. Returns the plan in which nothing waits for its old start."""
    shift_left(best)
    time_for_earliness(best)
    search, eager, lesser = best.search, best.plan, last_ties(best.search.shop)
    if not best.keep(compaction.all_back(search.shop, eager), lesser):
        compaction.delay(best, compaction.back_to_plan(search, eager), lesser)
    return eager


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
