"""The part of a request that says what is to be done."""

from collections.abc import Sequence

from pydantic import ConfigDict, Field

from shopsched.solver_ext.schema.materials import Portion
from shopsched.solver_ext.schema.uses import Assignments, Stints, Uses
from shopsched.solver_ext.schema.values import (
    Attributes,
    Count,
    Done,
    Flag,
    Id,
    LotNumber,
    LotSize,
    Many,
    Metadata,
    Part,
    Point,
    Real,
    Size,
    Span,
    Station,
    Text,
    Weight,
)


class Alternative(Part):
    """One machine that can do an operation, and the time that it needs there."""

    machine: Id
    duration: Span | None = Field(None, description="As an operation's, on this machine.")
    unit_duration: Span | None = Field(None, description="As an operation's, on this machine.")
    uses: Uses | None = Field(
        None, description="These add to the needs of the operation and the machine."
    )
    cost: Weight = Field(0, description="It adds to the operation's cost.")


class Fixed(Part):
    """A booking. With `end` or `remaining`, it is a fact: the work has run or is running."""

    start: Point = Field(description="When it starts. This may be before `now`.")
    machine: Id | None = Field(None, description="It is required if there are alternatives.")
    end: Point | None = Field(
        None, description="It ended then, whatever its duration and the calendar say."
    )
    remaining: Span | None = Field(
        None, description="It is running, and needs this working time from `now`."
    )
    setup: Span | None = Field(
        None,
        description="The length of its setup, if that is settled. No free work may then go"
        " directly before it.",
    )
    setup_start: Point | None = Field(
        None, description="When that setup begins. Give it together with `setup`."
    )
    provisional: Flag = Field(
        False, description="A replan fixed it, and a later one may release it."
    )
    station: Station | None = Field(None, description="By default, a free station is chosen.")
    resources: Stints | None = Field(
        None, description="By default, free people and tools are chosen."
    )
    setup_end: Point | None = Field(None, description="When the settled setup ends.")
    setup_resources: Assignments | None = Field(
        None, description="The people and tools of that setup."
    )

    @property
    def is_fact(self) -> bool:
        return self.end is not None or self.remaining is not None


class EarlierPart(Part):
    """What was done of an operation before it was interrupted."""

    machine: Id
    start: Point
    end: Point


class Lot(Part):
    """The booking and progress of one lot, stated as they are for a whole step."""

    lot: LotNumber = Field(description="The lot's number, from 1.")
    quantity: LotSize | None = Field(
        None, description="The lot has this many pieces, and the other lots share the rest."
    )
    fixed: Fixed | None = None
    release: Point | None = Field(None, description="It replaces the step's release.")
    parts: Many[EarlierPart] | None = None
    share: Real = Field(
        1, ge=0, le=1e6, description="The share of its time that is left after an interruption."
    )
    done: Done | None = None
    scrap: Count | None = None


