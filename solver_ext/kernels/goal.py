"""What the annealer is asked to do."""

from typing import NamedTuple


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
