"""Factories in which some jobs have a choice, and the ways to decide them by hand."""

import random
from copy import deepcopy
from functools import partial

from benchmarks.factories import centre_of
from benchmarks.shops import Document, flow_shop


def with_routes(factory: Document, share: float = 0.3, seed: int = 0) -> Document:
    """That share of the jobs may instead take the steps of another job, for better or worse."""
    chance, factory = random.Random(f"routes {seed}"), deepcopy(factory)
    free = [job for job in factory["jobs"] if not any("fixed" in s for s in job["operations"])]
    models = [job["operations"] for job in free]
    for job in chance.sample(free, round(share * len(free))):
        own, other = job.pop("operations"), deepcopy(chance.choice(models))
        job["routes"] = [{"id": "usual", "operations": own}, {"id": "other", "operations": other}]
    return factory


def with_skip_costs(factory: Document, share: float = 0.3, seed: int = 0) -> Document:
    """That share of the jobs may be left out, each for the cost of 1 to 50 hours of lateness."""
    chance, factory = random.Random(f"skips {seed}"), deepcopy(factory)
    awaited = {name for job in factory["jobs"] for name in job.get("after", ())}
    for job in factory["jobs"]:
        if job["id"] not in awaited and chance.random() < share:
            job["skip_cost"] = chance.randint(60, 3000) * job.get("tardiness_weight", 1)
    return factory


def with_return_visits(factory: Document, share: float = 0.3, seed: int = 0) -> Document:
    """That share of the jobs ends with a second visit to the first machine that it could choose."""
    chance, factory = random.Random(f"visits {seed}"), deepcopy(factory)
    for steps in (job["operations"] for job in factory["jobs"] if "operations" in job):
        flexible = [at for at, s in enumerate(steps[:-1]) if len(s.get("alternatives", ())) > 1]
        if flexible and "fixed" not in steps[0] and chance.random() < share:
            steps[-1] = deepcopy(steps[flexible[0]]) | {"same_machine_as": str(flexible[0] + 1)}
    return factory


def twin_lines(jobs: int, stages: int) -> Document:
    """A flow shop that has been built twice. Each job goes through one of the two lines."""
    routed = [
        {
            "id": job["id"],
            "routes": [
                {
                    "id": line,
                    "operations": [s | {"machine": line + s["machine"]} for s in job["operations"]],
                }
                for line in "AB"
            ],
        }
        for job in flow_shop(jobs, stages)["jobs"]
    ]
    return {"jobs": routed}


def by_quickest_route(factory: Document) -> Document:
    factory = deepcopy(factory)
    for job in (job for job in factory["jobs"] if "routes" in job):
        routes = [route["operations"] for route in job.pop("routes")]
        job["operations"] = min(routes, key=partial(_work, job))
    return factory


def by_cheapest_skips(factory: Document, share: float = 0.4) -> Document:
    """That share of the optional jobs is left out, the cheapest for their work first.

    They get a deadline that they cannot meet, so that their `skip_cost` still counts.
    """
    factory = deepcopy(factory)
    optional = [job for job in factory["jobs"] if "skip_cost" in job]
    optional.sort(key=lambda job: job["skip_cost"] / _work(job, job["operations"]))
    for place, job in enumerate(optional):
        if place < share * len(optional) and not any("fixed" in s for s in job["operations"]):
            job["deadline"] = 0
        else:
            del job["skip_cost"]
    return factory


def with_machines_in_turn(factory: Document) -> Document:
    """Steps that share a machine are given the machines of their work centre, one after another."""
    factory, turns = deepcopy(factory), dict[str, int]()
    for steps in (job["operations"] for job in factory["jobs"]):
        if name := steps[-1].pop("same_machine_as", None):
            centre = centre_of(steps[-1]["alternatives"][0]["machine"])
            turns[centre] = turn = turns.get(centre, -1) + 1
            for step in (steps[int(name) - 1], steps[-1]):
                step["alternatives"] = [step["alternatives"][turn % len(step["alternatives"])]]
    return factory


def _work(job: Document, steps: list[Document]) -> float:
    def time(way: Document) -> float:
        return float(way.get("duration", 0) + way.get("unit_duration", 0) * job.get("quantity", 1))

    return sum(min(map(time, step.get("alternatives", [step]))) for step in steps)
