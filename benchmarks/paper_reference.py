"""The paper's three decoders in plain Python: the yardstick for the compiled ones.

A route is a list of steps, and a step maps each machine that can do it to a duration. A chromosome
lists places in `routes`.
"""

from collections import defaultdict
from typing import Any, NamedTuple

Route = list[dict[str, float]]


class Row(NamedTuple):
    job: int
    step: int
    machine: str
    start: float
    end: float


def routes_of(request: dict[str, Any]) -> list[Route]:
    return [
        [
            {way["machine"]: way["duration"] for way in step.get("alternatives", [step])}
            for step in job["operations"]
        ]
        for job in request["jobs"]
    ]


def semi_active(routes: list[Route], chromosome: list[int], releases: list[float]) -> list[Row]:
    """Like each decoder, it returns the rows in the order of the rewritten chromosome."""
    return _place(routes, chromosome, releases, fill_gaps=False)


def active(routes: list[Route], chromosome: list[int], releases: list[float]) -> list[Row]:
    return sorted(_place(routes, chromosome, releases, fill_gaps=True), key=lambda row: row.start)


def full_active(routes: list[Route], chromosome: list[int], releases: list[float]) -> list[Row]:
    forward = active(routes, chromosome, releases)
    mirrored_routes: list[Route] = [[] for _ in routes]
    for row in reversed(forward):
        mirrored_routes[row.job].append({row.machine: routes[row.job][row.step][row.machine]})
    backward = active(mirrored_routes, [row.job for row in reversed(forward)], [0] * len(routes))
    again = active(routes, [row.job for row in reversed(backward)], releases)
    return again if makespan(again) <= makespan(forward) else forward


def makespan(rows: list[Row]) -> float:
    return max(row.end for row in rows)


DECODERS = {"semi_active": semi_active, "active": active, "full_active": full_active}


def _place(
    routes: list[Route], chromosome: list[int], releases: list[float], *, fill_gaps: bool
) -> list[Row]:
    ready, next_step = list(releases), [0] * len(routes)
    busy: dict[str, list[tuple[float, float]]] = defaultdict(list)
    rows = []
    for job in chromosome:
        best = None
        for machine, duration in routes[job][next_step[job]].items():
            start = _earliest_start(busy[machine], ready[job], duration, fill_gaps)
            if best is None or start + duration < best.end:
                best = Row(job, next_step[job], machine, start, start + duration)
        assert best is not None
        if best.end > best.start:
            busy[best.machine].append((best.start, best.end))
            busy[best.machine].sort()
        ready[job] = best.end
        next_step[job] += 1
        rows.append(best)
    return rows


def _earliest_start(
    busy: list[tuple[float, float]], ready: float, duration: float, fill_gaps: bool
) -> float:
    if not busy or duration == 0:
        return ready
    if not fill_gaps:
        return max(ready, busy[-1][1])
    start = ready
    for busy_from, busy_until in busy:
        if start + duration <= busy_from:
            break
        start = max(start, busy_until)
    return start
