"""The shape of a request."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Point = float | str
"""A point in time: a number of time units after time 0, or an ISO 8601 date or date-time."""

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


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Alternative(Part):
    machine: str
    duration: float | None = None
    unit_duration: float | None = None


class Fixed(Part):
    start: Point
    machine: str | None = None
    end: Point | None = None
    remaining: float | None = None


class Operation(Part):
    id: str | None = None
    name: str | None = None
    machine: str | None = None
    duration: float | None = None
    unit_duration: float | None = None
    alternatives: list[Alternative] | None = None
    family: str | None = None
    lag: float = 0
    pausable: bool = True
    fixed: Fixed | None = None


class Job(Part):
    id: str
    operations: list[Operation]
    release: Point = 0
    due: Point | None = None
    due_window: tuple[Point, Point] | None = None
    tardiness_weight: float = 1
    earliness_weight: float = 1
    after: list[str] = []
    quantity: float = 1
    family: str | None = None


class Change(Part):
    from_: str = Field(alias="from")
    to: str
    duration: float


class Setups(Part):
    default: float = 0
    changes: list[Change] = []


class Machine(Part):
    id: str
    calendar: str | None = None
    downtime: list[tuple[Point, Point]] = []
    setups: Setups | None = None
    initial_family: str | None = None


class Shift(Part):
    days: list[Weekday]
    from_: str = Field(alias="from")
    to: str


class Calendar(Part):
    shifts: list[Shift]
    holidays: list[str] = []


class PlannedRow(Part):
    job: str
    operation: str
    machine: str
    start: Point


class Solver(Part):
    algorithm: Literal["hybrid", "ga"] = "hybrid"
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None
    seed: int = 0
    threads: int | None = None
    replications: int = 1
    decoder: Decoder | list[Decoder] = "full_active"
    population_size: int = 200
    generations: int = 50
    crossover_rate: float = 0.8
    crossover_repeats: int = 20
    mutation_rate: float = 0.01
    tournament_probability: float = 0.8
    elites: int = 2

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
    name: str | None = None
    jobs: list[Job]
    objective: ObjectiveName | dict[ObjectiveName, float] = "makespan"
    solver: Solver = Solver()
    start: str | None = None
    timezone: str | None = None
    time_unit: Literal["second", "minute", "hour", "day"] = "minute"
    now: Point = 0
    machines: list[Machine] | None = None
    calendars: dict[str, Calendar] = {}
    initial_schedule: list[PlannedRow] = []
    minimize_changes: bool = False
