"""Gives fixed work the stations, people and tools that it does not name.

Work is assigned in order of its start. Where nothing is free, the few before it are assigned anew.
What still clashes is left for validation to find.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.handovers import Handovers
from shopsched.solver_ext.columns.pins import Pins, current_setup_end
from shopsched.solver_ext.columns.reservations import (
    Claim,
    Place,
    Reservations,
    Tally,
    Work,
    claims_of,
    laid_out,
)
from shopsched.solver_ext.columns.setups import State, is_change
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.tools.arrays import FAR, NONE, grouped
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.relays import Relay, in_turn, legs_of, summed
from shopsched.solver_ext.worktime.stretches import Stretches

_REASSIGNED = 8  # how many earlier operations may make room for one
_TRIES_EACH, _TRIES_IN_ALL = 500, 10_000  # assignments tried while making room
_STATIONS_RANKED = 64


class Assignment(NamedTuple):
    option: int
    crew: Crew
    station: int
    end: int
    claims: list[Claim]


class Assigner:
    """`assigned` has the rows whose crew `is_open` or `is_relieved`, or whose station is open."""

    def __init__(
        self,
        pins: Pins,
        option: np.ndarray,
        work: Work,
        is_open: np.ndarray,
        is_relieved: np.ndarray,
    ) -> None:
        self._pins, self._routes = pins, pins.routes
        self._option, self._work, self._is_open = option, work, is_open
        is_loose = (is_open | is_relieved | (pins.station == NONE)) & (work.start < work.end)
        rows = np.flatnonzero(is_loose & (pins.head == np.arange(len(option))))
        self._rows: list[int] = rows[np.argsort(pins.start[rows], kind="stable")].tolist()
        longest = int((work.end - work.start)[rows].max(initial=0, where=work.end[rows] < FAR))
        reach = int(pins.ready[rows].max(initial=0)) + 8 * longest + 28 * pins.routes.clock.per_day
        self._span = int(pins.start[rows].min(initial=FAR)), reach
        self._given = np.flatnonzero(~is_loose & (pins.head == np.arange(len(option))))
        self._tally = cache(self._new_tally)
        self._reservations = cache(self._new_reservations)
        self._on_station = cache(self._rows_by_station)
        self._working = cache(self._laid_out)
        self._last: dict[int, dict[int, tuple[int, State]]] = defaultdict(dict)
        self._tries = _TRIES_IN_ALL
        self.assigned: dict[int, Assignment] = {}
        for position, row in enumerate(self._rows):
            if given := next(self._candidates(row, "all"), None):
                self._take(row, given)
            elif not self._make_room(position):
                fallbacks = (
                    self._candidates(row, minded) for minded in ("bookings", "shifts", "nothing")
                )
                if given := next(chain.from_iterable(fallbacks), None):
                    self._take(row, given)

    def _make_room(self, position: int) -> bool:
        rows = [
            row
            for row in self._rows[max(0, position - _REASSIGNED) : position]
            if row in self.assigned
        ]
        before = [self._leave(row) for row in rows]
        if self._assign_all([*rows, self._rows[position]], max(0, self._tries - _TRIES_EACH)):
            return True
        for row, given in zip(rows, before, strict=True):
            self._take(row, given)
        return False

    def _assign_all(self, rows: list[int], stop: int) -> bool:
        if not rows:
            return True
        for given in self._candidates(rows[0], "all") if self._tries > stop else ():
            self._tries -= 1
            self._take(rows[0], given)
            if self._assign_all(rows[1:], stop):
                return True
            self._leave(rows[0])
            if self._tries <= stop:
                break
        return False

    def _take(self, row: int, given: Assignment) -> None:
        self.assigned[row] = given
        self._count(row, given, 1)
        machine = int(self._pins.machine[row])
        state = self._routes.state(machine, self._pins.operation[row])
        self._last[machine][given.station] = given.end, state

    def _leave(self, row: int) -> Assignment:
        self._count(row, self.assigned[row], -1)
        return self.assigned.pop(row)

    def _count(self, row: int, given: Assignment, sign: int) -> None:
        for minded in ("all",) if self._pins.is_fact[row] else ("all", "bookings"):
            for place, start, end, amount in given.claims:
                self._tally(place, minded).add(start, end, sign * amount)

    def _candidates(self, row: int, minded: str) -> Iterator[Assignment]:
        """`minded` says what it keeps clear of: all work, bookings, only shifts, or nothing."""
        pins, routes = self._pins, self._routes
        machine, start = int(pins.machine[row]), int(pins.start[row])
        for option, crew in self._with_reliefs(row, minded):
            working = self._working(routes.calendars.hours(routes.machine_ids[machine], crew))
            work = pins.work(np.array([option]), np.array([row]))
            end = int(working.finish(pins.ready[row : row + 1], work)[0])
            is_broken = end - start > work[0] and not routes.pausable[pins.operation[row]]
            if is_broken and not pins.is_fact[row] and minded != "nothing":
                continue
            claims = self._claims(crew, working, start, end)
            if self._are_free(claims, minded):
                for station in self._stations(row):
                    own = [((machine, station), start, end, 1)] * int(routes.stations[machine] > 1)
                    if self._are_free(own, minded):
                        yield Assignment(option, crew, station, end, [*claims, *own])

    def _with_reliefs(self, row: int, minded: str) -> Iterator[tuple[int, Crew]]:
        """Each crew first with those who would take over from it, and then alone."""
        pins, routes = self._pins, self._routes

        def is_free(crew: Crew, start: int, end: int) -> bool:
            workers = [(x, start, end, n) for x, n in crew if x not in routes.staff.tools]
            return self._are_free(workers, "all" if pins.is_fact[row] else minded)

        for option, crew in self._crews(row, minded):
            if routes.demands.has_stints[option]:
                handovers = Handovers(
                    routes.staff,
                    routes.calendars,
                    routes.clock,
                    routes.machine_ids[pins.machine[row]],
                    routes.demands.distinct[routes.demands.of_option[option]],
                    bool(routes.pausable[pins.operation[row]]),
                    is_free,
                )
                work = int(pins.work(np.array([option]), np.array([row]))[0])
                relayed = handovers.crew(crew, int(pins.ready[row]), work, pins.stated_until(row))
                if relayed != crew:
                    yield option, relayed
            yield option, crew

    def _crews(self, row: int, minded: str) -> Iterator[tuple[int, Crew]]:
        if not self._is_open[row]:
            yield int(self._option[row]), self._work.crew[row]
            return
        demands, staff = self._routes.demands, self._routes.staff
        stints = self._pins.stated_crew(row)
        stated = set(dict(stints))
        for option in self._pins.options[row]:
            demand = demands.distinct[demands.of_option[option]]
            for crew in staff.crews(demand, partial(self._can_begin, row, minded), stated):
                if stated <= dict(crew).keys():
                    yield option, _completed(stints, crew)

    def _can_begin(self, row: int, minded: str, crew: Crew) -> bool:
        routes, start = self._routes, self._pins.start[row : row + 1]
        if minded == "nothing":
            name = routes.machine_ids[self._pins.machine[row]]
            return routes.calendars.ordinary.hours(name, crew).working_share > 0
        if not self._are_free([(name, start[0], start[0] + 1, n) for name, n in crew], minded):
            return False
        hours = (routes.calendars.hours(need[0], [need]) for need in crew)
        return all(self._working(each).contains(start, start + 1)[0] for each in hours)

    def _claims(self, crew: Crew, working: Stretches, start: int, end: int) -> list[Claim]:
        claims: list[Claim] = []
        for since, until, members in legs_of(crew, start, end):
            worked = working.within(since, until)
            pieces = list(zip(worked.start.tolist(), worked.end.tolist(), strict=True))
            claims += claims_of(self._routes, members, (since, until), pieces)
        return claims

    def _are_free(self, claims: Sequence[Claim], minded: str) -> bool:
        return minded in ("shifts", "nothing") or all(
            self._tally(place, minded).last_clash(start, end, amount) == FAR
            for place, start, end, amount in claims
        )

    def _stations(self, row: int) -> Iterator[int]:
        """First those that are set up for it, and then those that have been free longest."""
        pins, routes = self._pins, self._routes
        if pins.station[row] != NONE:
            return iter([int(pins.station[row])])
        for other in pins.partners.get(row, ()):
            if other in self.assigned or pins.station[other] != NONE:
                given = self.assigned.get(other)
                return iter([given.station if given else int(pins.station[other])])
        machine = int(pins.machine[row])
        last, state = self._last[machine], routes.state(machine, pins.operation[row])
        stations = iter(range(routes.stations[machine]))

        def drawbacks(station: int) -> tuple[bool, int]:
            first = routes.setup_rules[machine].first_state(station)
            end, before = last.get(station, (-FAR, first))
            return is_change(before, state), end if before != state else -2 * FAR

        return chain(sorted(islice(stations, _STATIONS_RANKED), key=drawbacks), stations)

    def _laid_out(self, hours: Hours) -> Stretches:
        return laid_out(self._routes, hours, *self._span)

    def _new_tally(self, place: Place, minded: str) -> Tally:
        if isinstance(place, str):
            return Tally.of(self._routes, self._reservations(minded), place, self._span)
        rows = self._on_station(minded).get(place, np.empty(0, int))
        start, end = self._work.start[rows], self._work.end[rows]
        tally = Tally(Profile.piled(start, end, np.ones(len(rows))), 1)
        if (done := current_setup_end(self._routes, *place)) is not None:
            tally.add(self._routes.now, done, 1)
        return tally

    def _new_reservations(self, minded: str) -> Reservations:
        rows, reservations = self._minded_rows(minded), Reservations(self._routes)
        reservations.add(self._work.only(rows), rows)
        if minded == "all":
            reservations.add(self._pins.settled_setups(), self._pins.head)
        return reservations

    def _rows_by_station(self, minded: str) -> dict[Place, np.ndarray]:
        rows = self._minded_rows(minded)
        return {
            (machine, station): rows[on][at]
            for machine, on in grouped(self._pins.machine[rows])
            for station, at in grouped(self._pins.station[rows[on]])
        }

    def _minded_rows(self, minded: str) -> np.ndarray:
        rows = self._given[self._work.end[self._given] < FAR]
        return rows if minded == "all" else rows[~self._pins.is_fact[rows]]


def _completed(stated: Crew, first: Crew) -> Crew:
    """Stints may name only a part of the crew. Those who complete it at first stay throughout."""
    if not isinstance(stated, Relay):
        return first
    others = [need for need in first if need[0] not in dict(stated)]
    return in_turn((since, summed([*crew, *others])) for since, _, crew in stated.legs)
