"""Checks what the calendars, machines and resources of a well-shaped request mean."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.setups import SetupRules
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.plant import AttributeSetups, Machine, Resource, Setups, Worktime
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.uses import Assigned, Use
from shopsched.solver_ext.validation.kept import misplaced_until
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.times import TimeChecks, zone_faults
from shopsched.solver_ext.worktime.calendars import teams_of
from shopsched.solver_ext.worktime.clock import is_bare_date, is_moment


class PlantChecks:
    def __init__(self, request: Request, times: TimeChecks, limits: Limits) -> None:
        self._request, self._times, self._limits = request, times, limits
        self._calendars = Names(request.calendars)
        self._resources = Names(each.id for each in request.resources)
        self._usable = Names(name for each in request.resources for name in (each.id, *each.skills))
        tools = (each for each in request.resources if each.kind == "tool")
        self._skills_of_tools = {skill for each in tools for skill in each.skills}
        self.machines = {machine.id: machine for machine in request.machines or ()}

    @cached_property
    def machine_names(self) -> Names:
        """Those that are listed, or with no list, those that operations name."""
        steps = (operation for job in self._request.jobs for operation in job.steps)
        named = (option.machine or "" for step in steps for option in options_of(step))
        return Names(self.machines or named)

    def faults(self) -> Iterator[Finding]:
        yield from self._calendar_faults()
        machines, resources = self._request.machines or [], self._request.resources
        for number, first in repeats([machine.id for machine in machines]):
            yield ("machines", number, "id"), f"the machine at /machines/{first} has the same id"
        for number, machine in enumerate(machines):
            yield from self._machine(("machines", number), machine)
        for number, first in repeats([resource.id for resource in resources]):
            yield ("resources", number, "id"), f"the resource at /resources/{first} has the same id"
        for number, resource in enumerate(resources):
            yield from self._resource(("resources", number), resource)
        stations = [max(machine.stations, 1) for machine in machines]
        entries = sum(n * SetupRules(m).entries for m, n in zip(machines, stations, strict=True))
        for count, what, limit in (
            (sum(stations), "machines and stations", self._limits.machines),
            (
                entries,
                "pairs of families in the machines' setup tables",
                self._limits.setup_entries,
            ),
        ):
            if count > limit:
                yield ("machines",), over_limit(count, what, limit)

    def uses(self, path: Path, uses: Iterable[Use] | None) -> Iterator[Finding]:
        for position, use in enumerate(uses or ()):
            if (name := use.resource) not in self._usable.known:
                hint = self._usable.hint(name) if self._usable.known else "; list it in `resources`"
                hint = "; it is a machine" if name in self.machines else hint
                yield (
                    (*path, "uses", position),
                    f"no resource has the id or skill {quoted(name)}{hint}",
                )
            elif use.handover and (name in self._resources.known or name in self._skills_of_tools):
                what = "is no skill" if name in self._resources.known else "is a skill of tools"
                detail = f"handover is between people with a skill, and {quoted(name)} {what}"
                yield (*path, "uses", position, "handover"), detail

    def assigned(self, path: Path, resources: Iterable[Assigned] | None) -> Iterator[Finding]:
        for position, each in enumerate(resources or ()):
            if each.id not in self._resources.known:
                hint = self._resources.hint(each.id)
                hint = (
                    "; that is a skill, so name one who has it"
                    if each.id in self._usable.known
                    else hint
                )
                yield (*path, position), f"unknown resource {quoted(each.id)}{hint}"
            yield from self._times.stint((*path, position), each)

    def station(self, path: Path, machine: str | None, station: int | None) -> Iterator[Finding]:
        stations = self.machines[machine].stations if machine in self.machines else 1
        if station is not None and station > max(stations, 1):
            has = f"only {stations:,}" if stations > 1 else "no stations"
            yield (*path, "station"), f"there is no station {station:,}: {machine} has {has}"

    def _calendar_faults(self) -> Iterator[Finding]:
        request = self._request
        parts = [*self.machines.values(), *request.resources]
        users = [
            (part.id, name) for part in parts for name in (part.calendar, *teams_of(part)) if name
        ]
        if request.start is None and users:
            yield ("start",), "start is missing: a calendar needs the date-time of time 0"
        for name, calendar in request.calendars.items():
            yield from zone_faults(("calendars", name), calendar.timezone)
            if not any(shift.days for shift in calendar.shifts):
                idle = [user for user, its_calendar in users if its_calendar == name]
                stopped = f", so nothing could run on {listed(idle)}" if idle else ""
                detail = f"it has no working time{stopped}{_jobs_needing(request, set(idle))}"
                yield ("calendars", name, "shifts"), detail
            for position, shift in enumerate(calendar.shifts):
                if shift.from_.startswith("24"):
                    path = ("calendars", name, "shifts", position, "from")
                    yield path, "a shift cannot begin at 24:00; write 00:00 and the next day"
            for position, day in enumerate(calendar.holidays):
                if not (is_bare_date(day) and is_moment(day)):
                    detail = f"holiday {quoted(day)} is not a date such as 2027-01-01"
                    yield ("calendars", name, "holidays", position), detail

    def _worktime(self, path: Path, part: Worktime) -> Iterator[Finding]:
        yield from self._calendar((*path, "calendar"), part.calendar)
        for field, windows in (("downtime", part.downtime), ("overtime", part.overtime)):
            for position, window in enumerate(windows):
                yield from self._times.window((*path, field, position), window)

    def _calendar(self, path: Path, name: str | None) -> Iterator[Finding]:
        if name is not None and name not in self._calendars.known:
            yield path, f"unknown calendar {quoted(name)}{self._calendars.hint(name)}"

    def _machine(self, path: Path, machine: Machine) -> Iterator[Finding]:
        yield from self._worktime(path, machine)
        yield from self.uses(path, machine.uses)
        yield from misplaced_until(path, machine.uses)
        if machine.setups is not None:
            yield from self._setups((*path, "setups"), machine.setups)
        if machine.current_setup is not None:
            remaining = machine.current_setup.remaining
            yield from self._times.span((*path, "current_setup", "remaining"), remaining)
        for position, setup in enumerate(machine.station_setups):
            place = (*path, "station_setups", position)
            yield from self._times.span((*place, "remaining"), setup.remaining)
            yield from self.station(place, machine.id, setup.station)
        for position, _ in repeats([setup.station for setup in machine.station_setups]):
            yield (*path, "station_setups", position, "station"), "the station is listed twice"
        if machine.mixed_times and machine.batch_size is None:
            yield (*path, "mixed_times"), "only a machine with a batch_size has loads to mix"
        if machine.batch_size is not None and machine.stations != 1:
            yield (
                (*path, "capacity"),
                "give batch_size or capacity, not both; list each oven as a machine",
            )
        for field in ("setups", "current_setup", "station_setups") if not machine.stations else ():
            if getattr(machine, field):
                yield (
                    (*path, field),
                    f"an unlimited machine has no queue, so it can have no {field}",
                )

    def _setups(self, path: Path, setups: Setups) -> Iterator[Finding]:
        yield from self.uses(path, setups.uses)
        yield from misplaced_until(path, setups.uses)
        yield from self._changes(path, setups)
        for position, table in enumerate(setups.by_attribute):
            yield from self._changes((*path, "by_attribute", position), table)
        for position, _ in repeats([table.attribute for table in setups.by_attribute]):
            name = quoted(setups.by_attribute[position].attribute)
            yield (*path, "by_attribute", position, "attribute"), f"{name} is listed twice"

    def _changes(self, path: Path, setups: Setups | AttributeSetups) -> Iterator[Finding]:
        yield from self._times.span((*path, "default"), setups.default)
        for position, change in enumerate(setups.changes):
            if change.forbidden and change.duration:
                yield (*path, "changes", position, "duration"), "a forbidden change has no duration"
            elif change.duration > self._times.largest:
                yield from self._times.span(
                    (*path, "changes", position, "duration"), change.duration
                )
        for position, first in repeats([(change.from_, change.to) for change in setups.changes]):
            change, other = setups.changes[position], setups.changes[first]
            subject = f"the change from {change.from_} to {change.to}"
            if change.forbidden != other.forbidden:
                yield (*path, "changes", position), f"{subject} is both forbidden and allowed"
            elif change.duration != other.duration:
                yield (*path, "changes", position), f"{subject} has two different durations"

    def _resource(self, path: Path, resource: Resource) -> Iterator[Finding]:
        yield from self._worktime(path, resource)
        machines = self.machine_names.known
        if resource.id in machines:
            yield (*path, "id"), "a machine has the same id"
        for position, skill in enumerate(resource.skills):
            if skill in machines or skill in self._resources.known:
                owner = "machine" if skill in machines else "resource"
                yield (
                    (*path, "skills", position),
                    f"the skill {quoted(skill)} is also the id of a {owner}",
                )
        if isinstance(resource.capacity, dict):
            if resource.kind != "worker":
                yield (
                    (*path, "capacity"),
                    'only a resource of "kind": "worker" has a capacity for each calendar',
                )
            for name in resource.capacity:
                yield from self._calendar((*path, "capacity", name), name)


def _jobs_needing(request: Request, machines: set[str]) -> str:
    jobs = [
        job.id
        for job in (request.jobs if machines else ())
        if any(option.machine in machines for each in job.steps for option in options_of(each))
    ]
    return f" (needed by {listed(jobs)})" if jobs else ""
