"""Working time before and after the changes."""

from bisect import bisect_right

import numpy as np

from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.replanning.hours import covered, machines_of, new_downtime, repair_window
from shopsched.solver_ext.schema.faults import InvalidRequest, fault_at
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Machine, Request, Resource
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import everyone_in, legs_of
from shopsched.solver_ext.worktime.stretches import NEVER, Stretches

Team = tuple[str, Crew]
"""A machine, and the resources that have to be there with it."""
_Spans = dict[str, tuple[list[int], list[int]]]


class WorkingTime:
    """Answers in ticks, with the changes counted in unless it says otherwise.

    Work that would run into a downtime of a year or more never ends: the answer is then FAR.
    """

    def __init__(
        self, old: Request, new: Request, changes: Changes, schedule: Schedule, limits: Limits
    ) -> None:
        self._clock = clock = Clock.of(old)
        self._limits, self._then = limits, clock.point(old.now)
        self.shop, self.gone = _with_what_has_gone(old, new, clock)
        self._old, self.calendars = Calendars(old, clock), Calendars(self.shop, clock)
        parts = {each.id: each for each in (*(self.shop.machines or ()), *self.shop.resources)}
        stops, changed, self.needless_repairs = {}, {}, []
        earlier = {each.id: each for each in (*machines_of(old, []), *old.resources)}
        end = clock.ticks(max((row.end for row in schedule.operations), default=0))
        for name in (
            parts if changes.shop else {*changes.downtime, *changes.uptime, *changes.repaired}
        ):
            part = earlier.get(name, parts[name])
            down, repair = new_downtime(part, changes, clock), repair_window(part, changes, clock)
            if name in changes.repaired and not repair and down == changes.downtime.get(name, []):
                self.needless_repairs.append(name)
            lost, gained = (
                [covered(down, clock)],
                [covered([*changes.uptime.get(name, []), *repair], clock)],
            )
            if changes.shop and name in earlier:
                had, has = (
                    each.stretches(name, self._then, end) for each in (self._old, self.calendars)
                )
                lost.append(had.without(has))
                gained.append(has.without(had))
            stops[name], changed[name] = Stretches.union(lost), Stretches.union(lost + gained)
        self._stops, self._changed = _spans(stops), _spans(changed)
        self.first_change = min((s[0] for s, _ in self._changed.values()), default=FAR)

    def stopped(self, team: Team, begin: int, end: int) -> str | None:
        """Whose new downtime reaches into a span."""
        return _reaching(self._stops, team, begin, end)

    def is_changed(self, team: Team, begin: int, end: int) -> bool:
        return _reaching(self._changed, team, begin, end) is not None

    def retired(self, team: Team, since: int) -> str:
        """Whose long downtime begins first, of those that are not over."""
        names = [team[0], *everyone_in(team[1])]
        return min(names, key=lambda name: _first(self.calendars.outages(name), since))

    def as_planned(self, team: Team, begin: int, end: int) -> int:
        """The working time in a span, without the changes."""
        return self._old.hours(*team).stretches(begin, end).total if begin < end else 0

    def stretches(self, team: Team, begin: int, end: int) -> Stretches:
        if begin >= end:
            return NEVER
        hours = self.calendars.hours(*team)
        end = min(end, _first(hours.outages, begin)) if end == FAR else end
        if end == FAR and not hours.working_share:  # they meet in overtime at most
            return hours.with_room(begin, begin, 0)
        if hours.has_shifts:
            self._stay_in_reach(team, begin, end)
        return hours.stretches(begin, max(begin, end))

    def between(self, team: Team, begin: int, end: int) -> int:
        return self.stretches(team, begin, end).total

    def finish(self, team: Team, ready: int, work: int) -> int:
        if not work or self.calendars.hours(*team).never_stops:
            return min(FAR, ready + work)
        working = self._with_room(team, ready, work)
        if working.total < work:
            return FAR
        return int(working.finish(np.array([ready]), np.array([work]))[0])

    def first_start(self, team: Team, ready: int, unbroken: int) -> int:
        """The first time from `ready` on at which so much working time follows unbroken."""
        hours, room = self.calendars.hours(*team), unbroken
        if hours.never_stops or not unbroken:
            return ready
        while True:
            working = self._with_room(team, ready, room)
            if len(starts := working.start[working.end - working.start >= unbroken]):
                return int(starts[0])
            if working.total < room or hours.longest_stretch < unbroken:
                return FAR
            room = working.total + unbroken

    def _with_room(self, team: Team, ready: int, work: int) -> Stretches:
        hours = self.calendars.hours(*team)
        last = _first(hours.outages, ready)
        if last <= ready or ready >= FAR:
            return NEVER
        if not hours.has_shifts:
            return hours.stretches(ready, last)
        if not hours.working_share:
            return hours.with_room(ready, ready, work).within(ready, last)
        reach = work / hours.working_share + 7 * self._clock.per_day
        while True:
            end = int(min(ready + reach, last))
            working = self.stretches(team, ready, end)
            if working.total >= work or end == last:
                return working
            reach *= 2

    def _stay_in_reach(self, team: Team, begin: int, end: int) -> None:
        days = self._limits.calendar_days
        if max(self._then - begin, end - self._then) > days * self._clock.per_day:
            detail = f"work on {team[0]} would lie over {days:,} days off, the limit with calendars"
            raise InvalidRequest([fault_at((), detail)])


def _with_what_has_gone(old: Request, new: Request, clock: Clock) -> tuple[Request, set[str]]:
    """Machines and resources that a new `shop` lacks have retired at `now`."""
    machines, resources = new.machines or [], new.resources
    ids, now = {each.id for each in (*machines, *resources)}, clock.point(new.now)
    for_good = [(new.now, clock.units(now + 800 * clock.per_day))]
    gone = (
        [m for m in machines_of(old, []) if m.id not in ids],
        [r for r in old.resources if r.id not in ids],
    )
    update = {
        "machines": machines
        + [
            Machine(id=m.id, capacity=m.capacity, location=m.location, downtime=for_good)
            for m in gone[0]
        ],
        "resources": resources
        + [Resource(id=r.id, kind=r.kind, downtime=for_good) for r in gone[1]],
    }
    return new.model_copy(update=update), {each.id for each in (*gone[0], *gone[1])}


def _spans(by_name: dict[str, Stretches]) -> _Spans:
    return {
        name: (each.start.tolist(), each.end.tolist()) for name, each in by_name.items() if each
    }


def _first(stretches: Stretches, since: int) -> int:
    """Where the first begins that is not over by then."""
    return int(stretches.start[stretches.end > since].min(initial=FAR))


def _reaching(spans: _Spans, team: Team, begin: int, end: int) -> str | None:
    for since, until, crew in legs_of(team[1], begin, end) if spans and begin < end else ():
        for name in (team[0], *dict(crew)):
            starts, ends = spans.get(name, ([], []))
            number = bisect_right(ends, since)
            if number < len(starts) and starts[number] < until:
                return name
    return None
