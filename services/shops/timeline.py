"""A shop's own time line, on which its times stay put when a statement changes the clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.worktime.clock import Clock


@dataclass(frozen=True)
class Timeline:
    """Converts between a request's times and seconds after the shop's first time 0."""

    start: str | None = None
    timezone: str | None = None
    time_unit: Any = "minute"
    anchor: int | None = None  # that first time 0 in seconds after 1970, once it has a date

    def of(self, request: Request) -> "Timeline":
        """The same line, under this request's clock."""
        anchor = Clock.of(request).origin if self.anchor is None else self.anchor
        return Timeline(request.start, request.timezone, request.time_unit, anchor)

    def under(self, statement: dict[str, Any]) -> "Timeline":
        """Likewise, for a request's document."""
        clock = {name: statement.get(name) for name in ("start", "timezone", "time_unit")}
        return self.of(Timeline(**clock).request)

    @cached_property
    def request(self) -> Request:
        """One that has nothing but this clock."""
        return Request.model_construct(
            jobs=[], start=self.start, timezone=self.timezone, time_unit=self.time_unit
        )

    @cached_property
    def clock(self) -> Clock:
        return Clock.of(self.request)

    def seconds(self, point: Point, *, closing: bool = False) -> float:
        ticks = self.clock.closing(point) if closing else self.clock.point(point)
        return round(ticks / self.clock.per_second + self._zero, 4)

    def ticks(self, seconds: float) -> int:
        return round((seconds - self._zero) * self.clock.per_second)

    def point(self, seconds: float) -> float:
        return self.clock.units(self.ticks(seconds))

    def spell(self, seconds: float) -> str:
        return self.clock.spell_point(self.ticks(seconds))

    @property
    def _zero(self) -> int:
        origin = self.clock.origin
        return 0 if origin is None or self.anchor is None else origin - self.anchor
