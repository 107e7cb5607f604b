"""What a replanned request remembers, so that a new `shop` can tell its own word from the news."""

from typing import Annotated

from pydantic import Field

from shopsched.solver_ext.schema.values import Id, LotNumber, Many, Part, Real

Time = Annotated[Real, Field(ge=-1e12, le=1e12)]


class StepMemory(Part):
    job: Id
    operation: Id
    lot: LotNumber | None = None
    start: Time | None = Field(None, description="Where the shop's statement booked it.")
    release: Time | None = Field(None, description="The release that the statement gave it.")
    share: Real = Field(1, gt=0, le=1e15, description="What interruptions left of its durations.")


class StockMemory(Part):
    material: Id
    at: Time = Field(description="When its stock was last stated.")


class ToolMemory(Part):
    job: Id
    operation: Id
    lot: LotNumber | None = None
    tool: Id


class Memory(Part):
    """What the last export said, so that the next one can be told from later news."""

    downtime: dict[Id, Many[tuple[Time, Time]]] = Field({}, description="As it was stated.")
    overtime: dict[Id, Many[tuple[Time, Time]]] = Field({}, description="As it was stated.")
    steps: Many[StepMemory] = Field([])
    stocks: Many[StockMemory] = Field([])
    skipped: Many[Id] = Field([], description="The jobs that the old plan left out by choice.")
    tools: Many[ToolMemory] = Field([], description="What done steps keep, as the old plan had it.")
