"""A schedule's rows, joined with the operations that they place."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from shopsched.solver_ext.checker.claims import ClaimedRow
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Rule, Violation, capped
from shopsched.solver_ext.schema.request import Alternative, Operation, Point, Request
from shopsched.solver_ext.schema.schedule import ScheduledOperation
from shopsched.solver_ext.tools.arrays import FAR, Ticks
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import Stretches

Row = ScheduledOperation | ClaimedRow
Mask = np.ndarray

UNSTATED = -FAR


class PlacedRows:
    """Columns in ticks, in the request's order, for the operations that have a usable row."""

    def __init__(self, request: Request, rows: Sequence[Row]) -> None:
        self.request = request
        self.clock = Clock.of(request)
        self.now = self.clock.point(request.now)
        self.unplaced: list[Violation] = []
        self._join(rows)
        self.start = self.stated("start")
        self.pins = {n: each.fixed for n, each in enumerate(self.operations) if each.fixed}
        self.is_free = self._all_but(list(self.pins))
        facts = [n for n, pin in self.pins.items() if (pin.end, pin.remaining) != (None, None)]
        self.is_fact = ~self._all_but(facts)
        self._group_by_machine()
        self._measure_work()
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

    def worked(self, time: Ticks) -> Ticks:
        """Each time on the clock of its operation's machine, which stands still over breaks."""
        reading = time.copy()
        for numbers, stretches in self.calendars:
            reading[numbers] = stretches.worked(time[numbers])
        return reading

    def where(self, broken: Mask, rule: Rule, says: Callable[[int], str]) -> Iterator[Violation]:
        """A violation for each marked operation; `says` ends the sentence that names it."""
        for number in np.flatnonzero(broken)[:MOST_OF_A_KIND].tolist():
            yield _violation(rule, self.rows[number], says(number))

    def label(self, number: int) -> str:
        return f"operation {self.rows[number].operation} of job {self.rows[number].job}"

    def machine_label(self, number: int) -> str:
        return f"machine {self.rows[number].machine}"

    def time(self, ticks: Any) -> str:
        return self.clock.spell_point(int(ticks))

    def span(self, ticks: Any) -> str:
        return self.clock.spell(int(ticks))

    def _join(self, rows: Sequence[Row]) -> None:
        jobs = self.request.jobs
        operations = [each for job in jobs for each in job.operations]
        keys = [(job.id, each.id) for job in jobs for each in job.operations]
        matched = self._match(keys, rows)
        options = list(map(_option, operations, matched))
        usable = [number for number, option in enumerate(options) if option is not None]
        self.is_whole = len(usable) == len(operations)
        if not self.is_whole:
            self.unplaced += capped(_missing(keys, matched))
            self.unplaced += capped(_misplaced(matched, options))
        sizes = np.array([len(job.operations) for job in jobs])
        self.last_of_job = np.cumsum(sizes) - 1  # these two count all of the request's operations
        self.position = np.array(usable, np.int64)
        self.job = np.repeat(np.arange(len(jobs)), sizes)[self.position]
        self.operations = [operations[number] for number in usable]
        self.rows = [row for number in usable if (row := matched[number]) is not None]
        self._options = [option for option in options if option is not None]

    def _match(
        self, keys: list[tuple[str, str | None]], rows: Sequence[Row]
    ) -> Sequence[Row | None]:
        """The first row of each operation."""
        row_keys = list(map(attrgetter("job", "operation"), rows))
        if row_keys == keys:
            return rows
        matched: dict[tuple[str, str | None], Row | None] = dict.fromkeys(keys)
        unknown, doubled = [], []
        for key, row in zip(row_keys, rows, strict=True):
            if key not in matched:
                unknown.append(row)
            elif matched[key] is None:
                matched[key] = row
            else:
                doubled.append(row)
        self.unplaced += capped(_violation("unknown", r, "is not in the request") for r in unknown)
        self.unplaced += capped(_violation("doubled", r, "has more than one row") for r in doubled)
        return [matched[key] for key in keys]

    def _all_but(self, numbers: list[int]) -> Mask:
        mask = np.ones(len(self.rows), bool)
        mask[numbers] = False
        return mask

    def _measure_work(self) -> None:
        """How much working time each operation needs, and from when."""
        quantity = np.array([job.quantity for job in self.request.jobs], np.float64)[self.job]
        duration = np.array([option.duration or 0.0 for option in self._options])
        unit_duration = np.array([option.unit_duration or 0.0 for option in self._options])
        self.work = self.clock.needs(duration + unit_duration * quantity)
        self._works_from = self.start.copy()
        for number, pin in self.pins.items():
            if pin.end is not None:
                self._works_from[number], self.work[number] = self.clock.closing(pin.end), 0
            elif pin.remaining is not None:
                self._works_from[number] = self.now
                self.work[number] = self.clock.ticks(pin.remaining)

    def _group_by_machine(self) -> None:
        names = [row.machine for row in self.rows]
        machines = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.machine = np.array(list(map(machines.__getitem__, names)), np.int64)
        groups = np.split(np.argsort(self.machine), np.cumsum(np.bincount(self.machine)))
        self.on_machine = dict(zip(machines, groups, strict=False))

    def _follow_calendars(self) -> None:
        """Find each machine's working time, and with it the ends."""
        self.end = self._works_from + self.work
        self.calendars: list[tuple[np.ndarray, Stretches]] = []
        calendars = Calendars(self.request, self.clock)
        for name, numbers in self.on_machine.items():
            if calendars.always_works(name):
                continue
            timed = numbers[self.work[numbers] > 0]
            ready, work = self._works_from[timed], self.work[timed]
            begin, last = ready.min(initial=self.now), self.start[numbers].max(initial=self.now)
            stretches = calendars.with_room(name, int(begin), int(last), int(work.max(initial=0)))
            self.end[timed] = stretches.finish(ready, work)
            self.calendars.append((numbers, stretches))


def _option(operation: Operation, row: Row | None) -> Operation | Alternative | None:
    if row is not None:
        if operation.machine == row.machine:
            return operation
        for alternative in operation.alternatives or ():
            if alternative.machine == row.machine:
                return alternative
    return None


def _violation(rule: Rule, row: Row, says: str) -> Violation:
    detail = f"Operation {row.operation} of job {row.job} {says}."
    return Violation(
        rule=rule, job=row.job, operation=row.operation, machine=row.machine, detail=detail
    )


def _missing(keys: list[tuple[str, str | None]], rows: Sequence[Row | None]) -> Iterator[Violation]:
    for (job, operation), row in zip(keys, rows, strict=True):
        if row is None:
            detail = f"Operation {operation} of job {job} has no row."
            yield Violation(rule="missing", job=job, operation=operation, detail=detail)


def _misplaced(rows: Sequence[Row | None], options: Sequence[object]) -> Iterator[Violation]:
    for row, option in zip(rows, options, strict=True):
        if row is not None and option is None:
            yield _violation("machine", row, f"cannot run on machine {row.machine}")
