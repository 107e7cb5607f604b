"""The shape of a schedule and of its statistics.

The rows are plain dataclasses, which are several times cheaper to make and to hold than models.
"""

from dataclasses import asdict, dataclass, field
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, Field, SkipValidation

from shopsched.solver_ext.schema.values import Number, is_none, plain
from shopsched.solver_ext.tools.collector import collector_paused

MOST_OF_A_KIND = 1000  # violations

Rule = Literal[
    "unknown",
    "doubled",
    "missing",
    "machine",
    "fixed",
    "now",
    "release",
    "order",
    "after",
    "lag",
    "working_time",
    "unbroken",
    "duration",
    "overlap",
    "setup",
    "misstated",
    "resource",
    "capacity",
    "batch",
    "max_lag",
    "forbidden_changeover",
    "deadline",
    "material",
    "transport",
    "same_machine_as",
]
CauseName = Literal[
    "work",
    "queue",
    "setup",
    "off_shift",
    "downtime",
    "lag",
    "release",
    "component",
    "resource",
    "held",
    "material",
    "transport",
]


class Violation(BaseModel):
    """A broken rule."""

    rule: SkipValidation[Rule]  # so that a client can read the rules of a later server
    job: str | None = None
    operation: str | None = None
    lot: int | None = Field(None, exclude_if=is_none)
    machine: str | None = None
    resource: str | None = None
    amount: Number | None = Field(None, description="The time by which a limit is missed.")
    detail: str


class Misses(NamedTuple):
    """What a schedule misses, the gravest first. This outranks its objective."""

    time_overstepped: float = 0  # on kept tools and blocked stations
    forbidden: float = 0  # changeovers
    time_missed: float = 0  # on longest waits and bookings
    time_overdue: float = 0  # on deadlines

    @classmethod
    def of(cls, violations: list[Violation]) -> "Misses":
        """Sums are rounded, so that binary fractions break no tie."""

        def time(*rules: Rule) -> float:
            return round(sum(each.amount or 0 for each in violations if each.rule in rules), 6)

        forbidden = sum(each.rule == "forbidden_changeover" for each in violations)
        return cls(
            time("capacity"), forbidden, time("order", "max_lag", "material"), time("deadline")
        )


@dataclass(slots=True, frozen=True)
class Taken:
    """How much of a resource an operation, or its setup, takes."""

    id: str
    amount: Number
    start: Annotated[Number | None, Field(description="When this person takes the work.")] = None
    end: Number | None = None


@dataclass(slots=True)
class Kept:
    """A tool that stays taken after its operation, until a later step has ended."""

    id: str
    amount: Number
    since: Annotated[Number, Field(description="The row's end, or `now` if a done step left it.")]
    until: Number
    until_at: str | None = None


@dataclass(slots=True)
class ScheduledPart:
    """What was done of an operation before it was interrupted."""

    machine: str
    start: Number
    end: Number


@dataclass(slots=True)
class Supply:
    """Where some of the material that an operation consumes comes from."""

    material: str
    amount: Number
    source: Literal["stock", "receipt", "job", "purchase"]
    at: Annotated[Number, Field(description="When it is available.")]
    receipt: Annotated[str | None, Field(description="The receipt's id, if it has one.")] = None
    job: str | None = None
    operation: str | None = None
    lot: int | None = None


@dataclass(slots=True)
class Purchase:
    """What the plan counts on being bought. The `*_at` fields come with a request's `start`."""

    material: str
    amount: Number
    needed_by: Number
    order_by: Number
    jobs: list[str]
    needed_by_at: str | None = None
    order_by_at: str | None = None


@dataclass(slots=True)
class Skipped:
    """A job that is left out."""

    job: str
    reason: str


