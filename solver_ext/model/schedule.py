"""The shape of a schedule and of its statistics."""

from typing import Literal

from pydantic import BaseModel


class ScheduledOperation(BaseModel):
    job: str
    operation: str
    machine: str
    start: float
    end: float
    setup: float = 0
    setup_start: float | None = None
    start_at: str | None = None
    end_at: str | None = None
    setup_start_at: str | None = None
    name: str | None = None
    fixed: bool | None = None


class Wait(BaseModel):
    machine: str
    time: float


class Lateness(BaseModel):
    cause: Literal["late_in_empty_shop", "waiting"]
    earliest_completion: float
    waits: list[Wait]
    explanation: str


class ScheduledJob(BaseModel):
    id: str
    completion: float
    earliness: float
    tardiness: float
    completion_at: str | None = None
    lateness: Lateness | None = None


class Move(BaseModel):
    job: str
    operation: str
    from_machine: str
    from_start: float
    machine: str
    start: float


class Schedule(BaseModel):
    objective: float
    lower_bound: float | None
    optimal: bool
    final: bool
    metrics: dict[str, float]
    operations: list[ScheduledOperation]
    jobs: list[ScheduledJob]
    moved: list[Move] | None = None


class MachineUse(BaseModel):
    id: str
    busy: float
    setup: float
    idle: float
    utilisation: float
