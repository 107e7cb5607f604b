"""The things that a chart is made of. They name each other by their places in its lists."""

from dataclasses import dataclass
from typing import Literal

from shopsched.solver_ext.schema.schedule import Cause, Kept, ScheduledOperation, Taken

Span = tuple[float, float]
StintKind = Literal["work", "setup", "part", "kept", "blocked"]
Share = tuple[int, int]
"""Bars that overlap divide their row's height. This is which part, from 0, and of how many."""


@dataclass
class Pool:
    levels: list[tuple[float, float, float]]  # from each time on: the amount in use, the capacity
    most: float


@dataclass(kw_only=True)
class Row:
    """A machine, one of its stations, or a resource."""

    id: str
    label: str  # empty on the further rows of a machine with no queue
    kind: Literal["machine", "worker", "tool"]
    station: int | None = None
    off_shift: int  # a place in Chart.off_shifts
    downtime: list[Span]
    pool: Pool | None = None


@dataclass(kw_only=True)
class JobRow:
    id: str
    short_ids: list[str]  # ever shorter labels, for narrow bars
    colour: str
    band: str | None
    text: str  # the colour of its labels
    quantity: float
    route_id: str | None
    fixed_times: list[str] | bool  # the steps that take as long whatever the quantity, or all
    tardiness_weight: float
    due: float | None
    deadline: float | None
    completion: float
    tardiness: float
    reason: str | None
    causes: list[Cause] | None
    misses: bool


@dataclass
class Place:
    row: int
    start: float


@dataclass
class Load:
    number: int
    size: float
    room: float


class Bar:
    """An operation. Few of its marks apply to any one, so it holds only those that are set."""

    name: str | None = None
    lot: int | None = None
    quantity: float | None = None  # of the lot
    pieces: list[Span] | None = None  # of work that pauses
    setup: list[Span] | None = None
    uses: list[Taken] | None = None
    setup_uses: list[Taken] | None = None
    handovers: list[float] | None = None  # when someone else takes it over
    kept: list[Kept] | None = None
    leaves: float | None = None  # if it blocks its machine after its end
    transport: Span | None = None  # of its part, before it
    origin: str | None = None  # where that comes from
    supplies: str | None = None
    machines: list[str] | None = None  # that could do it, if it has alternatives
    follows: list[int] | None = None  # steps, unless it is just the one before
    after: list[int] | None = None  # jobs
    fixed = False
    fact = False  # it is done or running
    pinned = False  # the user has booked it
    overdue_from: float | None = None  # from here on it runs past its job's due date or deadline
    moved_from: Place | None = None
    load: Load | None = None
    opens_load = False  # the first bar of its load
    ends_late = False  # the last bar of a late job
    misses: list[str] | None = None
    share: Share | None = None
    job_share: Share | None = None  # in the view by job

    def __init__(self, job: int, step: int, row: int, operation: ScheduledOperation) -> None:
        self.job, self.row = job, row
        self.step = step  # its place in the job's route
        self.operation, self.start, self.end = operation.operation, operation.start, operation.end

    @property
    def work(self) -> list[Span]:
        return self.pieces or [(self.start, self.end)]


@dataclass
class Stint:
    """An operation's time beside its bar: on a resource, before an interruption, or after its end
    for as long as its part stays in a tool or on its machine."""

    bar: int
    row: int
    start: float
    end: float
    kind: StintKind
    share: Share | None = None


@dataclass
class Miss:
    rule: str
    amount: float | None
    detail: str
    bar: int | None  # None for a job that is left out
    job: str | None
