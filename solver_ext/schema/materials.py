"""The part of a request that says what there is to make things from."""

from pydantic import Field

from shopsched.solver_ext.schema.values import (
    MILLION,
    Count,
    Id,
    Many,
    Metadata,
    Part,
    Point,
    Span,
    millionths,
)


class Receipt(Part):
    """A delivery that is expected."""

    id: Id | None = Field(None, description="A label, such as the purchase order's number.")
    at: Point = Field(description="When it comes. A bare date is that day's beginning.")
    amount: Count


class Material(Part):
    id: Id
    stock: Count = Field(0, description="What is on hand at `now`.")
    receipts: Many[Receipt] = Field([], description="The deliveries that are expected.")
    lead_time: Span | None = Field(
        None, description="Any further amount can be bought, and arrives this long after `now`."
    )
    metadata: Metadata = None


class Portion(Part):
    """How much of a material an operation consumes, or produces."""

    material: Id
    amount: Count | None = Field(None, description="The amount whatever the quantity.")
    unit_amount: Count | None = Field(None, description="The further amount for each piece.")

    def of(self, quantity: float) -> float:
        return (self.amount or 0) + (self.unit_amount or 0) * quantity


def scaled(portions: list[Portion] | None, share: float) -> list[Portion] | None:
    """For that share of the pieces."""
    return portions and [
        each.model_copy(update={"unit_amount": (each.unit_amount or 0) * share})
        for each in portions
    ]


def goes(amount: float) -> int:
    """In millionths. What goes is rounded down and what comes up, so thirds make a whole."""
    return millionths(amount)


def comes(amount: float) -> int:
    nearest = round(amount * MILLION)
    return nearest + (nearest / MILLION < amount * (1 - 1e-12))
