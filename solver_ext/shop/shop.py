"""A request as flat arrays: all that the search knows of it.

Times are whole ticks counted from the request's `now`, so nothing starts before tick 0. Only free
operations appear. Fixed work has become ready times, blocks and constants, and a job with no free
operation is left out. An array `x_first` slices the `x_*` arrays: item i owns the entries from
`x_first[i]` up to `x_first[i + 1]`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.tools.arrays import Flags, Indices, Reals, Ticks


class Weights(NamedTuple):
    """The cost of one tick of each measure; of `tardy_jobs`, the cost of one unit of weight."""

    makespan: float = 0.0
    tardiness: float = 0.0  # sum of tardiness_weight * ticks late
    earliness: float = 0.0  # sum of earliness_weight * ticks early
    max_tardiness: float = 0.0
    tardy_jobs: float = 0.0
    completion: float = 0.0  # sum of completions: the flow time but for a constant
    setup: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Shop:
    # Jobs. A job's operations are numbered consecutively, in the order of its route.
    operation_first: Indices
    job_ready: Ticks  # at least 0: the release, and the end and lag of fixed work before it
    job_opens: Ticks  # the due window's opening, or -FAR
    job_due: Ticks  # its close, or FAR
    job_earliness_weight: Reals
    job_tardiness_weight: Reals
    after_first: Indices
    after_job: Indices  # the jobs that must be over, lag included, before this one starts

    # Operations.
    lag: Ticks
    pausable: Flags
    option_first: Indices
    planned_option: Indices  # from `initial_schedule`, or NONE
    planned_start: Ticks  # means nothing where `planned_option` is NONE; may be negative

    # Options: the ways to run an operation, at most one for each machine. An option that needs
    # no time has an extra machine of its own, with no rules, so the kernels need no special case.
    option_machine: Indices
    option_duration: Ticks
    option_family: Indices  # numbered per machine, see `named_families`

    # Machines.
    machine_ready: Ticks  # at least 0: the end of fixed work that had begun by `now`
    machine_family: Indices  # what it is set up for at `machine_ready`, or NONE

    # Setups. A machine numbers first the k families that its `changes` name. Its k * k table,
    # row by row and from family to family, holds the setups among them. Any other change of
    # family takes `setup_default`.
    named_families: Indices
    setup_first: Indices
    setup_duration: Ticks
    setup_default: Ticks

    # Working time: sorted, half-open stretches that do not touch. A machine with none always
    # works. Otherwise its last stretch ends at FAR, and is exact up to `horizon` only.
    stretch_first: Indices
    stretch_start: Ticks
    stretch_end: Ticks
    horizon: int  # FAR where no machine has weekly shifts

    # Blocks: fixed work that starts at or after `machine_ready`, sorted.
    block_first: Indices
    block_start: Ticks
    block_end: Ticks
    block_family: Indices

    # The objective is `objective_offset + tick * cost`.
    weights: Weights
    tick: float  # in time units: the largest that divides every time above
    objective_offset: float
    makespan_floor: int  # the last completion among the jobs left out, or -FAR
    max_tardiness_floor: float  # their greatest weighted tardiness in ticks, or 0
    minimize_changes: bool  # among equal costs, keep as much of the planned as possible

    @property
    def jobs(self) -> int:
        return len(self.job_ready)

    @property
    def operations(self) -> int:
        return len(self.lag)

    @property
    def machines(self) -> int:
        return len(self.machine_ready)

    @property
    def is_flexible(self) -> bool:
        return len(self.option_machine) > self.operations

    @property
    def has_setups(self) -> bool:
        return bool(self.setup_default.any() or self.setup_duration.any())

    @property
    def is_plain(self) -> bool:
        """Whether each operation can start the moment that its job and its machine are free."""
        return not (
            self.has_setups
            or self.lag.any()
            or len(self.after_job)
            or len(self.stretch_start)
            or len(self.block_start)
        )

    @property
    def minds_makespan_only(self) -> bool:
        return not any(self.weights._replace(makespan=0.0))

    @property
    def operation_job(self) -> Indices:
        return np.repeat(np.arange(self.jobs, dtype=np.int32), np.diff(self.operation_first))

    @property
    def last_operation(self) -> Indices:
        return self.operation_first[1:] - 1

    @property
    def least_duration(self) -> Ticks:
        """Of each operation, on its fastest machine."""
        return np.minimum.reduceat(self.option_duration, self.option_first[:-1])

    def objective(self, cost: float) -> float:
        return self.objective_offset + self.tick * cost

    def cost(self, objective: float) -> float:
        return (objective - self.objective_offset) / self.tick


class Placement(NamedTuple):
    """Where and when each free operation runs."""

    option: Indices  # into the shop's `option_*` arrays
    start: Ticks
    end: Ticks
