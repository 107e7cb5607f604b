"""Bounds on the measures that depend on when each job ends.

Each is what the jobs cost alone in the shop, plus the most that one bottleneck must add to it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Capacity, Group
from shopsched.solver_ext.objectives.bounds.relaxations import fewest_late, preemptive_ends
from shopsched.solver_ext.objectives.bounds.relaxed import RelaxedShop
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks

BOTTLENECKS = 4
WEIGHT_LEVELS = 3


class Visits(NamedTuple):
    """Jobs at a group of machines or resources, each with all its work there as one task."""

    capacity: Capacity
    release: Ticks  # in work, as the capacity counts it
    work: Ticks
    due: Ticks  # when the job must leave the group


def least_total_completion(relaxed: RelaxedShop) -> float:
    alone = relaxed.completion
    return float(alone.sum(dtype=float)) + _added(relaxed, _least_delay, alone, np.ones(len(alone)))


def least_tardiness(relaxed: RelaxedShop) -> float:
    due, weight = relaxed.shop.job_due, relaxed.shop.job_tardiness_weight
    later_due = np.maximum(due, relaxed.completion)
    return float((weight * (later_due - due)).sum()) + _added(
        relaxed, _least_delay, later_due, weight
    )


def least_tardy_weight(relaxed: RelaxedShop) -> float:
    due, weight = relaxed.shop.job_due, relaxed.shop.job_tardiness_weight
    late = relaxed.completion > due
    return float(weight[late].sum()) + _added(relaxed, _fewest_late, due, weight * ~late)


def least_max_tardiness(relaxed: RelaxedShop) -> float:
    due, weight = relaxed.shop.job_due, relaxed.shop.job_tardiness_weight
    alone = (weight * (relaxed.completion - due)).max()
    queued = (
        level * _least_max_delay(visits)
        for group in relaxed.groups[:BOTTLENECKS]
        for level, visits in _by_weight(relaxed, group, due, weight)
    )
    return float(max(relaxed.shop.max_tardiness_floor, alone, *queued))


def least_crowding_cost(relaxed: RelaxedShop) -> float:
    """The earliness and tardiness cost of jobs that end on one machine and share one window.

    The first and the last of them end at least the work of all but one apart, which may be more
    than the window holds. So do the second and the last but one among the rest, and so on.
    """
    shop, last = relaxed.shop, relaxed.shop.last_operation
    price = np.minimum(
        shop.weights.earliness * shop.job_earliness_weight,
        shop.weights.tardiness * shop.job_tardiness_weight,
    )
    branches = np.bincount(shop.operation_job[shop.final_operations], minlength=shop.jobs)
    ends_there = (branches == 1) & (shop.job_floor <= relaxed.end[last])
    in_turn = relaxed.has_one_machine[last] & (
        shop.machine_batch_size[relaxed.first_machine[last]] == 0
    )
    jobs = np.flatnonzero(ends_there & in_turn & (shop.job_due < FAR) & (price > 0))
    if not len(jobs):
        return 0
    work, machine = relaxed.work[last], relaxed.first_machine[last]
    columns = np.stack((work, shop.job_opens, shop.job_due, machine))[:, jobs]
    order = np.lexsort(columns)
    work, opens, due, _ = columns = columns[:, order]
    firsts = np.flatnonzero(np.diff(columns[1:], prepend=-FAR).any(axis=0))
    sizes = np.diff(firsts, append=len(jobs))
    first, size = firsts.repeat(sizes), sizes.repeat(sizes)
    # The pair that encloses k jobs, itself included, spans at least the k - 1 shortest.
    work_before = work.cumsum() - work
    span = work_before - work_before[first]
    encloses_pair = (size - (np.arange(len(jobs)) - first)) % 2 == 1
    least_price = np.minimum.reduceat(price[jobs[order]], firsts).repeat(sizes)
    return float((least_price * (span - (due - opens)).clip(0))[encloses_pair].sum())


def _added(
    relaxed: RelaxedShop, least: Callable[[Visits], float], due: Ticks, weight: Reals
) -> float:
    """A weighted sum is a stack of plain sums, each over the jobs that weigh at least so much."""
    most = 0.0
    for group in relaxed.groups[:BOTTLENECKS]:
        total = below = 0.0
        for level, visits in _by_weight(relaxed, group, due, weight):
            total += (level - below) * least(visits)
            below = level
        most = max(most, total)
    return most


def _by_weight(
    relaxed: RelaxedShop, group: Group, due: Ticks, weight: Reals
) -> Iterator[tuple[float, Visits]]:
    """A few weights, ascending, each with the visits of the jobs that weigh no less."""
    owner = relaxed.shop.operation_job[group.operations]
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))
    jobs = owner[firsts]
    release = group.capacity.work_by(np.minimum.reduceat(relaxed.head[group.operations], firsts))
    work = np.add.reduceat(group.work, firsts)
    leave_by = due[jobs] - np.minimum.reduceat(relaxed.tail_within_job[group.operations], firsts)
    weight = weight[jobs] * (due[jobs] < FAR)
    levels = np.unique(weight[weight > 0])
    for level in levels[:: -(-len(levels) // WEIGHT_LEVELS) or 1].tolist():
        heavy = weight >= level
        yield level, Visits(group.capacity, release[heavy], work[heavy], leave_by[heavy])


def _least_delay(visits: Visits) -> float:
    """The least sum of times past due: the earliest possible ends, matched to the dues in order."""
    ends = visits.capacity.time_for(np.sort(preemptive_ends(visits.release, visits.work)))
    return float(np.maximum(ends - np.sort(visits.due), 0).sum(dtype=float))


def _least_max_delay(visits: Visits) -> float:
    ends = visits.capacity.time_for(preemptive_ends(visits.release, visits.work, visits.due))
    return float((ends - visits.due).max())


def _fewest_late(visits: Visits) -> float:
    return fewest_late(visits.work, visits.capacity.work_by(visits.due) - visits.release.min())
