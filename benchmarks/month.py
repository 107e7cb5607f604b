"""A seeded month on the floor of a factory that is replanned about seven times a day.

The floor works down each machine's queue, and starts what it can. Durations are off by up to 30 %.
The orders, durations and breakdowns are the same whatever the plans are.
"""

import random
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

import shopsched
from benchmarks.factories import MODEL_OPERATIONS, factory_shop
from benchmarks.shops import Document
from shopsched import Request, Schedule
from shopsched.solver_ext.schema.request import Job

Key = tuple[str, str]
DAY, SHIFTS = 1440, 960  # minutes; time 0 is the start of a day's shifts
REPLANS, BETWEEN = 200, 216
LOT_FACTOR = 3  # with these two, the busiest machines have work for nine tenths of their time
ORDERS_A_DAY = 7
NOTICE, BACKLOG = 3 * DAY, 20
CHANCES = {"breakdown": 0.12, "repair": 0.15, "rush": 0.08, "cancellation": 0.05}  # at each replan


@dataclass
class Clocking:
    machine: str
    start: int
    left: int  # working time
    end: int | None = None


@dataclass
class Replan:
    request: Request
    schedule: Schedule
    seconds: float  # of CPU
    finished: dict[Key, Clocking]
    archived_tardiness: float

    def rewritten(self) -> list[Key]:
        """The finished work that the schedule does not show as it was."""
        rows = {(r.job, r.operation): (r.machine, r.start, r.end) for r in self.schedule.operations}
        return [key for key, c in self.finished.items() if rows[key] != (c.machine, c.start, c.end)]


class Floor:
    def __init__(self, machines: list[Document], seed: int) -> None:
        self._seed, self.now = seed, 0
        self.clockings: dict[Key, Clocking] = {}
        self.downtime = {machine["id"]: list(machine["downtime"]) for machine in machines}
        self._family = {machine["id"]: machine["initial_family"] for machine in machines}
        self._setups = {
            (machine["id"], change["from"], change["to"]): change["duration"]
            for machine in machines
            for change in machine["setups"]["changes"]
        }
        self._next: dict[str, tuple[str, int]] = {}  # the family it turned to, and when

    def running(self) -> dict[Key, Clocking]:
        return {key: each for key, each in self.clockings.items() if each.end is None}

    def work(self, request: Request, schedule: Schedule, until: int) -> Document:
        """Follow the plan until then, and report."""
        jobs = {job.id: job for job in request.jobs}
        free: dict[str, int | None] = dict.fromkeys(self.downtime, self.now)  # None: not by then
        reported, waiting = self.running(), []
        for clocking in reported.values():
            free[clocking.machine] = self._carry_on(clocking, self.now, until)
        for row in sorted(schedule.operations, key=lambda row: row.start):
            key, job, machine = (row.job, row.operation), jobs[row.job], row.machine
            if key in self.clockings:
                continue
            position, start, family = int(row.operation) - 1, until, job.family or job.id
            if (free_at := free[machine]) is not None:
                ready = max(self._set_up(machine, family, free_at), self._ready(job, position))
                start = self._finish(machine, min(ready, until), 1) - 1
            if start >= until:
                free[machine] = None
                waiting += [key] * (row.start < until)
                continue
            ways = job.operations[position].alternatives or ()
            [way] = [way for way in ways if way.machine == machine]
            usual = (way.duration or 0) + job.quantity * (way.unit_duration or 0)
            factor = random.Random(f"{self._seed} {key}").uniform(0.7, 1.3)
            clocking = Clocking(machine, start, max(1, round(factor * usual)))
            self.clockings[key] = reported[key] = clocking
            self._family[machine] = self._next.pop(machine)[0]
            free[machine] = self._carry_on(clocking, start, until)
        self.now = until
        actuals = [
            _named(key)
            | {"machine": each.machine, "start": each.start}
            | ({"remaining": each.left} if each.end is None else {"end": each.end})
            for key, each in reported.items()
        ]
        return {"now": until, "actuals": actuals, "not_started": list(map(_named, waiting))}

    def _ready(self, job: Job, position: int) -> float:
        if not position:
            return float(job.release)
        before = self.clockings.get((job.id, str(position)))
        return before.end + job.operations[position - 1].lag if before and before.end else np.inf

    def _set_up(self, machine: str, family: str, free_at: int) -> int:
        if self._next.get(machine, ("", 0))[0] != family:
            self._next[machine] = family, free_at
        work = self._setups.get((machine, self._family[machine], family), 0)
        return max(free_at, self._finish(machine, self._next[machine][1], work))

    def _carry_on(self, clocking: Clocking, since: int, until: int) -> int | None:
        if (end := self._finish(clocking.machine, since, clocking.left)) <= until:
            clocking.end = end
        clocking.left -= int(self._works(clocking.machine, since, min(end, until)).sum())
        return clocking.end

    def _finish(self, machine: str, start: float, work: int) -> int:
        worked = self._works(machine, int(start), int(start) + 8 * DAY).cumsum()
        return int(start) + (int(worked.searchsorted(work)) + 1 if work else 0)

    def _works(self, machine: str, begin: int, end: int) -> np.ndarray:
        works = np.arange(begin, end) % DAY < SHIFTS
        for down, up in self.downtime[machine]:
            works[max(0, down - begin) : max(0, up - begin)] = False
        return works


