"""Small shops that show how the decoders differ. A route is a list of (machine, duration)."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

Routes = list[list[tuple[int, float]]]


class Example(NamedTuple):
    routes: Routes
    chromosome: list[int]


def request_of(routes: Routes) -> dict[str, Any]:
    """Jobs are numbered from 1."""
    return {
        "jobs": [
            {"id": str(job), "operations": [{"machine": f"M{m}", "duration": d} for m, d in route]}
            for job, route in enumerate(routes, 1)
        ]
    }


def random_chromosomes(request: dict[str, Any], count: int, seed: int = 0) -> Iterator[list[str]]:
    chance = random.Random(seed)
    genes = [
        job["id"] for job in request["jobs"] for step in job["operations"] if "fixed" not in step
    ]
    return (chance.sample(genes, len(genes)) for _ in range(count))


# From Zhang, Guan, Liu, Shao and Li (2008).
WORKED_EXAMPLES = [
    Example([[(2, 2), (1, 3)], [(2, 4), (1, 2)]], [1, 2, 2, 1]),
    Example([[(2, 2), (1, 4)], [(2, 2), (1, 3)]], [1, 2, 2, 1]),
    Example(
        [[(1, 3), (2, 2), (1, 3)], [(3, 2), (1, 2)], [(2, 2), (3, 2), (1, 3), (2, 4)]],
        [1, 2, 1, 3, 3, 1, 3, 2, 3],
    ),
]
