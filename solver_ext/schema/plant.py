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
    duration: Span = Field(description="A forbidden change has 0, and may leave it out.")
    forbidden: Flag = Field(False, description="In place of a duration: it may not follow.")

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
    default: Span = Field(0, description="Between different values that `changes` leaves out.")
    changes: Many[ValueChange] = Field([])


class Setups(Part):
    default: Span = Field(0, description="Between different families that `changes` leaves out.")
    changes: Many[Change] = Field([], description="They need not obey the triangle inequality.")
    uses: Uses = Field([], description="What each setup needs, and only while it goes on.")
    by_attribute: Many[AttributeSetups] = Field([], max_length=20)
    combine: Literal["max", "sum"] = Field(
        "max", description="Of the family's setup and those of the attributes."
    )


class CurrentSetup(Part):
    """What a machine is set up for at `now`, whatever it did before."""

    family: Id
    remaining: Span = Field(0, description="Working time until that setup is done.")
    attributes: Attributes | None = Field(None, description="They override `initial_attributes`.")


class StationSetup(CurrentSetup):
    station: Station


class Worktime(Part):
    """What works to a calendar: its shifts and overtime, less its downtime."""

    id: Id
    calendar: Id | None = Field(None, description="A key of `calendars`. With none it never stops.")
    downtime: Many[tuple[Point, Point]] = Field([], description="Half-open; they may overlap.")
    overtime: Many[tuple[Point, Point]] = Field([], description="It works then, unless it is down.")
    metadata: Metadata = None


class Machine(Worktime):
    setups: Setups | None = None
    initial_family: Id | None = Field(None, description="What it is set up for at the outset.")
    initial_attributes: Attributes | None = Field(
        None, description="Likewise. One that is left out needs no first setup."
    )
    current_setup: CurrentSetup | None = None
    station_setups: Many[StationSetup] = Field([], description="`current_setup`, by station.")
    uses: Uses = Field([], description="What each operation, or each load, needs here.")
    cost_rate: Weight = Field(0, description="For each time unit of work and setup.")
    capacity: Stations = Field(1, description="That many stations, each with a queue of its own.")
    batch_size: Size | None = Field(None, gt=0, description="It runs loads of up to this size.")
    mixed_times: Flag = Field(False, description="A load mixes times, and lasts for the longest.")
    location: Id | None = Field(None, description="For `transport`. By default its id.")
    blocking: Flag = Field(False, description="Work keeps its station until it moves on.")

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
        "tool", description="A tool stays taken through the setup and through pauses."
    )
    skills: Many[Id] = Field([], description="Names by which `uses` may ask for it.")
    capacity: Capacity = Field(1, description="For workers, also a number for each calendar.")
    cost_rate: Weight = Field(0, description="For each time unit of work and setup, by the unit.")


class Trip(Part):
    """The transport from one location to another. It serves both ways, unless both are given."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Span


class Transport(Part):
    """Elapsed time between a step and each that follows it in its job, on top of the `lag`."""

    default: Span = Field(0, description="Between different locations that `times` leaves out.")
    times: Many[Trip] = Field([])


class Shift(Part):
    """A weekly shift. It belongs to the day on which it begins."""

    days: Many[Weekday] = Field(max_length=50)
    from_: TimeOfDay = Field(alias="from", examples=["22:00"])
    to: TimeOfDay = Field(description="On the next day unless after `from`.", examples=["06:00"])


class Calendar(Part):
    shifts: Many[Shift] = Field(max_length=200)
    holidays: Many[Text] = Field([], description="Dates on which no shift begins.")
    timezone: Text | None = Field(
        None, description="The clock of its shifts and holidays. By default the request's."
    )
