"""The rules between an operation and the work that it waits for, and deadlines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Rule, Violation
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.tools.arrays import Ticks

_DUST = 1e-6


class _Waits(NamedTuple):
    """The operations in `after` start too soon by `short`, for their partners in `before`."""

    rule: Rule
    before: np.ndarray
    after: np.ndarray
    short: Ticks
    until: str  # what was not waited for, with places for the partner and the time
    time: Ticks


class Flow:
    def __init__(self, plan: PlacedRows) -> None:
        self._plan = plan
        self._lag = plan.asked("lag")
        self._before, self._after = _steps_that_follow(plan)
        self._waits = [*self._within_jobs(), *self._between_jobs()]

    def broken(self) -> Iterator[Violation]:
        """Free work has no excuse."""
        plan, blamed = self._plan, ~self._plan.is_free
        for waits in self._waits:
            worst = np.full(len(plan.rows), -1)
            arcs = np.flatnonzero((waits.short > 0) & ~blamed[waits.after])
            worst[waits.after[arcs]] = arcs
            for arc in worst[worst >= 0][:MOST_OF_A_KIND].tolist():
                yield violation(waits.rule, plan.rows[waits.after[arc]], self._too_soon(waits, arc))
            blamed = blamed | (worst >= 0)

    def misses(self) -> Iterator[Violation]:
        yield from self._bookings()
        yield from self._max_lags()
        yield from self._deadlines()

    def setting_off(self) -> Ticks:
        """When each sets off for the last step that follows it and has not begun before."""
        plan, times = self._plan, np.full(len(self._plan.rows), UNSTATED)
        is_awaited = np.array([not each.parts for each in plan.operations], bool)[self._after]
        before, after = self._before[is_awaited], self._after[is_awaited]
        np.maximum.at(times, before, plan.start[after] - self._gap(before, after))
        return times

    def _within_jobs(self) -> Iterator[_Waits]:
        plan = self._plan
        transfer = np.array([each.transfer or np.inf for each in plan.operations])
        overlaps = (transfer < plan.quantity)[self._before]
        before, after = self._before[~overlaps], self._after[~overlaps]
        yield from self._after_ends("order", before, after)
        if plan.request.transport is not None:
            there = plan.end[before] + self._gap(before, after)
            until = "the part from {} arrives at {}"
            yield _Waits("transport", before, after, there - plan.start[after], until, there)
        if overlaps.any():
            before, after = self._before[overlaps], self._after[overlaps]
            yield from self._transfers(before, after, transfer[before])

    def _gap(self, before: np.ndarray, after: np.ndarray) -> Ticks:
        """The lag and the transport between steps of one job."""
        plan, transport = self._plan, self._plan.request.transport
        if transport is None:
            return np.asarray(self._lag[before])
        given = {(trip.from_, trip.to): trip.duration for trip in transport.times}
        given = {(to, from_): duration for (from_, to), duration in given.items()} | given
        place = np.array([each.location or name for name, each in plan.machines.items()], object)
        ways = zip(place[plan.machine[before]], place[plan.machine[after]], strict=True)
        times = [0 if way[0] == way[1] else given.get(way, transport.default) for way in ways]
        return np.asarray(self._lag[before] + plan.ticks(times))

    def _transfers(
        self, before: np.ndarray, after: np.ndarray, lot: np.ndarray
    ) -> Iterator[_Waits]:
        plan, lag = self._plan, self._gap(before, after)
        clocks, start, end = plan.clocks[before], plan.start[before], plan.end[before]
        rest = self._time_of(plan.quantity[before] - lot, before)
        first_lot = np.maximum(clocks.worked(end) - clocks.worked(start) - rest, 0)
        arrives = clocks.finish(start, first_lot) + lag
        until = "the first lot of {} arrives at {}"
        yield _Waits("order", before, after, arrives - plan.start[after], until, arrives)
        last_lot = np.minimum(self._time_of(lot, after), plan.work[after])
        needed = plan.clocks[after].latest_start(plan.end[after], last_lot)
        until = "it can go on without a stop: the last lot of {} arrives at {}"
        yield _Waits("order", before, after, end + lag - needed, until, end + lag)
        yield self._lots_between(before, after, lot)

    def _lots_between(self, before: np.ndarray, after: np.ndarray, lot: np.ndarray) -> _Waits:
        """Where neither step pauses, the first lot or the last is the worst. Else it is one next
        to a pause. Rounding is in the schedule's favour."""
        plan, count = self._plan, self._plan.quantity[before] / lot
        making, using = lot * self._piece(before), lot * self._piece(after)
        (one, to_make), (other, to_use) = self._resumptions(before), self._resumptions(after)
        pauses = np.maximum(*(np.bincount(arcs, minlength=len(lot)) for arcs in (one, other))) > 1
        arc = np.concatenate((one, other, np.arange(len(lot))))
        to_go = np.concatenate((to_make / making[one], to_use / using[other] - 1, 0 * lot))
        arc, number = np.tile(arc, 4), np.add.outer(range(-1, 3), np.floor(count[arc] - to_go))
        last = np.ceil(count[arc] - _DUST) - 1
        counts = pauses[arc] & (last >= 2)
        arc, number = arc[counts], np.clip(number.ravel(), 2, last)[counts]

        before, after, grain = before[arc], after[arc], plan.clock.per_unit // 1000
        rest = np.ceil((count[arc] - number) * making[arc] * 1000 - _DUST).astype(np.int64) * grain
        left = np.floor((count[arc] - number + 1) * using[arc] * 1000 + _DUST).astype(np.int64)
        clocks, start = plan.clocks[before], plan.start[before]
        made = np.maximum(clocks.worked(plan.end[before]) - clocks.worked(start) - rest, 0)
        arrives = clocks.finish(start, made) + self._gap(before, after)
        left = np.minimum(left * grain, plan.work[after])
        needed = plan.clocks[after].latest_start(plan.end[after], left)
        until = "it can go on without a stop: a lot of {} arrives only at {}"
        return _Waits("order", before, after, arrives - needed, until, arrives)

    def _resumptions(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each time that one of these rows starts or goes on: which, and the units of work left."""
        plan = self._plan
        which, opens, _ = plan.clocks[numbers].pieces(plan.start[numbers], plan.end[numbers])
        has_pieces = self._piece(numbers)[which] > 0
        which, opens = which[has_pieces], opens[has_pieces]
        clocks = plan.clocks[numbers[which]]
        left = clocks.worked(plan.end[numbers[which]]) - clocks.worked(opens)
        return which, left / plan.clock.per_unit

    def _time_of(self, pieces: np.ndarray, numbers: np.ndarray) -> Ticks:
        return self._plan.clock.needs(pieces * self._piece(numbers))

    def _piece(self, numbers: np.ndarray) -> np.ndarray:
        plan = self._plan
        options = [plan.options[number] for number in numbers.tolist()]
        each = np.array([option.unit_duration or 0.0 for option in options])
        share = np.array([option.duration or 0.0 for option in options]) / plan.quantity[numbers]
        return np.where(each > 0, each, share)

    def _between_jobs(self) -> Iterator[_Waits]:
        plan, jobs = self._plan, self._plan.request.jobs
        links = [
            (other, number)
            for number, (job, step) in enumerate(
                zip(plan.job.tolist(), plan.operations, strict=True)
            )
            if jobs[job].after or step.after
            for other in (*jobs[job].after, *(step.after or ()))
        ]
        if links:
            numbers = {job.id: number for number, job in enumerate(jobs)}
            last = np.full(len(jobs), -1)  # of each job, the step whose lag is over last
            order = np.argsort(plan.end + self._lag, kind="stable")
            last[plan.job[order]] = order
            before = last[[numbers[other] for other, _ in links]]
            after = np.array([number for _, number in links])
            yield from self._after_ends("after", before[before >= 0], after[before >= 0])

    def _after_ends(self, rule: Rule, before: np.ndarray, after: np.ndarray) -> Iterator[_Waits]:
        start, end = self._plan.start[after], self._plan.end[before]
        yield _Waits(rule, before, after, end - start, "{} ends at {}", end)
        over = end + self._lag[before]
        yield _Waits("lag", before, after, over - start, "the lag after {} is over at {}", over)

    def _too_soon(self, waits: _Waits, arc: int) -> str:
        plan = self._plan
        until = waits.until.format(plan.label(waits.before[arc]), plan.time(waits.time[arc]))
        return f"starts at {plan.time(plan.start[waits.after[arc]])}, before {until}"

    def _bookings(self) -> Iterator[Violation]:
        """A booking keeps its place, so it is the work before it that is late."""
        plan = self._plan
        worst: dict[int, tuple[_Waits, int]] = {}
        for waits in self._waits:
            missed = (waits.short > 0) & ~(plan.is_free | plan.is_fact)[waits.after]
            for arc in np.flatnonzero(missed).tolist():
                known, its_arc = worst.setdefault(int(waits.after[arc]), (waits, arc))
                if waits.short[arc] > known.short[its_arc]:
                    worst[int(waits.after[arc])] = waits, arc
        for number, (waits, arc) in sorted(worst.items()):
            says = f"is booked, and {self._too_soon(waits, arc)}"
            yield violation("order", plan.rows[number], says, plan.clock.units(waits.short[arc]))

    def _max_lags(self) -> Iterator[Violation]:
        plan, before, after = self._plan, self._before, self._after
        most, wait = plan.asked("max_lag")[before], plan.start[after] - plan.end[before]
        for arc in np.flatnonzero((most != UNSTATED) & (wait > most) & ~plan.is_fact[after]):
            if not plan.operations[after[arc]].parts:  # else it has begun, and that is history
                says = (
                    f"starts {plan.span(wait[arc])} after {plan.label(before[arc])} ends, "
                    f"and may wait {plan.span(most[arc])} at most"
                )
                amount = plan.clock.units(wait[arc] - most[arc])
                yield violation("max_lag", plan.rows[after[arc]], says, amount)

    def _deadlines(self) -> Iterator[Violation]:
        plan = self._plan
        for job, end in zip(plan.request.jobs, plan.latest_by_job(plan.end).tolist(), strict=True):
            if job.deadline is not None and (late := end - plan.clock.closing(job.deadline)) > 0:
                yield Violation(
                    rule="deadline",
                    job=job.id,
                    amount=plan.clock.units(late),
                    detail=f"Job {job.id} ends {plan.span(late)} after its deadline.",
                )


def _steps_that_follow(plan: PlacedRows) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a step and one that follows it. A chain closes up over a step that has no row."""
    branches = [n for n, step in enumerate(plan.operations) if step.follows is not None]
    chained = np.flatnonzero((plan.job[1:] == plan.job[:-1]) & ~plan.mask(branches)[1:])
    if not branches:
        return chained, chained + 1
    numbers = {key_of(row): number for number, row in enumerate(plan.rows)}
    pairs = [
        (numbers[key], number)
        for number in branches
        for other in dict.fromkeys(plan.operations[number].follows or ())
        if (key := (plan.rows[number].job, other)) in numbers
    ]
    before, after = np.array(pairs, np.int64).reshape(-1, 2).T
    return np.append(chained, before), np.append(chained + 1, after)
