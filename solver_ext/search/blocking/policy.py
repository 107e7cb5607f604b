"""Which shops suit blocking insertion, and its tuned numbers."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.search.blocking.annealer import BlockingAnnealer
from shopsched.solver_ext.search.job_insertion import JobInsertion
from shopsched.solver_ext.search.methods import BLOCKING
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Flags, owners

Singles = NDArray[np.float32]

_MOST_OPERATIONS = 2000  # each insertion takes time in their square
_LONGEST = 2**23  # ticks, which a float still counts exactly


class _Tuning(NamedTuple):
    fewest: int = 2  # jobs that a step takes out
    most: int = 4
    branches: int = 60  # for each operation of a job
    hot: float = 0.5  # in mean durations
    cold: float = 0.1
    cooling_steps: float = 20  # at most, times the cube of the jobs


_TUNING = _Tuning()


class BlockingRoutes(NamedTuple):
    option_ready: Singles
    gap: Singles  # from each operation to the next of its job
    option_blocks: Flags


def blocking_insertion(shop: Shop) -> JobInsertion | None:
    """None unless jobs are chains, machines are all that they share, and none is blocked yet."""
    steps, arcs = np.flatnonzero(np.diff(shop.operation_job) == 0), np.argsort(shop.arc_from)
    operation = owners(shop.option_first)
    ready = np.maximum(shop.operation_ready[operation], shop.machine_ready[shop.option_machine])
    if not (
        BLOCKING.may_search(shop)
        and shop.keeps_tools
        and shop.minds_makespan_only
        and shop.resource_is_station.all()
        and shop.jobs >= 2
        and shop.operations <= _MOST_OPERATIONS
        and (shop.kept_holder != NONE).all()
        and np.array_equal(shop.arc_from[arcs], steps)
        and np.array_equal(shop.arc_to[arcs], steps + 1)
        and shop.option_duration.sum(dtype=float) + shop.arc_gap.sum() + ready.max() < _LONGEST
    ):
        return None
    gap = np.zeros(shop.operations, np.float32)
    gap[steps] = shop.arc_gap[arcs]
    blocks = (shop.option_demand != NONE) & np.isin(operation, steps)
    routes = BlockingRoutes(ready.astype(np.float32), gap, blocks.astype(np.uint8))
    done = np.cumsum(shop.least_duration + gap.astype(np.int64))
    rest = done[shop.operation_first[1:] - 1][shop.operation_job] - done + gap
    branches = _TUNING.branches * int(np.diff(shop.operation_first).max())
    duration = max(1.0, float(shop.least_duration.mean()))
    taken_out = _TUNING.fewest, _TUNING.most
    return JobInsertion(
        BLOCKING,
        partial(BlockingAnnealer, shop, routes, rest.astype(np.float32), *taken_out, branches),
        speed=2e9 / (100 + shop.operations) ** 2,
        hot=_TUNING.hot * duration,
        cold=_TUNING.cold * duration,
        most_steps=_TUNING.cooling_steps * shop.jobs**3,
    )
