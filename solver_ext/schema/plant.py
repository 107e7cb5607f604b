"""The part of a request that says what there is to work with, and when."""

from typing import Annotated, Literal

from pydantic import Field, Tag, model_validator

from shopsched.solver_ext.schema.uses import Uses
from shopsched.solver_ext.schema.values import (
    ONE_OR_SEVERAL,
    Attributes,
    Flag,
    Id,
    Many,
    Metadata,
    Part,
    Point,
    Real,
    Size,
    Span,
    Station,
    Stations,
    Text,
    Value,
    Weight,
)

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TimeOfDay = Annotated[
    str, Field(strict=True, pattern=r"^(([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?|24:00(:00)?)$")
]
Units = Annotated[Real, Field(ge=0, le=1e6)]
Capacity = Annotated[
    Annotated[Units, Tag("one")]
    | Annotated[dict[Id, Units], Field(min_length=1, max_length=200), Tag("several")],
    ONE_OR_SEVERAL,
]


class Change(Part):
    """The setup from one family to another. `*` stands for any other."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Span = Field(description="The time of the setup. A forbidden change needs none.")
    forbidden: Flag = Field(False, description="If true, `to` may not directly follow `from`.")

    @model_validator(mode="before")
    @classmethod
    def _with_duration(cls, change: object) -> object:
        if isinstance(change, dict) and change.get("forbidden"):
            return {"duration": 0, **change}
        return change


class ValueChange(Change):
    """The setup from one value of an attribute to another. `*` stands for any other."""

    from_: Value = Field(alias="from")
    to: Value


class AttributeSetups(Part):
    attribute: Id
    default: Span = Field(
        0, description="The setup between different values that `changes` does not list."
    )
    changes: Many[ValueChange] = Field([], description="The setups between particular values.")


class Setups(Part):
    default: Span = Field(
        0, description="The setup between different families that `changes` does not list."
    )
    changes: Many[Change] = Field([], description="The setups between particular families.")
    uses: Uses = Field([], description="The people and tools that each setup needs.")
    by_attribute: Many[AttributeSetups] = Field(
        [], max_length=20, description="Further setups, one entry for each attribute."
    )
    combine: Literal["max", "sum"] = Field(
        "max", description="Whether the longest of these setups counts, or their sum."
    )


class CurrentSetup(Part):
    """What a machine is set up for at `now`, whatever it did before."""

    family: Id
    remaining: Span = Field(0, description="The working time until that setup is done.")
    attributes: Attributes | None = Field(None, description="They override `initial_attributes`.")


class StationSetup(CurrentSetup):
    station: Station


class Worktime(Part):
    """What works to a calendar: its shifts and overtime, less its downtime."""

    id: Id
    calendar: Id | None = Field(
        None, description="A key of `calendars`. Without one, it works round the clock."
    )
    downtime: Many[tuple[Point, Point]] = Field(
        [], description="The periods in which it stands still, each as `[from, to]`."
    )
    overtime: Many[tuple[Point, Point]] = Field(
        [], description="Further periods in which it works, unless it is down."
    )
    metadata: Metadata = None


class Machine(Worktime):
    setups: Setups | None = Field(None, description="Its changeovers.")
    initial_family: Id | None = Field(
        None, description="What it is set up for at first. Without this, it needs no first setup."
    )
    initial_attributes: Attributes | None = Field(
        None, description="The attributes that it is set up for at first."
    )
    current_setup: CurrentSetup | None = Field(
        None, description="What it is set up for at `now`. A replan writes this."
    )
    station_setups: Many[StationSetup] = Field(
        [], description="The `current_setup` of single stations."
    )
    uses: Uses = Field([], description="The people and tools that all work here needs.")
    cost_rate: Weight = Field(0, description="The cost of one time unit of work or setup.")
    capacity: Stations = Field(1, description="Its number of identical stations.")
    batch_size: Size | None = Field(
        None, gt=0, description="It runs loads of up to this size, as an oven does."
    )
    mixed_times: Flag = Field(False, description="Work of different lengths may share a load.")
    location: Id | None = Field(None, description="Where it stands. By default, its id.")
    blocking: Flag = Field(False, description="A part stays on it until the part can move on.")

    @property
    def stations(self) -> int:
        """How many queues it has: none if it is unlimited."""
        return 0 if self.capacity == "unlimited" else self.capacity

    def setup_at(self, station: int) -> CurrentSetup | None:
        """The current setup of a station, counted from 1."""
        own = (setup for setup in self.station_setups if setup.station == station)
        return next(own, self.current_setup)


class Resource(Worktime):
    """A person, a pool of people, or a tool."""

    kind: Literal["tool", "worker"] = Field(
        "tool", description="A tool stays taken during setups and pauses, and a worker does not."
    )
    skills: Many[Id] = Field(
        [], description="The names by which `uses` may ask for it. None may be an id."
    )
    capacity: Capacity = Field(
        1, description="How many there are. Workers may have a number for each calendar."
    )
    cost_rate: Weight = Field(0, description="What one of them costs for one time unit.")


class Trip(Part):
    """The transport from one location to another. It serves both ways, unless both are given."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Span


class Transport(Part):
    """Elapsed time between a step and each that follows it in its job, on top of the `lag`."""

    default: Span = Field(0, description="The time between locations that `times` does not list.")
    times: Many[Trip] = Field([], description="The times between particular locations.")


class Shift(Part):
    """A weekly shift. It belongs to the day on which it begins."""

    days: Many[Weekday] = Field(max_length=50)
    from_: TimeOfDay = Field(alias="from", examples=["22:00"])
    to: TimeOfDay = Field(
        description="If it is not after `from`, it is on the next day.",
        examples=["06:00"],
    )


class Calendar(Part):
    shifts: Many[Shift] = Field(max_length=200)
    holidays: Many[Text] = Field([], description="The dates on which no shift begins.")
    timezone: Text | None = Field(
        None, description="The zone of its shifts and holidays. By default, the request's."
    )
