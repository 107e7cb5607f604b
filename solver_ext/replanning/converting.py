"""A request or a schedule on another clock: in another unit, or from another time 0."""

from typing import Any

from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import read_back, request_document
from shopsched.solver_ext.worktime.clock import Clock

# The fields that hold times, wherever they stand.
_OPENING = {"now", "release", "start", "setup_start", "setup_end", "at"}
_CLOSING = {"end", "due", "deadline"}
_WINDOWS = {"due_window", "downtime", "overtime"}
_SPANS = {"duration", "unit_duration", "lag", "max_lag", "remaining", "setup", "default"}
_SPANS |= {"lead_time"}
_TIMELESS = {"metadata", "attributes", "initial_attributes", "calendars", "capacity", "objective"}


def on_clock_of(shop: Request, request: Request, schedule: Schedule) -> tuple[Request, Schedule]:
    old, new = Clock.of(request), Clock.of(shop)
    if old == new:
        return request, schedule
    document = request_document(request)
    for field in ("start", "initial_schedule"):
        document.pop(field, None)
    conversion = Conversion(old, new)
    document = conversion.of({"now": 0} | document)
    document |= shop.model_dump(include={"start", "time_unit", "timezone"})
    plan = schedule.document()
    plan["operations"] = conversion.of(plan["operations"])
    return read_back(Request, document), read_back(Schedule, plan)


class Conversion:
    """Every time becomes a number. Where a clock has no `start`, the two share their time 0."""

    def __init__(self, old: Clock, new: Clock) -> None:
        self._old, self._new, self._rate = old, new, new.per_second / old.per_second
        apart = 0 if old.origin is None or new.origin is None else old.origin - new.origin
        self._shift = apart * new.per_second

    def of(self, value: Any, field: str = "") -> Any:
        if value is None or field in _TIMELESS:
            return value
        if isinstance(value, dict):  # windows may be listed by machine
            return {k: self.of(v, field if field in _WINDOWS else k) for k, v in value.items()}
        if field in _WINDOWS and value and not isinstance(value[0], list | tuple):
            return self._point(value[0], closes=False), self._point(value[1], closes=True)
        if isinstance(value, list):
            return [self.of(each, field) for each in value]
        if field in _OPENING or field in _CLOSING:
            return self._point(value, closes=field in _CLOSING)
        if field in _SPANS:
            return float(f"{value * self._old.per_unit * self._rate / self._new.per_unit:.12g}")
        return value

    def _point(self, point: Point, *, closes: bool) -> float:
        ticks = self._old.closing(point) if closes else self._old.point(point)
        return self._new.units(round(ticks * self._rate) + self._shift)
