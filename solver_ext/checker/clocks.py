"""Working clocks, which stand still while a row's machine or any of its crew is away."""

from collections.abc import Iterator, Sequence

import numpy as np

from shopsched.solver_ext.tools.arrays import FAR, Ticks, grouped, numbered
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

NEVER = FAR // 2  # when work is done whose machine and crew do not meet for long enough


class Clocks:
    """A clock for each row. Rows that work the same hours are one team."""

    def __init__(self, hours: list[Stretches], team: np.ndarray) -> None:
        self._hours, self._team = hours, team
        self._stopping = [(rows, hours[n]) for n, rows in grouped(team) if hours[n] is not ALWAYS]

    @classmethod
    def laid_out(
        cls, hours: Sequence[Hours], team: np.ndarray, begin: Ticks, ready: Ticks, work: Ticks
    ) -> "Clocks":
        """Each is good from `begin`, and for long enough to do `work` after `ready`."""
        distinct, alike = numbered(hours)
        team = alike[team]
        # With one span for all who work shifts, each one's are laid out only once.
        in_shifts = np.array([each.has_shifts for each in distinct], bool)[team]
        shared = begin.min(initial=FAR, where=in_shifts), ready.max(initial=-FAR, where=in_shifts)
        laid = []
        for number, rows in grouped(team):
            span = shared if distinct[number].has_shifts else (begin[rows].min(), ready[rows].max())
            laid.append(_with_room(distinct[number], *span, work[rows].max()))
        return cls(laid, team)

    def __getitem__(self, rows: np.ndarray) -> "Clocks":
        return Clocks(self._hours, self._team[rows])

    def worked(self, time: Ticks) -> Ticks:
        """What each row's clock reads at its time."""
        reading = time.copy()
        for rows, hours in self._stopping:
            reading[rows] = hours.worked(time[rows])
        return reading

    def finish(self, ready: Ticks, work: Ticks) -> Ticks:
        end = ready + work
        for rows, hours in self._working(work):
            end[rows] = hours.finish(ready[rows], work[rows])
        return end

    def latest_start(self, end: Ticks, work: Ticks) -> Ticks:
        start = end - work
        for rows, hours in self._working(work):
            start[rows] = hours.latest_start(end[rows], work[rows])
        return start

    def pieces(self, start: Ticks, end: Ticks) -> tuple[np.ndarray, Ticks, Ticks]:
        """Each row's span without its pauses: the row, start and end of every piece."""
        whole = np.ones(len(start), bool)
        found = []
        for rows, hours in self._stopping:
            whole[rows] = False
            span, opens, closes = hours.pieces(start[rows], end[rows])
            found.append((rows[span], opens, closes))
        found.append((np.flatnonzero(whole), start[whole], end[whole]))
        row, opens, closes = map(np.concatenate, zip(*found, strict=True))
        return row, opens, closes

    def _working(self, work: Ticks) -> Iterator[tuple[np.ndarray, Stretches]]:
        return ((rows[work[rows] > 0], hours) for rows, hours in self._stopping)


def _with_room(hours: Hours, begin: int, ready: int, work: int) -> Stretches:
    if hours.never_stops:
        return ALWAYS
    found = hours.with_room(int(begin), int(ready), int(work))
    return Stretches.union([found, ALWAYS.within(NEVER, FAR)])
