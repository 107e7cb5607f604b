"""Sorts rows into queues: one for each station, with a load standing in it as one."""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from shopsched.solver_ext.checker.changeovers import Changeovers, State
from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.plant import Machine
from shopsched.solver_ext.schema.values import MILLION, millionths
from shopsched.solver_ext.tools.arrays import grouped

STATIONS_TRIED = 64  # for a row that names none


class Queues:
    """`head` is the row that stands for each row's load. Elsewhere a row is its own."""

    def __init__(self, plan: PlacedRows) -> None:
        self._plan = plan
        self.takes_time = plan.end > plan.start
        self.head = np.arange(len(plan.rows))
        self.station = np.ones(len(plan.rows), np.int64)
        self._crowded: list[int] = []
        self._ovens: list[tuple[Machine, np.ndarray]] = []
        is_queued = self.takes_time.copy()
        for name, rows in plan.on_machine.items():
            machine = plan.machines[name]
            if machine.batch_size is not None:
                self._form_loads(machine, rows[self.takes_time[rows]])
            elif machine.stations == 0:
                is_queued[rows] = False
            elif machine.stations > 1:
                self._find_stations(machine, rows[self.takes_time[rows]])
        self.is_head = self.head == np.arange(len(plan.rows))
        self.is_queued = is_queued & self.is_head
        self.is_queued[self._crowded] = False
        # A load is as firmly fixed as any of its members, and lasts as long.
        self.is_free = ~plan.mask(self.head[~plan.is_free])
        self.is_fact = plan.mask(self.head[plan.is_fact])
        self.end = plan.end.copy()
        np.maximum.at(self.end, self.head, plan.end)

    @cached_property
    def family(self) -> np.ndarray:
        plan = self._plan
        of_job = np.array([job.family or job.id for job in plan.request.jobs], object)[plan.job]
        pairs = zip(plan.operations, of_job.tolist(), strict=True)
        return np.array([operation.family or other for operation, other in pairs], object)

    def states(self, changeovers: Changeovers, rows: np.ndarray | list[int]) -> list[State]:
        """What that machine has to be set up for, for each of these rows."""
        plan, columns = self._plan, [self.family[rows].tolist()]
        for name in changeovers.attributes:
            of_job = ((plan.request.jobs[plan.job[n]].attributes or {}).get(name, "") for n in rows)
            own = (plan.operations[n].attributes or {} for n in rows)
            columns.append([each.get(name, other) for each, other in zip(own, of_job, strict=True)])
        return list(zip(*columns, strict=True))

    def broken(self) -> Iterator[Violation]:
        plan, rows = self._plan, self._plan.rows
        yield from plan.where(
            plan.mask(self._crowded),
            "capacity",
            lambda n: f"finds all stations of {plan.machine_label(n)} taken",
        )
        named = {n: row.station for n, row in enumerate(rows) if row.station is not None}
        yield from plan.where(
            plan.mask([n for n in named if 0 < plan.machines[rows[n].machine].stations < named[n]]),
            "capacity",
            lambda n: f"is on station {named[n]}, which {plan.machine_label(n)} does not have",
        )
        pinned = {n: pin.station for n, pin in plan.pins.items() if pin.station}
        yield from plan.where(
            plan.mask([n for n in pinned if named.get(n, pinned[n]) != pinned[n]]),
            "fixed",
            lambda n: f"is fixed on station {pinned[n]}, but runs on station {named[n]}",
        )
        faults = dict(fault for oven in self._ovens for fault in self._bad_loads(*oven))
        yield from plan.where(plan.mask(list(faults)), "batch", faults.__getitem__)

    def _form_loads(self, machine: Machine, rows: np.ndarray) -> None:
        """Rows that start together are a load. Its head is the one that has the setup."""
        plan = self._plan
        self._ovens.append((machine, rows))
        settled = plan.mask([n for n, pin in plan.pins.items() if pin.setup is not None])[rows]
        shown = np.array([bool(plan.rows[n].setup) for n in rows.tolist()], bool)
        rows = rows[np.lexsort((plan.is_free[rows], ~shown, ~settled, plan.start[rows]))]
        _, first, load = np.unique(plan.start[rows], return_index=True, return_inverse=True)
        self.head[rows] = rows[first][load]

    def _bad_loads(self, machine: Machine, rows: np.ndarray) -> Iterator[tuple[int, str]]:
        plan, room = self._plan, millionths(machine.batch_size or 0)
        start_of: dict[int, int] = {}
        states = self.states(Changeovers(machine, plan.clock), rows)
        state = dict(zip(rows.tolist(), states, strict=True))
        for head, members in grouped(self.head[rows]):
            # Facts stand however they were loaded. What joins them has to fit.
            load = sorted(rows[members].tolist(), key=lambda n: not plan.is_fact[n])
            first, total, named = load[0], 0, set()
            for number in load:
                size, stated = plan.operations[number].size, plan.rows[number].load
                total += millionths(plan.quantity[number] if size is None else size)
                shares = f"shares a load with {plan.label(first)}"
                if stated is not None:
                    named.add(stated)
                    if len(named) > 1 or start_of.setdefault(stated, head) != head:
                        yield number, f"is in load {stated}, but a load is all that starts together"
                if plan.is_fact[number]:
                    continue
                if self.family[number] != self.family[first]:
                    yield number, f"{shares}, which is of another family"
                elif state[number] != state[first]:
                    yield number, f"{shares}, which has other attributes"
                elif plan.end[number] != plan.end[first]:
                    yield number, f"{shares}, which needs another time"
                elif plan.crew[number] != plan.crew[first]:
                    yield number, f"{shares}, which has other resources"
                elif total > room:
                    yield (
                        number,
                        f"takes its load to {total / MILLION:g}, of {room / MILLION:g} at most",
                    )

    def _find_stations(self, machine: Machine, rows: np.ndarray) -> None:
        plan = self._plan
        for number in rows.tolist():
            pin = plan.pins.get(number)
            self.station[number] = plan.rows[number].station or (pin and pin.station) or UNSTATED
        if (self.station[rows] == UNSTATED).any():
            self._seat(machine, rows[np.argsort(plan.start[rows], kind="stable")].tolist())

    def _seat(self, machine: Machine, rows: list[int]) -> None:
        """Give each row that names no station the free one that is soonest set up for it."""
        plan, changeovers = self._plan, Changeovers(machine, self._plan.clock)
        state = dict(zip(rows, self.states(changeovers, rows), strict=True))
        named: dict[int, list[int]] = defaultdict(list)  # the starts of rows that name each
        for number in rows:
            named[self.station[number]].append(plan.start[number])
        idle = dict.fromkeys(range(min(machine.stations, len(rows) + STATIONS_TRIED), 0, -1))
        busy: list[tuple[int, int]] = []
        last: dict[int, int] = {}

        def drawbacks(station: int, number: int) -> tuple[bool, bool, bool, float, int]:
            previous, current = last.get(station), machine.setup_at(station)
            before = changeovers.given(None) if previous is None else state[previous]
            free = plan.now if previous is None else max(plan.now, plan.end[previous])
            if current and free == plan.now:
                before, free = (
                    changeovers.given(current),
                    free + plan.clock.ticks(current.remaining),
                )
            setup = changeovers.time(before, state[number])
            return (
                free + setup > plan.start[number],
                changeovers.ban(before, state[number]) is not None,
                plan.rows[number].setup not in (None, plan.clock.units(setup)),
                setup,
                -free,
            )

        for number in rows:
            start, end = plan.start[number], plan.end[number]
            while busy and busy[0][0] <= start:
                station = heapq.heappop(busy)[1]
                if plan.end[last[station]] <= start:
                    idle[station] = None
            if self.station[number] == UNSTATED:
                free = (s for s in reversed(idle) if not _any_within(named[s], start, end))
                tried = [(drawbacks(s, number), s) for s in islice(free, STATIONS_TRIED)]
                if not tried and not plan.is_fact[number]:
                    self._crowded.append(number)
                    continue
                self.station[number] = min(tried)[1] if tried else 1
            station = int(self.station[number])
            idle.pop(station, None)
            if station not in last or plan.end[last[station]] < end:
                last[station] = number
            heapq.heappush(busy, (end, station))


def _any_within(times: list[int], begin: int, end: int) -> bool:
    return bisect_left(times, begin) < bisect_left(times, end)
