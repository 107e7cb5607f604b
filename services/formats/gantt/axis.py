"""The time axis: plain numbers, or the shop's own clock when the request has dates."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from shopsched.services.formats.labels import UNIT_SYMBOLS
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.worktime.clock import DAY, SECONDS_IN, Clock

NUMBER_STEPS = [digit * 10.0**power for power in range(-3, 15) for digit in (1, 2, 5)]
SECOND_STEPS = [
    *(count * unit for unit in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(hours * 3600 for hours in (1, 2, 3, 4, 6, 8, 12, 24, 48)),
    *(weeks * 7 * DAY for weeks in (1, 2, 4, 8, 13, 26, 52, 260, 1040, 5200, 26000)),
]
FIRST_MONDAY = 4 * DAY  # after 1970; steps of whole weeks count from it
MOST_OFFSET_PROBES = 2000
DAYS_BEYOND = 400  # due dates and what a planner types lie off the axis, but on the same clock


@dataclass(frozen=True)
class WallClock:
    """A span of time over which the shop's clocks are not changed."""

    since: float
    until: float
    at_zero: int  # what a clock so set would show at time 0, in seconds after 1970


class Tick(NamedTuple):
    time: float
    label: str
    heading: str  # the day, month or year that the label belongs to


@dataclass(frozen=True, kw_only=True)
class Axis:
    start: float
    end: float
    caption: str
    year: int | None  # at the start; dates name their year only where it is another
    origin: int | None  # time 0, in seconds after 1970
    symbol: str
    unit_seconds: int
    tick_gap: int  # the least room for a tick's label, in pixels
    steps: list[float]  # between ticks: seconds on a wall clock, or else time units
    wall_clocks: list[WallClock]  # empty when the request has no dates

    @classmethod
    def of(cls, request: Request, clock: Clock, start: float, end: float) -> "Axis":
        dated = request.start is not None
        return cls(
            start=start,
            end=end,
            caption=f"{clock.zone} time" if dated else f"{request.time_unit}s",
            year=clock.moment(clock.ticks(start)).year if dated else None,
            origin=clock.origin,
            symbol=UNIT_SYMBOLS[request.time_unit],
            unit_seconds=SECONDS_IN[request.time_unit],
            tick_gap=48 if dated else max(64, 7 * len(number(float(round(end)))) + 36),
            steps=[*SECOND_STEPS] if dated else NUMBER_STEPS,
            wall_clocks=_wall_clocks(clock, start, end) if dated else [],
        )

    def point(self, time: float) -> str:
        if not self.wall_clocks:
            return number(time)
        clock = next((each for each in self.wall_clocks if time < each.until), self.wall_clocks[-1])
        shown = _shown(clock.at_zero + time * self.unit_seconds)
        year = "" if shown.year == self.year else f" {shown.year}"
        return f"{shown:%a} {shown.day} {shown:%b}{year} {_hours(shown)}"

    def due(self, time: float) -> str:
        """Due at midnight means due on the day before."""
        if not (text := self.point(time)).endswith(" 00:00"):
            return text
        return self.point(time - 60 / self.unit_seconds).removesuffix(" 23:59")

    def span(self, length: float) -> str:
        return f"{number(length)} {self.symbol}"

    def ticks(self, scale: float) -> list[Tick]:
        """The ticks of the whole axis at `scale` pixels a time unit."""
        least = self.tick_gap / scale * (self.unit_seconds if self.wall_clocks else 1)
        step = next((step for step in self.steps if step >= least), self.steps[-1])
        if not self.wall_clocks:
            return [Tick(time, number(time), "") for time in _multiples(step, self.start, self.end)]
        return [tick for clock in self.wall_clocks for tick in self._dated_ticks(clock, step)]

    def _dated_ticks(self, clock: WallClock, step: float) -> Iterator[Tick]:
        zero = clock.at_zero - FIRST_MONDAY
        shown_part = max(clock.since, self.start), min(clock.until, self.end)
        since, until = (zero + time * self.unit_seconds for time in shown_part)
        for seconds in _multiples(step, since, until):
            time, shown = (seconds - zero) / self.unit_seconds, _shown(seconds + FIRST_MONDAY)
            if step < DAY:
                yield Tick(time, _hours(shown), f"{shown:%a} {shown.day} {shown:%b}")
            elif step < 7 * DAY:
                yield Tick(time, f"{shown:%a} {shown.day}", f"{shown:%b %Y}")
            else:
                yield Tick(time, f"{shown.day} {shown:%b}", f"{shown:%Y}")


def number(value: float) -> str:
    return f"{value:z,.3f}".rstrip("0").removesuffix(".")


def _multiples(step: float, since: float, until: float) -> list[float]:
    return [index * step for index in range(math.ceil(since / step), math.ceil(until / step))]


def _shown(wall_seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=round(wall_seconds))


def _hours(shown: datetime) -> str:
    return f"{shown:%H:%M:%S}" if shown.second else f"{shown:%H:%M}"


def _wall_clocks(clock: Clock, start: float, end: float) -> list[WallClock]:
    """Cuts time where the clocks change, so that a browser needs no time zone rules."""

    def at_zero(second: int) -> int:
        shown = clock.moment(second * clock.per_second).replace(tzinfo=None)
        return round((shown - _shown(0)).total_seconds()) - second

    def change_in(seconds: range) -> int:
        before = at_zero(seconds[0])
        return seconds[bisect_left(seconds, True, key=lambda second: at_zero(second) != before)]

    beyond = clock.units(DAYS_BEYOND * clock.per_day)
    start, end = start - beyond, end + beyond
    first, last = (clock.ticks(time) // clock.per_second for time in (start, end))
    probes = [*range(first, last, max(7 * DAY, (last - first) // MOST_OFFSET_PROBES)), last]
    changes = [change_in(range(a, b + 1)) for a, b in pairwise(probes) if at_zero(a) != at_zero(b)]
    edges = [start, *(clock.units(second * clock.per_second) for second in changes), end]
    return [
        WallClock(since, until, at_zero(second))
        for (since, until), second in zip(pairwise(edges), [first, *changes], strict=True)
    ]
