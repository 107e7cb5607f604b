"""Why a job is late: it had no chance, or it waited."""

from bisect import bisect_right
from collections import defaultdict
from functools import cache, cached_property, partial
from operator import itemgetter

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.schedule import Lateness, Wait
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.clock import SECONDS_IN, Clock

_WAITS_SHOWN = 3


class EmptyShop:
    """The shop with its calendars, but with no setups and no other job in the way."""

    def __init__(self, flat: Flattening) -> None:
        self._flat = flat

    @cached_property
    def completions(self) -> list[int]:
        """The earliest that each job could end, its own fixed work and its `after` considered."""
        flat, routes = self._flat, self._flat.routes
        working = [(each.start.tolist(), each.end.tolist()) for each in flat.working]
        machine, work = routes.option_machine.tolist(), routes.option_duration.tolist()
        option_first, first = routes.option_first.tolist(), routes.operation_first.tolist()
        lag, pausable, fixed_end = (
            column.tolist() for column in (routes.lag, routes.pausable, flat.fixed_end)
        )
        release = np.maximum(routes.release, routes.now).tolist()
        completion, over = [0] * len(release), [0] * len(release)
        for job in routes.job_order:
            ready = max([release[job], *(over[other] for other in routes.after.get(job, ()))])
            for operation in range(first[job], first[job + 1]):
                end = fixed_end[operation]
                if end == -FAR:
                    end = FAR
                    for option in range(option_first[operation], option_first[operation + 1]):
                        if ready + work[option] < end:
                            starts, ends = working[machine[option]]
                            end = min(
                                end, _finish(starts, ends, ready, work[option], pausable[operation])
                            )
                ready = max(ready, end + lag[operation])
            completion[job], over[job] = end, end + lag[operation]
        return completion


def _finish(starts: list[int], ends: list[int], ready: int, work: int, pausable: bool) -> int:
    if not work:
        return ready
    stretch = bisect_right(ends, ready)
    start = max(ready, starts[stretch])
    while start + work > ends[stretch]:
        if pausable:
            work -= ends[stretch] - start
        stretch += 1
        start = starts[stretch]
    return start + work


def explain_lateness(timetable: Timetable, empty_shop: EmptyShop) -> dict[int, Lateness]:
    """The reasons of the late jobs, by job number."""
    routes = timetable.routes
    late = np.flatnonzero(timetable.completion > routes.due).tolist()
    if not late:
        return {}
    ready, held_by = _ready_times(timetable)
    waited = np.maximum(timetable.start - ready, 0).tolist()
    machine, first = timetable.machine.tolist(), routes.operation_first.tolist()
    completion, due, clock = timetable.completion.tolist(), routes.due.tolist(), routes.clock
    is_done = routes.is_fixed[routes.last_operation].tolist()
    jobs, spell, reasons = routes.request.jobs, cache(partial(_spelt, clock)), {}
    for job in late:
        by_machine: dict[str, int] = defaultdict(int)
        for operation in range(first[job], first[job + 1]):
            if waited[operation]:
                by_machine[routes.machine_ids[machine[operation]]] += waited[operation]
        waits = sorted(by_machine.items(), key=itemgetter(1), reverse=True)[:_WAITS_SHOWN]
        earliest, holder = empty_shop.completions[job], held_by.get(job)
        if is_done[job]:
            why = "all its operations are fixed"
        elif earliest > due[job]:
            why = f"even in an empty shop it would be {spell(earliest - due[job])} late"
        else:
            why = _account(holder, [f"{spell(time)} at {name}" for name, time in waits])
        reasons[job] = Lateness(
            "late_in_empty_shop" if earliest > due[job] else "waiting",
            clock.units(earliest),
            [Wait(name, clock.units(time)) for name, time in waits],
            f"Job {jobs[job].id} is {spell(completion[job] - due[job])} late: {why}.",
            holder,
        )
    return reasons


def _ready_times(timetable: Timetable) -> tuple[np.ndarray, dict[int, str]]:
    """When each operation's job was ready for it, and which job in its `after` held a job up."""
    routes = timetable.routes
    over = timetable.end + routes.lag
    ready = np.roll(over, 1)
    ready[routes.operation_first[:-1]] = routes.release
    earliest = np.maximum(routes.release[routes.operation_job], routes.now)
    ready = np.where(routes.is_fixed, ready, np.maximum(ready, earliest))
    job_over, held_by = over[routes.last_operation].tolist(), {}
    for job, others in routes.after.items():
        last, operation = max(others, key=job_over.__getitem__), routes.operation_first[job]
        if job_over[last] > ready[operation]:
            ready[operation], held_by[job] = job_over[last], routes.request.jobs[last].id
    return ready, held_by


def _spelt(clock: Clock, ticks: int) -> str:
    """A span as a planner says it: with dates, "2 days 15 hours" and not "3,807 minutes"."""
    if clock.origin is not None:
        for large, small in (("day", "hour"), ("hour", "minute")):
            if ticks >= SECONDS_IN[large] * clock.per_second:
                count = round(ticks / clock.per_second / SECONDS_IN[small])
                whole, rest = divmod(count, SECONDS_IN[large] // SECONDS_IN[small])
                parts = ((whole, large), (rest, small))
                return " ".join(f"{n:,} {unit}{'s' * (n > 1)}" for n, unit in parts if n)
    return clock.spell(ticks)


def _account(holder: str | None, waits: list[str]) -> str:
    parts = waits if holder is None else [f"for job {holder}", *waits]
    if not parts:
        return "it never waited, but ran on machines that take longer than others"
    return f"it waited {listed(parts)}"
