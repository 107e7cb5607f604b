"""Puts each setup that needs people or tools as late as they allow."""

from bisect import bisect_left
from functools import cache, partial

import numpy as np

from shopsched.solver_ext.columns.reservations import (
    Claim,
    Reservations,
    Span,
    Tally,
    Work,
    by_hours,
    claims_of,
)
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.tools.arrays import FAR, Ticks
from shopsched.solver_ext.worktime.hours import Hours

_PASSES = 4  # one setup that moves can make room for another


class Setters:
    """Changes `setups` in place. `reservations` has them where they are now."""

    def __init__(
        self,
        flat: Flattening,
        reservations: Reservations,
        setups: Work,
        length: Ticks,
        deadline: Ticks,
    ) -> None:
        self._flat, self._routes = flat, flat.routes
        self._setups, self._length, self._deadline = setups, length, deadline
        self._as_lists, self._working = cache(self._lists), cache(self._laid_out)
        span = flat.routes.now, int(deadline.max())
        self._tally = cache(partial(Tally.of, flat.routes, reservations, span=span))

    def put_off(self, steps: np.ndarray) -> None:
        """Setups that have a place keep their crew, and move only later."""
        setups, latest = self._setups, np.empty(len(steps), np.int64)
        for hours, at in by_hours(self._routes, setups.machine[steps], setups.crew[steps].tolist()):
            working = self._flat.open_ended(hours)
            latest[at] = working.latest_start(self._deadline[steps[at]], self._length[steps[at]])
        order = np.argsort(-self._deadline[steps], kind="stable")
        steps, latest = steps[order], latest[order]
        for _ in range(_PASSES):
            before = setups.start[steps]
            for step in steps[before < latest].tolist():
                crew, start = setups.crew[step], int(setups.start[step])
                pieces = self._pieces(step, crew, int(setups.end[step]))
                self._count(crew, pieces, -1)
                self._take(step, crew, self._latest(step, crew, start) or pieces)
            if (setups.start[steps] == before).all():
                break

    def find(self, step: int, earliest: int) -> bool:
        """Gives a place and a crew to a setup that has none, if there is room."""
        demand = self._routes.demands.of_setup[self._setups.machine[step]]
        latest = partial(self._latest, step, earliest=earliest)
        for crew in self._routes.staff.crews(demand, lambda crew: bool(latest(crew))):
            self._take(step, crew, latest(crew))
            return True
        return False

    def _latest(self, step: int, crew: Crew, earliest: int) -> list[Span]:
        """Empty if there is no room."""
        end = int(self._deadline[step])
        while (pieces := self._pieces(step, crew, end)) and pieces[0][0] >= earliest:
            clashes = (
                self._tally(name).last_clash(start, stop, amount)
                for name, start, stop, amount in self._claims(crew, pieces)
            )
            if (end := min(clashes, default=FAR)) == FAR:
                return pieces
        return []

    def _pieces(self, step: int, crew: Crew, end: int) -> list[Span]:
        """The working time of a setup that is done by `end` and no sooner than it must be."""
        starts, ends = self._working(int(self._setups.machine[step]), crew)
        work, pieces = int(self._length[step]), []
        for stretch in range(bisect_left(starts, end) - 1, -1, -1):
            close = min(end, ends[stretch])
            pieces.append((max(starts[stretch], close - work), close))
            if (work := work - (close - starts[stretch])) <= 0:
                return pieces[::-1]
        return []

    def _claims(self, crew: Crew, pieces: list[Span]) -> list[Claim]:
        return claims_of(self._routes, crew, (pieces[0][0], pieces[-1][1]), pieces)

    def _take(self, step: int, crew: Crew, pieces: list[Span]) -> None:
        self._count(crew, pieces, 1)
        self._setups.crew[step] = crew
        self._setups.start[step], self._setups.end[step] = pieces[0][0], pieces[-1][1]

    def _count(self, crew: Crew, pieces: list[Span], sign: int) -> None:
        for name, start, end, amount in self._claims(crew, pieces):
            self._tally(name).add(start, end, sign * amount)

    def _laid_out(self, machine: int, crew: Crew) -> tuple[list[int], list[int]]:
        return self._as_lists(self._routes.calendars.hours(self._routes.machine_ids[machine], crew))

    def _lists(self, hours: Hours) -> tuple[list[int], list[int]]:
        working = self._flat.open_ended(hours)
        return working.start.tolist(), working.end.tolist()
