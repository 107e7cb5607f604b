"""Arithmetic on working time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from shopsched.solver_ext.tools.arrays import FAR, Ticks, spread


@dataclass(frozen=True, eq=False)
class Stretches:
    """Sorted, half-open spans of ticks that do not touch."""

    start: Ticks
    end: Ticks

    @classmethod
    def covering(cls, starts: ArrayLike, ends: ArrayLike) -> "Stretches":
        """The union of spans that come in any order, and may overlap or be empty."""
        start, end = np.asarray(starts, np.int64), np.asarray(ends, np.int64)
        order = np.flatnonzero(start < end)
        order = order[np.argsort(start[order], kind="stable")]
        start, reach = start[order], np.maximum.accumulate(end[order])
        apart = start[1:] > reach[:-1]
        return cls(np.append(start[:1], start[1:][apart]), np.append(reach[:-1][apart], reach[-1:]))

    @classmethod
    def union(cls, parts: Iterable["Stretches"]) -> "Stretches":
        if len(parts := list(filter(len, parts))) < 2:
            return parts[0] if parts else NEVER
        starts, ends = zip(*((part.start, part.end) for part in parts), strict=True)
        return cls.covering(np.concatenate(starts), np.concatenate(ends))

    def __len__(self) -> int:
        return len(self.start)

    @property
    def total(self) -> int:
        return int(self._worked_by_end[-1]) if len(self) else 0

    def within(self, begin: int, end: int) -> "Stretches":
        starts, ends = np.maximum(self.start, begin), np.minimum(self.end, end)
        return Stretches(starts[starts < ends], ends[starts < ends])

    def without(self, other: "Stretches") -> "Stretches":
        if not len(other):
            return self
        return self.shared_with(other.gaps)

    def shared_with(self, other: "Stretches") -> "Stretches":
        if self is ALWAYS or other is ALWAYS:
            return other if self is ALWAYS else self
        return Stretches(*other.pieces(self.start, self.end)[1:])

    def pieces(self, start: Ticks, end: Ticks) -> tuple[np.ndarray, Ticks, Ticks]:
        """Spans without their pauses: the span that each piece belongs to, its start and end."""
        first = np.searchsorted(self.end, start, "right")
        span, stretch = spread(first, np.where(start < end, np.searchsorted(self.start, end), 0))
        starts, ends = self.start[stretch], self.end[stretch]
        return span, np.maximum(starts, start[span]), np.minimum(ends, end[span])

    def contains(self, start: Ticks, end: Ticks) -> np.ndarray:
        """Whether each span lies inside one stretch."""
        stretch = np.searchsorted(self.start, start, "right")
        return np.asarray(end <= np.append([-FAR], self.end)[stretch])

    def worked(self, time: Ticks) -> Ticks:
        """The working time that lies before each time."""
        if not len(self):
            return np.zeros_like(time)
        stretch = np.maximum(self.start.searchsorted(time, "right") - 1, 0)
        to_come = np.maximum(self.end[stretch] - np.maximum(time, self.start[stretch]), 0)
        return np.asarray(self._worked_by_end[stretch] - to_come)

    def worked_between(self, start: Ticks, end: Ticks) -> Ticks:
        return self.worked(end) - self.worked(start)

    def finish(self, ready: Ticks, work: Ticks) -> Ticks:
        """When work that may begin at `ready` is done. The stretches must have room for it."""
        if not work.any():
            return ready
        goal = self.worked(ready) + work
        stretch = np.searchsorted(self._worked_by_end, goal, "left")
        return np.where(work > 0, self._time_of(stretch, goal), ready)

    def latest_start(self, deadline: Ticks, work: Ticks) -> Ticks:
        """The last time at which some work can begin and be done by `deadline`."""
        goal = self.worked(deadline) - work
        return self._time_of(np.searchsorted(self._worked_by_end, goal, "right"), goal)

    def _time_of(self, stretch: np.ndarray, worked: Ticks) -> Ticks:
        return np.asarray(self.end[stretch] - (self._worked_by_end[stretch] - worked))

    @cached_property
    def gaps(self) -> "Stretches":
        if not len(self):
            return ALWAYS
        return Stretches(np.append([-FAR], self.end), np.append(self.start, [FAR])).within(
            -FAR, FAR
        )

    @cached_property
    def _worked_by_end(self) -> Ticks:
        return np.cumsum(self.end - self.start)


ALWAYS = Stretches.covering([-FAR], [FAR])
NEVER = Stretches.covering([], [])
