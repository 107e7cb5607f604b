"""Small shops that show how the decoders differ. A route is a list of (machine, duration)."""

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


# From Zhang, Guan, Liu, Shao and Li (2008).
WORKED_EXAMPLES = [
    Example([[(2, 2), (1, 3)], [(2, 4), (1, 2)]], [1, 2, 2, 1]),
    Example([[(2, 2), (1, 4)], [(2, 2), (1, 3)]], [1, 2, 2, 1]),
    Example(
        [[(1, 3), (2, 2), (1, 3)], [(3, 2), (1, 2)], [(2, 2), (3, 2), (1, 3), (2, 4)]],
        [1, 2, 1, 3, 3, 1, 3, 2, 3],
    ),
]
