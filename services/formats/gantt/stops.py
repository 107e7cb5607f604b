"""When machines and resources stand still, and how that cuts work into pieces."""

from bisect import bisect_right
from collections.abc import Hashable
from dataclasses import replace

from shopsched.services.formats.gantt.shapes import Span
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Taken
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.stretches import ALWAYS, NEVER, Stretches

MOST_DAYS_OF_SHIFTS = 3660

Edges = tuple[list[float], list[float]]
"""When work stops, and when it resumes."""


class Stops:
    """The non-working time of a request's machines and resources between two times."""

    def __init__(self, request: Request, clock: Clock, start: float, end: float) -> None:
        self.clock, self._calendars = clock, Calendars(request, clock)
        self._whole = begin, close = clock.ticks(start), clock.ticks(end)
        self._with_shifts = max(begin, close - MOST_DAYS_OF_SHIFTS * clock.per_day), close
        self.off_shifts: list[list[Span]] = []
        """One list for all that have the same shifts and overtime."""
        self._places: dict[Hashable, int] = {}
        self._by_crew: dict[Hashable, Edges] = {}
        self._by_hours: dict[Hours, Edges] = {}

    def off_shift(self, name: str) -> int:
        """Its place in `off_shifts`."""
        roster = self._calendars.roster(name)
        key = roster.teams, roster.week, roster.overtime
        if key not in self._places:
            shifts = replace(roster, downtime=NEVER).stretches(*self._with_shifts, 1)
            self._places[key] = len(self.off_shifts)
            self.off_shifts.append(self._spans(ALWAYS.within(*self._with_shifts).without(shifts)))
        return self._places[key]

    def downtime(self, name: str) -> list[Span]:
        return self._spans(self._calendars.roster(name).downtime.within(*self._whole))

    def capacity(self, name: str) -> Profile:
        return self._calendars.capacity(name, *self._with_shifts)

    def pieces(
        self, machine: str, uses: list[Taken] | None, start: float, end: float
    ) -> list[Span]:
        """The parts of the time from `start` to `end` in which the machine and resources work."""
        key = (machine, *[(use.id, use.amount) for use in uses]) if uses else machine
        stops, resumptions = self._by_crew.get(key) or self._find_stops(key, machine, uses or [])
        pieces = []
        index = bisect_right(resumptions, start)
        while index < len(stops) and stops[index] < end:
            if start < stops[index]:
                pieces.append((start, stops[index]))
            start = resumptions[index]
            index += 1
        return [*pieces, (start, end)] if start < end else pieces

    def _find_stops(self, key: Hashable, machine: str, uses: list[Taken]) -> Edges:
        hours = self._calendars.hours(machine, [(use.id, millionths(use.amount)) for use in uses])
        if hours not in self._by_hours:
            reach = self._with_shifts if hours.has_shifts else self._whole
            stopped = ALWAYS.within(*reach).without(hours.stretches(*reach))
            self._by_hours[hours] = self._edges(stopped)
        return self._by_crew.setdefault(key, self._by_hours[hours])

    def _edges(self, stretches: Stretches) -> Edges:
        per_unit = self.clock.per_unit
        return (stretches.start / per_unit).tolist(), (stretches.end / per_unit).tolist()

    def _spans(self, stretches: Stretches) -> list[Span]:
        return list(zip(*self._edges(stretches), strict=True))
