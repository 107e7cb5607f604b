"""Jobs whose starts say it all, and how far apart each two may start."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.search.methods import NO_WAIT
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, Indices, Ticks, firsts, grouped

UNBOUNDED = 2**28  # as in timetable.pxd: the kernels count in 32 bits
_LONGEST = 2**24
_MOST_JOBS, _MOST_PAIRS = 200, 2_000_000


class RigidJobs(NamedTuple):
    """Job b may start from `least` to `most` after job a, in any window of pair a * jobs + b."""

    job: Indices  # of each operation
    offset: Ticks  # from its job's start
    release: Indices
    length: Indices
    window_first: Indices
    least: Indices
    most: Indices


def rigid_jobs(shop: Shop) -> RigidJobs | None:
    """None unless every gap on every route is fixed, and machines are all that jobs share."""
    steps = np.flatnonzero(np.diff(shop.operation_job) == 0)
    arcs = np.argsort(shop.arc_from)
    if not (
        _has_only_machines(shop)
        and np.array_equal(shop.arc_from[arcs], steps)
        and np.array_equal(shop.arc_to[arcs], steps + 1)
        and np.array_equal(shop.arc_gap, shop.arc_max_gap)
    ):
        return None
    span, first = shop.option_duration.copy(), shop.operation_first[:-1]
    span[steps] += shop.arc_gap[arcs]
    begin = np.cumsum(span) - span
    offset = begin - begin[first][shop.operation_job]
    ready = np.maximum(shop.operation_ready, shop.machine_ready[shop.option_machine])
    if span.sum(dtype=float) + ready.max() > _LONGEST:
        return None
    release = np.maximum.reduceat(ready - offset, first).astype(np.int32)
    length = np.add.reduceat(span, first).astype(np.int32)
    return RigidJobs(shop.operation_job, offset, release, length, *_windows(shop, offset))


def _has_only_machines(shop: Shop) -> bool:
    has_limits = (shop.operation_latest_start < FAR) | (shop.operation_earliest_end > -FAR)
    return (
        NO_WAIT.may_search(shop)
        and 2 <= shop.jobs <= _MOST_JOBS
        and (np.bincount(shop.option_machine) ** 2).sum() <= _MOST_PAIRS
        and not any(shop.weights._replace(makespan=0.0))
        and not (shop.is_flexible or has_limits.any())
    )


def _windows(shop: Shop, offset: Ticks) -> tuple[Indices, Indices, Indices]:
    """What is left between the distances at which two operations would clash."""
    pairs, end = shop.jobs**2, offset + shop.option_duration
    clashes = [np.array([np.arange(pairs), *np.full((2, pairs), UNBOUNDED)])]  # to end each list
    for _, operations in grouped(shop.option_machine):
        one, other = (each.ravel() for each in np.meshgrid(operations, operations))
        pair = shop.operation_job[one] * shop.jobs + shop.operation_job[other]
        clashes.append(np.array([pair, offset[one] - end[other], end[one] - offset[other]]))
    pair, low, high = np.concatenate(clashes, axis=1)
    order = np.lexsort((low, pair))
    pair, low, high = pair[order], low[order], high[order]
    apart = 4 * UNBOUNDED * pair
    cleared = np.append([-UNBOUNDED], np.maximum.accumulate(apart + high)[:-1]) - apart
    cleared = np.maximum(cleared, -UNBOUNDED)
    is_free = cleared <= low
    least, most = cleared[is_free].astype(np.int32), low[is_free].astype(np.int32)
    return firsts(np.bincount(pair[is_free])), least, most
