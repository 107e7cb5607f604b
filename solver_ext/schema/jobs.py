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
    duration: Span | None = Field(None, description="Time needed whatever the quantity.")
    unit_duration: Span | None = Field(None, description="Time needed for each of the quantity.")
    uses: Uses | None = Field(None, description="On top of the operation's and the machine's.")
    cost: Weight = Field(0, description="Paid for running it here, on top of the operation's.")


class Fixed(Part):
    """A booking, or with `end` or `remaining` a fact."""

    start: Point = Field(description="It may lie before time 0.")
    machine: Id | None = Field(None, description="Required where there are alternatives.")
    end: Point | None = Field(None, description="A fact: it overrides duration and calendar.")
    remaining: Span | None = Field(None, description="It is running, and needs this from `now`.")
    setup: Span | None = Field(
        None, description="Its setup is settled too, so no free work goes directly before it."
    )
    setup_start: Point | None = Field(
        None, description="When that setup begins. Give both or none."
    )
    provisional: Flag = Field(False, description="A later rescheduling may release it.")
    station: Station | None = Field(None, description="By default one that is free.")
    resources: Stints | None = Field(None, description="By default some that are free.")
    setup_end: Point | None = Field(None, description="When its settled setup ends.")
    setup_resources: Assignments | None = Field(None, description="What that setup takes.")

    @property
    def is_fact(self) -> bool:
        return self.end is not None or self.remaining is not None


class EarlierPart(Part):
    """What was done of an operation before it was interrupted."""

    machine: Id
    start: Point
    end: Point


class Lot(Part):
    """What holds for one lot of a step alone."""

    lot: LotNumber
    quantity: LotSize | None = Field(None, description="It keeps these, whatever else changes.")
    fixed: Fixed | None = None
    release: Point | None = Field(None, description="In place of the step's.")
    parts: Many[EarlierPart] | None = None
    share: Real = Field(1, ge=0, le=1e6, description="What interruptions left of its durations.")
    done: Done | None = None
    scrap: Count | None = None


class Operation(Part):
    """One step of a job: give `machine` and a duration, or `alternatives`."""

    id: Id | None = Field(None, description="By default its position in the job, from 1.")
    name: Text | None = None
    machine: Id | None = None
    duration: Span | None = Field(None, description="Time needed whatever the quantity.")
    unit_duration: Span | None = Field(None, description="Time needed for each of the quantity.")
    alternatives: Many[Alternative] | None = Field(None, min_length=1)
    family: Id | None = Field(None, description="Decides setups. By default the job's.")
    attributes: Attributes | None = Field(None, description="They add to the job's.")
    lag: Span = Field(0, description="Elapsed time after it before the job goes on.")
    pausable: Flag = Field(True, description="If false, it needs one unbroken stretch.")
    fixed: Fixed | None = None
    cost: Weight = Field(0, description="Paid for running it.")
    uses: Uses | None = Field(None, description="What it needs besides its machine.")
    size: Size | None = Field(None, description="Its room in a load. By default the quantity.")
    consumes: Many[Portion] | None = Field(None, description="Material that it takes at its start.")
    produces: Many[Portion] | None = Field(None, description="It is there at its end plus `lag`.")
    follows: Many[Id] | None = Field(
        None, description="The steps of its job that it follows. By default the one before it."
    )
    after: Many[Id] | None = Field(None, description="Jobs that this step alone waits for.")
    release: Point | None = Field(None, description="This step does not start earlier.")
    transfer: Real | None = Field(
        None, gt=0, le=1e12, description="Pieces move on to the next steps in lots of this many."
    )
    max_lag: Span | None = Field(
        None, description="The most elapsed time from its end to each step that follows it."
    )
    same_machine_as: Id | None = Field(
        None, description="An earlier step of its job: both run on one machine and station."
    )
    parts: Many[EarlierPart] | None = Field(
        None, description="What was done before an interruption. The durations are of the rest."
    )
    done: Done | None = Field(None, description="The good pieces already made, or true for all.")
    scrap: Count | None = Field(None, description="Pieces spoilt here, and lost to later steps.")
    lot_size: LotSize | None = Field(
        None, description="It is made in lots of this many pieces. By default the job's."
    )
    lots: Many[Lot] | None = Field(None, description="Bookings and progress of single lots.")
    metadata: Metadata = None


def options_of(operation: Operation) -> Sequence[Operation | Alternative]:
    return operation.alternatives or (operation,)


class Route(Part):
    """One way to make a job. Its steps' ids are by default `<route>.<position>`."""

    id: Id
    operations: Many[Operation] = Field(min_length=1)
    cost: Weight = Field(0, description="Paid for taking it.")


class Job(Part):
    """An order: operations that run one after another, unless `follows` says otherwise."""

    id: Id
    operations: Many[Operation] = Field(
        default_factory=list, min_length=1, description="Required, unless it has `routes`."
    )
    routes: Many[Route] | None = Field(None, min_length=1, description="The search picks one.")
    skip_cost: Weight | None = Field(
        None, description="It may be left out, and this is then added to the objective."
    )
    release: Point = Field(0, description="No operation starts earlier.")
    due: Point | None = Field(None, description="A bare date stands for that whole day.")
    due_window: tuple[Point, Point] | None = Field(
        None, description="The job is early before the first point, and late after the second."
    )
    deadline: Point | None = Field(None, description="It outranks the objective.")
    tardiness_weight: Weight = Field(1, description="The cost of one time unit late.")
    earliness_weight: Weight = Field(1, description="The cost of one time unit early.")
    after: Many[Id] = Field(
        default_factory=list, description="Jobs that must be over, lag included, before it starts."
    )
    quantity: Real = Field(1, ge=0, le=1e12, description="Multiplies each `unit_duration`.")
    lot_size: LotSize | None = Field(None, description="The default of its steps.")
    family: Id | None = Field(None, description="Decides setups. By default the job's id.")
    attributes: Attributes | None = Field(None, description="They decide setups `by_attribute`.")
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
