"""Classic dispatch rules. Of the operations that wait at a free machine, the lowest goes first."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Waiting(NamedTuple):
    """What a rule knows of an operation in the queue."""

    arrival: int
    duration: int  # on this machine, and at least 1
    setup: int  # after what the machine did last
    work_after: int  # the least time that its job needs afterwards
    steps_left: int
    time_left: float  # until its job is due; infinite without a due date
    weight: float  # above 0
    mean_duration: float  # of the queue
    mean_setup: float

    @property
    def work_left(self) -> int:
        return self.duration + self.work_after

    @property
    def slack(self) -> float:
        return self.time_left - self.work_left


Rule = Callable[[Waiting], float]

LEAD_TIME_FACTOR = 2  # later operations are expected to wait about as long as they work


def _operation_time_left(job: Waiting) -> float:
    return job.time_left - LEAD_TIME_FACTOR * job.work_after


def _apparent_tardiness_cost(look_ahead: float, setup_tolerance: float = math.inf) -> Rule:
    """ATC, or with a tolerance ATCS, as a negative logarithm so that it cannot underflow."""

    def rule(job: Waiting) -> float:
        slack = max(0, _operation_time_left(job) - job.duration)
        setup = job.setup / (setup_tolerance * job.mean_setup) if job.setup else 0
        return (
            math.log(job.duration / job.weight) + slack / (look_ahead * job.mean_duration) + setup
        )

    return rule


RULES: dict[str, Rule] = {
    "FIFO": lambda job: job.arrival,
    "SPT": lambda job: job.duration + job.setup,
    "WSPT": lambda job: (job.duration + job.setup) / job.weight,
    "MWKR": lambda job: -job.work_left,
    "EDD": lambda job: job.time_left,
    "ODD": _operation_time_left,
    "MDD": lambda job: max(job.work_left, job.time_left),
    "WMDD": lambda job: max(job.work_left + job.setup, job.time_left) / job.weight,
    "WMOD": lambda job: max(job.duration + job.setup, _operation_time_left(job)) / job.weight,
    "slack": lambda job: job.slack,
    "slack per operation": lambda job: job.slack / job.steps_left,
    "CR": lambda job: job.time_left / job.work_left,
    **{f"ATC {ahead}": _apparent_tardiness_cost(ahead) for ahead in (2, 6)},
    **{
        f"ATCS {ahead}/{tolerance}": _apparent_tardiness_cost(ahead, tolerance)
        for ahead in (2, 6)
        for tolerance in (1, 2)
    },
}
