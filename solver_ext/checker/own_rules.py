"""The rules that an operation keeps by itself."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from operator import attrgetter

import numpy as np

from shopsched.solver_ext.checker.placed import UNSTATED, PlacedRows
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.jobs import EarlierPart
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.schema.schedule import ScheduledPart
from shopsched.solver_ext.tools.arrays import Ticks
from shopsched.solver_ext.worktime.relays import everyone_in, legs_of


def broken(plan: PlacedRows) -> Iterator[Violation]:
    yield from _fixed(plan)
    yield from _too_early(plan)
    yield from _calendar(plan)
    yield from _ends(plan)
    yield from _stints(plan)
    yield from _parts(plan)
    yield from _quantities(plan)
    if plan.clock.origin is not None:
        yield from _dates(plan, "start_at", plan.start)
        yield from _dates(plan, "end_at", plan.end)
        yield from _dates(plan, "setup_start_at", plan.stated("setup_start"))
        yield from _dates(plan, "setup_end_at", plan.stated("setup_end"))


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
    release = np.maximum(release, plan.asked("release"))
    yield from plan.where(
        plan.is_free & (plan.start < plan.now),
        "now",
        lambda n: f"starts at {plan.time(plan.start[n])}, before `now`, {plan.time(plan.now)}",
    )
    yield from plan.where(
        plan.is_free & (plan.start < release),
        "release",
        lambda n: (
            f"starts at {plan.time(plan.start[n])}, before its release at {plan.time(release[n])}"
        ),
    )


def _calendar(plan: PlacedRows) -> Iterator[Violation]:
    def team(number: int) -> str:
        return " or ".join([plan.machine_label(number), *everyone_in(plan.crew[number])])

    clocks, is_bound = plan.clocks, ~plan.is_fact & (plan.work > 0)
    in_a_break = clocks.worked(plan.start + 1) == clocks.worked(plan.start)
    pausable = np.array([operation.pausable for operation in plan.operations], bool)
    yield from plan.where(
        is_bound & in_a_break,
        "working_time",
        lambda n: f"starts at {plan.time(plan.start[n])}, when {team(n)} is stopped",
    )
    yield from plan.where(
        is_bound & ~in_a_break & plan.is_stuck,
        "working_time",
        lambda n: f"never ends, since {team(n)} is always stopped later on",
    )
    yield from plan.where(
        is_bound & ~in_a_break & ~pausable & (plan.end - plan.start > plan.work),
        "unbroken",
        lambda n: (
            f"may not pause, but {team(n)} stops within the "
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


def _stints(plan: PlacedRows) -> Iterator[Violation]:
    """No work goes on between the end of a stint and the start of the next, or the row's end."""
    found = [
        (number, plan.clock.closing(each.end))
        for number, row in enumerate(plan.rows if plan.crews.resources else ())
        for each in row.resources or ()
        if each.end is not None and not plan.is_fact[number]
    ]
    rows, ends = np.array(found, np.int64).reshape(-1, 2).T
    changes = [legs_of(plan.crew[number], end - 1)[0][1] for number, end in found]
    clocks, until = plan.clocks[rows], np.minimum(np.array(changes, np.int64), plan.end[rows])
    is_short = clocks.worked(np.minimum(ends, until)) < clocks.worked(until)
    yield from plan.where(
        plan.mask(rows[is_short]),
        "misstated",
        lambda _: "goes on after one of its stints has ended",
    )


def _parts(plan: PlacedRows) -> Iterator[Violation]:
    def read(parts: Sequence[EarlierPart | ScheduledPart] | None) -> list[tuple[str, int, int]]:
        clock = plan.clock
        return [(p.machine, clock.point(p.start), clock.closing(p.end)) for p in parts or ()]

    wrong = [
        number
        for number, row in enumerate(plan.rows)
        if row.parts is not None and read(row.parts) != read(plan.operations[number].parts)
    ]
    yield from plan.where(plan.mask(wrong), "misstated", lambda _: "has other `parts`")


def _quantities(plan: PlacedRows) -> Iterator[Violation]:
    wrong = {
        number: lot.quantity
        for number, row in enumerate(plan.rows)
        if row.quantity is not None and isinstance(lot := plan.operations[number], LotOperation)
        if not math.isclose(row.quantity, lot.quantity)
    }
    says = "has {:,.12g} pieces, which its `quantity` does not say".format
    yield from plan.where(plan.mask(list(wrong)), "misstated", lambda n: says(wrong[n]))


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
