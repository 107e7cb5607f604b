"""When each machine and resource works: shifts and overtime, less holidays and downtime."""

from collections.abc import Hashable, Iterable
from copy import copy
from functools import cached_property

from shopsched.solver_ext.schema.plant import Resource, Worktime
from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.hours import Hours, HoursInTurn, Roster
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.relays import Need as Need
from shopsched.solver_ext.worktime.relays import Relay
from shopsched.solver_ext.worktime.stretches import NEVER, Stretches
from shopsched.solver_ext.worktime.weeks import Week


def teams_of(part: Worktime | None) -> dict[str | None, int]:
    """Its capacity by calendar, in millionths. None stands for all the time."""
    capacity = part.capacity if isinstance(part, Resource) else 1
    if isinstance(capacity, dict):
        return {name: millionths(level) for name, level in capacity.items()}
    return {None: millionths(capacity)}


class Calendars:
    """The working time of a request's machines and resources, by id, in ticks after time 0."""

    def __init__(self, request: Request, clock: Clock) -> None:
        self._clock = clock
        parts: list[Worktime] = [*(request.machines or ()), *request.resources]
        self._parts = {part.id: part for part in parts}
        used = {name for part in parts for name in (part.calendar, *teams_of(part)) if name}
        self._weeks: dict[str | None, Week] = {
            name: Week(request.calendars[name], clock) for name in used
        }
        self.weeks = {part.id: self._weeks[part.calendar] for part in parts if part.calendar}
        self.downtime = {part.id: self._covering(part.downtime) for part in parts if part.downtime}
        self.overtime = {part.id: self._covering(part.overtime) for part in parts if part.overtime}
        self.shifts_a_week = sum(
            self._weeks[name].shifts_a_week
            for part in parts
            for name in (part.calendar, *teams_of(part))
            if name
        )
        self._rosters: dict[str, Roster] = {}
        self._alike: dict[Hashable, Roster] = {}
        self._hours: dict[Hashable, Hours] = {}  # by what is asked, and by what that comes to

    @cached_property
    def ordinary(self) -> "Calendars":
        """The same with no downtime or overtime, so that many more work alike."""
        plain = copy(self)
        plain.downtime, plain.overtime = {}, {}
        plain._rosters, plain._alike, plain._hours = {}, {}, {}
        return plain

    def roster(self, name: str) -> Roster:
        """Those that work alike share one."""
        if name not in self._rosters:
            teams = teams_of(self._parts.get(name))
            by_week = tuple((self._weeks.get(week), level) for week, level in teams.items())
            down, extra = self.downtime.get(name, NEVER), self.overtime.get(name, NEVER)
            roster = Roster(self._clock, by_week, self.weeks.get(name), down, extra)
            spans = (edge.tobytes() for each in (down, extra) for edge in (each.start, each.end))
            self._rosters[name] = self._alike.setdefault((by_week, roster.week, *spans), roster)
        return self._rosters[name]

    def hours(self, machine: str, needs: Iterable[Need] = ()) -> Hours:
        """When the machine works and each need is met. Those that work alike share one."""
        if isinstance(needs, Relay):
            legs = tuple((start, end, self.hours(machine, crew)) for start, end, crew in needs.legs)
            return self._hours.setdefault(legs, HoursInTurn(legs))
        asked = (machine, 1), *needs
        if asked in self._hours:
            return self._hours[asked]
        binding: dict[Roster, int] = {}
        for name, amount in asked:
            roster = self.roster(name)
            if roster.weeks or roster.downtime or amount > roster.peak:
                same = len(roster.teams) == 1 and amount <= roster.peak  # all or nothing is there
                binding[roster] = max(binding.get(roster, 0), 1 if same else amount)
        key = frozenset(binding.items())
        if key not in self._hours:
            self._hours[key] = Hours(self._clock, list(binding.items()))
        return self._hours.setdefault(asked, self._hours[key])

    def capacity(self, name: str, begin: int, end: int) -> Profile:
        """In millionths."""
        return self.roster(name).capacity(begin, end)

    def outages(self, name: str) -> Stretches:
        return self.roster(name).outages

    def stretches(self, name: str, begin: int, end: int, amount: int = 1) -> Stretches:
        return self.roster(name).stretches(begin, end, amount)

    def with_room(self, name: str, begin: int, ready: int, work: int, amount: int = 1) -> Stretches:
        return self.hours(name, [(name, amount)]).with_room(begin, ready, work)

    def _covering(self, windows: list[tuple[Point, Point]]) -> Stretches:
        starts = [self._clock.point(begin) for begin, _ in windows]
        return Stretches.covering(starts, [self._clock.closing(end) for _, end in windows])
