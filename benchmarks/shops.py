"""Seeded shops with one machine for each operation, and due dates to put on them.

Every function returns a request document, and leaves its arguments unchanged.
"""

import json
import random
from functools import partial
from importlib.resources import files
from typing import Any

Document = dict[str, Any]


def random_shop(jobs: int, machines: int, seed: int = 0, longest: int = 99) -> Document:
    """Taillard's recipe: each job visits every machine, in random order, for a random time."""
    chance = random.Random(seed)

    def route() -> list[Document]:
        return [
            {"machine": f"M{machine}", "duration": chance.randint(1, longest)}
            for machine in chance.sample(range(machines), machines)
        ]

    return {"jobs": [{"id": f"J{number + 1}", "operations": route()} for number in range(jobs)]}


def flow_shop(jobs: int, stages: int, stations: int = 1) -> Document:
    """All jobs pass the stages in one order."""
    shop = random_shop(jobs, stages)
    for job in shop["jobs"]:
        for stage, step in enumerate(job["operations"]):
            step["machine"] = f"M{stage}"
    machines = [{"id": f"M{stage}", "capacity": stations} for stage in range(stages)]
    return shop | {"machines": machines}


def no_wait_shop(jobs: int, machines: int) -> Document:
    shop = random_shop(jobs, machines)
    for job in shop["jobs"]:
        for step in job["operations"][:-1]:
            step["max_lag"] = 0
    return shop


def blocking_shop(jobs: int, machines: int, seed: int = 0) -> Document:
    blocking = [{"id": f"M{number}", "blocking": True} for number in range(machines)]
    return random_shop(jobs, machines, seed) | {"machines": blocking}


def just_in_time_shop(jobs: int, machines: int, seed: int = 0) -> Document:
    """Windows up to 60 units wide, which open as fast as fully loaded machines finish jobs."""
    chance = random.Random(f"windows {seed}")
    shop = random_shop(jobs, machines, seed)
    for job, opening in zip(shop["jobs"], _scattered_dates(shop, machines, chance), strict=True):
        job["due_window"] = [opening, opening + chance.randint(0, 60)]
        job["earliness_weight"] = chance.randint(1, 3)
        job["tardiness_weight"] = chance.randint(1, 5)
    return shop | {"objective": "earliness_tardiness"}


def tardiness_shop(jobs: int = 500, machines: int = 20, seed: int = 0) -> Document:
    """Jobs that fall due as fast as fully loaded machines finish them."""
    chance = random.Random(f"due dates {seed}")
    shop = random_shop(jobs, machines, seed)
    for job, due in zip(shop["jobs"], _scattered_dates(shop, machines, chance), strict=True):
        job["due"] = due
        job["tardiness_weight"] = chance.choice([1, 2, 4])
    return shop | {"objective": "total_tardiness"}


def with_light_steps(shop: Document, seed: int = 0) -> Document:
    """Each job is sawn before its own steps, and tested and packed after them.

    Its due date moves by the last two, so no plan can cost less than one without them.
    """
    chance = random.Random(f"light steps {seed}")

    def longer(job: Document) -> Document:
        saw = {"id": "saw", "machine": chance.choice(("Saw 1", "Saw 2")), "duration": light(90)}
        times = {"Test": light(50), "Pack": light(50)}
        after = [{"id": name, "machine": name, "duration": time} for name, time in times.items()]
        due = job["due"] + sum(times.values())
        return job | {"due": due, "operations": [saw, *job["operations"], *after]}

    light = partial(chance.randint, 10)
    machines = [*shop["machines"], *({"id": name} for name in ("Saw 1", "Saw 2", "Test", "Pack"))]
    return shop | {"machines": machines, "jobs": list(map(longer, shop["jobs"]))}


def with_tight_due_dates(shop: Document) -> Document:
    """The literature's f = 1.3: a job is due at 1.3 times its own work, rounded down.

    The first fifth of the jobs weigh 4, the last fifth 1, and the others 2.
    """
    count = len(shop["jobs"])

    def weight(position: int) -> int:
        return 4 if 5 * position < count else 2 if 5 * position < 4 * count else 1

    jobs = [
        job | {"due": 13 * _work(job) // 10, "tardiness_weight": weight(position)}
        for position, job in enumerate(shop["jobs"])
    ]
    return shop | {"jobs": jobs, "objective": "total_tardiness"}


def paper_shop() -> Document:
    """The 10 × 10 shop of Zhang et al. (2008), for makespan."""
    document = json.loads((files("shopsched.examples") / "paper.json").read_text("utf-8"))
    return {"jobs": document["jobs"]}


def paper_shop_due(due: int = 900) -> Document:
    jobs = [job | {"due": due} for job in paper_shop()["jobs"]]
    return {"jobs": jobs, "objective": "total_tardiness"}


def paper_shop_window(opening: int) -> Document:
    window = {"due_window": [opening, opening + 30]}
    weights = {"earliness_weight": 0.5, "tardiness_weight": 0.5}
    jobs = [job | window | weights for job in paper_shop()["jobs"]]
    return {"jobs": jobs, "objective": "earliness_tardiness"}


def _scattered_dates(shop: Document, machines: int, chance: random.Random) -> list[int]:
    """For each job, its own work plus a random share of a machine's mean load."""
    works = [_work(job) for job in shop["jobs"]]
    load = sum(works) // machines
    return [work + chance.randint(0, load) for work in works]


def _work(job: Document) -> int:
    return int(sum(operation["duration"] for operation in job["operations"]))
