"""Passes that move operations into gaps, for the tie-breaks. No job gets any dearer by them."""

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.plan.shifting import shift_left, shift_right
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.tools.arrays import FAR, Ticks


def to_the_left(search: ParallelSearch, plan: Plan) -> tuple[Plan, Plan]:
    """Everything starts as early as a gap allows, but no job ends too early for its window.

    The first plan holds it all in place. The second has only the holds that seem to be needed,
    which leaves a search more room, but under rules it may time differently.
    """
    shop, now = search.shop, search.evaluator.placement(plan)
    not_before = np.where(_unchanged(shop, now), now.start, 0)
    last = shop.last_operation[_minds_earliness(shop)]
    to_spare = np.maximum(0, now.end[last] - shop.job_opens[_minds_earliness(shop)])
    not_before[last] = np.maximum(not_before[last], now.start[last] - to_spare)
    shift_left(search.evaluator.graph, not_before, _reach(shop))
    shifted = plan_of(search.view, search.evaluator.graph.placement())
    return shifted, shifted._replace(hold=np.minimum(shifted.hold, not_before))


def just_in_time(search: ParallelSearch, plan: Plan) -> Plan:
    """A job that may not end early starts as late as it can, rather than lie around half done."""
    shop, now = search.shop, search.evaluator.placement(plan)
    waits = _minds_earliness(shop)[shop.operation_job] & ~_unchanged(shop, now)
    return _to_the_right(search, np.where(waits, FAR, now.start), shop.completions(now.end))


def back_to_plan(search: ParallelSearch, plan: Plan) -> Plan:
    """What runs earlier than in the initial schedule goes back there, where that is free."""
    shop, weights = search.shop, search.shop.weights
    now = search.evaluator.placement(plan)
    completion = shop.completions(now.end)
    latest = np.full(shop.jobs, FAR)
    if weights.tardiness or weights.max_tardiness or weights.tardy_jobs:
        latest = np.where(shop.job_tardiness_weight > 0, shop.job_due, FAR)
    if weights.makespan:
        latest = np.minimum(latest, max(completion.max(), shop.makespan_floor))
    latest = completion if weights.completion else np.maximum(latest, completion)
    planned = np.where(now.option == shop.planned_option, shop.planned_start, now.start)
    return _to_the_right(search, planned, latest)


def _to_the_right(search: ParallelSearch, not_after: Ticks, latest_completion: Ticks) -> Plan:
    shift_right(search.evaluator.graph, not_after, latest_completion, _reach(search.shop))
    return plan_of(search.view, search.evaluator.graph.placement())


def _reach(shop: Shop) -> int:
    """These passes run only a few times, so up to 2,000 operations they look at every gap."""
    return max(32, 4_000_000 // shop.operations)


def _minds_earliness(shop: Shop) -> NDArray[np.bool_]:
    return (shop.weights.earliness * shop.job_earliness_weight > 0) & (shop.job_opens > -FAR)


def _unchanged(shop: Shop, now: Placement) -> NDArray[np.bool_]:
    in_place = (now.option == shop.planned_option) & (now.start == shop.planned_start)
    return np.asarray(in_place & shop.minimize_changes)
