"""A shop as the peers see it: plain objects, with times in whole multiples of one unit."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from benchmarks.shops import Document


class Slot(NamedTuple):
    machine: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Order:
    id: str
    release: int
    window: tuple[int, int] | None
    earliness_weight: Fraction
    tardiness_weight: Fraction
    steps: list["Step"] = field(default_factory=list, repr=False)


@dataclass(frozen=True, eq=False)
class Step:
    order: Order
    id: str
    durations: dict[str, int]  # on each machine that can do it; just one if it is fixed
    family: str
    lag: int
    pausable: bool
    fixed_start: int | None
    predecessors: list["Step"] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Station:
    breaks: list[tuple[int, int]]  # in order, and apart from each other
    changes: dict[tuple[str, str], int]
    default_setup: int
    initial_family: str | None

    def setup(self, before: str | None, after: str) -> int:
        if before is None:
            return 0
        return self.changes.get((before, after), 0 if before == after else self.default_setup)


Plan = dict[Step, Slot]


@dataclass(frozen=True)
class Problem:
    unit: Fraction  # in the request's time unit
    now: int
    orders: list[Order]
    steps: list[Step]
    stations: dict[str, Station]
    objective: dict[str, Fraction]

    def schedule(self, plan: Plan) -> Document:
        """The plan in the form that the checker takes."""
        rows = [
            {
                "job": step.order.id,
                "operation": step.id,
                "machine": slot.machine,
                "start": float(slot.start * self.unit),
                "end": float(slot.end * self.unit),
            }
            for step, slot in plan.items()
        ]
        return {"operations": rows}


@dataclass(frozen=True)
class Answer:
    """What a solver hands back. No schedule is believed until it has been checked."""

    schedule: Document | None
    seconds: float
    optimal: bool = False
    evaluations: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)
