"""Setups by attribute on thousands of jobs: python -m benchmarks.attributes

Each shop is solved as stated by attribute, and where it is small enough, with a family for each
combination of values and a table of all pairs. Each gets 3 s on one thread.
"""

import random
import time
from itertools import product

from benchmarks.shops import Document
from shopsched import solve

DEFAULTS = {
    "allergen": 60,
    "colour": 20,
    "format": 35,
}  # a change from the value 0 takes twice that
SOLVER = {"time_limit": 3, "threads": 1}
JOBS, MOST_FAMILIES = 5000, 300
SHOPS = [(20, 1, "total_setup_time"), (20, 1, "makespan"), (6, 3, "makespan")]
SHOPS += [(6, 3, "total_tardiness")]


def by_attribute(values: int, lines: int) -> Document:
    chance, names = random.Random(1), [f"Line {number}" for number in range(lines)]
    jobs = []
    for number in range(JOBS):
        due, work = chance.randint(0, 40 * JOBS // lines), chance.randint(10, 50)
        route = [{"alternatives": [{"machine": name, "duration": work} for name in names]}]
        attributes = {name: chance.randrange(values) for name in DEFAULTS}
        jobs.append({"id": number, "due": due, "attributes": attributes, "operations": route})
    tables = [
        {
            "attribute": name,
            "default": span,
            "changes": [{"from": 0, "to": "*", "duration": 2 * span}],
        }
        for name, span in DEFAULTS.items()
    ]
    machines = [{"id": name, "setups": {"by_attribute": tables}} for name in names]
    return {"jobs": jobs, "machines": machines}


def by_family(shop: Document, values: int) -> Document:
    def setup(before: tuple[int, ...], after: tuple[int, ...]) -> int:
        parts = zip(before, after, DEFAULTS.values(), strict=True)
        return max(span * (old != new) * (1 + (old == 0)) for old, new, span in parts)

    pairs = product(product(range(values), repeat=len(DEFAULTS)), repeat=2)
    changes = [{"from": str(a), "to": str(b), "duration": setup(a, b)} for a, b in pairs]
    return {
        "jobs": [job | {"family": str((*job["attributes"].values(),))} for job in shop["jobs"]],
        "machines": [machine | {"setups": {"changes": changes}} for machine in shop["machines"]],
    }


def main() -> None:
    print("| values | lines | objective | stated by | cost | lower bound | seconds |")
    print("|---|---|---|---|---|---|---|")
    for values, lines, objective in SHOPS:
        shops = {"attribute": by_attribute(values, lines)}
        if values ** len(DEFAULTS) <= MOST_FAMILIES:
            shops["family"] = by_family(shops["attribute"], values)
        for name, shop in shops.items():
            began = time.process_time()
            plan = solve(shop | {"objective": objective, "solver": SOLVER}).schedule
            figures = f"{plan.objective:,.0f} | {plan.lower_bound or 0:,.0f}"
            seconds = time.process_time() - began
            print(f"| {values} | {lines} | `{objective}` | {name} | {figures} | {seconds:.1f} |")


if __name__ == "__main__":
    main()