class Operation(Part):
    """One step of a job: give `machine` and a duration, or `alternatives`."""

    id: Id | None = Field(None, description="By default, its position in the job, from 1.")
    name: Text | None = Field(None, description="A label, which is copied to the schedule.")
    machine: Id | None = Field(None, description="The machine that does it.")
    duration: Span | None = Field(
        None, description="The working time that it needs whatever the quantity."
    )
    unit_duration: Span | None = Field(
        None, description="The working time that it needs for each piece."
    )
    alternatives: Many[Alternative] | None = Field(
        None, min_length=1, description="The machines that can do it. The search picks one."
    )
    family: Id | None = Field(None, description="It replaces the job's family.")
    attributes: Attributes | None = Field(
        None, description="They add to the job's, and override them."
    )
    lag: Span = Field(0, description="The elapsed time before the job may go on, as for cooling.")
    pausable: Flag = Field(True, description="If false, it may not stop for a break or a night.")
    fixed: Fixed | None = Field(None, description="It is booked, running or finished.")
    cost: Weight = Field(0, description="What running it adds to `total_cost`.")
    uses: Uses | None = Field(None, description="The people and tools that it needs.")
    size: Size | None = Field(
        None, description="The room that it takes in a load. By default, the job's quantity."
    )
    consumes: Many[Portion] | None = Field(
        None, description="The material that it takes at its start."
    )
    produces: Many[Portion] | None = Field(
        None, description="The material that it yields after its `lag`."
    )
    follows: Many[Id] | None = Field(
        None, description="The steps of its job that it waits for. By default, the step before it."
    )
    after: Many[Id] | None = Field(None, description="Jobs that this step alone waits for.")
    release: Point | None = Field(None, description="The earliest start of this step alone.")
    transfer: Real | None = Field(
        None, gt=0, le=1e12, description="Pieces move on to the next step this many at a time."
    )
    max_lag: Span | None = Field(
        None, description="The longest wait between its end and each step that follows it."
    )
    same_machine_as: Id | None = Field(
        None, description="An earlier step of its job, whose machine and station it must share."
    )
    parts: Many[EarlierPart] | None = Field(
        None,
        description="What was done before an interruption. The durations are those of the rest.",
    )
    done: Done | None = Field(None, description="The good pieces already made, or true for all.")
    scrap: Count | None = Field(None, description="The pieces spoilt here, which later steps lose.")
    lot_size: LotSize | None = Field(
        None,
        description="It is made in lots of this many pieces. By default, the job's `lot_size`"
        " holds.",
    )
    lots: Many[Lot] | None = Field(None, description="The bookings and progress of single lots.")
    metadata: Metadata = None


def options_of(operation: Operation) -> Sequence[Operation | Alternative]:
    return operation.alternatives or (operation,)


class Route(Part):
    """One way to make a job. Its steps' ids are by default `<route>.<position>`."""

    id: Id
    operations: Many[Operation] = Field(min_length=1)
    cost: Weight = Field(0, description="What taking this route adds to `total_cost`.")


class Job(Part):
    """An order: operations that run one after another, unless `follows` says otherwise."""

    id: Id
    operations: Many[Operation] = Field(
        default_factory=list,
        min_length=1,
        description="Its steps, in order. They are required unless it has `routes`.",
    )
    routes: Many[Route] | None = Field(
        None, min_length=1, description="Several ways to make it, of which the search picks one."
    )
    skip_cost: Weight | None = Field(
        None, description="The job may be left out, and this is then added to the objective."
    )
    release: Point = Field(0, description="The earliest start of its operations.")
    due: Point | None = Field(
        None, description="When it should be complete. A bare date means any time that day."
    )
    due_window: tuple[Point, Point] | None = Field(
        None,
        description="`[opens, closes]`, in place of `due`. Within it, the job is on time.",
    )
    deadline: Point | None = Field(
        None, description="When it must be complete. This outranks the objective."
    )
    tardiness_weight: Weight = Field(1, description="The cost of one time unit late.")
    earliness_weight: Weight = Field(1, description="The cost of one time unit early.")
    after: Many[Id] = Field(
        default_factory=list,
        description="The jobs that must be complete, with their lags, before it starts.",
    )
    quantity: Real = Field(1, ge=0, le=1e12, description="The number of pieces.")
    lot_size: LotSize | None = Field(None, description="The default `lot_size` of its steps.")
    family: Id | None = Field(
        None, description="What machines must be set up for. By default, the job's id."
    )
    attributes: Attributes | None = Field(
        None, description="Properties such as colour, for setups by attribute."
    )
    metadata: Metadata = None

    model_config = ConfigDict(
        json_schema_extra={"if": {"required": ["routes"]}, "else": {"required": ["operations"]}}
    )

    @property
    def steps(self) -> list[Operation]:
        """Its operations, or those of all its routes."""
        if self.routes is None:
            return self.operations
        return [step for route in self.routes for step in route.operations]
