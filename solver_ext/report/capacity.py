"""The load of each work centre and skill against its capacity, by day or by week."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import count, pairwise
from typing import Literal

from pydantic import BaseModel, Field

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.report.statistics import machine_ids, statistics
from shopsched.solver_ext.report.vessels import vessels
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import MachineUse, Schedule, ScheduledOperation
from shopsched.solver_ext.schema.values import Number
from shopsched.solver_ext.worktime.clock import Clock

MOST_PERIODS = 60

Length = Literal["day", "week"]
GroupKind = Literal["work_centre", "skill", "resource"]


class Period(BaseModel):
    start: Number
    end: Number
    date: str | None = Field(description="Of its first day, where the request has a `start`.")


class GroupLoad(BaseModel):
    """Each list has an amount of working time for each period."""

    id: str
    kind: GroupKind
    members: list[str] = Field(description="Its machines, or its resources.")
    capacity: list[Number]
    work: list[Number]
    setup: list[Number]


class CapacityLoad(BaseModel):
    time_unit: str
    periods: list[Period] = Field(description=f"From `now` to the end, but {MOST_PERIODS} at most.")
    groups: list[GroupLoad]


def capacity_load(request: Request, schedule: Schedule, length: Length) -> CapacityLoad:
    clock = Clock.of(request)
    now = clock.point(request.now)
    end = clock.ticks(max((row.end for row in schedule.operations), default=0))
    edges = _edges(clock, now, end, 7 if length == "week" else 1)
    uses: dict[str, list[MachineUse]] = defaultdict(list)
    for (begin, close), rows in zip(pairwise(edges), _rows_in(edges, schedule, clock), strict=True):
        part = schedule.model_copy(update={"operations": rows})
        tally = statistics(request, part, (max(begin, now), close))
        for use in (*tally.machines, *tally.resources):
            uses[use.id].append(use)
    tanks = vessels(request)
    uses |= {machine: uses[tool] for tool, machine in tanks.items()}

    def load(name: str, kind: GroupKind, members: list[str]) -> GroupLoad:
        def summed(*parts: str) -> list[float]:
            periods = zip(*(uses[member] for member in members), strict=True)
            return [round(sum(getattr(u, p) for u in each for p in parts), 3) for each in periods]

        capacity, work, setup = summed("busy", "setup", "idle"), summed("busy"), summed("setup")
        return GroupLoad(
            id=name, kind=kind, members=members, capacity=capacity, work=work, setup=setup
        )

    periods = [
        Period(
            start=clock.units(max(begin, now)),
            end=clock.units(close),
            date=None if clock.origin is None else clock.moment(begin).date().isoformat(),
        )
        for begin, close in pairwise(edges)
    ]
    groups = [load(*group) for group in _groups(request) if group[0] not in tanks]
    return CapacityLoad(time_unit=request.time_unit, periods=periods, groups=groups)


def _edges(clock: Clock, now: int, end: int, days: int) -> list[int]:
    """Midnights on the shop's clock, of Mondays for weeks. With no dates, they count from 0."""
    if clock.origin is None:
        length = days * clock.per_day
        times: Iterator[int] = count(now - now % length, length)
    else:
        today = clock.moment(now).date()
        first = datetime.combine(today - timedelta(today.weekday() % days), time())
        times = (clock.at(first + timedelta(day)) for day in count(0, days))
    edges = [next(times), next(times)]
    while edges[-1] < end and len(edges) <= MOST_PERIODS:
        edges.append(next(times))
    return edges


def _rows_in(edges: list[int], schedule: Schedule, clock: Clock) -> list[list[ScheduledOperation]]:
    """For each period, the rows that reach into it."""
    periods: list[list[ScheduledOperation]] = [[] for _ in edges[1:]]
    for row in schedule.operations:
        times = [row.start if row.setup_start is None else row.setup_start, row.end]
        times += (time for each in row.kept or () for time in (each.since, each.until))
        first = bisect_right(edges, clock.ticks(min(times))) - 1
        last = bisect_left(edges, clock.ticks(max(times)))
        for rows in periods[max(first, 0) : last]:
            rows.append(row)
    return periods


def _groups(request: Request) -> Iterator[tuple[str, GroupKind, list[str]]]:
    for machines in _work_centres(request):
        yield _common_name(machines), "work_centre", machines
    skills = defaultdict(list)
    for resource in request.resources:
        for skill in resource.skills:
            skills[skill].append(resource.id)
    yield from ((skill, "skill", members) for skill, members in skills.items())
    yield from ((each.id, "resource", [each.id]) for each in request.resources if not each.skills)


def _work_centres(request: Request) -> list[list[str]]:
    """Machines belong together if some step may run on either. Unlimited ones have no capacity."""
    unlimited = {machine.id for machine in request.machines or () if not machine.stations}
    centres = {name: frozenset([name]) for name in machine_ids(request) if name not in unlimited}
    steps = (step for job in request.jobs for step in job.steps if step.alternatives)
    for choice in {frozenset(way.machine or "" for way in options_of(step)) for step in steps}:
        joined = frozenset[str]().union(*(centres.get(name, ()) for name in choice))
        centres |= dict.fromkeys(joined, joined)
    members = defaultdict(list)
    for name, centre in centres.items():
        members[centre].append(name)
    return list(members.values())


def _common_name(machines: list[str]) -> str:
    """Lathe 1 and Lathe 2 make "Lathe 1, 2"."""
    stem, _, _ = machines[0].rpartition(" ")
    return ", ".join([machines[0], *(name.removeprefix(f"{stem} ") for name in machines[1:])])
