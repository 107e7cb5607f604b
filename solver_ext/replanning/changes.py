"""What has happened since a plan was made."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from shopsched.solver_ext.schema.jobs import Route
from shopsched.solver_ext.schema.materials import Material
from shopsched.solver_ext.schema.plant import Resource
from shopsched.solver_ext.schema.request import Job, Keep, Objective, Operation, Request, Solver
from shopsched.solver_ext.schema.uses import Assignment
from shopsched.solver_ext.schema.values import (
    Count,
    Id,
    LotNumber,
    Many,
    Metadata,
    Part,
    Point,
    Span,
    Station,
    Text,
    Weight,
)

NAMING = ("actuals", "not_started", "interrupt", "pin", "unpin")
"""The fields of the changes whose entries name an operation."""

_REMOVABLE = ("due", "due_window", "deadline", "skip_cost")


class Named(Part):
    """An operation of the plan."""

    job: Id
    operation: Id
    lot: LotNumber | None = Field(None, description="Without it, the whole step is meant.")


class Placed(Named):
    machine: Id | None = Field(None, description="By default, the planned machine.")
    start: Point
    station: Station | None = Field(
        None, description="By default, the planned station if it is free."
    )
    resources: Many[Assignment] | None = Field(
        None, description="By default, the planned people and tools if they are free."
    )


class Actual(Placed):
    """A report from the floor. With no `end`, `remaining` or count it takes its usual time."""

    end: Point | None = None
    remaining: Span | None = Field(
        None, description="It is running, and needs this working time from `now`."
    )
    good: Count | None = Field(None, description="The good pieces so far.")
    scrap: Count | None = Field(None, description="The spoilt pieces so far.")

    @property
    def has_count(self) -> bool:
        return self.good is not None or self.scrap is not None


class Interruption(Named):
    """Running work stops at `now`, and its rest is planned anew."""

    remaining: Span | None = Field(
        None, description="The working time left on its machine. By default, what the plan says."
    )


class Pin(Placed):
    """Books an operation, as its `fixed` would."""


class JobUpdate(Part):
    """New values for a job. A field that is left out stays, and null takes a date away."""

    id: Id
    due: Point | None = None
    due_window: tuple[Point, Point] | None = None
    deadline: Point | None = None
    release: Point | None = None
    tardiness_weight: Weight | None = None
    earliness_weight: Weight | None = None
    quantity: Count | None = None
    operations: Many[Operation] | None = Field(
        None, min_length=1, description="Its new route. Steps keep their progress, by id."
    )
    routes: Many[Route] | None = Field(
        None, min_length=1, description="They replace all of its routes."
    )
    skip_cost: Weight | None = Field(None, description="With null, the job has to be made.")
    metadata: Metadata = None

    def values(self) -> dict[str, object]:
        """By field of the job. It has a `due` or a `due_window`, so a new one replaces both."""
        given = {name: getattr(self, name) for name in self.model_fields_set - {"id"}}
        values = {k: v for k, v in given.items() if v is not None or k in _REMOVABLE}
        if self.due is not None or self.due_window is not None:
            values |= {"due": self.due, "due_window": self.due_window}
        return values


class NewMachine(Part):
    """One more machine, with the shifts, setups and work of one that the plan has."""

    id: Id
    like: Id = Field(description="The machine to copy. Its downtime and overtime are not copied.")


class Sync(BaseModel):
    """What a new `shop` has done to the list of jobs."""

    added: list[str]
    changed: list[str]
    closed: list[str]


def _with_optional_now(schema: dict[str, Any]) -> None:
    del schema["required"]


class Changes(Part):
    """What has changed since the plan was made."""

    now: Point = Field(description="The present time. It is required, unless a `shop` gives it.")
    shop: Request | None = Field(None, description="The whole shop, as the ERP knows it now.")
    progress: Literal["planned", "reported"] | None = Field(
        None,
        description="What counts as done. The default is `planned`, or `reported` with a `shop`.",
    )
    add_jobs: Many[Job] = Field([], description="New jobs. They may wait for jobs of the plan.")
    remove_jobs: Many[Id] = Field(
        [], description="The jobs to cancel. To replace a job, remove it and add it again."
    )
    update_jobs: Many[JobUpdate] = Field(
        [], description="New values for jobs. Finished work stays as it was."
    )
    add_machines: Many[NewMachine] = Field(
        [], max_length=100, description="Copies of existing machines."
    )
    add_resources: Many[Resource] = Field(
        [], description="New people and tools. A known id adds its `capacity` to that pool."
    )
    downtime: dict[Id, Many[tuple[Point, Point]]] = Field(
        {},
        fail_fast=True,
        description="Further downtime, as `{id: [[from, to], ...]}`. It may begin before `now`.",
    )
    uptime: dict[Id, Many[tuple[Point, Point]]] = Field(
        {},
        fail_fast=True,
        description="Periods, in the same form, in which it works despite calendar and downtime.",
    )
    repaired: dict[Id, Point] = Field(
        {},
        fail_fast=True,
        description="The end of its present downtime, as `{id: time}`. Its calendar then holds"
        " again.",
    )
    materials: Many[Material] = Field(
        [], description="They replace those of the same id, and state the stock at `now`."
    )
    actuals: Many[Actual] = Field(
        [], description="Reports from the floor. Report an operation again to correct it."
    )
    not_started: Many[Named] = Field(
        [],
        description="Operations that have not begun, whatever the plan or an earlier report says.",
    )
    interrupt: Many[Interruption] = Field([], description="Running operations that stop at `now`.")
    pin: Many[Pin] = Field([], description="Operations to book at a given start.")
    unpin: Many[Named] = Field([], description="Booked operations to set free.")
    freeze: Span = Field(
        0, description="Work that begins this soon after `now` keeps its machine, people and start."
    )
    keep: Keep = Field("most", description="How much of the old plan to keep.")
    name: Text | None = Field(None, description="It replaces the request's name.")
    objective: Objective | None = Field(None, description="It replaces the request's objective.")
    solver: Solver | None = Field(None, description="It replaces all the settings of the search.")

    model_config = ConfigDict(json_schema_extra=_with_optional_now)

    @model_validator(mode="before")
    @classmethod
    def _with_the_shops_now(cls, changes: object) -> object:
        if not isinstance(changes, dict) or changes.get("now") is not None:
            return changes
        shop = changes.get("shop")
        now = shop.get("now") if isinstance(shop, dict) else getattr(shop, "now", None)
        return changes if shop is None else changes | {"now": now or 0}

    @property
    def trusts_the_plan(self) -> bool:
        return self.progress == "planned" or (self.progress is None and self.shop is None)
