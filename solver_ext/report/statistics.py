"""How the machines and resources spend their time in a schedule."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.request import Request, Resource
from shopsched.solver_ext.schema.schedule import (
    MachineUse,
    ResourceUse,
    Schedule,
    ScheduledOperation,
    Taken,
)
from shopsched.solver_ext.schema.values import MILLION, millionths
from shopsched.solver_ext.worktime.calendars import Calendars, Need
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import Relay, crew_from, legs_of
from shopsched.solver_ext.worktime.stretches import Stretches

_Spans = dict[tuple[str, tuple[Need, ...]], list[tuple[float, float, float]]]
"""By machine and crew: the start and end of each piece of work, and the most that it worked."""


class Statistics(NamedTuple):
    machines: list[MachineUse]
    resources: list[ResourceUse]
    bottleneck: str | None

    def document(self) -> dict[str, object]:
        return {
            "machines": [use.model_dump() for use in self.machines],
            "resources": [use.model_dump() for use in self.resources],
            "bottleneck": self.bottleneck,
        }


def statistics(
    request: Request, schedule: Schedule, span: tuple[int, int] | None = None
) -> Statistics:
    """The working time in a span of ticks, or else from `now` to the end, split by its use."""
    tally = _Tally(request, schedule, span)
    stations = {machine.id: machine.stations for machine in request.machines or ()}
    machines = [tally.machine(name, stations.get(name, 1)) for name in machine_ids(request)]
    resources = list(map(tally.resource, request.resources))
    queued = [use for use in machines if stations.get(use.id, 1)]
    return Statistics(machines, resources, bottleneck([*queued, *resources]))


def bottleneck(uses: list[MachineUse]) -> str | None:
    """What has the least share of its working time to spare. None if nothing has work."""
    used = [use for use in uses if use.busy + use.setup]
    if not used:
        return None
    return min(used, key=lambda use: (use.idle / (use.busy + use.setup + use.idle), -use.busy)).id


class _Tally:
    def __init__(self, request: Request, schedule: Schedule, span: tuple[int, int] | None) -> None:
        self._clock = clock = Clock.of(request)
        self._calendars = Calendars(request, clock)
        now = clock.point(request.now)
        self._span = span or (
            now,
            max(now, clock.ticks(max((row.end for row in schedule.operations), default=0))),
        )
        self._tools = {each.id for each in request.resources if each.kind == "tool"}
        self._busy: dict[str, float] = defaultdict(float)
        self._setup: dict[str, float] = defaultdict(float)
        self._spans: dict[str, list[Stretches]] = defaultdict(list)
        work: _Spans = defaultdict(list)
        setups: _Spans = defaultdict(list)
        mounting: _Spans = defaultdict(list)
        for row in _once_a_load(schedule.operations):
            crew = crew_from(row.resources, row.start, clock) if row.resources else ()
            if isinstance(crew, Relay):
                for *edges, leg in legs_of(crew, clock.ticks(row.start), clock.ticks(row.end)):
                    since, until = map(clock.units, edges)
                    work[row.machine, leg].append((since, until, until - since))
            else:
                work[row.machine, crew].append((row.start, row.end, row.end - row.start))
            if row.setup_start is not None:
                end = row.start if row.setup_end is None else row.setup_end
                setters = _crew(row.setup_resources)
                setups[row.machine, setters].append((row.setup_start, end, row.setup))
                if crew:
                    mounting[row.machine, tuple(crew)].append((row.setup_start, row.start, 0))
            for each in row.kept or ():
                working = self._calendars.stretches(each.id, *self._span)
                held = working.within(clock.ticks(each.since), clock.ticks(each.until))
                self._busy[each.id] += each.amount * held.total
        self._add(work, self._busy)
        self._add(setups, self._setup)
        self._add(mounting, self._setup)
        for (machine, _), spans in work.items():
            self._spans[machine].append(Stretches.covering(*clock.many_ticks(spans).T[:2]))

    def machine(self, name: str, stations: int) -> MachineUse:
        working = self._calendars.stretches(name, *self._span)
        if not stations:  # an unlimited one is busy while it has any work
            self._busy[name] = Stretches.union(self._spans[name]).shared_with(working).total
        return self._use(name, working.total * max(stations, 1), self._busy[name])

    def resource(self, resource: Resource) -> ResourceUse:
        available = self._calendars.capacity(resource.id, *self._span).total / MILLION
        taken = self._busy[resource.id] + self._setup[resource.id]
        return ResourceUse(**dict(self._use(resource.id, available, taken)), kind=resource.kind)

    def _add(self, spans: _Spans, sums: dict[str, float]) -> None:
        for (machine, crew), times in spans.items():
            start, end, most = self._clock.many_ticks(times).T
            together = self._calendars.hours(machine, crew).stretches(*self._span)
            worked = int(np.minimum(together.worked_between(start, end), most).sum())
            sums[machine] += worked
            for name, amount in crew:
                taken = worked
                if name in self._tools:  # it stays taken while the work pauses
                    own = self._calendars.stretches(name, *self._span)
                    taken = int(own.worked_between(start, end).sum())
                sums[name] += taken * amount / MILLION

    def _use(self, name: str, available: float, used: float) -> MachineUse:
        busy, setup = round(self._busy[name]), round(self._setup[name])
        return MachineUse(
            id=name,
            busy=self._clock.units(busy),
            setup=self._clock.units(setup),
            idle=self._clock.units(max(0, round(available) - busy - setup)),
            utilisation=round(min(used / available, 1), 4) if available else 0,
        )


def _crew(taken: list[Taken] | None) -> tuple[Need, ...]:
    return tuple((each.id, millionths(each.amount)) for each in taken) if taken else ()


def _once_a_load(rows: list[ScheduledOperation]) -> Iterator[ScheduledOperation]:
    """A load is told by the row that has its setup."""
    loads: dict[tuple[str, int], ScheduledOperation] = {}
    for row in rows:
        if row.load is None:
            yield row
        elif row.setup or (row.machine, row.load) not in loads:
            loads[row.machine, row.load] = row
    yield from loads.values()


def machine_ids(request: Request) -> list[str]:
    if request.machines is not None:
        return [machine.id for machine in request.machines]
    operations = (operation for job in request.jobs for operation in job.steps)
    names = (option.machine for each in operations for option in options_of(each))
    return list(filter(None, dict.fromkeys(names)))
