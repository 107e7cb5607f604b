"""The rules that an operation keeps by itself, or towards the work that must precede it."""

from collections.abc import Iterator
from datetime import datetime
from operator import attrgetter

import numpy as np

from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.verdict import Rule, Violation
from shopsched.solver_ext.tools.arrays import Ticks


def broken(plan: PlacedRows) -> Iterator[Violation]:
    yield from _fixed(plan)
    yield from _too_early(plan)
    yield from _precedence(plan)
    yield from _calendar(plan)
    yield from _ends(plan)
    if plan.clock.origin is not None:
        yield from _dates(plan, "start_at", plan.start)
        yield from _dates(plan, "end_at", plan.end)
        yield from _dates(plan, "setup_start_at", plan.stated("setup_start"))


def _fixed(plan: PlacedRows) -> Iterator[Violation]:
    start, elsewhere = plan.start.copy(), np.zeros_like(plan.is_free)
    for number, pin in plan.pins.items():
        start[number] = plan.clock.point(pin.start)
        elsewhere[number] = pin.machine not in (None, plan.rows[number].machine)
    yield from plan.where(
        start != plan.start,
        "fixed",
        lambda n: f"is fixed at {plan.time(start[n])}, but starts at {plan.time(plan.start[n])}",
    )
    yield from plan.where(
        elsewhere,
        "fixed",
        lambda n: (
            f"is fixed on machine {plan.pins[n].machine}, but runs on {plan.machine_label(n)}"
        ),
    )


def _too_early(plan: PlacedRows) -> Iterator[Violation]:
    release = plan.ticks([job.release for job in plan.request.jobs])[plan.job]
    yield from plan.where(
        plan.is_free & (plan.start < plan.now),
        "now",
        lambda n: f"starts at {plan.time(plan.start[n])}, before `now`, {plan.time(plan.now)}",
    )
    yield from plan.where(
        plan.is_free & (plan.start < release),
        "release",
        lambda n: (
            f"starts at {plan.time(plan.start[n])}, "
            f"before the job's release at {plan.time(release[n])}"
        ),
    )


def _precedence(plan: PlacedRows) -> Iterator[Violation]:
    lag = plan.clock.many_ticks([operation.lag for operation in plan.operations])
    in_route = np.flatnonzero(plan.job[1:] == plan.job[:-1])
    yield from _waits(plan, "order", in_route, in_route + 1, lag)

    jobs = plan.request.jobs
    links = [(other, number) for number, job in enumerate(jobs) for other in job.after]
    if links:
        job_number = {job.id: number for number, job in enumerate(jobs)}
        column = np.full(plan.last_of_job[-1] + 1, -1)
        column[plan.position] = np.arange(len(plan.position))
        first_of_job = np.append(0, plan.last_of_job + 1)
        before = column[plan.last_of_job[[job_number[other] for other, _ in links]]]
        after = column[first_of_job[[number for _, number in links]]]
        placed = (before >= 0) & (after >= 0)
        yield from _waits(plan, "after", before[placed], after[placed], lag)


def _waits(
    plan: PlacedRows, rule: Rule, before: np.ndarray, after: np.ndarray, lag: Ticks
) -> Iterator[Violation]:
    """Each operation in `after` waits for its partner in `before`, and then for its lag."""
    start, end = plan.start[after], plan.end[before]
    early = start < end
    # A fact stands even where the floor did not wait out a lag.
    hasty = ~early & ~plan.is_fact[after] & (start < end + lag[before])
    awaited = np.full(len(plan.start), -1)
    awaited[after[early]] = before[early]
    yield from plan.where(
        awaited >= 0,
        rule,
        lambda n: (
            f"starts at {plan.time(plan.start[n])}, "
            f"before {plan.label(awaited[n])} ends at {plan.time(plan.end[awaited[n]])}"
        ),
    )
    awaited[:] = -1
    awaited[after[hasty]] = before[hasty]
    yield from plan.where(
        awaited >= 0,
        "lag",
        lambda n: (
            f"starts at {plan.time(plan.start[n])}, before the lag after {plan.label(awaited[n])} "
            f"is over at {plan.time(plan.end[awaited[n]] + lag[awaited[n]])}"
        ),
    )


def _calendar(plan: PlacedRows) -> Iterator[Violation]:
    if not plan.calendars:
        return
    is_bound = ~plan.is_fact & (plan.work > 0)
    in_a_break = plan.worked(plan.start + 1) == plan.worked(plan.start)
    pausable = np.array([operation.pausable for operation in plan.operations], bool)
    yield from plan.where(
        is_bound & in_a_break,
        "working_time",
        lambda n: f"starts at {plan.time(plan.start[n])}, when {plan.machine_label(n)} is stopped",
    )
    yield from plan.where(
        is_bound & ~in_a_break & ~pausable & (plan.end - plan.start > plan.work),
        "unbroken",
        lambda n: (
            f"may not pause, but {plan.machine_label(n)} stops within the "
            f"{plan.span(plan.work[n])} that it needs from {plan.time(plan.start[n])}"
        ),
    )


def _ends(plan: PlacedRows) -> Iterator[Violation]:
    stated = plan.stated("end")
    yield from plan.where(
        (stated != UNSTATED) & (stated != plan.end),
        "duration",
        lambda n: f"ends at {plan.time(plan.end[n])}, not at {plan.time(stated[n])}",
    )


def _dates(plan: PlacedRows, field: str, truth: Ticks) -> Iterator[Violation]:
    """A date-time is its number, to the nearest second."""
    clock, texts = plan.clock, list(map(attrgetter(field), plan.rows))
    is_given = np.array(list(map(bool, texts)), bool)
    # Several times quicker than `Clock.point`, which every schedule would have to wait for.
    moments = map(datetime.fromisoformat, map(str.upper, filter(None, texts)))
    seconds = [(m if m.tzinfo else m.replace(tzinfo=clock.zone)).timestamp() for m in moments]
    stated = truth.copy()
    stated[is_given] = (np.floor(seconds).astype(np.int64) - (clock.origin or 0)) * clock.per_second
    yield from plan.where(
        (truth != UNSTATED) & (np.abs(stated - truth) >= clock.per_second),
        "misstated",
        lambda n: f"has `{field}` {plan.time(stated[n])}, which should be {plan.time(truth[n])}",
    )
