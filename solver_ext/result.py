"""What `solve` hands to its caller."""

from collections.abc import Callable
from dataclasses import dataclass, field

from shopsched.solver_ext.schema.request import Decoder
from shopsched.solver_ext.schema.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a search that has a schedule and is still running."""

    objective: float
    lower_bound: float | None
    fraction: float  # from 0 to 1
    seconds: float
    evaluations: int
    schedule: Callable[[], Schedule]
    """Builds and checks the best schedule so far. It may be called later, from any thread."""
    feasible: bool = True  # whether that schedule misses nothing


@dataclass(frozen=True, kw_only=True)
class MethodStatistics:
    name: str
    seconds: float
    gain: float  # by how much it lowered the best objective


@dataclass(frozen=True, kw_only=True)
class TrialStatistics:
    seed: int
    decoder: Decoder | None  # None under `hybrid`
    objective: float
    seconds: float
    evaluations: int
    history: list[tuple[float, float]]  # seconds and objective, at up to 200 improvements
    methods: list[MethodStatistics] = field(default_factory=list)  # of `hybrid`, as they ran


@dataclass(frozen=True, kw_only=True)
class Result:
    schedule: Schedule  # the best of all trials
    trials: list[TrialStatistics]
