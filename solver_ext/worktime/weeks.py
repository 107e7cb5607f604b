"""Weekly shifts, and the dates that they fall on."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import get_args

import numpy as np

from shopsched.solver_ext.schema.plant import Calendar, Weekday
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import DAY, LAST_MOMENT, Clock
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches
from shopsched.solver_ext.worktime.zones import zone_named

WEEK = 7 * DAY
_DAYS_A_PAGE = 32
_SOLAR_CYCLE = 10_227  # days in 28 years, after which dates fall on the same weekdays again


def _second_of_day(time: str) -> int:
    hours, minutes, *seconds = map(int, time.split(":"))
    return hours * 3600 + minutes * 60 + sum(seconds)


def working_share(ordinary: Stretches) -> float:
    """Of three ordinary weeks, in seconds: with no holiday, downtime or overtime."""
    return ordinary.within(WEEK, 2 * WEEK).total / WEEK


def _shifts_by_day(calendar: Calendar) -> list[set[tuple[int, int]]]:
    shifts: list[set[tuple[int, int]]] = [set() for _ in range(7)]
    for shift in calendar.shifts:
        begin, end = _second_of_day(shift.from_), _second_of_day(shift.to)
        for day in shift.days:
            shifts[get_args(Weekday).index(day)].add((begin, end if end > begin else end + DAY))
    return shifts


def ordinary_weeks(calendar: Calendar) -> Stretches:
    """Three weeks, so that the middle one shows the stretches that cross Sunday midnight."""
    shifts = _shifts_by_day(calendar)
    spans = [np.add(span, day * DAY) for day in range(21) for span in shifts[day % 7]]
    return Stretches.covering(*np.reshape(spans, (-1, 2)).T)


def _seconds_behind(own: Clock, shop: Clock) -> int:
    """At the time of year of time 0, but under the zones' lasting rules.

    What fits an ordinary week then has its time in every year, so no search for that is endless.
    """
    moment = shop.moment(_SOLAR_CYCLE * shop.per_day).replace(tzinfo=None)
    return (own.at(moment) - shop.at(moment)) // shop.per_second


class Week:
    """One calendar's shifts. They are laid out on dates a page at a time, as they are asked for.

    `ordinary` is on the shop's clock, so that it can be laid over those of other calendars.
    """

    def __init__(self, calendar: Calendar, clock: Clock) -> None:
        self._clock = clock
        self._holidays = {date.fromisoformat(day).toordinal() for day in calendar.holidays}
        self._pages: dict[int, Stretches] = {}
        self._bound = lru_cache(4)(self._bind)  # all who work to it ask for much the same pages
        self._shifts, self.ordinary = _shifts_by_day(calendar), ordinary_weeks(calendar)
        if calendar.timezone:
            self._clock = replace(clock, zone=zone_named(calendar.timezone))
            behind = _seconds_behind(self._clock, clock)
            self.ordinary = Stretches(self.ordinary.start + behind, self.ordinary.end + behind)
        self.shifts_a_week = sum(map(len, self._shifts))
        self.working_share = working_share(self.ordinary)

    def stretches(self, begin: int, end: int) -> Stretches:
        """The shifts from `begin` to `end`. Past the last date, all time counts as one."""
        undated = self._clock.at(LAST_MOMENT)
        # A shift that begins on one day may last through the next.
        first = (self._clock.moment(min(begin, undated)).toordinal() - 2) // _DAYS_A_PAGE
        last = (self._clock.moment(min(end, undated)).toordinal() + 1) // _DAYS_A_PAGE
        return self._bound(first, last).within(begin, end)

    def _bind(self, first: int, last: int) -> Stretches:
        undated = ALWAYS.within(self._clock.at(LAST_MOMENT), FAR)
        return Stretches.union([*map(self._page, range(first, last + 1)), undated])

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