def month(
    keep: str,
    solver: Document,
    seed: int = 0,
    replans: int = REPLANS,
    *,
    archive: bool = False,
    progress: str = "planned",
) -> Iterator[Replan]:
    """With `archive`, a finished job is removed at the next replan."""
    shop, orders, chance = factory_shop(MODEL_OPERATIONS, seed), _orders(seed), random.Random(seed)
    floor, archived = Floor(shop["machines"], seed), 0.0
    releases = [0] * BACKLOG + sorted(chance.sample(range(NOTICE), ORDERS_A_DAY * NOTICE // DAY))
    jobs = [_dated(next(orders), release, chance.uniform(3, 6)) for release in releases]
    request = shopsched.parse_request(shop | {"jobs": jobs, "solver": solver})
    schedule = shopsched.solve(request).schedule
    for number in range(1, replans + 1):
        done = [job for job in schedule.jobs if archive and job.completion < floor.now]
        changes: Document = floor.work(request, schedule, number * BETWEEN) | {"keep": keep}
        changes["progress"] = progress
        changes |= _mishaps(floor, chance) | _sales(floor, jobs, request, orders, chance)
        weights = {job.id: job.tardiness_weight for job in request.jobs}
        lateness = {job.id: weights[job.id] * job.tardiness for job in schedule.jobs}
        changes["remove_jobs"] += [job.id for job in done]

        began = time.process_time()
        request, _ = shopsched.reschedule(request, schedule, changes)
        schedule = shopsched.solve(request).schedule
        seconds = time.process_time() - began

        gone = lateness.keys() - {job.id for job in schedule.jobs}
        cancelled = set(changes["remove_jobs"]) - {job.id for job in done}
        archived += sum(lateness[name] for name in gone - cancelled)
        floor.clockings = {key: each for key, each in floor.clockings.items() if key[0] not in gone}
        finished = {key: each for key, each in floor.clockings.items() if each.end is not None}
        yield Replan(request, schedule, seconds, finished, archived)


def _orders(seed: int) -> Iterator[Document]:
    for batch in count(1):
        for job in factory_shop(MODEL_OPERATIONS, 1000 * seed + batch)["jobs"]:
            steps = [
                {"alternatives": s["alternatives"], "lag": s["lag"]} for s in job["operations"]
            ]
            yield {
                "id": f"{batch}-{job['id']}",
                "family": job["family"],
                "quantity": LOT_FACTOR * job["quantity"],
                "tardiness_weight": job["tardiness_weight"],
                "operations": steps,
            }


def _dated(job: Document, release: int, allowance: float) -> Document:
    work = job["quantity"] * sum(s["alternatives"][0]["unit_duration"] for s in job["operations"])
    return job | {"release": release, "due": release + round(allowance * work)}


def _mishaps(floor: Floor, chance: random.Random) -> Document:
    """Work is taken off a machine that will be down for long."""
    now = floor.now
    news: Document = {"repaired": {}, "downtime": {}, "interrupt": []}
    for machine, windows in floor.downtime.items():
        if windows[-1][0] < now < windows[-1][1] and chance.random() < CHANCES["repair"]:
            windows[-1], news["repaired"][machine] = [windows[-1][0], now], now
    machine, length = chance.choice(list(floor.downtime)), chance.choice([30, 120, 480, DAY])
    if chance.random() < CHANCES["breakdown"] and floor.downtime[machine][-1][1] < now:
        floor.downtime[machine].append([now, now + length])
        news["downtime"][machine] = [[now, now + length]]
        for key, clocking in floor.running().items():
            if clocking.machine == machine and length >= 480:
                news["interrupt"].append(_named(key))
                del floor.clockings[key]
    return news


def _sales(
    floor: Floor,
    jobs: list[Document],
    request: Request,
    orders: Iterator[Document],
    chance: random.Random,
) -> Document:
    """One of the latest orders may be cancelled. `jobs` gains the new ones."""
    cancelled = chance.choice(jobs[-30:])["id"]
    is_cancelled = chance.random() < CHANCES["cancellation"]
    arrivals = sum(chance.random() < ORDERS_A_DAY / DAY for _ in range(BETWEEN))
    new = [_dated(next(orders), floor.now + NOTICE, chance.uniform(3, 6)) for _ in range(arrivals)]
    if chance.random() < CHANCES["rush"]:
        new.append(_dated(next(orders), floor.now, 2) | {"tardiness_weight": 10})
    jobs += new
    removed = [job.id for job in request.jobs if is_cancelled and job.id == cancelled]
    return {"add_jobs": new, "remove_jobs": removed}


def _named(key: Key) -> Document:
    return {"job": key[0], "operation": key[1]}
