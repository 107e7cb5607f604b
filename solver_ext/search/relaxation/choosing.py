"""Whether a relaxation is near enough to the true shop to be searched, and for how long."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.search.methods import BOTTLENECKS, PACING, Method
from shopsched.solver_ext.search.relaxation.bottlenecks import on_bottlenecks
from shopsched.solver_ext.search.relaxation.shops import (
    Relaxation,
    on_machines,
    paced,
    with_priced_waits,
)
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR

_SIZES = range(40, 30_000)  # of operations; beyond, to find out would delay the first schedule
# The most by which the true rules shift the mean end of an operation, and the share of the time.
_SHARES = {0.001: 0.95, 0.02: 0.85}
_SHARES_FOR_MAKESPAN = {0.001: 0.8}  # there the lists are nearly as strong
_MOST_PRICED = 0.25  # longest waits, for each operation
_PACED_SHARE, _LEAST_PACED = 0.6, 50  # operations


class Choice(NamedTuple):
    method: Method
    relaxation: Relaxation
    share: float  # of the time, or of the iterations


def suits_pacing(shop: Shop) -> bool:
    """An earlier plan changes which orders are good."""
    if shop.has_fixed_lengths or shop.keeps_plan or not PACING.may_search(shop):
        return False
    return shop.minds_makespan_only and shop.operations > _LEAST_PACED


def choose_relaxation(shop: Shop, view: ShopView, bound: float) -> Choice | None:
    if suits_pacing(shop):
        return Choice(PACING, paced(shop, max(1.0, bound / shop.weights.makespan)), _PACED_SHARE)
    if shop.is_graph or shop.keeps_plan or shop.operations not in _SIZES:
        return None
    if not BOTTLENECKS.may_search(shop):
        return None
    tied = np.count_nonzero(shop.arc_max_gap < FAR)
    prices_waits = 0 < tied < _MOST_PRICED * shop.operations
    judged = without(shop, {Rule.MAX_LAGS}) if prices_waits else shop
    true = Evaluator(judged, ShopView(judged) if prices_waits else view)
    shifts = {
        _shift(each, judged, true): each
        for each in (on_bottlenecks(shop), on_machines(shop))
        if each
    }
    shares = _SHARES_FOR_MAKESPAN if shop.minds_makespan_only else _SHARES
    share = max((share for most, share in shares.items() if min(shifts) <= most), default=0)
    if not share:
        return None
    relaxation = shifts[min(shifts)]
    return Choice(
        BOTTLENECKS, with_priced_waits(relaxation, shop) if prices_waits else relaxation, share
    )


def _shift(relaxation: Relaxation, shop: Shop, true: Evaluator) -> float:
    """Of a plain rule's plan, when it is timed under the true rules."""
    view = ShopView(relaxation.shop)
    rules = ClassicRules(Queues(relaxation.shop, view), 1)
    relaxed = Evaluator(relaxation.shop, view).timed(rules.plan(0, np.zeros(rules.parameters)))
    timed = true.timed(relaxation.true_plan(shop, view, relaxed))
    return float(np.abs(timed.end - relaxed.end).sum() / max(1, relaxed.end.sum()))
