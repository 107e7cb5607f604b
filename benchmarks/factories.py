"""Seeded factories with every shop rule on, in the proportions of tests/cases/factory-60.json.

Like that shop they have work centres of one to three machines, six families with setups, lags,
two shifts a day, releases and weights. They add quantities, unbroken operations, assembly,
maintenance, initial families and fixed work.
"""

import math
import random
from collections import Counter
from copy import deepcopy

from benchmarks.shops import Document

FAMILIES = "ABCDEF"
CENTRE_SIZES = [1, 3, 1, 2, 1, 2, 2, 2]
MODEL_OPERATIONS = 337  # the size of factory-60.json, for which the spans below hold
RELEASE_SPAN = 1600
ALLOWANCE = (100, 1200)
SHIFTS = ("early", "late")
TWO_SHIFTS = {
    "shifts": [
        {"days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], "from": begin, "to": end}
        for begin, end in [("06:00", "14:00"), ("14:00", "22:00")]
    ]
}


def factory_shop(operations: int, seed: int = 0) -> Document:
    """A shop of exactly this many operations.

    Work centres and the spans of releases and due dates each grow with the square root of the
    size, so that a machine's load over those spans is the same at every size.
    """
    chance = random.Random(seed)
    count = max(3, round(len(CENTRE_SIZES) * math.sqrt(operations / MODEL_OPERATIONS)))
    stretch = (operations / count) / (MODEL_OPERATIONS / len(CENTRE_SIZES))
    centres = [
        [f"W{centre}-{unit}" for unit in range(CENTRE_SIZES[centre % len(CENTRE_SIZES)])]
        for centre in range(count)
    ]
    jobs: list[Document] = []
    while operations:
        length = min(chance.randint(3, 8), count, operations)
        operations -= length
        jobs.append(_job(f"J{len(jobs) + 1}", chance.sample(centres, length), stretch, chance))
    _join_assemblies(jobs)
    _fix_first_job(jobs)
    return {
        "start": "2027-01-04T06:00:00Z",
        "objective": "total_tardiness",
        "calendars": {"two-shift": TWO_SHIFTS},
        "machines": [_machine(name, stretch, chance) for centre in centres for name in centre],
        "jobs": jobs,
    }


def centre_of(machine: str) -> str:
    return machine.partition("-")[0]


def with_shifts(shop: Document) -> Document:
    """For a shop that lists no machines."""
    names = sorted({step["machine"] for job in shop["jobs"] for step in job["operations"]})
    return shop | {
        "start": "2027-01-04T06:00:00Z",
        "calendars": {"two-shift": TWO_SHIFTS},
        "machines": [{"id": name, "calendar": "two-shift"} for name in names],
    }


def with_overlap(factory: Document) -> Document:
    """Every piece may move on by itself."""
    jobs = [
        job | {"operations": [operation | {"transfer": 1} for operation in job["operations"]]}
        for job in factory["jobs"]
    ]
    return factory | {"jobs": jobs}


def by_the_piece(factory: Document) -> Document:
    """Each job has twelve pieces, and no step has a fixed time."""

    def way(choice: Document, quantity: int) -> Document:
        each = (choice["duration"] + quantity * choice["unit_duration"]) / 12
        return {"machine": choice["machine"], "unit_duration": round(each * 4) / 4}

    def timed(job: Document) -> Document:
        steps = [
            step | {"alternatives": [way(each, job["quantity"]) for each in step["alternatives"]]}
            for step in job["operations"]
        ]
        return job | {"quantity": 12, "operations": steps}

    first, *others = factory["jobs"]  # the first has fixed work
    return factory | {"jobs": [first, *map(timed, others)]}


def with_lots(factory: Document, size: int, every: int = 1) -> Document:
    """One step in so many is made in lots of that size."""
    first, *others = deepcopy(factory["jobs"])
    for step in [step for job in others for step in job["operations"]][::every]:
        step["lot_size"] = size
    return factory | {"jobs": [first, *others]}


def with_ample_pool(factory: Document) -> Document:
    """Every machine needs an operator, and there is one for each."""
    machines = [machine | {"uses": ["Operators"]} for machine in factory["machines"]]
    pool = {"id": "Operators", "kind": "worker", "capacity": len(machines)}
    return factory | {"machines": machines, "resources": [pool]}


def with_a_jig(factory: Document) -> Document:
    """Every twelfth job needs the one jig for its first step."""

    def jigged(job: Document) -> Document:
        first, *rest = job["operations"]
        return job | {"operations": [first | {"uses": ["Jig"]}, *rest]}

    jobs = [job if number % 12 else jigged(job) for number, job in enumerate(factory["jobs"], 1)]
    return factory | {"jobs": jobs, "resources": [{"id": "Jig"}]}


def with_an_oven(factory: Document) -> Document:
    """Every twelfth job is first warmed up for ten minutes, with up to three others."""
    warming = {"id": "warm", "machine": "Oven", "duration": 10, "family": "warm", "size": 1}
    jobs = [
        job if number % 12 else job | {"operations": [warming, *job["operations"]]}
        for number, job in enumerate(factory["jobs"], 1)
    ]
    oven = {"id": "Oven", "batch_size": 4}
    return factory | {"jobs": jobs, "machines": [*factory["machines"], oven]}


def with_longest_waits(factory: Document) -> Document:
    """In every twelfth job, the second step must begin within four hours of the first one's lag."""

    def limited(job: Document) -> Document:
        first, *rest = job["operations"]
        wait = {"max_lag": first.get("lag", 0) + 240} if rest else {}
        return job | {"operations": [first | wait, *rest]}

    jobs = [job if number % 12 else limited(job) for number, job in enumerate(factory["jobs"], 1)]
    return factory | {"jobs": jobs}


def with_named_workers(factory: Document, count: int, seed: int = 0) -> Document:
    """Every machine needs somebody who knows its centre, and each worker knows several."""
    chance = random.Random(f"skills {seed}")
    machines = [each | {"uses": [centre_of(each["id"])]} for each in factory["machines"]]
    centres = sorted({centre_of(machine["id"]) for machine in machines})
    workers = [
        {
            "id": f"Worker {number + 1}",
            "kind": "worker",
            "calendar": "two-shift",
            "skills": sorted(
                {*centres[number % len(centres) :: count], *chance.sample(centres, 3)}
            ),
        }
        for number in range(count)
    ]
    return factory | {"machines": machines, "resources": workers}


def with_shift_workers(factory: Document, count: int, *, handover: bool) -> Document:
    """So many named workers for the early shift, and as many for the late one."""
    shop = with_named_workers(factory, count)
    calendars = {name: {"shifts": [TWO_SHIFTS["shifts"][at]]} for at, name in enumerate(SHIFTS)}
    workers = [
        worker | {"id": f"{worker['id']} {shift}", "calendar": shift}
        for shift in SHIFTS
        for worker in shop["resources"]
    ]
    machines = [
        machine | {"uses": [{"resource": machine["uses"][0], "handover": handover}]}
        for machine in shop["machines"]
    ]
    calendars |= shop["calendars"]
    return shop | {"machines": machines, "resources": workers, "calendars": calendars}


def with_halls(factory: Document, trip: int) -> Document:
    """A work centre's machines stand in different halls, of which there are two."""
    machines = [
        machine | {"location": f"Hall {1 + number % 2}"}
        for number, machine in enumerate(factory["machines"])
    ]
    return factory | {"machines": machines, "transport": {"default": trip}}


def with_staff(factory: Document) -> Document:
    """Too few operators for the machines, two setters, and a jig for some work of each family."""
    machines = [
        each
        | {"uses": [{"resource": "Operators", "amount": 0.5 if number % 3 else 1}]}
        | {"setups": each["setups"] | {"uses": ["setting"]}}
        for number, each in enumerate(factory["machines"])
    ]
    resources: list[Document] = [
        {"id": "Operators", "kind": "worker", "capacity": round(0.4 * len(machines))},
        *({"id": f"Setter {n}", "kind": "worker", "skills": ["setting"]} for n in (1, 2)),
        *({"id": f"Jig {family}"} for family in FAMILIES),
    ]
    jobs = deepcopy(factory["jobs"])
    for job in jobs:
        job["operations"][-1]["uses"] = [f"Jig {job['family']}"]
    return factory | {"machines": machines, "resources": resources, "jobs": jobs}


def limited_by(limit: str, operations: int) -> Document:
    """One shop with the same plans, whether `machines`, `pools`, `skills` or `jigs` are
    its limits. A work centre's places are alike, and there are no setups."""
    factory = factory_shop(operations)
    places = Counter(centre_of(machine["id"]) for machine in factory["machines"])
    machines: list[Document] = []
    resources: list[Document] = []
    for centre, count in places.items():
        need, kind = f"At {centre}", "tool" if limit == "jigs" else "worker"
        machine: Document = {"capacity": "unlimited", "uses": [need]}
        if limit == "machines":
            machine = {"capacity": count}
        elif limit == "skills":
            resources += [
                {"id": f"{need} {n}", "kind": kind, "skills": [need]} for n in range(count)
            ]
        else:
            resources.append({"id": need, "kind": kind, "capacity": count})
        machines.append({"id": centre, "calendar": "two-shift"} | machine)
    for step in (each for job in factory["jobs"] for each in job["operations"]):
        first = step.pop("alternatives")[0]
        step |= first | {"machine": centre_of(first["machine"]), "fixed": None}
    return factory | {"machines": machines, "resources": resources}


def with_special_machines(factory: Document) -> Document:
    """Three of the lone machines become an oven, a bench with three places and a subcontractor."""
    kinds: dict[str, Document] = {
        "W0-0": {"batch_size": 10},
        "W2-0": {"capacity": 3},
        "W4-0": {"capacity": "unlimited", "setups": None, "initial_family": None},
    }
    return factory | {"machines": [m | kinds.get(m["id"], {}) for m in factory["machines"]]}


def _job(name: str, route: list[list[str]], stretch: float, chance: random.Random) -> Document:
    quantity = chance.randint(1, 5)
    operations = [_operation(centre, quantity, chance) for centre in route]
    work = sum(
        min(choice["duration"] + quantity * choice["unit_duration"] for choice in choices)
        for choices in (operation["alternatives"] for operation in operations)
    )
    release = round(chance.uniform(0, RELEASE_SPAN) * stretch)
    return {
        "id": name,
        "family": chance.choice(FAMILIES),
        "quantity": quantity,
        "release": release,
        "due": release + round(1.5 * work + chance.uniform(*ALLOWANCE) * stretch),
        "tardiness_weight": chance.choice([1, 2, 4]),
        "operations": operations,
    }


def _operation(centre: list[str], quantity: int, chance: random.Random) -> Document:
    """Centres with more machines have longer operations."""
    typical = chance.uniform(15, 90) * (1 + (len(centre) - 1) / 2)

    def alternative(machine: str) -> Document:
        each, rest = divmod(round(typical * chance.uniform(0.85, 1.15)), quantity)
        return {"machine": machine, "duration": rest, "unit_duration": each}

    return {
        "alternatives": [alternative(machine) for machine in centre],
        "lag": chance.choice([0, 0, 15]),
        "pausable": chance.random() >= 0.1,
    }


def _machine(name: str, stretch: float, chance: random.Random) -> Document:
    maintenance = 240 + round(chance.uniform(0, 2 * RELEASE_SPAN) * stretch)
    changes = [
        {"from": before, "to": after, "duration": chance.randint(5, 40)}
        for before in FAMILIES
        for after in FAMILIES
        if before != after
    ]
    return {
        "id": name,
        "calendar": "two-shift",
        "downtime": [[maintenance, maintenance + 60]],
        "setups": {"changes": changes},
        "initial_family": chance.choice(FAMILIES),
    }


def _join_assemblies(jobs: list[Document]) -> None:
    """Every tenth job waits for the one before it, and has its own lead time from then on."""
    for part, assembly in zip(jobs[8::10], jobs[9::10], strict=False):
        assembly["after"] = [part["id"]]
        assembly["due"] += max(0, part["due"] - assembly["release"])


def _fix_first_job(jobs: list[Document]) -> None:
    """The first job begins with the second hour, come what may."""
    job, operation = jobs[0], jobs[0]["operations"][0]
    job["due"] -= job["release"]
    job["release"] = 0
    operation["fixed"] = {"start": 60, "machine": operation["alternatives"][0]["machine"]}
    operation["pausable"] = True
