"""A food plant that cooks sauces into tanks, fills them and packs them.

The plant is built around a plan that misses nothing: due dates and deliveries are read off it. In
that plan each order keeps to one line, and a few orders at a time are sorted by their changeovers.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field

from benchmarks.shops import Document

BATCH, FILLING_LOT = 6000, 3000  # bottles
LONGEST_WAIT = 480  # minutes, from the kettle to the filler
VALUES = {
    "allergen": ("none", "mustard", "peanut"),
    "colour": ("light", "red", "dark"),
    "format": ("250 ml", "500 ml", "1 l"),
}
# The usual changeover of each attribute, and the one value that takes longer to clean off.
CHANGEOVERS: dict[str, dict[str, tuple[int, str, int]]] = {
    "Kettle": {"allergen": (20, "peanut", 90), "colour": (10, "dark", 45)},
    "Filler": {"allergen": (20, "peanut", 60), "colour": (10, "dark", 30), "format": (40, "", 0)},
    "Packer": {"format": (25, "", 0)},
}
_TANKS_A_LINE, _SORTED_TOGETHER, _DAY = 2, 5, 1440


@dataclass
class _Machine:
    kind: str
    name: str
    free: float = 0
    attributes: Document = field(default_factory=dict)

    def changeover(self, attributes: Document) -> int:
        times = [
            cleaning if self.attributes[name] == stubborn else usual
            for name, (usual, stubborn, cleaning) in CHANGEOVERS[self.kind].items()
            if self.attributes and self.attributes[name] != attributes[name]
        ]
        return max(times, default=0)

    def document(self) -> Document:
        tables = [
            {"attribute": name, "default": usual}
            | ({"changes": [{"from": stubborn, "to": "*", "duration": time}]} if time else {})
            for name, (usual, stubborn, time) in CHANGEOVERS[self.kind].items()
        ]
        return {"id": self.name, "setups": {"by_attribute": tables}}


class _Line:
    def __init__(self, number: int) -> None:
        self.machines = [_Machine(kind, f"{kind} {number + 1}") for kind in CHANGEOVERS]
        first = number * _TANKS_A_LINE + 1
        self.tanks = {f"Tank {n}": 0.0 for n in range(first, first + _TANKS_A_LINE)}
        self.rows: list[Document] = []

    def make(self, job: Document) -> float:
        """Each batch is cooked just in time for the filler. Returns the job's completion."""
        kettle, filler, packer = self.machines
        cooking, filling, packing = (
            step["alternatives"][0].get("duration") or step["alternatives"][0]["unit_duration"]
            for step in job["operations"]
        )
        attributes, fills = job["attributes"], BATCH // FILLING_LOT
        for batch in range(job["quantity"] // BATCH):
            tank = min(self.tanks, key=self.tanks.__getitem__)
            wanted = filler.free + filler.changeover(attributes) - cooking
            ready = max(wanted, self.tanks[tank] + kettle.changeover(attributes))
            self._run(kettle, job, "cook", batch, ready, cooking)["resources"] = [tank]
            for lot in range(batch * fills, (batch + 1) * fills):
                self._run(filler, job, "fill", lot, kettle.free, filling * FILLING_LOT)
            self.tanks[tank] = filler.free
            self._run(packer, job, "pack", batch, filler.free, packing * BATCH)
        return packer.free

    def _run(
        self, machine: _Machine, job: Document, step: str, lot: int, ready: float, work: float
    ) -> Document:
        start = max(ready, machine.free + machine.changeover(job["attributes"]))
        machine.free, machine.attributes = start + round(work), job["attributes"]
        row = {"job": job["id"], "operation": step, "lot": lot + 1}
        self.rows.append(row | {"machine": machine.name, "start": start})
        return self.rows[-1]


def make_and_pack(operations: int, seed: int = 0) -> tuple[Document, list[Document]]:
    """The request, of about so many operations once it is split into lots, and its plan's rows."""
    chance = random.Random(f"make and pack {seed}")
    lines = [_Line(number) for number in range(max(2, round(math.sqrt(operations) / 11)))]
    jobs: list[Document] = []
    batches = operations // (2 + BATCH // FILLING_LOT)
    while batches > 0:
        line = min(lines, key=lambda each: each.machines[1].free)
        orders = [_order(chance, lines) for _ in range(min(_SORTED_TOGETHER, 1 + batches // 6))]
        for job in sorted(orders, key=lambda job: list(job["attributes"].values())):
            job["id"] = f"PO-{1001 + len(jobs)}"
            job["due"] = math.ceil(line.make(job) / _DAY) * _DAY
            jobs.append(job)
            batches -= job["quantity"] // BATCH
    chance.shuffle(jobs)
    rows = [row for line in lines for row in line.rows]
    return {
        "name": "Make and pack",
        "start": "2027-03-01T06:00",
        "objective": {"total_tardiness": 1, "total_setup_time": 1},
        "machines": [line.machines[at].document() for at in range(3) for line in lines],
        "resources": [{"id": name, "skills": ["tank"]} for line in lines for name in line.tanks],
        "materials": [_bottles(size, jobs, rows) for size in VALUES["format"]],
        "jobs": jobs,
    }, rows


def _order(chance: random.Random, lines: list[_Line]) -> Document:
    def anywhere(stage: int, **time: float) -> list[Document]:
        return [{"machine": line.machines[stage].name, **time} for line in lines]

    attributes = {name: chance.choice(values) for name, values in VALUES.items()}
    cook = {
        "id": "cook",
        "alternatives": anywhere(0, duration=chance.choice((90, 120, 150))),
        "uses": [{"resource": "tank", "until": "fill"}],
        "max_lag": LONGEST_WAIT,
    }
    fill = {
        "id": "fill",
        "alternatives": anywhere(1, unit_duration=chance.choice((0.02, 0.025, 0.03))),
        "lot_size": FILLING_LOT,
        "consumes": [{"material": f"Bottle {attributes['format']}", "unit_amount": 1}],
    }
    pack = {"id": "pack", "alternatives": anywhere(2, unit_duration=0.015)}
    return {
        "id": "",
        "quantity": BATCH * chance.randint(1, 5),
        "lot_size": BATCH,
        "attributes": attributes,
        "operations": [cook, fill, pack],
    }


def _bottles(size: str, jobs: list[Document], rows: list[Document]) -> Document:
    """Every third day brings what the plan fills before the next delivery but one."""
    users = {job["id"] for job in jobs if job["attributes"]["format"] == size}
    lots = Counter(
        max(0, int(row["start"] // (3 * _DAY)) - 1)
        for row in rows
        if row["job"] in users and row["operation"] == "fill"
    )
    receipts = [
        {"at": 3 * _DAY * turn, "amount": FILLING_LOT * count}
        for turn, count in sorted(lots.items())
        if turn
    ]
    return {"id": f"Bottle {size}", "stock": FILLING_LOT * lots[0], "receipts": receipts}
