"""The shape of a request. `parsing.parse_request` also checks what it means."""

from dataclasses import fields
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Field, PrivateAttr, Tag, model_validator

from shopsched.solver_ext.schema.jobs import Alternative, Fixed, Job, Operation
from shopsched.solver_ext.schema.materials import Material
from shopsched.solver_ext.schema.memory import Memory
from shopsched.solver_ext.schema.objectives import ObjectiveName
from shopsched.solver_ext.schema.plant import Calendar, Machine, Resource, Setups, Transport
from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.schema.uses import Assignments, Stints
from shopsched.solver_ext.schema.values import (
    ONE_OR_SEVERAL,
    Flag,
    Id,
    LotNumber,
    Many,
    Metadata,
    Part,
    Point,
    Real,
    Share,
    Station,
    Text,
    Weight,
    whole,
)

__all__ = [
    "Alternative",
    "Calendar",
    "Fixed",
    "Job",
    "Machine",
    "Operation",
    "Point",
    "Resource",
    "Setups",
]

Keep = Literal["order", "most", "nothing"]
Decoder = Literal["semi_active", "active", "full_active"]


Objective = Annotated[
    Annotated[ObjectiveName, Tag("one")]
    | Annotated[dict[ObjectiveName, Weight], Field(min_length=1), Tag("several")],
    ONE_OR_SEVERAL,
]
Decoders = Annotated[
    Annotated[Decoder, Tag("one")]
    | Annotated[list[Decoder], Field(min_length=1, max_length=3), Tag("several")],
    ONE_OR_SEVERAL,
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


_PLANNED = (
    "job",
    "operation",
    "lot",
    "machine",
    "start",
    "end",
    "station",
    "resources",
    "setup_start",
    "setup_resources",
)
_REST_OF_ROW = {field.name for field in fields(ScheduledOperation)} - set(_PLANNED)


def _allow_rest_of_row(schema: dict[str, Any]) -> None:
    schema["properties"] |= {name: {"description": "Ignored."} for name in sorted(_REST_OF_ROW)}


class PlannedRow(Part):
    """Where and when an operation was planned. A schedule's rows are accepted as they are."""

    job: Id
    operation: Id
    lot: LotNumber | None = Field(None, description="With none, it stands for all the step's lots.")
    machine: Id
    start: Point
    end: Point | None = Field(None, description="Delays are measured from it.")
    station: Station | None = None
    resources: Stints | None = None
    setup_start: Point | None = Field(None, description="It counts with `setup_resources`.")
    setup_resources: Assignments | None = None

    model_config = ConfigDict(json_schema_extra=_allow_rest_of_row)

    @model_validator(mode="before")
    @classmethod
    def _without_rest_of_row(cls, row: object) -> object:
        if isinstance(row, ScheduledOperation):
            return {name: getattr(row, name) for name in _PLANNED}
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


class LeftBehind(NamedTuple):
    """A tool that a step with no row has filled, and the operations that will empty it."""

    tool: str
    amount: float
    releases: list[tuple[str, str | None]]


class Request(Part):
    """A shop to schedule."""

    name: Text | None = None
    jobs: Many[Job] = Field(description="At least one, unless the request is a shop's.")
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
    resources: Many[Resource] = Field([], description="The people and tools that `uses` name.")
    materials: Many[Material] = Field([], description="What `consumes` and `produces` name.")
    transport: Transport | None = Field(None, description="Between the machines' locations.")
    calendars: dict[Id, Calendar] = Field({}, fail_fast=True)
    initial_schedule: Many[PlannedRow] = Field([], description="The search starts from this.")
    minimize_changes: Flag = Field(
        False, description="Of equally good schedules, prefer the nearest to `initial_schedule`."
    )
    keep: Keep | None = Field(
        None, description="How much of `initial_schedule` to keep. It overrides `minimize_changes`."
    )
    metadata: Metadata = None
    memory: Memory | None = Field(None, description="A replan writes it, for later replans.")
    _left_behind: tuple[LeftBehind, ...] = PrivateAttr(())

    @property
    def left_behind(self) -> tuple[LeftBehind, ...]:
        """Only open work has any."""
        return self._left_behind

    def with_left_behind(self, tools: list[LeftBehind]) -> "Request":
        other = self.model_copy()
        other._left_behind = tuple(tools)
        return other

    @property
    def objective_weights(self) -> dict[ObjectiveName, float]:
        return {self.objective: 1.0} if isinstance(self.objective, str) else self.objective
