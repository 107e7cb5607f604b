"""The shape of a request. `parsing.parse_request` also checks what it means."""

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.schema.values import (
    Flag,
    Id,
    Many,
    Part,
    Real,
    Share,
    Span,
    Text,
    Weight,
    whole,
)
from shopsched.solver_ext.schema.values import Point as Point

ObjectiveName = Literal[
    "makespan",
    "total_tardiness",
    "earliness_tardiness",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_setup_time",
]
Decoder = Literal["semi_active", "active", "full_active"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TimeOfDay = Annotated[
    str, Field(strict=True, pattern=r"^(([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?|24:00(:00)?)$")
]


def _one_or_several(value: object) -> str:
    return "several" if isinstance(value, dict | list) else "one"


Objective = Annotated[
    Annotated[ObjectiveName, Tag("one")]
    | Annotated[dict[ObjectiveName, Weight], Field(min_length=1), Tag("several")],
    Discriminator(_one_or_several),
]
Decoders = Annotated[
    Annotated[Decoder, Tag("one")]
    | Annotated[list[Decoder], Field(min_length=1, max_length=3), Tag("several")],
    Discriminator(_one_or_several),
]

GA_FIELDS = (
    "decoder",
    "population_size",
    "generations",
    "crossover_rate",
    "crossover_repeats",
    "mutation_rate",
    "tournament_probability",
    "elites",
)


class Alternative(Part):
    """One machine that can do an operation, and the time that it needs there."""

    machine: Id
    duration: Span | None = Field(None, description="Time needed whatever the quantity.")
    unit_duration: Span | None = Field(None, description="Time needed for each of the quantity.")


class Fixed(Part):
    """Pins an operation. All that must precede it has to be fixed too."""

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


class Operation(Part):
    """One step of a job: give `machine` and a duration, or `alternatives`."""

    id: Id | None = Field(None, description="By default its position in the job, from 1.")
    name: Text | None = None
    machine: Id | None = None
    duration: Span | None = Field(None, description="Time needed whatever the quantity.")
    unit_duration: Span | None = Field(None, description="Time needed for each of the quantity.")
    alternatives: Many[Alternative] | None = Field(None, min_length=1)
    family: Id | None = Field(None, description="Decides setups. By default the job's.")
    lag: Span = Field(0, description="Elapsed time after it before the job goes on.")
    pausable: Flag = Field(True, description="If false, it needs one unbroken stretch.")
    fixed: Fixed | None = None


class Job(Part):
    """An order: operations that run one after another."""

    id: Id
    operations: Many[Operation] = Field(min_length=1)
    release: Point = Field(0, description="No operation starts earlier.")
    due: Point | None = Field(None, description="A bare date stands for that whole day.")
    due_window: tuple[Point, Point] | None = Field(
        None, description="The job is early before the first point, and late after the second."
    )
    tardiness_weight: Weight = Field(1, description="The cost of one time unit late.")
    earliness_weight: Weight = Field(1, description="The cost of one time unit early.")
    after: Many[Id] = Field(
        default_factory=list, description="Jobs that must be over, lag included, before it starts."
    )
    quantity: Real = Field(1, ge=0, le=1e12, description="Multiplies each `unit_duration`.")
    family: Id | None = Field(None, description="Decides setups. By default the job's id.")


class Change(Part):
    """The setup from one family to another."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Span


class Setups(Part):
    default: Span = Field(0, description="Between different families that `changes` leaves out.")
    changes: Many[Change] = Field([], description="They need not obey the triangle inequality.")


class CurrentSetup(Part):
    """What a machine is set up for at `now`, whatever it did before."""

    family: Id
    remaining: Span = Field(0, description="Working time until that setup is done.")


class Machine(Part):
    id: Id
    calendar: Id | None = Field(None, description="A key of `calendars`. With none it never stops.")
    downtime: Many[tuple[Point, Point]] = Field([], description="Half-open; they may overlap.")
    setups: Setups | None = None
    initial_family: Id | None = Field(None, description="What it is set up for at the outset.")
    current_setup: CurrentSetup | None = None


class Shift(Part):
    """A weekly shift. It belongs to the day on which it begins."""

    days: Many[Weekday] = Field(max_length=50)
    from_: TimeOfDay = Field(alias="from", examples=["22:00"])
    to: TimeOfDay = Field(description="On the next day unless after `from`.", examples=["06:00"])


class Calendar(Part):
    shifts: Many[Shift] = Field(max_length=200)
    holidays: Many[Text] = Field([], description="Dates on which no shift begins.")


_REST_OF_ROW = {field.name for field in fields(ScheduledOperation)[4:]}


def _allow_rest_of_row(schema: dict[str, Any]) -> None:
    schema["properties"] |= {name: {"description": "Ignored."} for name in sorted(_REST_OF_ROW)}


class PlannedRow(Part):
    """Where and when an operation was planned. A schedule's rows are accepted as they are."""

    job: Id
    operation: Id
    machine: Id
    start: Point

    model_config = ConfigDict(json_schema_extra=_allow_rest_of_row)

    @model_validator(mode="before")
    @classmethod
    def _without_rest_of_row(cls, row: object) -> object:
        if isinstance(row, ScheduledOperation):
            return {name: getattr(row, name) for name in cls.model_fields}
        if isinstance(row, dict) and len(row) > 4:
            return {name: value for name, value in row.items() if name not in _REST_OF_ROW}
        return row


class Solver(Part):
    """How to search. `decoder` and the fields after it belong to `ga`."""

    algorithm: Literal["hybrid", "ga"] = "hybrid"
    time_limit: Real | None = Field(
        None, gt=0, description="Seconds for each trial, set-up included; 10 under `hybrid`."
    )
    iterations: Annotated[int, whole(1)] | None = Field(
        None, description="A limit on work in place of time, which makes a run repeatable."
    )
    target: Real | None = Field(None, description="Stop at this objective value.")
    seed: Annotated[int, whole(0)] = 0
    threads: Annotated[int, whole(1)] | None = Field(
        None, description="By default all that a trial is given."
    )
    replications: Annotated[int, whole(1)] = Field(
        1, description="Trials, with seeds counting up from `seed`."
    )
    decoder: Decoders = Field("full_active", description="Each one gets all the replications.")
    population_size: Annotated[int, whole(2)] = 200
    generations: Annotated[int, whole(0, 10**9)] = 50
    crossover_rate: Share = 0.8
    crossover_repeats: Annotated[int, whole(1, 1000)] = Field(
        20, description="Crossings of each pair."
    )
    mutation_rate: Share = 0.01
    tournament_probability: Share = Field(0.8, description="How often the better of two wins.")
    elites: Annotated[int, whole(0)] = Field(2, description="The best that go on unchanged.")

    @property
    def seconds(self) -> float | None:
        """A trial's time limit, as given or by default."""
        by_default = self.algorithm == "hybrid" and self.iterations is None
        return self.time_limit or (10.0 if by_default else None)

    def trials(self) -> list["Solver"]:
        """The settings of each trial: one seed, and under `ga` one decoder."""
        decoders = self.decoder if isinstance(self.decoder, list) else [self.decoder]
        variants = [{"decoder": name} for name in decoders] if self.algorithm == "ga" else [{}]
        return [
            self.model_copy(update={"seed": self.seed + offset, "replications": 1, **variant})
            for variant in variants
            for offset in range(self.replications)
        ]


class Request(Part):
    """A shop to schedule."""

    name: Text | None = None
    jobs: Many[Job] = Field(min_length=1)
    objective: Objective = Field("makespan", description="A name, or a weight for each of several.")
    solver: Solver = Field(default_factory=Solver)
    start: Text | None = Field(
        None,
        description="The date-time of time 0. With it, any point in time may be a date-time.",
        examples=["2027-03-01T06:00"],
    )
    timezone: Text | None = Field(
        None,
        description="For shifts and date-times with no offset; by default the offset of `start`.",
        examples=["Europe/Berlin"],
    )
    time_unit: Literal["second", "minute", "hour", "day"] = "minute"
    now: Point = Field(0, description="Nothing that is not fixed starts earlier, nor any setup.")
    machines: Many[Machine] | None = Field(None, description="If given, it lists every machine.")
    calendars: dict[Id, Calendar] = Field({}, fail_fast=True)
    initial_schedule: Many[PlannedRow] = Field([], description="The search starts from this.")
    minimize_changes: Flag = Field(
        False, description="Of equally good schedules, prefer the nearest to `initial_schedule`."
    )

    @property
    def objective_weights(self) -> dict[ObjectiveName, float]:
        return {self.objective: 1.0} if isinstance(self.objective, str) else self.objective
