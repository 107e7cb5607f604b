"""Requests for tests of the service."""

import json
import random
from importlib.resources import files


def tiny(**fields):
    """Two jobs whose best makespan is 7, which meets the lower bound and so ends the search."""
    return {
        "jobs": [
            {"id": "A", "operations": [_step("saw", 3), _step("drill", 2)]},
            {"id": "B", "operations": [_step("drill", 4), _step("saw", 3)]},
        ],
        **fields,
    }


def overdue(**solver):
    """The tiny shop, with a deadline that job B must miss by 2."""
    shop = tiny(solver={"iterations": 200, **solver})
    shop["jobs"][1]["deadline"] = 5
    return shop


def paper(**solver):
    document = json.loads((files("shopsched.examples") / "paper.json").read_bytes())
    return document | {"solver": solver}


def endless(**solver):
    """A search that runs until it is stopped, since the paper's shop never meets its bound."""
    return paper(**{"time_limit": 600, "threads": 1, **solver})


def square(jobs, machines, **solver):
    chance = random.Random(jobs * machines)
    routes = (chance.sample(range(machines), machines) for _ in range(jobs))
    return {
        "jobs": [
            {"id": f"J{job}", "operations": [_step(f"M{m}", chance.randint(1, 99)) for m in route]}
            for job, route in enumerate(routes)
        ],
        "solver": solver,
    }


def _step(machine, duration):
    return {"machine": machine, "duration": duration}