@dataclass(slots=True)
class ScheduledOperation:
    """Where and when an operation runs. The `*_at` fields come with a request's `start`."""

    job: str
    operation: str
    machine: str
    start: Number
    end: Number
    setup: Annotated[Number, Field(description="The working time of its setup.")] = 0
    setup_start: Number | None = None
    start_at: str | None = None
    end_at: str | None = None
    setup_start_at: str | None = None
    name: str | None = None
    fixed: bool | None = None
    station: Annotated[int | None, Field(description="Its station, counted from 1.")] = None
    load: Annotated[int | None, Field(description="Its load, counted on each machine.")] = None
    resources: list[Taken] | None = None
    setup_resources: list[Taken] | None = None
    setup_end: Annotated[Number | None, Field(description="Given if the setup uses resources.")] = (
        None
    )
    setup_end_at: str | None = None
    parts: list[ScheduledPart] | None = None
    supplies: list[Supply] | None = None
    transport: Annotated[Number | None, Field(description="The travel time to this step.")] = None
    transport_start: Annotated[Number | None, Field(description="When that trip begins.")] = None
    transport_from: Annotated[str | None, Field(description="Where that trip begins.")] = None
    kept: Annotated[list[Kept] | None, Field(description="The tools that stay taken.")] = None
    leaves: Annotated[Number | None, Field(description="When it frees a blocking machine.")] = None
    leaves_at: str | None = None
    metadata: dict[str, Any] | None = None
    route: Annotated[str | None, Field(description="The route that its job takes.")] = None
    lot: Annotated[int | None, Field(description="Its lot, counted from 1.")] = None
    quantity: Annotated[Number | None, Field(description="The pieces of that lot.")] = None

    @property
    def handovers(self) -> list[Taken]:
        """The stints of those who take the work over."""
        return [e for e in self.resources or () if e.start is not None and e.start > self.start]


@dataclass(slots=True)
class Wait:
    """How long a job stood ready at a machine, over all its visits."""

    machine: str
    time: Number


@dataclass(slots=True)
class Cause:
    """A share of the time until a job's completion."""

    cause: SkipValidation[CauseName]
    time: Number
    machine: str | None = None
    resource: str | None = None
    job: Annotated[str | None, Field(description="The component that was waited for.")] = None
    material: str | None = None


@dataclass(slots=True)
class Lateness:
    """Why a job is late. If it would be late even with the shop to itself, `cause` says so."""

    cause: Literal["late_in_empty_shop", "waiting"]
    earliest_completion: Annotated[Number, Field(description="Its end in an otherwise empty shop.")]
    waits: Annotated[list[Wait], Field(description="The three machines it waited longest at.")]
    explanation: str
    held_by: Annotated[str | None, Field(description="The job in `after` that it waited for.")] = (
        None
    )
    causes: Annotated[
        list[Cause], Field(description="Where its time went, the largest share first.")
    ] = field(default_factory=list)


@dataclass(slots=True)
class ScheduledJob:
    """How a job ends. Earliness and tardiness are times, with no weight."""

    id: str
    completion: Number
    earliness: Number
    tardiness: Number
    completion_at: str | None = None
    lateness: Lateness | None = None
    metadata: dict[str, Any] | None = None


@dataclass(slots=True)
class Move:
    """An operation that is not where `initial_schedule` had it."""

    job: str
    operation: str
    from_machine: str
    from_start: Number
    machine: str
    start: Number
    lot: int | None = None


@dataclass(slots=True)
class Disturbance:
    """How many open operations differ from `initial_schedule`. Each is counted once."""

    reassigned: Annotated[int, Field(description="Given another machine, resource or route.")]
    resequenced: Annotated[int, Field(description="Taken out of their place in a queue.")]
    shifted: Annotated[int, Field(description="Moved only in time.")]
    max_delay: Annotated[Number, Field(description="The longest delay of any job.")]


