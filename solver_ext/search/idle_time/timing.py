"""The times that cost the least, for a plan's machines and order.

They are exact among those in which each operation keeps its shifts and its place between bookings,
each job ends with the same step, and neither the greatest tardiness nor any miss grows.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.idle_time.leeway import leeway
from shopsched.solver_ext.search.idle_time.network import ALL_SLOPES, CURVE, LINK, NODE, Network
from shopsched.solver_ext.shop.lookups import arc_gaps, ready_times, trips_between
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, owners

_MOST_VISITS = 20_000_000  # to nodes: about a second


def exactly_timed(shop: Shop, evaluator: Evaluator, plan: Plan) -> Plan:
    """It sees no resources, and under calendars not every break in a setup: judge it again."""
    evaluator.placement(plan)
    now, network = evaluator.graph.placement(), network_of(shop, evaluator)
    network.optimize(_MOST_VISITS)
    start = network.times()[: shop.operations] - (now.end - now.start)
    waits = _last_operations(shop, now)[shop.job_awaited > -FAR]
    hold = np.minimum(plan.hold, start)
    hold[waits] = start[waits]
    return plan._replace(hold=hold)


def force_of_a_cost(shop: Shop) -> float:
    """The network's unit."""
    weights = shop.weights
    return ALL_SLOPES / float(
        weights.earliness * shop.job_earliness_weight.sum()
        + weights.tardiness * shop.job_tardiness_weight.sum()
        + weights.completion * shop.jobs
        + weights.makespan
        or 1.0
    )


def network_of(shop: Shop, evaluator: Evaluator) -> Network:
    """Its nodes are the ends of the operations, the machines' ready times, 0, and the makespan."""
    now = evaluator.graph.placement()
    low, high, ahead, distance = leeway(evaluator.graph)
    last = _last_operations(shop, now)
    makespan = max(int(now.end.max()), shop.makespan_floor)
    time = np.concatenate([now.end, shop.machine_ready, [0, makespan]])

    curves = np.zeros(len(time), CURVE)
    curves["low"] = curves["high"] = time
    curves["low"][: shop.operations] = np.minimum(now.end, low)
    curves["high"][: shop.operations] = np.maximum(now.end, np.minimum(high, _caps(shop, now)))
    curves["low"][-1], curves["high"][-1] = max(0, shop.makespan_floor), FAR
    _set_slopes(curves, shop, last)

    nodes = np.zeros(len(time), NODE)
    nodes["time"], nodes["option"][: shop.operations] = time, now.option
    rings = _rings(shop, now, ahead, distance)
    nodes["next"][rings["ends"][:, 1]] = rings["ends"][:, 0]
    links = np.concatenate([rings, *_waits(shop, evaluator.view, now, last)])
    head, tail = links["ends"].T
    links["length"] = np.minimum(links["length"], time[head] - time[tail])  # breaks bend overlaps
    return Network(curves, nodes, links)


def _last_operations(shop: Shop, now: Placement) -> Indices:
    final = shop.final_operations
    job = shop.operation_job[final]
    return np.asarray(final[np.lexsort((now.end[final], job))[np.bincount(job).cumsum() - 1]])


def _caps(shop: Shop, now: Placement) -> Ticks:
    """The latest ends at which nothing grows that has no slope."""
    completion, weight = shop.completions(now.end), shop.job_tardiness_weight
    latest = np.maximum(shop.job_deadline, completion)
    if shop.weights.tardy_jobs:
        is_punctual = (completion <= shop.job_due) & (weight > 0)
        latest = np.minimum(latest, np.where(is_punctual, shop.job_due, FAR))
    if shop.weights.max_tardiness:
        worst = max(shop.max_tardiness_floor, (weight * (completion - shop.job_due)).max())
        allowed = np.divide(worst, weight, out=np.full(shop.jobs, float(FAR)), where=weight > 0)
        latest = np.minimum(latest, shop.job_due + np.minimum(allowed, FAR).astype(np.int64))
    return np.minimum(latest[shop.operation_job], shop.option_latest_end[now.option])


def _set_slopes(curves: NDArray[Any], shop: Shop, last: Indices) -> None:
    weights, force = shop.weights, force_of_a_cost(shop)
    on_time = round(force * weights.completion)
    early = np.rint(force * weights.earliness * shop.job_earliness_weight)
    late = np.rint(force * weights.tardiness * shop.job_tardiness_weight)
    curves["opens"][last] = np.where(shop.job_opens > shop.job_floor, shop.job_opens, -FAR)
    curves["due"][last] = np.maximum(shop.job_due, shop.job_floor)
    for name, slope in (("early", -early), ("on_time", 0), ("late", late)):
        curves[name][last] = on_time + slope
        curves[name][-1] = round(force * weights.makespan)


def _rings(shop: Shop, now: Placement, ahead: Indices, distance: Ticks) -> NDArray[Any]:
    """For each node the link into it on its machine. One that closes a ring never binds."""
    node = np.arange(shop.operations + shop.machines + 2)
    rings = _links(node, node, np.full(len(node), -FAR))
    rings[: shop.operations] = _links(ahead, node[: shop.operations], distance)
    closers = np.flatnonzero(np.bincount(ahead, minlength=shop.operations)[: shop.operations] == 0)
    rings["ends"][shop.operations + shop.option_machine[now.option[closers]], 1] = closers
    return rings


def _waits(shop: Shop, view: ShopView, now: Placement, last: Indices) -> list[NDArray[Any]]:
    zero, elapsed = shop.operations + shop.machines, now.end - now.start
    overlap = (shop.option_duration - shop.option_handover)[now.option[shop.arc_from]]
    gap = arc_gaps(view, now.option) - np.where(shop.arc_overlaps, overlap, 0)
    released = np.flatnonzero(ready := ready_times(view, now.option))
    others = np.setdiff1d(shop.final_operations, last)
    ending = last if shop.weights.makespan else last[:0]

    lot_option = owners(shop.lot_first)
    lot_to = owners(shop.option_first)[lot_option]
    lot_from = np.where(shop.lot_from == NONE, zero, shop.lot_from)
    trip = trips_between(view, now.option[shop.lot_from], lot_option)
    lot_gap = shop.lot_gap + np.maximum(0, trip - shop.lot_transport)
    lots = _links(lot_from, lot_to, lot_gap + shop.option_duration[lot_option] - shop.lot_work)
    return [
        _links(shop.arc_from, shop.arc_to, gap + elapsed[shop.arc_to]),
        _links(zero, released, (ready + elapsed)[released]),
        _links(others, last[shop.operation_job[others]], np.zeros_like(others)),
        _links(ending, zero + 1, np.zeros_like(ending)),
        lots[now.option[lot_to] == lot_option],
    ]


def _links(
    tail: NDArray[Any] | int, head: NDArray[Any] | int, length: NDArray[Any]
) -> NDArray[Any]:
    links = np.zeros(len(length), LINK)
    links["ends"][:, 0], links["ends"][:, 1], links["length"] = head, tail, length
    return links
