"""When machines stand still, and how that cuts work into pieces."""

from bisect import bisect_right

import numpy as np

from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import ALWAYS, NEVER, Stretches

Span = tuple[float, float]

MOST_DAYS_OF_SHIFTS = 3660


class Stops:
    """The non-working time of a request's machines between two times."""

    def __init__(self, request: Request, clock: Clock, start: float, end: float) -> None:
        self._clock = clock
        calendars = Calendars(request, clock)
        begin, close = clock.ticks(start), clock.ticks(end)
        shifts_begin = max(begin, close - MOST_DAYS_OF_SHIFTS * clock.per_day)
        whole = ALWAYS.within(shifts_begin, close)
        weeks = list(dict.fromkeys(calendars.weeks.values()))
        closed = [NEVER, *(whole.without(week.stretches(shifts_begin, close)) for week in weeks)]
        numbers = {week: number for number, week in enumerate(weeks, 1)}

        self.off_shifts = [self._spans(stretches) for stretches in closed]
        """One list for each calendar, which machines share. The first is for no calendar."""
        self._calendar = {machine: numbers[week] for machine, week in calendars.weeks.items()}
        self._downtime = {m: down.within(begin, close) for m, down in calendars.downtime.items()}
        self._stopped = {m: closed[number] for m, number in self._calendar.items()}
        for machine, down in self._downtime.items():
            off = closed[self.calendar_of(machine)]
            self._stopped[machine] = Stretches.covering(
                np.append(off.start, down.start), np.append(off.end, down.end)
            )

    def calendar_of(self, machine: str) -> int:
        """The machine's place in `off_shifts`."""
        return self._calendar.get(machine, 0)

    def downtime(self, machine: str) -> list[Span]:
        return self._spans(self._downtime.get(machine, NEVER))

    def pieces(self, machine: str, start: float, end: float) -> list[Span]:
        """The parts of the time from `start` to `end` in which the machine works."""
        stopped = self._stopped.get(machine)
        if stopped is None:
            return [(start, end)]
        begin, close = self._clock.ticks(start), self._clock.ticks(end)
        pieces = []
        index = bisect_right(stopped.end, begin)
        while index < len(stopped) and stopped.start[index] < close:
            pieces.append((begin, int(stopped.start[index])))
            begin = int(stopped.end[index])
            index += 1
        pieces.append((begin, close))
        units = self._clock.units
        return [(units(since), units(until)) for since, until in pieces if since < until]

    def _spans(self, stretches: Stretches) -> list[Span]:
        edges = (ticks / self._clock.per_unit for ticks in (stretches.start, stretches.end))
        return list(zip(*(times.tolist() for times in edges), strict=True))
