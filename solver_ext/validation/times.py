"""Checks single times: that they can be read, and are small enough to stay exact."""

from collections.abc import Iterator

from shopsched.solver_ext.schema.faults import Finding, Path, quoted, suggestion
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.schema.uses import Assigned
from shopsched.solver_ext.worktime.clock import (
    FIRST_MOMENT,
    LAST_MOMENT,
    MOST_TICKS,
    Clock,
    is_moment,
    read_moment,
)
from shopsched.solver_ext.worktime.zones import is_zone, zone_names

_YEARS = f"between the years {FIRST_MOMENT.year} and {LAST_MOMENT.year}"
_NOT_A_DATE = "is not a date or date-time such as 2027-03-01 or 2027-03-01T06:00"


class TimeChecks:
    """`clock` works even where `start` or `timezone` is faulty, so the rest can be checked."""

    def __init__(self, request: Request, limits: Limits) -> None:
        self.clock_faults = [*_start_faults(request.start), *zone_faults((), request.timezone)]
        stand_ins = {"start": "2000-01-01", "timezone": None}
        update = {str(path[0]): stand_ins[str(path[0])] for path, _ in self.clock_faults}
        self.clock = Clock.of(request.model_copy(update=update))
        self.largest = min(limits.time_value, MOST_TICKS // self.clock.per_unit)
        self._beyond = f"is beyond the limit of {self.largest:,.0f} {request.time_unit}s"

    def span(self, path: Path, value: float | None, what: str = "") -> Iterator[Finding]:
        if value is not None and abs(value) > self.largest:
            yield path, f"{what or _name(path)} ({value:g}) {self._beyond}"

    def point(self, path: Path, point: Point | None) -> Iterator[Finding]:
        if not isinstance(point, str):
            yield from self.span(path, point)
        elif not is_moment(point):
            yield path, f"{_name(path)} {quoted(point)} {_NOT_A_DATE}"
        elif self.clock.origin is None:
            yield path, f"{_name(path)} is a date, so the request needs a `start`"

    def work_point(self, path: Path, point: Point | None) -> Iterator[Finding]:
        """A point at which work may happen, so that a schedule has to give it a date."""
        faults = list(self.point(path, point))
        yield from faults
        if not faults and point and not self.clock.is_datable(self.clock.point(point)):
            yield path, f"{_name(path)} must lie {_YEARS}"

    def stint(self, path: Path, stint: Assigned) -> Iterator[Finding]:
        start, end = stint.start, stint.end
        faults = [*self.work_point((*path, "start"), start), *self.work_point((*path, "end"), end)]
        yield from faults
        if faults or end is None or start is None:
            return
        if self.clock.closing(end) < self.clock.point(start):
            yield (*path, "end"), "it ends before it starts"

    def window(self, path: Path, window: tuple[Point, Point]) -> Iterator[Finding]:
        faults = [*self.point((*path, 0), window[0]), *self.point((*path, 1), window[1])]
        yield from faults
        if not faults and self.clock.closing(window[1]) < self.clock.point(window[0]):
            yield path, f"{_name(path)} ends before it begins"


def _name(path: Path) -> str:
    return next(step for step in reversed(path) if isinstance(step, str))


def _start_faults(start: str | None) -> Iterator[Finding]:
    if start is None:
        return
    if not is_moment(start):
        yield ("start",), f"start {quoted(start)} {_NOT_A_DATE}"
    elif not FIRST_MOMENT.year < read_moment(start).year < LAST_MOMENT.year - 1:
        yield ("start",), f"start must lie {_YEARS}"


def zone_faults(path: Path, name: str | None) -> Iterator[Finding]:
    if name is not None and not is_zone(name):
        hint = suggestion(name, zone_names()) or "; use a name such as Europe/Berlin"
        yield (*path, "timezone"), f"unknown timezone {quoted(name)}{hint}"
