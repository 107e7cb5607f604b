"""A schedule's rows, joined with the operations that they place."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from shopsched.solver_ext.checker.clocks import NEVER, Clocks
from shopsched.solver_ext.checker.crews import Crew, Crews, Needs, crew_of, needs_of
from shopsched.solver_ext.checker.matching import Matching, Option, Row, violation
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Rule, Violation
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.plant import Machine
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.values import Point
from shopsched.solver_ext.tools.arrays import FAR, Ticks, grouped, numbered
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import Relay, crew_from, has_times, legs_of

Mask = np.ndarray

UNSTATED = -FAR
DAYS_OF_HISTORY = 3650  # shifts are not laid out for facts that are older


class Legs(NamedTuple):
    row: np.ndarray
    start: Ticks
    end: Ticks
    crew: Sequence[Crew]


class PlacedRows:
    """Columns in ticks, in the request's order, for the operations that have a usable row."""

    def __init__(self, request: Request, rows: Sequence[Row]) -> None:
        self.request = request
        self.clock = Clock.of(request)
        self.calendars = Calendars(request, self.clock)
        self.crews = Crews(request)
        self.now = self.clock.point(request.now)
        options = self._join(Matching(request, rows))
        self.start = self.stated("start")
        self.pins = {n: each.fixed for n, each in enumerate(self.operations) if each.fixed}
        self.is_free = ~self.mask(list(self.pins))
        self.is_fact = self.mask([number for number, pin in self.pins.items() if pin.is_fact])
        self._group_by_machine()
        self.options = [
            each[0] if len(each) == 1 else self._likeliest(number, each)
            for number, each in enumerate(options)
        ]
        self._follow_calendars()

    def ticks(self, points: Sequence[Point | None]) -> Ticks:
        """Points or spans in ticks, with UNSTATED for None."""
        if str in set(map(type, points)):
            ticks = [UNSTATED if each is None else self.clock.point(each) for each in points]
            return np.array(ticks, np.int64)
        units = np.array(points, np.float64)
        return np.where(np.isnan(units), UNSTATED, self.clock.many_ticks(np.nan_to_num(units)))

    def stated(self, field: str) -> Ticks:
        return self.ticks(list(map(attrgetter(field), self.rows)))

    def asked(self, field: str) -> Ticks:
        """A time from the request's operations."""
        return self.ticks(list(map(attrgetter(field), self.operations)))

    def mask(self, numbers: list[int] | np.ndarray) -> Mask:
        mask = np.zeros(len(self.rows), bool)
        mask[numbers] = True
        return mask

    def latest_by_job(self, time: Ticks) -> Ticks:
        latest = np.full(len(self.request.jobs), UNSTATED)
        np.maximum.at(latest, self.job, time)
        return latest

    def needs(self, number: int, option: Option) -> Needs:
        operation = self.operations[number]
        own = needs_of(operation.uses) + needs_of(None if option is operation else option.uses)
        return own + self._needs_of_machine[self.rows[number].machine]

    def lasting_needs(self, number: int) -> Needs:
        """Those that may not be handed over."""
        operation, option = self.operations[number], self.options[number]
        uses = [*(operation.uses or ()), *self.machines[self.rows[number].machine].uses]
        uses += option.uses or [] if option is not operation else []
        return needs_of([use for use in uses if not use.handover])

    def legs(self, rows: np.ndarray, start: Ticks, end: Ticks) -> Legs:
        """A span of each of these rows, cut wherever its crew changes."""
        crews = [self.crew[number] for number in rows.tolist()]
        if Relay not in map(type, crews):
            return Legs(rows, start, end, crews)
        legs = list(map(legs_of, crews, start.tolist(), end.tolist()))
        since, until, pieces = zip(*chain.from_iterable(legs), strict=True)
        return Legs(rows.repeat(list(map(len, legs))), np.array(since), np.array(until), pieces)

    def where(self, broken: Mask, rule: Rule, says: Callable[[int], str]) -> Iterator[Violation]:
        """A violation for each marked operation; `says` ends the sentence that names it."""
        for number in np.flatnonzero(broken)[:MOST_OF_A_KIND].tolist():
            yield violation(rule, self.rows[number], says(number))

    def label(self, number: int) -> str:
        return f"operation {key_of(self.rows[number])[1]} of job {self.rows[number].job}"

    def machine_label(self, number: int) -> str:
        return f"machine {self.rows[number].machine}"

    def time(self, ticks: Any) -> str:
        return self.clock.spell_point(int(ticks))

    def span(self, ticks: Any) -> str:
        return self.clock.spell(int(ticks))

    def _join(self, matching: Matching) -> list[list[Option]]:
        jobs, usable = self.request.jobs, list(map(bool, matching.options))
        self.unplaced = matching.faults
        self.is_whole = all(usable)
        self.position = np.flatnonzero(usable)  # among all of the request's operations
        sizes = [len(job.operations) for job in jobs]
        self.job = np.repeat(np.arange(len(jobs)), sizes)[self.position]
        self.quantity = np.array([job.quantity for job in jobs], np.float64)[self.job]
        self.operations = list(compress(matching.operations, usable))
        self.rows = [row for row in compress(matching.rows, usable) if row is not None]
        return list(filter(None, matching.options))

    def _group_by_machine(self) -> None:
        names, machine = numbered([row.machine for row in self.rows])
        self.machine = machine.astype(np.int64)
        self.on_machine = {names[number]: rows for number, rows in grouped(self.machine)}
        listed = {machine.id: machine for machine in self.request.machines or ()}
        self.machines = {name: listed.get(name) or Machine(id=name) for name in names}
        self._needs_of_machine = {name: needs_of(m.uses) for name, m in self.machines.items()}

    def _crew(self, number: int, option: Option) -> Crew:
        """What the row says, or else what is fixed, or else what goes without saying."""
        row, pin = self.rows[number], self.pins.get(number)
        stated = pin.resources if pin and row.resources is None else row.resources
        if stated is None:
            return self.crews.implied(self.needs(number, option))
        if has_times(stated):
            return crew_from(stated, row.start, self.clock)
        return crew_of(stated)

    def _likeliest(self, number: int, options: list[Option]) -> Option:
        """Where a machine recurs, the row's resources tell which is meant, and then its end."""
        row, start = self.rows[number], int(self.start[number])
        crew = {id(option): self._crew(number, option) for option in options}

        def work(option: Option) -> int:
            return self.clock.need(option.duration, option.unit_duration, self.quantity[number])

        def fits(option: Option) -> bool:
            if not work(option):
                return not row.resources
            return self.crews.serves(crew[id(option)], self.needs(number, option))

        def distance(option: Option) -> int:
            if row.end is None:
                return work(option)
            hours = self.calendars.hours(row.machine, self.crews.known(crew[id(option)]))
            begin, needed = np.array([start]), np.array([work(option)])
            clocks = Clocks.laid_out([hours], np.zeros(1, np.int64), begin, begin, needed)
            return abs(int(clocks.finish(begin, needed)[0]) - self.clock.point(row.end))

        fitting = list(filter(fits, options)) or options
        if len(fitting) == 1 or self.is_fact[number]:  # a fact's end says nothing of its option
            return fitting[0]
        return min(fitting, key=lambda way: (distance(way), way.cost))

    def _follow_calendars(self) -> None:
        """Find how much working time each operation needs and with whom, and so its end."""
        duration = np.array([option.duration or 0.0 for option in self.options])
        unit_duration = np.array([option.unit_duration or 0.0 for option in self.options])
        self.standard_work = self.clock.needs(duration + unit_duration * self.quantity)
        self.work = self.standard_work.copy()  # what is still to do
        self._lengthen_mixed_loads()
        works_from = self.start.copy()
        for number, pin in self.pins.items():
            if pin.end is not None:
                works_from[number], self.work[number] = self.clock.closing(pin.end), 0
            elif pin.remaining is not None:
                works_from[number], self.work[number] = self.now, self.clock.ticks(pin.remaining)
        self.crew: list[Crew] = [()] * len(self.rows)
        if self.crews.resources:
            for number in np.flatnonzero((works_from > self.start) | (self.work > 0)).tolist():
                self.crew[number] = self._crew(number, self.options[number])
        self._reach = self._reach_of_clocks(works_from)
        self.clocks = self.clocks_of(self.crew, self.work)
        end = self.clocks.finish(works_from, self.work)
        self.is_stuck = end > NEVER
        self.end = np.where(self.is_stuck, self.start, end)

    def _lengthen_mixed_loads(self) -> None:
        """All in such a load take as long as its longest booking, or else its longest member."""
        for name in (name for name, machine in self.machines.items() if machine.mixed_times):
            rows = self.on_machine[name]
            rows = rows[~self.is_fact[rows] & (self.work[rows] > 0)]
            for _, at in grouped(self.start[rows]):
                load, booked = rows[at], rows[at][~self.is_free[rows[at]]]
                longest = self.work[booked if len(booked) else load].max()
                self.work[load] = np.maximum(self.work[load], longest)

    def _reach_of_clocks(self, works_from: Ticks) -> tuple[Ticks, Ticks]:
        begin = np.minimum(self.start, self.now)
        for number, pin in self.pins.items():
            if pin.setup_start is not None:
                begin[number] = min(begin[number], self.clock.point(pin.setup_start))
        remembered = self.now - DAYS_OF_HISTORY * self.clock.per_day
        begin = np.where(self.is_fact, np.maximum(begin, remembered), begin)
        return begin, np.maximum(np.maximum(self.start, works_from), self.now)

    def clocks_of(self, crews: Sequence[Crew], work: Ticks) -> Clocks:
        """The clock of each row's machine and that crew, with room for that work."""
        distinct, crew = numbered(crews)
        _, firsts, team = np.unique(
            self.machine * len(distinct) + crew, return_index=True, return_inverse=True
        )
        hours = [
            self.calendars.hours(self.rows[number].machine, self.crews.known(crews[number]))
            for number in firsts.tolist()
        ]
        return Clocks.laid_out(hours, team, *self._reach, work)
