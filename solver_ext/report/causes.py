"""Says what the time along critical chains went to."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import get_args

import numpy as np

from shopsched.solver_ext.columns.pins import current_setup_end
from shopsched.solver_ext.columns.reservations import Work, laid_out, taken_of_peak
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.report.chains import Chains
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.schedule import Cause, CauseName
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, grouped, indices, numbered
from shopsched.solver_ext.worktime.calendars import Need
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_NAMES: tuple[CauseName, ...] = get_args(CauseName)


def causes(timetable: Timetable, chains: Chains) -> dict[int, list[Cause]]:
    """By job, largest first."""
    routes = timetable.routes
    lumps = [(job, _NAMES.index(name), *rest) for job, name, *rest in chains.lumps]
    shares = *_Shares(timetable, chains).found, np.array(lumps, np.int64).reshape(-1, 4).T
    entries = np.concatenate(shares, axis=1)
    job, name, who, time = entries[:, entries[3] > 0]
    width = max(len(routes.release), len(routes.machines) + len(routes.staff.resources)) + 1
    width += len(routes.request.materials)
    _, first, same = np.unique(
        (job * len(_NAMES) + name) * width + who + 1, return_index=True, return_inverse=True
    )
    total = np.zeros(len(first), np.int64)
    np.add.at(total, same, time)
    order = np.lexsort((-total, job[first]))
    job, name, who = (column[first[order]] for column in (job, name, who))

    is_job, is_material = (name == _NAMES.index(each) for each in ("component", "material"))
    place = np.where(is_job | is_material, NONE, who)
    material_of = np.array([*timetable.flat.materials.ids, None], object)
    no_machine, no_resource = [None] * len(routes.machines), [None] * len(routes.staff.number)
    machine_of = np.array([*routes.machine_ids, *no_resource, None], object)
    resource_of = np.array([*no_machine, *routes.staff.number, None], object)
    job_of = np.array([*routes.job_number, None], object)
    found = list(
        map(
            Cause,
            map(_NAMES.__getitem__, name.tolist()),
            (total[order] / routes.clock.per_unit).tolist(),
            machine_of[place],
            resource_of[place],
            job_of[np.where(is_job, who, NONE)],
            material_of[np.where(is_material, who, NONE)],
        )
    )
    jobs, begin = np.unique(job, return_index=True)
    spans = zip(jobs.tolist(), begin.tolist(), [*begin[1:].tolist(), len(job)], strict=False)
    return defaultdict(list, {number: found[low:high] for number, low, high in spans})


class _Shares:
    """`found` has arrays of four rows: job, cause, who, and time.

    Machines are numbered first, and resources after them. Each span is cut down cause by cause,
    in their order of precedence, so no time counts twice.
    """

    def __init__(self, timetable: Timetable, chains: Chains) -> None:
        self._table, self._routes = timetable, timetable.routes
        self.found: list[np.ndarray] = []
        waits, done_before = self._without_parts(chains.waits)
        step, start, end = np.concatenate((waits, chains.runs), axis=1)
        legs, whose = Work(timetable.machine[step], timetable.crew[step], start, end).legs()
        self._step, self._crew, self._start, self._end = (
            step[whose],
            legs.crew,
            legs.start,
            legs.end,
        )
        self._is_wait = whose < waits.shape[1]
        self._left = self._end - self._start
        self._span = int(self._start.min(initial=FAR)) - 1, int(self._end.max(initial=-FAR))
        self._working, self._stoppers = cache(self._laid_out), cache(self._those_that_stop)
        self._queue, self._blocked = cache(self._queue_spans), cache(self._blocked_spans)
        self._queued = dict(grouped(timetable.queue))
        self._note(done_before[0], "work", NONE, done_before[2] - done_before[1])

        takes_time = np.flatnonzero((timetable.start < timetable.end)[self._step])
        stopped_by = list(self._stops(takes_time))
        if self._routes.staff.resources:
            self._resources(takes_time[(self._is_wait & (self._left > 0))[takes_time]])
        for spans, name, who in stopped_by:
            self._charge(spans, name, who, self._left[spans])
        self._charge(np.flatnonzero(self._is_wait), "held", NONE, self._left[self._is_wait])
        self._note(self._step, "work", NONE, self._left)

    def _stops(self, spans: np.ndarray) -> Iterator[tuple[np.ndarray, CauseName, np.ndarray]]:
        """Charges calendars and queues. Yields the waits of unbroken work that a stop ended."""
        table, routes, steps = self._table, self._routes, self._step[spans]
        crews, crew = numbered(self._crew[spans].tolist())
        stoppers = list(map(self._stoppers, crews))
        kinds, kind = numbered([tuple(hours for _, hours in each) for each in stoppers])
        machines, machine_kind = numbered(
            [routes.calendars.hours(name) for name in routes.machine_ids]
        )
        key = machine_kind[table.machine[steps]].astype(np.int64) * len(kinds) + kind[crew]
        may_pause = (routes.pausable | routes.is_fixed)[steps]
        for number, at in grouped(key):
            own, theirs = machines[number // len(kinds)], kinds[number % len(kinds)]
            present, which = np.unique(crew[at], return_inverse=True)
            members = np.array(
                [[who for who, _ in stoppers[each]] for each in present.tolist()], np.int64
            )
            whose = [table.machine[steps[at]], *members[which].T]
            rows, working = spans[at], ALWAYS
            is_unbroken = self._is_wait[rows] & ~may_pause[at]
            for name in ("downtime", "off_shift"):
                for hours, who in zip((own, *theirs), whose, strict=True):
                    goes = hours.downtime.gaps if name == "downtime" else self._working(hours)
                    working = working.shared_with(goes)
                    self._charge(rows, name, who, self._left[rows] - self._within(working, rows))
                    if is_unbroken.any():
                        ended = is_unbroken & ~goes.contains(self._end[rows] - 1, self._end[rows])
                        yield rows[ended], name, who[ended]
            self._queues(rows[self._is_wait[rows]], working)

    def _queues(self, waits: np.ndarray, working: Stretches) -> None:
        for queue, at in grouped(self._table.queue[self._step[waits]]):
            if queue != NONE:
                rows, (setups, taken) = waits[at], self._queue(queue)
                machine = self._table.machine[self._step[rows]]
                setup = self._within(setups.shared_with(working), rows)
                self._charge(rows, "setup", machine, setup)
                self._charge(
                    rows, "queue", machine, self._within(taken.shared_with(working), rows) - setup
                )

    def _resources(self, waits: np.ndarray) -> None:
        """What is left of a wait goes to the resource that was short for longest in it."""
        table, routes, steps = self._table, self._routes, self._step[waits]
        asked: dict[Need, list[int]] = defaultdict(list)
        for position, (crew, setters) in enumerate(
            zip(table.crew[steps], table.setups.crew[steps], strict=True)
        ):
            for need in (*crew, *setters):
                asked[need].append(position)
        longest, who = np.zeros(len(waits), np.int64), np.full(len(waits), NONE)
        for need, positions in asked.items():
            at = indices(positions)
            time = self._within(self._blocked(need), waits[at])
            who[at[time > longest[at]]] = len(routes.machines) + routes.staff.number[need[0]]
            longest[at] = np.maximum(longest[at], time)
        # Free work that nothing ties also lost the gaps that were too short for it.
        is_eager = ~routes.is_fixed[steps] & (routes.max_lag[steps] == FAR) & (longest > 0)
        ahead = self._end[waits] - np.maximum(self._start[waits], routes.now)
        time = np.maximum(longest, ahead * is_eager)
        self._charge(waits, "resource", who, np.minimum(time, self._left[waits]))

    def _charge(
        self, spans: np.ndarray, name: CauseName, who: np.ndarray | int, time: Ticks
    ) -> None:
        self._note(self._step[spans], name, who, time)
        self._left[spans] -= time

    def _note(self, steps: np.ndarray, name: CauseName, who: np.ndarray | int, time: Ticks) -> None:
        if time.any():
            found = np.empty((4, len(steps)), np.int64)
            found[0], found[1] = self._routes.operation_job[steps], _NAMES.index(name)
            found[2], found[3] = who, time
            self.found.append(found[:, time > 0])

    def _within(self, stretches: Stretches, spans: np.ndarray) -> Ticks:
        return stretches.worked_between(self._start[spans], self._end[spans])

    def _without_parts(self, waits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Splits off the time in which an interrupted operation was at work."""
        clock, parts = self._routes.clock, self._routes.parts
        is_split = np.isin(waits[0], list(parts))
        idle, busy = [waits[:, ~is_split]], [waits[:, :0]]
        for step, start, end in waits[:, is_split].T.tolist():
            done = Stretches.covering(
                [clock.point(p.start) for p in parts[step]],
                [clock.closing(p.end) for p in parts[step]],
            )
            for spans, each in ((busy, done), (idle, done.gaps)):
                each = each.within(start, end)
                spans.append(np.stack((np.full(len(each), step), each.start, each.end)))
        return np.concatenate(idle, axis=1), np.concatenate(busy, axis=1)

    def _laid_out(self, hours: Hours) -> Stretches:
        return laid_out(self._routes, hours, *self._span)

    def _those_that_stop(self, crew: Crew) -> list[tuple[int, Hours]]:
        routes = self._routes
        theirs = ((name, routes.calendars.hours(name, [(name, amount)])) for name, amount in crew)
        return [
            (len(routes.machines) + routes.staff.number[name], hours)
            for name, hours in theirs
            if not hours.never_stops
        ]

    def _queue_spans(self, queue: int) -> tuple[Stretches, Stretches]:
        """When it is being set up, and when it is taken in any way."""
        table, steps = self._table, self._queued[queue]
        done = current_setup_end(
            self._routes, int(table.machine[steps[0]]), int(table.station[steps[0]])
        )
        now = self._routes.now
        setups = Stretches.covering(
            np.append(table.setups.start[steps], now),
            np.append(table.setups.end[steps], done or now),
        )
        return setups, Stretches.union(
            [setups, Stretches.covering(table.start[steps], table.leaves[steps])]
        )

    def _blocked_spans(self, need: Need) -> Stretches:
        """When too little of a resource is left, because it is taken or away."""
        name, amount = need
        taken = taken_of_peak(self._routes, self._table.reservations, name, *self._span)
        away = self._working(self._routes.calendars.hours(name, [need])).gaps
        return Stretches.union(
            [away, taken.at_least(max(self._routes.staff.peak[name] - amount, 0) + 1)]
        )
