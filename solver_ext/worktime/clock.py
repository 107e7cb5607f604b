"""Times as whole ticks, so that no sum is ever rounded.

A tick divides both a second and a thousandth of the time unit.
"""

import math
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from operator import add

import numpy as np
from numpy.typing import ArrayLike

from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.tools.arrays import Reals, Ticks
from shopsched.solver_ext.worktime.zones import zone_named

DAY = 86_400
SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}
MOST_TICKS = 2**50
"""Up to here, ticks survive the trip to a float of time units and back."""

FIRST_MOMENT, LAST_MOMENT = datetime(1000, 1, 1), datetime(9000, 1, 1)
"""Work lies between these, well inside what a datetime holds. Due dates need not."""

_EPOCH = datetime(1970, 1, 1)
_EPOCH_IN_UTC = _EPOCH.replace(tzinfo=UTC)
_SECOND = timedelta(seconds=1)
_FIRST_SECOND, _LAST_SECOND = (FIRST_MOMENT - _EPOCH) // _SECOND, (LAST_MOMENT - _EPOCH) // _SECOND
_ISO_8601 = re.compile(r"\d{4}-\d\d-\d\d([Tt ]\d.*)?", re.ASCII)
_HALF = 0.5 + 1e-7  # a half rounds up, even where binary fractions leave it a little short


def read_moment(text: str) -> datetime:
    """A date or date-time, to the second. Raises ValueError."""
    if not _ISO_8601.fullmatch(text):
        raise ValueError(f"not an ISO 8601 date or date-time: {text!r}")
    moment = datetime.fromisoformat(text.upper())
    return moment.replace(microsecond=0) if moment.microsecond else moment


def is_moment(text: str) -> bool:
    try:
        read_moment(text)
    except ValueError:
        return False
    return True


def is_bare_date(point: Point) -> bool:
    return isinstance(point, str) and len(point) == len("2027-03-01")


def _timestamp(moment: datetime, zone: tzinfo) -> int:
    if moment.tzinfo:
        return (moment - _EPOCH_IN_UTC) // _SECOND
    return (moment - _EPOCH - (zone.utcoffset(moment) or timedelta())) // _SECOND


def _offset_text(seconds: int) -> str:
    moment = _EPOCH.replace(tzinfo=timezone(timedelta(seconds=seconds)))
    return moment.isoformat().removeprefix(_EPOCH.isoformat())


@dataclass(frozen=True)
class Clock:
    """Converts a request's times to ticks after time 0, and back."""

    unit: str
    per_unit: int
    per_second: int
    zone: tzinfo
    origin: int | None  # time 0 in seconds after 1970, where the request has a `start`

    @classmethod
    def of(cls, request: Request) -> "Clock":
        seconds = SECONDS_IN[request.time_unit]
        per_unit = math.lcm(1000, seconds)
        start = None if request.start is None else read_moment(request.start)
        offset = start.tzinfo if start else None
        zone = zone_named(request.timezone) if request.timezone else offset or UTC
        origin = None if start is None else _timestamp(start, zone)
        return cls(request.time_unit, per_unit, per_unit // seconds, zone, origin)

    @property
    def per_day(self) -> int:
        return DAY * self.per_second

    def ticks(self, units: float) -> int:
        return round(units * self.per_unit)

    def many_ticks(self, units: ArrayLike) -> Ticks:
        return np.rint(np.asarray(units, np.float64) * self.per_unit).astype(np.int64)

    def units(self, ticks: int) -> float:
        return ticks / self.per_unit

    def point(self, point: Point) -> int:
        """A point in time. A bare date is the beginning of that day."""
        return self.at(read_moment(point)) if isinstance(point, str) else self.ticks(point)

    def closing(self, point: Point) -> int:
        """A point that closes a span of time. A bare date is the end of that day."""
        if not is_bare_date(point):
            return self.point(point)
        day = read_moment(str(point))
        if day.date() == date.max:
            return self.at(day) + self.per_day
        return self.at(day + timedelta(days=1))

    def need(self, duration: float | None, unit_duration: float | None, quantity: float) -> int:
        """The working time that an operation needs: to a thousandth of a unit, never to zero."""
        units = (duration or 0) + (unit_duration or 0) * quantity
        return max(math.floor(units * 1000 + _HALF), units > 0) * (self.per_unit // 1000)

    def needs(self, units: Reals) -> Ticks:
        """As `need`, for many times that are already multiplied out."""
        thousandths = np.maximum(np.floor(units * 1000 + _HALF), units > 0)
        return thousandths.astype(np.int64) * (self.per_unit // 1000)

    def at(self, moment: datetime) -> int:
        """A date-time in ticks.

        One with no offset is on the shop's clock. Where that clock skips or repeats the hour, it
        is read with the offset that held before the change.
        """
        return (_timestamp(moment, self.zone) - self._origin) * self.per_second

    def moment(self, ticks: int) -> datetime:
        """The date-time on the shop's clock, to the nearest second."""
        seconds = (2 * ticks + self.per_second) // (2 * self.per_second)
        return datetime.fromtimestamp(self._origin + seconds, self.zone)

    def iso(self, ticks: int) -> str:
        return self.moment(ticks).isoformat()

    def many_iso(self, ticks: Ticks) -> list[str | None]:
        """As `iso`, but None for a time too far off to have a date."""
        seconds = (2 * ticks + self.per_second) // (2 * self.per_second) + self._origin
        has_date = seconds <= _LAST_SECOND
        distinct, position = np.unique(np.minimum(seconds, _LAST_SECOND), return_inverse=True)
        offset = self._offsets(distinct)
        local = np.datetime_as_string((distinct + offset).astype("datetime64[s]")).tolist()
        suffix = {each: _offset_text(each) for each in set(offset.tolist())}
        texts = map(add, local, map(suffix.__getitem__, offset.tolist()))
        return list(np.where(has_date, np.fromiter(texts, object)[position], np.array(None)))

    def _offsets(self, seconds: Ticks) -> Ticks:
        """The zone's offset at each time: asked by the day, but on days when the clocks change."""
        days, day = np.unique(seconds // DAY, return_inverse=True)
        opening, closing = (self._asked_offsets(each * DAY)[day] for each in (days, days + 1))
        changing = opening != closing
        opening[changing] = self._asked_offsets(seconds[changing])
        return opening

    def _asked_offsets(self, seconds: Ticks) -> Ticks:
        offsets = (datetime.fromtimestamp(each, self.zone).utcoffset() for each in seconds.tolist())
        return np.array([(offset or timedelta()) // _SECOND for offset in offsets], np.int64)

    def is_datable(self, ticks: float) -> bool:
        """Whether work may happen then. With no `start`, it always may."""
        if self.origin is None:
            return True
        return _FIRST_SECOND <= self.origin + ticks / self.per_second <= _LAST_SECOND

    def spell(self, ticks: int) -> str:
        """A span of time for a sentence."""
        units = ticks / self.per_unit
        number = f"{units:,.{6 if 0 < units < 0.001 else 3}f}".rstrip("0").rstrip(".")
        return f"{number} {self.unit}{'' if number == '1' else 's'}"

    def spell_point(self, ticks: int) -> str:
        """A point in time for a sentence."""
        if self.origin is None or not self.is_datable(ticks):
            return f"{self.units(ticks):.15g}"
        return self.iso(ticks)

    @property
    def _origin(self) -> int:
        if self.origin is None:
            raise ValueError("a date-time needs the request's `start`")
        return self.origin