class Schedule(BaseModel):
    objective: Number = Field(description="The value of the request's objective.")
    lower_bound: Number | None = Field(description="No schedule has a lower objective.")
    optimal: bool = Field(description="True only if that is proved.")
    final: bool = Field(description="False while the search goes on.")
    feasible: bool = Field(True, description="False if the plan misses a hard limit.")
    violations: list[Violation] = Field(
        [], description="Up to 1,000 misses of each kind, the largest first."
    )
    warnings: list[str] = []
    metrics: dict[str, Number] = Field(description="The value of every objective, by name.")
    operations: list[ScheduledOperation] = Field(
        description="One row for each operation, or lot, that is not all done."
    )
    jobs: list[ScheduledJob]
    moved: list[Move] | None = Field(
        None, description="Under `keep` or `minimize_changes`, what has a new machine or start."
    )
    changes: Disturbance | None = Field(None, description="How far it is from `initial_schedule`.")
    purchases: list[Purchase] | None = Field(
        None, description="The material that has to be bought."
    )
    skipped: list[Skipped] | None = Field(None, description="The jobs that are left out, and why.")

    @property
    def skipped_jobs(self) -> set[str]:
        return {each.job for each in self.skipped or ()}

    @property
    def lacking_jobs(self) -> int:
        """How many have to be made, and are left out for want of material."""
        return sum(each.rule == "material" and not each.amount for each in self.violations)

    def document(self) -> dict[str, Any]:
        """The schedule as JSON-ready data, without the optional fields that are absent."""
        with collector_paused():
            rest = self.model_dump(exclude_none=True, exclude={"operations"})
            operations = list(map(_row_document, self.operations))
        violations = [violation.model_dump() for violation in self.violations]
        order = dict.fromkeys(type(self).model_fields)
        del order["moved"], order["changes"], order["purchases"], order["skipped"]
        return order | rest | {"violations": violations, "operations": operations}


def _row_document(row: ScheduledOperation) -> dict[str, Any]:
    """What pydantic would give, in a third of the time."""
    document = {
        "job": row.job,
        "operation": row.operation,
        "machine": row.machine,
        "start": plain(row.start),
        "end": plain(row.end),
        "setup": plain(row.setup),
    }
    if row.lot is not None:
        document["lot"], document["quantity"] = row.lot, plain(row.quantity)
    if row.setup_start is not None:
        document["setup_start"] = plain(row.setup_start)
    for name in ("start_at", "end_at", "setup_start_at", "name", "fixed", "station", "load"):
        if (value := getattr(row, name)) is not None:
            document[name] = value
    if row.route is not None:
        document["route"] = row.route
    if row.resources is not None:
        document["resources"] = _taken_document(row.resources)
    if row.setup_resources is not None:
        document["setup_resources"] = _taken_document(row.setup_resources)
    if row.setup_end is not None:
        document["setup_end"] = plain(row.setup_end)
    if row.setup_end_at is not None:
        document["setup_end_at"] = row.setup_end_at
    if row.parts is not None:
        document["parts"] = [
            {"machine": part.machine, "start": plain(part.start), "end": plain(part.end)}
            for part in row.parts
        ]
    if row.supplies is not None:
        document["supplies"] = list(map(_entry_document, row.supplies))
    if row.transport is not None:
        for name in ("transport", "transport_start", "transport_from"):
            document[name] = plain(getattr(row, name))
    if row.kept is not None:
        document["kept"] = list(map(_entry_document, row.kept))
    if row.leaves is not None:
        document["leaves"] = plain(row.leaves)
    if row.leaves_at is not None:
        document["leaves_at"] = row.leaves_at
    if row.metadata is not None:
        document["metadata"] = row.metadata
    return document


def _entry_document(entry: Supply | Kept) -> dict[str, Any]:
    return {name: plain(value) for name, value in asdict(entry).items() if value is not None}


def _taken_document(taken: list[Taken]) -> list[dict[str, Any]]:
    documents = [{"id": each.id, "amount": plain(each.amount)} for each in taken]
    for each, document in zip(taken, documents, strict=True):
        if each.start is not None:
            document |= {"start": plain(each.start), "end": plain(each.end)}
    return documents


class MachineUse(BaseModel):
    """How a machine spends its working time, from `now` to the schedule's end."""

    id: str
    busy: Number
    setup: Number
    idle: Number
    utilisation: float = Field(description="The share of working time that is busy, from 0 to 1.")


class ResourceUse(MachineUse):
    """The same for a resource. Each time is multiplied by the amount that is there, or taken."""

    utilisation: float = Field(description="The share that is taken, for work or for setups.")
    kind: Literal["tool", "worker"]
