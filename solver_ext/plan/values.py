"""The plain values that pass between the hybrid search's policies and its kernels."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.tools.arrays import Indices, Ticks

_NO_PICKS = np.empty((0, 0), np.int32)


class Plan(NamedTuple):
    """The decisions from which a schedule follows: each operation starts as soon as it can."""

    order: Indices  # all operations, each after those it waits for; gives the machine sequences
    option: Indices  # of each operation
    hold: Ticks  # an operation does not start before this: the one source of deliberate idle time
    pick: Indices = _NO_PICKS  # as `Staffing.work`; with none, whoever is done soonest serves

    @classmethod
    def empty(cls) -> "Plan":
        return cls(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64))

    def with_zone(self, other: "Plan", zone: range) -> "Plan":
        """Take some places of the order from a plan that has the same operations there."""
        order, option, hold = self.order.copy(), self.option.copy(), self.hold.copy()
        order[zone.start : zone.stop] = inside = other.order[zone.start : zone.stop]
        option[inside], hold[inside] = other.option[inside], other.hold[inside]
        return self._replace(order=order, option=option, hold=hold)


class Candidate(NamedTuple):
    cost: float
    plan: Plan


class Allowance(NamedTuple):
    """The limits of a time slice: one call into a kernel."""

    steps: int
    seconds: float
    timed: bool  # whether the seconds are the plan, or only an emergency stop

    def split(self, parts: int) -> "Allowance":
        seconds = self.seconds / parts if self.timed else self.seconds
        return Allowance(self.steps // parts, seconds, self.timed)
