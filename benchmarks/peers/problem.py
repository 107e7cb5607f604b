"""A shop as the peers see it: plain objects, with times in whole multiples of one unit."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from benchmarks.shops import Document

Crew = tuple[tuple[str, int], ...]
"""Resources, each with an amount in the problem's shares."""


class Mode(NamedTuple):
    machine: str
    duration: int
    crew: Crew = ()


class Resource(NamedTuple):
    capacity: int
    is_tool: bool


class Slot(NamedTuple):
    machine: str
    start: int
    end: int
    crew: Crew = ()
    setup: range = range(0)  # only where it matters, since resources are taken for it
    setters: Crew = ()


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
    modes: list[Mode]  # with each choice of resources; on just one machine if it is fixed
    family: str
    lag: int
    max_lag: int | None
    pausable: bool
    fixed_start: int | None
    predecessors: list["Step"] = field(default_factory=list, repr=False)

    @cached_property
    def durations(self) -> dict[str, int]:
        """The least on each machine that can do it."""
        least: dict[str, int] = {}
        for machine, duration, _ in self.modes:
            least[machine] = min(duration, least.get(machine, duration))
        return least

    @property
    def longest(self) -> int:
        return max(mode.duration for mode in self.modes)


@dataclass(frozen=True)
class Station:
    breaks: list[tuple[int, int]]  # in order, and apart from each other
    changes: dict[tuple[str, str], int]
    default_setup: int
    initial_family: str | None
    setters: list[Crew]  # any one of which can do a setup
    is_unlimited: bool
    capacity: int = 1
    blocks: bool = False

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
    resources: dict[str, Resource]
    share: Fraction  # of one unit of a resource
    transport: dict[tuple[str, str], int] = field(default_factory=dict)  # by pair of machines

    def schedule(self, plan: Plan) -> Document:
        """The plan in the form that the checker takes."""
        return {"operations": [self._row(step, slot) for step, slot in plan.items()]}

    def _row(self, step: Step, slot: Slot) -> Document:
        row: Document = {"job": step.order.id, "operation": step.id, "machine": slot.machine}
        times = {"start": slot.start, "end": slot.end}
        times |= {"setup_start": slot.setup.start} if slot.setup else {}
        row |= {name: float(time * self.unit) for name, time in times.items()}
        for name, crew in [("resources", slot.crew), ("setup_resources", slot.setters)]:
            if crew:
                row[name] = [{"id": id, "amount": float(n * self.share)} for id, n in crew]
        return row


@dataclass(frozen=True)
class Answer:
    """What a solver hands back. No schedule is believed until it has been checked."""

    schedule: Document | None
    seconds: float
    optimal: bool = False
    evaluations: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)
