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
    lot: LotNumber | None = Field(
        None, description="Without it, the row stands for all lots of the step."
    )
    machine: Id
    start: Point
    end: Point | None = Field(None, description="Delays are measured from it.")
    station: Station | None = None
    resources: Stints | None = None
    setup_start: Point | None = Field(
        None, description="It is used only together with `setup_resources`."
    )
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

    algorithm: Literal["hybrid", "ga"] = Field(
        "hybrid", description="The default search, or the paper's genetic algorithm."
    )
    time_limit: Real | None = Field(
        None,
        gt=0,
        description="Seconds for each trial, preparation included. `hybrid` takes 10 by default.",
    )
    iterations: Annotated[int, whole(1)] | None = Field(
        None,
        description="A limit on work, in place of the default time limit. It makes a run"
        " repeatable.",
    )
    target: Real | None = Field(None, description="The search stops at this objective value.")
    seed: Annotated[int, whole(0)] = Field(0, description="The random seed of the first trial.")
    threads: Annotated[int, whole(1)] | None = Field(
        None, description="By default, a trial uses all the cores that it is given."
    )
    replications: Annotated[int, whole(1)] = Field(
        1, description="The number of trials. Their seeds count up from `seed`."
    )
    decoder: Decoders = Field(
        "full_active", description="With a list, each decoder gets all the replications."
    )
    population_size: Annotated[int, whole(2)] = Field(
        200, description="The chromosomes in a generation."
    )
    generations: Annotated[int, whole(0, 10**9)] = 50
    crossover_rate: Share = Field(0.8, description="The chance that two parents are crossed.")
    crossover_repeats: Annotated[int, whole(1, 1000)] = Field(
        20, description="How many times they are then crossed."
    )
    mutation_rate: Share = Field(0.01, description="The chance that a child mutates.")
    tournament_probability: Share = Field(0.8, description="How often the better of two wins.")
    elites: Annotated[int, whole(0)] = Field(2, description="How many of the best go on unchanged.")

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

    holder: tuple[str, str | None]
    tool: str
    amount: float
    releases: list[tuple[str, str | None]]


class Request(Part):
    """A shop to schedule."""

    name: Text | None = Field(None, description="A label for the run.")
    jobs: Many[Job] = Field(description="The orders. Only a shop's statement may have none.")
    objective: Objective = Field(
        "makespan", description="What to minimise: one name, or a weight for each of several names."
    )
    solver: Solver = Field(default_factory=Solver, description="How to search.")
    start: Text | None = Field(
        None,
        description="The date and time of time 0. Dates and calendars need it.",
        examples=["2027-03-01T06:00"],
    )
    timezone: Text | None = Field(
        None,
        description="The IANA zone of shifts and dates. By default the offset of `start`, or UTC.",
        examples=["Europe/Berlin"],
    )
    time_unit: Literal["second", "minute", "hour", "day"] = Field(
        "minute", description="The unit of every number that is a time."
    )
    now: Point = Field(
        0, description="The earliest start of any setup, and of any operation that is not fixed."
    )
    machines: Many[Machine] | None = Field(
        None, description="If you give this list, operations may name no other machine."
    )
    resources: Many[Resource] = Field([], description="The people and tools that `uses` can name.")
    materials: Many[Material] = Field([], description="What operations can consume and produce.")
    transport: Transport | None = Field(
        None, description="The travel times between the machines' locations."
    )
    calendars: dict[Id, Calendar] = Field(
        {}, fail_fast=True, description="The weekly calendars, by name."
    )
    initial_schedule: Many[PlannedRow] = Field(
        [], description="A plan to start from. If it is complete and valid, the result is no worse."
    )
    minimize_changes: Flag = Field(
        False, description="Of equally good schedules, prefer the nearest to `initial_schedule`."
    )
    keep: Keep | None = Field(
        None, description="How much of `initial_schedule` to keep. It overrides `minimize_changes`."
    )
    metadata: Metadata = None
    memory: Memory | None = Field(
        None, description="Notes that a replan writes for later replans. Pass them on unchanged."
    )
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
