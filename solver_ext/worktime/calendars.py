"""When each machine works: weekly shifts, less holidays and downtime."""

from datetime import date, datetime, timedelta
from typing import get_args

import numpy as np

from shopsched.solver_ext.schema.plant import Calendar, Weekday
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import DAY, LAST_MOMENT, Clock
from shopsched.solver_ext.worktime.stretches import ALWAYS, NEVER, Stretches

WEEK = 7 * DAY
_DAYS_A_PAGE = 32


def _second_of_day(time: str) -> int:
    hours, minutes, *seconds = map(int, time.split(":"))
    return hours * 3600 + minutes * 60 + sum(seconds)


class Week:
    """One calendar's shifts. They are laid out on dates a page at a time, as they are asked for."""

    def __init__(self, calendar: Calendar, clock: Clock) -> None:
        self._clock = clock
        self._holidays = {date.fromisoformat(day).toordinal() for day in calendar.holidays}
        self._pages: dict[int, Stretches] = {}
        self._shifts: list[set[tuple[int, int]]] = [set() for _ in range(7)]
        for shift in calendar.shifts:
            begin, end = _second_of_day(shift.from_), _second_of_day(shift.to)
            for day in shift.days:
                weekday = get_args(Weekday).index(day)
                self._shifts[weekday].add((begin, end if end > begin else end + DAY))

        # Three weeks, so that the middle one shows the stretches that cross Sunday midnight.
        spans = [np.add(span, day * DAY) for day in range(21) for span in self._shifts[day % 7]]
        ordinary = Stretches.covering(*np.reshape(spans, (-1, 2)).T)
        self.shifts_a_week = sum(map(len, self._shifts))
        self.working_share = ordinary.within(WEEK, 2 * WEEK).total / WEEK
        longest = int(np.max(ordinary.end - ordinary.start, initial=0)) * clock.per_second
        self.longest_stretch = FAR if self.working_share == 1 else longest

    def stretches(self, begin: int, end: int) -> Stretches:
        """The shifts from `begin` to `end`. Past the last date, all time counts as one."""
        undated = self._clock.at(LAST_MOMENT)
        # A shift that begins on one day may last through the next.
        first = (self._clock.moment(min(begin, undated)).toordinal() - 2) // _DAYS_A_PAGE
        last = (self._clock.moment(min(end, undated)).toordinal() + 1) // _DAYS_A_PAGE
        pages = map(self._page, range(first, last + 1))
        return Stretches.union([*pages, ALWAYS.within(undated, FAR)]).within(begin, end)

    def _page(self, number: int) -> Stretches:
        if number not in self._pages:
            days = range(number * _DAYS_A_PAGE, (number + 1) * _DAYS_A_PAGE)
            edges = [
                self._clock.at(datetime.fromordinal(day) + timedelta(seconds=second))
                for day in days
                if day not in self._holidays
                for shift in self._shifts[(day - 1) % 7]
                for second in shift
            ]
            self._pages[number] = Stretches.covering(edges[::2], edges[1::2])
        return self._pages[number]


class Calendars:
    """The working time of a request's machines, by id, in ticks after time 0."""

    def __init__(self, request: Request, clock: Clock) -> None:
        self._clock = clock
        machines = request.machines or []
        used = {machine.calendar for machine in machines if machine.calendar is not None}
        weeks = {name: Week(request.calendars[name], clock) for name in used}
        self.weeks = {m.id: weeks[m.calendar] for m in machines if m.calendar is not None}
        self.downtime = {
            machine.id: Stretches.covering(
                [clock.point(begin) for begin, _ in machine.downtime],
                [clock.closing(end) for _, end in machine.downtime],
            )
            for machine in machines
            if machine.downtime
        }

    def always_works(self, machine: str) -> bool:
        return machine not in self.weeks and machine not in self.downtime

    def outages(self, machine: str) -> Stretches:
        """Its downtime of a year or more, which is how a machine is taken out of service."""
        down = self.downtime.get(machine, NEVER)
        is_long = down.end - down.start >= 365 * self._clock.per_day
        return Stretches(down.start[is_long], down.end[is_long])

    def stretches(self, machine: str, begin: int, end: int) -> Stretches:
        """The machine's working time from `begin` to `end`."""
        shifts = ALWAYS.within(begin, end)
        if week := self.weeks.get(machine):
            in_service = shifts.without(self.outages(machine))  # spares laying out centuries
            spans = in_service.start.tolist(), in_service.end.tolist()
            shifts = Stretches.union(map(week.stretches, *spans))
        return shifts.without(self.downtime.get(machine, NEVER))

    def with_room(self, machine: str, begin: int, ready: int, work: int) -> Stretches:
        """Its working time from `begin` on, for long enough to do `work` after `ready`."""
        if machine not in self.weeks:
            return self.stretches(machine, begin, FAR)
        end, reach = ready, 7 * self._clock.per_day
        outages = self.outages(machine)
        while True:
            end = int(ALWAYS.without(outages).finish(np.array([end]), np.array([reach]))[0])
            found = self.stretches(machine, begin, end)
            if found.within(ready, FAR).total >= work:
                return found
            reach += reach // 2

    def delay(self, machine: str, begin: int, end: float) -> float:
        """At least how much downtime puts off work that would last about from `begin` to `end`."""
        downtime, lost = self.downtime.get(machine, NEVER), 0.0
        if machine in self.weeks:
            end = max(begin + 1, end - 7 * self._clock.per_day)
        for stretch in range(np.searchsorted(downtime.end, begin, "right"), len(downtime)):
            if downtime.start[stretch] >= end + lost:
                break
            lost += int(downtime.end[stretch]) - max(int(downtime.start[stretch]), begin)
        return lost

    def open_ended(self, machine: str, begin: int, horizon: int) -> Stretches:
        """Its working time from `begin` on: exact up to `horizon`, and never too little after."""
        week = self.weeks.get(machine)
        if week is None:
            return self.stretches(machine, begin, FAR)
        # Open at a shift's own beginning where one is near, to bring in no odd time.
        shifts = week.stretches(begin, horizon + 8 * self._clock.per_day)
        beyond = shifts.start[shifts.end > horizon]
        opening = beyond[0] if len(beyond) else horizon
        opened = Stretches.union([shifts, ALWAYS.within(opening, FAR)])
        return opened.without(self.downtime.get(machine, NEVER))
