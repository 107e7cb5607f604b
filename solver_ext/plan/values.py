"""The plain values that pass between the hybrid search's policies and its kernels."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.tools.arrays import Indices, Reals, Ticks


class Plan(NamedTuple):
    """The decisions from which a schedule follows: each operation starts as soon as it can."""

    order: Indices  # all operations, each after those it waits for; gives the machine sequences
    option: Indices  # of each operation
    hold: Ticks  # an operation does not start before this: the one source of deliberate idle time

    @classmethod
    def empty(cls) -> "Plan":
        return cls(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64))


class Rule(NamedTuple):
    """A free machine takes the waiting operation with the least

    rank + slack_rate * (time until urgent_at) + wait_rate * (time until it could start).
    """

    rank: Reals
    urgent_at: Reals
    slack_rate: float
    wait_rate: float
    notice: int  # an operation joins the queue this long before it arrives


class Allowance(NamedTuple):
    """The limits of a time slice: one call into a kernel."""

    steps: int
    seconds: float
    timed: bool  # whether the seconds are the plan, or only an emergency stop

    def split(self, parts: int) -> "Allowance":
        seconds = self.seconds / parts if self.timed else self.seconds
        return Allowance(self.steps // parts, seconds, self.timed)


class Costs(NamedTuple):
    """A price for each measure of a schedule. It extends `Weights`, in the order of `Measure`."""

    makespan: float = 0.0
    tardiness: float = 0.0
    earliness: float = 0.0
    max_tardiness: float = 0.0
    tardy_jobs: float = 0.0
    completion: float = 0.0
    setup: float = 0.0
    near_misses: float = 0.0  # as `tardy_jobs`, but a job that is just late counts for little
    changes: float = 0.0  # operations that are not where the initial schedule has them


class Ceiling(NamedTuple):
    """A cost that is settled already, and must not rise again."""

    costs: Costs
    limit: float
    penalty: float  # what the guide pays for each unit above the limit


class Goal(NamedTuple):
    costs: Costs  # the best plan is the cheapest by these among those under every ceiling
    guide: Costs  # moves are judged by these, which add slopes where `costs` are flat
    ceilings: tuple[Ceiling, ...] = ()
