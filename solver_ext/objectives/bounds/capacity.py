"""How much work a group of machines, or of resources, can do by a given time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks

Selection = NDArray[np.intp]

_ZERO = np.zeros(1, np.int64)


class Capacity(NamedTuple):
    """From `times[i]` on, `rate[i]` machines are at work, and `done[i]` was possible before.

    Measured in work instead of time, the group is one machine that never stops.
    """

    times: Ticks
    rate: Ticks
    done: Ticks

    def work_by(self, time: Ticks) -> Ticks:
        """For times from 0 on."""
        piece = self.times.searchsorted(time, "right") - 1
        return self.done[piece] + self.rate[piece] * (time - self.times[piece])

    def time_for(self, work: Ticks) -> Ticks:
        """The first whole tick by which so much work, more than none, can be done."""
        piece = self.done.searchsorted(work) - 1
        return self.times[piece] - (self.done[piece] - work) // self.rate[piece]


@dataclass(frozen=True)
class Group:
    """Some machines or resources, and the operations (ascending) that cannot do without them."""

    machines: Indices  # none, if it is of resources
    operations: Selection
    work: Ticks  # the least of each, which is more than none
    load: float  # the time that all of it takes at full strength
    lay_out: Callable[[], Capacity]

    @cached_property
    def capacity(self) -> Capacity:
        return self.lay_out()


def capacity_of(shop: Shop, machines: Indices) -> Capacity:
    ready = shop.machine_ready[machines]
    if len(shop.stretch_start) or len(shop.block_start):
        switches = [_switches(shop, machine) for machine in machines.tolist()]
        return summed(*map(np.concatenate, zip(*switches, strict=True)))
    if np.count_nonzero(ready):
        return summed(ready, np.ones_like(ready))
    return Capacity(_ZERO, np.array([len(machines)], np.int64), _ZERO)


def summed(times: Ticks, steps: Ticks) -> Capacity:
    """The capacity whose rate changes by these steps at these times."""
    order = times.argsort(kind="stable")
    times = np.concatenate(([0], times[order]))
    rate = np.concatenate(([0], steps[order].cumsum()))
    done = np.concatenate(([0], (rate[:-1] * (times[1:] - times[:-1])).cumsum()))
    return Capacity(times, rate, done)


def _switches(shop: Shop, machine: int) -> tuple[Ticks, Ticks]:
    """The times at which a machine becomes free for work (+1) or stops being so (-1)."""
    calendar = shop.machine_calendar[machine]
    stretches = slice(0) if calendar == NONE else slice(*shop.stretch_first[calendar:][:2])
    blocks = slice(shop.block_first[machine], shop.block_first[machine + 1])
    ready = shop.machine_ready[machine : machine + 1]
    hindered = np.concatenate((shop.stretch_end[stretches], shop.block_start[blocks]))
    relieved = np.concatenate((shop.stretch_start[stretches], shop.block_end[blocks], ready))
    hindered = hindered[hindered < FAR]
    times = np.concatenate((hindered, relieved))
    order = times.argsort(kind="stable")
    change = np.where(order < len(hindered), 1, -1)
    hindrances = change.cumsum() + (len(relieved) - len(hindered))  # none is left in the end
    return np.maximum(times[order], 0), -change * ((hindrances == 0) | (hindrances == change))
