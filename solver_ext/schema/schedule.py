"""The shape of a schedule and of its statistics.

The rows are plain dataclasses, which are several times cheaper to make and to hold than models.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.values import Number, plain
from shopsched.solver_ext.tools.collector import collector_paused


@dataclass(slots=True)
class ScheduledOperation:
    """Where and when an operation runs. The `*_at` fields come with a request's `start`."""

    job: str
    operation: str
    machine: str
    start: Number
    end: Number
    setup: Annotated[Number, Field(description="Working time of the setup before it.")] = 0
    setup_start: Number | None = None
    start_at: str | None = None
    end_at: str | None = None
    setup_start_at: str | None = None
    name: str | None = None
    fixed: bool | None = None


@dataclass(slots=True)
class Wait:
    """How long a job stood ready at a machine, over all its visits."""

    machine: str
    time: Number


@dataclass(slots=True)
class Lateness:
    """Why a job is late."""

    cause: Literal["late_in_empty_shop", "waiting"]
    earliest_completion: Annotated[Number, Field(description="With the shop to itself.")]
    waits: Annotated[list[Wait], Field(description="The three longest, longest first.")]
    explanation: str
    held_by: Annotated[str | None, Field(description="The job in `after` that it waited for.")] = (
        None
    )


@dataclass(slots=True)
class ScheduledJob:
    """How a job ends. Earliness and tardiness are times, with no weight."""

    id: str
    completion: Number
    earliness: Number
    tardiness: Number
    completion_at: str | None = None
    lateness: Lateness | None = None


@dataclass(slots=True)
class Move:
    """An operation that is not where `initial_schedule` had it."""

    job: str
    operation: str
    from_machine: str
    from_start: Number
    machine: str
    start: Number


class Schedule(BaseModel):
    objective: Number
    lower_bound: Number | None = Field(description="No schedule has a lower objective.")
    optimal: bool = Field(description="True only when proved.")
    final: bool = Field(description="False while the search goes on.")
    metrics: dict[str, Number] = Field(description="The value of every objective, by name.")
    operations: list[ScheduledOperation]
    jobs: list[ScheduledJob]
    moved: list[Move] | None = Field(None, description="Present under `minimize_changes`.")

    def document(self) -> dict[str, Any]:
        """The schedule as JSON-ready data, without the optional fields that are absent."""
        with collector_paused():
            rest = self.model_dump(exclude_none=True, exclude={"operations"})
            operations = list(map(_row_document, self.operations))
        order = dict.fromkeys(name for name in type(self).model_fields if name != "moved")
        return order | rest | {"operations": operations}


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
    if row.setup_start is not None:
        document["setup_start"] = plain(row.setup_start)
    for name in ("start_at", "end_at", "setup_start_at", "name", "fixed"):
        if (value := getattr(row, name)) is not None:
            document[name] = value
    return document


class MachineUse(BaseModel):
    """How a machine spends its working time, from `now` to the schedule's end."""

    id: str
    busy: Number
    setup: Number
    idle: Number
    utilisation: float = Field(description="The share of working time that is busy, from 0 to 1.")
