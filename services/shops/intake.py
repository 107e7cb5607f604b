"""What is wrong with a single event."""

from collections.abc import Iterator
from typing import NamedTuple

from shopsched.services.shops.documents import Event
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.faults import InvalidRequest, Names, listed, quoted
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import parse_part
from shopsched.solver_ext.validation.placements import unknown_lot
from shopsched.solver_ext.validation.times import TimeChecks

_STEP = ("job", "operation")
_PLACE = ("lot", "machine", "station", "resources")
_COUNTS = ("good", "scrap", "remaining")
_FIELDS = {  # by type: those that it needs, and those that it may have
    "started": (_STEP, _PLACE),
    "progress": (_STEP, _PLACE + _COUNTS),
    "finished": (_STEP, _PLACE + _COUNTS),
    "down": ((), ("machine", "resource", "until")),
    "up": ((), ("machine", "resource")),
    "void": (("target",), ()),
}


class Outline(NamedTuple):
    """The names that a shop's events may use."""

    jobs: dict[str, list[str]]  # with their steps
    machines: dict[str, int]  # with their stations
    resources: list[str]
    lots: dict[str, dict[str, int]] = {}  # noqa: RUF012  the last, by job and step

    @classmethod
    def of(cls, request: Request) -> "Outline":
        steps = (step for job in request.jobs for step in job.steps)
        named = {way.machine: 1 for step in steps for way in options_of(step) if way.machine}
        lots = Lots(request)
        return cls(
            {job.id: [step.id or "" for step in job.steps] for job in request.jobs},
            named | {machine.id: max(1, machine.stations) for machine in request.machines or ()},
            [resource.id for resource in request.resources],
            {
                job.id: {s.id or "": max(lots.ranges(job, s), default=0) for s in job.steps}
                for job in request.jobs
                if job.routes or lots.are_in(job)
            },
        )


def read_event(posted: object) -> Event | str:
    """The event, or else what is wrong with its shape."""
    try:
        event = parse_part(Event, posted)
    except InvalidRequest as error:
        return "; ".join(map(str, error.faults[:5]))
    given = {name for name, value in event if value is not None} - {"id", "at", "type"}
    needed, optional = _FIELDS[event.type]
    if missing := [name for name in needed if name not in given]:
        return f"the type {event.type} needs {listed(missing)}"
    if spare := given.difference(needed, optional):
        return f"the type {event.type} takes no {listed(sorted(spare))}"
    if event.type in ("down", "up") and len(given - {"until"}) != 1:
        return "give either machine or resource"
    if event.remaining is not None and given & {"good", "scrap"}:
        return "give good and scrap, or remaining, but not both"
    if event.target == event.id:
        return "an event cannot take itself back"
    return event


class EventChecks:
    """`latest` is the last time, in the shop's seconds, at which anything can have happened."""

    def __init__(self, outline: Outline, line: Timeline, latest: float, limits: Limits) -> None:
        self._outline, self._line, self._latest = outline, line, latest
        self._times = TimeChecks(line.request, limits)
        self._machines, self._resources = Names(outline.machines), Names(outline.resources)

    def fault(self, event: Event) -> str | None:
        return next(self._time_faults(event), None) or next(self._name_faults(event), None)

    def _time_faults(self, event: Event) -> Iterator[str]:
        times, line = self._times, self._line
        for _, detail in (
            *times.work_point(("at",), event.at),
            *times.work_point(("until",), event.until),
            *times.span(("remaining",), event.remaining),
        ):
            yield detail
        at = line.seconds(event.at)
        if event.until is not None and line.seconds(event.until, closing=True) < at:
            yield "until lies before at"
        if at > self._latest and event.type != "void":
            yield "at lies in the future by the server's clock, which this shop follows"

    def _name_faults(self, event: Event) -> Iterator[str]:
        jobs, machines, resources, lots = self._outline
        if event.job is not None:
            if event.job not in jobs:  # its machine may come with it
                return
            if event.operation not in jobs[event.job]:
                unknown, has = quoted(event.operation or ""), listed(jobs[event.job])
                yield f"job {event.job} has no operation {unknown}; it has {has}"
            last = lots.get(event.job, {}).get(event.operation or "", 0)
            if event.lot is not None and event.lot > last:
                yield unknown_lot(event.operation, event.lot, range(1, last + 1))
        if event.machine is not None:
            if event.machine not in machines:
                yield f"unknown machine {quoted(event.machine)}{self._machines.hint(event.machine)}"
            elif (event.station or 1) > machines[event.machine]:
                yield f"{event.machine} has no station {event.station}"
        if any((each.start, each.end) != (None, None) for each in event.resources or ()):
            yield "an event's resources have no start or end: name those who have the work now"
        for name in (event.resource, *(each.id for each in event.resources or ())):
            if name is not None and name not in resources:
                yield f"unknown resource {quoted(name)}{self._resources.hint(name)}"
