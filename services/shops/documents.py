"""What clients send to a shop, besides requests and changes."""

from typing import Literal

from pydantic import ConfigDict, Field

from shopsched.services.formats.options import OF_ANY_RUN, ReadOptions
from shopsched.solver_ext.schema.request import Job, Keep
from shopsched.solver_ext.schema.uses import Assignment
from shopsched.solver_ext.schema.values import Id, Many, Part, Point, Real, Span, Station

EventType = Literal["started", "progress", "finished", "down", "up", "void"]

OF_THE_PLAN = {"keep", "freeze", "progress", "clock", "repair_hours", *OF_ANY_RUN}
"""The settings whose change calls for a replan."""


class ShopSettings(ReadOptions):
    """How a shop is planned, and the options that its files are read with."""

    model_config = ConfigDict(allow_inf_nan=False)

    keep: Keep = Field("most", description="How much of the last plan a replan keeps.")
    freeze: float = Field(0, ge=0, le=1e9, description="Work that begins this soon does not move.")
    progress: Literal["reported", "planned"] = Field(
        "reported", description="Whether only reports count, or the plan is taken to be followed."
    )
    publish: Literal["auto", "manual"] = Field(
        "auto", description="Under `manual`, a finished replan waits as the `proposal`."
    )
    clock: Literal["told", "wall"] = Field(
        "told", description="Whether `now` is the latest time that was told, or the server's."
    )
    repair_hours: float = Field(
        4, ge=0.1, le=1000, description="Assumed for a `down` with no `until`, again and again."
    )


class Event(Part):
    """What happened on the floor. Which fields it has depends on its `type`."""

    id: Id = Field(description="Your own. An event with a known id is a duplicate.")
    at: Point
    type: EventType
    job: Id | None = None
    operation: Id | None = None
    lot: Station | None = None
    machine: Id | None = None
    station: Station | None = None
    resources: Many[Assignment] | None = Field(None, max_length=50)
    good: Real | None = Field(None, ge=0, le=1e12, description="Pieces so far.")
    scrap: Real | None = Field(None, ge=0, le=1e12, description="Pieces so far.")
    remaining: Span | None = Field(None, description="Working time from `at`.")
    resource: Id | None = Field(None, description="What is down or up, if it is no machine.")
    until: Point | None = Field(None, description="When it is expected to be up again.")
    target: Id | None = Field(None, description="The id of the event to take back.")


class Promise(Part):
    """Give a `job`, or name one that the new job is `like`."""

    job: Job | None = None
    like: Id | None = Field(None, description="A job of the shop, whose route is copied.")
    quantity: Real | None = Field(None, gt=0, le=1e12, description="By default that job's.")
    id: Id | None = Field(None, description="Of the copy; by default made from `like`.")
