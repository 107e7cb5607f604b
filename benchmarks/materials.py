"""Factories with material, and the planner's way of allotting it without a solver that can."""

import random
from collections import Counter
from copy import deepcopy
from itertools import accumulate

from benchmarks.shops import Document


def with_materials(factory: Document, count: int, on_hand: float, seed: int = 0) -> Document:
    """Each job takes two of so many materials, the first at its first step.

    That share of each is in stock, and the rest comes in three receipts before the last due date.
    """
    chance, factory = random.Random(f"materials {seed}"), deepcopy(factory)
    needed = dict.fromkeys((f"Part {number}" for number in range(count)), 0)
    for job in factory["jobs"]:
        steps = job["operations"][0], chance.choice(job["operations"])
        for step, name in zip(steps, chance.sample(list(needed), 2), strict=True):
            if "fixed" not in step:
                amount = chance.randint(1, 20)
                step.setdefault("consumes", []).append({"material": name, "amount": amount})
                needed[name] += amount
    span = max(job["due"] for job in factory["jobs"])

    def material(name: str, total: int) -> Document:
        stock = round(on_hand * total)
        dates = sorted(chance.randint(span // 5, span) for _ in range(3))
        receipts = [{"at": at, "amount": (total - stock) // 3 + 1} for at in dates]
        return {"id": name, "stock": stock, "receipts": receipts}

    return factory | {"materials": [material(*each) for each in needed.items()]}


def allotted_by_due_date(factory: Document) -> Document:
    """With no materials: each step is released when its share comes, the earliest due job first."""
    factory = deepcopy(factory)
    materials, taken = {each["id"]: each for each in factory.pop("materials")}, Counter[str]()
    for job in sorted(factory["jobs"], key=lambda job: job["due"]):
        for step in job["operations"]:
            for portion in step.pop("consumes", ()):
                material = materials[name := portion["material"]]
                taken[name] += portion["amount"]
                lots = [{"at": 0, "amount": material["stock"]}, *material["receipts"]]
                levels = zip(lots, accumulate(lot["amount"] for lot in lots), strict=True)
                there = next(lot["at"] for lot, level in levels if level >= taken[name])
                step["release"] = max(step.get("release", 0), there)
    return factory
