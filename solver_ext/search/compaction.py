"""Passes that move operations in time, for the tie-breaks. They make no job any dearer.

They know nothing of loads, longest waits or people's shifts, so what they offer is judged again.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.paths import longest_paths
from shopsched.solver_ext.plan.shifting import shift_left, shift_right
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.ranking import Ranking
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, grouped, spread

Mask = NDArray[np.bool_]
_MOST_TRIES = 40  # to find the part of some holds that is free
_MOST_TURNS = 16  # arcs from one user of a pool


def to_the_left(search: ParallelSearch, plan: Plan) -> tuple[Plan, Plan]:
    """Everything starts as early as a gap allows, but no job ends too early for its window.

    The first plan holds it all in place. The second has only the holds that seem to be needed,
    which leaves a search more room, but under rules it may time differently.
    """
    shop, now = search.shop, search.evaluator.placement(plan)
    graph, not_before = _graph_of(search, now), behind_bookings(shop, now.option)
    last = shop.last_operation[_minds_earliness(shop)]
    to_spare = np.maximum(0, now.end[last] - shop.job_opens[_minds_earliness(shop)])
    not_before[last] = np.maximum(not_before[last], now.start[last] - to_spare)
    shift_left(graph, not_before, _reach(shop))
    shifted = _plan_in(search, graph, now)
    return shifted, shifted._replace(hold=np.minimum(shifted.hold, not_before))


def behind_bookings(shop: Shop, option: np.ndarray) -> Ticks:
    """Holds under which no kept work passes a booking that it was planned behind."""
    hold = np.zeros(shop.operations, np.int64)
    kept = np.flatnonzero(option == shop.planned_option)
    if shop.keeps_plan and len(shop.block_start):
        for machine, at in grouped(shop.option_machine[option[kept]]):
            ends = np.append([0], shop.block_end[slice(*shop.block_first[machine : machine + 2])])
            hold[kept[at]] = ends[ends[1:].searchsorted(shop.planned_start[kept[at]], "right")]
    return hold


def is_split(search: ParallelSearch, plan: Plan) -> Mask:
    now = search.evaluator.placement(plan)
    return np.asarray(now.end - now.start > search.shop.option_duration[now.option])


def past_breaks(search: ParallelSearch, plan: Plan) -> Plan:
    """Work that a break splits waits for an unbroken stretch, where that is free."""
    shop, split, now = search.shop, is_split(search, plan), search.evaluator.placement(plan)
    graph, hold = _graph_of(search, now), plan.hold.copy()
    shift_right(graph, np.full(shop.operations, FAR), _latest_completions(shop, now), 0)
    latest = graph.placement().start
    for operation in np.flatnonzero(split).tolist():
        option = now.option[operation]
        if (calendar := shop.machine_calendar[shop.option_machine[option]]) != NONE:
            span = slice(*shop.stretch_first[calendar : calendar + 2])
            starts, ends = shop.stretch_start[span], shop.stretch_end[span]
            reach = slice(*starts.searchsorted([now.start[operation], latest[operation]], "right"))
            roomy = starts[reach][ends[reach] - starts[reach] >= shop.option_duration[option]]
            hold[operation] = roomy[0] if len(roomy) else hold[operation]
    return plan._replace(hold=hold)


def just_in_time(search: ParallelSearch, plan: Plan) -> Plan:
    """A job that may not end early, and its components, start as late as they can, rather than
    lie around half done. No more work is split by a break for that."""
    shop, split, now = search.shop, is_split(search, plan), search.evaluator.placement(plan)
    minds = _minds_earliness(shop)
    feeds = longest_paths(search.view, minds[shop.operation_job].astype(float), 0.0, True) > 0
    latest = np.where(minds, shop.completions(now.end), _latest_completions(shop, now))
    graph = _graph_of(search, now, pausable=split.astype(shop.pausable.dtype))
    shift_right(graph, np.where(feeds, FAR, now.start), latest, _reach(shop))
    return _plan_in(search, graph, now)


def back_to_plan(search: ParallelSearch, plan: Plan) -> Plan:
    """Work waits for its planned start, where that is free."""
    shop, now = search.shop, search.evaluator.placement(plan)
    may_return = (now.option == shop.planned_option) & (now.start <= shop.planned_start)
    graph, not_after = _graph_of(search, now), np.where(may_return, shop.planned_start, FAR)
    shift_right(graph, not_after, _latest_completions(shop, now), 0)
    returns = graph.placement().start == not_after
    return plan._replace(hold=np.where(returns, not_after, plan.hold))


def all_back(shop: Shop, plan: Plan) -> Plan:
    """Work waits for its planned start, whatever that costs."""
    planned = np.where(plan.option == shop.planned_option, shop.planned_start, 0)
    return plan._replace(hold=np.maximum(plan.hold, planned))


def delay(best: Ranking, plan: Plan, ignoring: Sequence[Costs]) -> None:
    """Take the plan, or else as many of its holds as turn out to be free, the latest first."""
    if best.keep(plan, ignoring):
        return
    hold = plan.hold
    raised = np.flatnonzero(hold > best.search.evaluator.placement(best.plan).start)
    parts = [raised[np.argsort(-hold[raised], kind="stable")]]
    for _, part in zip(range(_MOST_TRIES), parts, strict=False):
        if best.search.trial.interrupted:
            return
        for half in np.array_split(part, 2) if len(part) > 1 else ():
            tried = best.plan.hold.copy()
            tried[half] = hold[half]
            if not best.keep(best.plan._replace(hold=tried), ignoring):
                parts.append(half)


def _latest_completions(shop: Shop, now: Placement) -> Ticks:
    """Up to which no job adds to a miss, the objective or the tardiness."""
    weights, completion = shop.weights, shop.completions(now.end)
    planned_end = shop.planned_start.max() + (now.end - now.start).max()
    dates = shop.job_due.max(initial=0, where=shop.job_due < FAR)
    far_enough = min(shop.horizon, 2 * max(int(completion.max()), int(planned_end), int(dates)))
    latest = np.where(shop.job_tardiness_weight > 0, shop.job_due, FAR)
    latest = np.minimum(np.minimum(latest, shop.job_deadline), far_enough)
    if weights.makespan:
        latest = np.minimum(latest, max(completion.max(), shop.makespan_floor))
    return completion if weights.completion else np.maximum(latest, completion)


def _graph_of(search: ParallelSearch, now: Placement, **changes: np.ndarray) -> Graph:
    """With the evaluator's last placement in it. Arcs keep each resource's users in turn."""
    shop = search.shop
    if now.staffing is not None and len(shop.need_group):
        before, after = _turns(now, now.staffing.work[: shop.operations])
        more = {"arc_from": before, "arc_to": after}
        more |= dict.fromkeys(("arc_max_gap", "arc_transport"), np.full(len(after), FAR))
        more |= dict.fromkeys(("arc_gap", "arc_overlaps"), np.zeros_like(after))
        changes |= {name: np.append(getattr(shop, name), each) for name, each in more.items()}
    if not changes:
        return search.evaluator.graph
    graph = Graph(ShopView(without(shop, (), **changes)))
    graph.load(plan_of(search.view, now))
    return graph


def _turns(now: Placement, crews: Indices) -> tuple[np.ndarray, np.ndarray]:
    """Pairs that share a resource, of which one directly follows the other. While none of them
    come to overlap, no more of it is taken at once than was."""
    users, needs = np.nonzero((crews != NONE) & (now.start < now.end)[:, None])
    before, after = [users[:0]], [users[:0]]
    for _, at in grouped(crews[users, needs]):
        queue = users[at][np.argsort(now.start[users[at]])]
        start, end = now.start[queue], now.end[queue]
        first = start.searchsorted(end)
        first_end = np.minimum.accumulate(np.append(end, [FAR])[::-1])[::-1][first]
        one, other = spread(first, np.minimum(start.searchsorted(first_end), first + _MOST_TURNS))
        before.append(queue[one])
        after.append(queue[other])
    return np.concatenate(before), np.concatenate(after)


def _plan_in(search: ParallelSearch, graph: Graph, before: Placement) -> Plan:
    return plan_of(search.view, graph.placement()._replace(staffing=before.staffing))


def _reach(shop: Shop) -> int:
    """How many neighbours an operation may pass: up to 2,000 operations all, unless a plan is
    being kept."""
    return 0 if shop.keeps_plan else max(32, 4_000_000 // shop.operations)


def _minds_earliness(shop: Shop) -> Mask:
    return (shop.weights.earliness * shop.job_earliness_weight > 0) & (shop.job_opens > -FAR)
