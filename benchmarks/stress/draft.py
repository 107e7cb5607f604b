"""A shop while it is being made: plain routes, to which each rule then adds its own fields."""

import math
import random
from collections.abc import Sequence
from typing import TypeVar

from benchmarks.shops import Document

T = TypeVar("T")

DAY = 1440  # times are minutes
FAMILIES = ("red", "green", "blue", "white", "black")
MEAN_WORK = 50


class Draft:
    """`span` is a rough guess at how long the work will take."""

    def __init__(self, operations: int, chance: random.Random) -> None:
        self.chance = chance
        count = max(3, round(math.sqrt(operations) * chance.uniform(0.4, 1)))
        self.span = MEAN_WORK * (2 * operations // count + 8)
        self.machines: list[Document] = [{"id": f"M{number}"} for number in range(count)]
        self.machine = {each["id"]: each for each in self.machines}
        self.resources: list[Document] = []
        self.jobs: list[Document] = []
        longest = chance.choice((3, 6, 12))
        while operations:
            steps = [self.option() for _ in range(min(operations, chance.randint(1, longest)))]
            job = {"id": f"J{len(self.jobs)}", "family": chance.choice(FAMILIES)}
            self.jobs.append(job | {"operations": steps})
            operations -= len(steps)
        self.steps: list[Document] = [step for job in self.jobs for step in job["operations"]]
        self.request: Document = {
            "jobs": self.jobs,
            "machines": self.machines,
            "resources": self.resources,
        }

    def option(self) -> Document:
        machine = self.chance.choice(self.machines)["id"]
        return {"machine": machine, "duration": self.chance.randint(5, 2 * MEAN_WORK - 5)}

    def some(self, items: Sequence[T], most: float = 1) -> list[T]:
        """At least one and up to that share, in their order. A rule may be rare or everywhere."""
        count = math.ceil(len(items) * most * self.chance.choice((0.05, 0.3, 0.6, 1)))
        return [items[at] for at in sorted(self.chance.sample(range(len(items)), count))]

    def point(self) -> int:
        return self.chance.randint(0, self.span)

    def windows(self) -> list[list[int]]:
        starts = [self.point() for _ in range(self.chance.randint(1, 4))]
        return [[start, start + self.chance.choice((7, 45, 200, 900))] for start in starts]

    def machines_of(self, step: Document) -> list[Document]:
        return [self.machine[option["machine"]] for option in options(step)]

    def steps_outside_loads(self) -> list[Document]:
        """Only these may have `uses` of their own."""
        return [s for s in self.steps if not any("batch_size" in m for m in self.machines_of(s))]

    def machines_with_a_queue(self) -> list[Document]:
        """Only these may have setups."""
        return [each for each in self.machines if each.get("capacity") != "unlimited"]


def options(step: Document) -> list[Document]:
    alternatives: list[Document] = step.get("alternatives", [step])
    return alternatives


def add_use(user: Document, use: str | Document) -> None:
    user.setdefault("uses", []).append(use)
