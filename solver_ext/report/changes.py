"""How far a schedule is from an earlier plan."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from shopsched.solver_ext.compiling.planned import Row
from shopsched.solver_ext.schema.choices import all_routes, is_settled, may_be_skipped
from shopsched.solver_ext.schema.keys import key_of, operation_id, step_and_lot
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Disturbance, Move, ScheduledOperation
from shopsched.solver_ext.worktime.clock import Clock

Step = tuple[str, str]
"""A job's id, and its operation's."""
Change = Literal["reassigned", "resequenced", "shifted"]


def classify(
    request: Request, old_rows: Iterable[Row], new_rows: Iterable[ScheduledOperation]
) -> dict[Step, Change]:
    """The open operations that have changed. `request` is that of the new rows."""
    clock, facts = Clock.of(request), _facts(request)
    unlimited = {machine.id for machine in request.machines or () if not machine.stations}
    old = {key_of(row): row for row in old_rows}
    changes: dict[Step, Change] = {}
    queues: dict[tuple[str, int | None], list[tuple[int, int, Step]]] = defaultdict(list)
    kept = set()
    for row in new_rows:
        kept.add(step := key_of(row))
        if (before := old.get(step)) is None or step in facts:
            continue
        if _is_reassigned(before, row):
            changes[step] = "reassigned"
            continue
        start, old_start = clock.ticks(row.start), clock.point(before.start)
        if start != old_start:
            changes[step] = "shifted"
        if row.start < row.end and row.machine not in unlimited:
            queues[row.machine, row.station].append((start, old_start, step))
    changes |= dict.fromkeys(_given_up(request, old.keys() - kept), "reassigned")
    for queue in queues.values():
        queue.sort()
        for position in _out_of_order([old_start for _, old_start, _ in queue]):
            changes[queue[position][2]] = "resequenced"
    return changes


def disturbance(
    request: Request, old_rows: Sequence[Row], new_rows: Sequence[ScheduledOperation]
) -> Disturbance:
    counts = Counter(classify(request, old_rows, new_rows).values())
    delay = _max_delay(request, old_rows, new_rows)
    return Disturbance(counts["reassigned"], counts["resequenced"], counts["shifted"], delay)


def moves(request: Request, rows: Iterable[ScheduledOperation]) -> list[Move]:
    """The operations, facts included, whose machine or start is not `initial_schedule`'s."""
    clock, by_step = Clock.of(request), {key_of(row): row for row in rows}
    moved = []
    for planned in request.initial_schedule:
        row = by_step[key_of(planned)]
        old = planned.machine, clock.units(clock.point(planned.start))
        if old != (row.machine, row.start):
            moved.append(Move(row.job, row.operation, *old, row.machine, row.start, row.lot))
    return moved


def _given_up(request: Request, gone: set[Step]) -> set[Step]:
    """Of steps that have lost their row, those whose job takes another route or is skipped."""
    jobs = (job for job in request.jobs if job.routes or may_be_skipped(job)) if gone else ()
    unsettled = {
        (job.id, step.id)
        for job in jobs
        for steps in ((route or job).operations for route in all_routes(job))
        if not any(map(is_settled, steps))
        for step in steps
    }
    return {(job, name) for job, name in gone if (job, step_and_lot(name)[0]) in unsettled}


def _facts(request: Request) -> set[tuple[str, str | None]]:
    return {
        (job.id, operation_id(step.id, lot))
        for job in request.jobs
        for step in job.steps
        for lot, pin in ((None, step.fixed), *((each.lot, each.fixed) for each in step.lots or ()))
        if pin and pin.is_fact
    }


def _is_reassigned(old: Row, new: ScheduledOperation) -> bool:
    """What the old row does not say cannot have changed."""
    if old.machine != new.machine or old.station not in (None, new.station or 1):
        return True
    if old.resources is None:
        return False
    return {each.id for each in old.resources} != {each.id for each in new.resources or ()}


def _out_of_order(values: list[int]) -> set[int]:
    """The fewest positions without which the values never fall."""
    least_end: list[int] = []  # of a run of each length
    lengths = []
    for value in values:
        lengths.append(length := bisect_right(least_end, value))
        least_end[length : length + 1] = [value]
    out, wanted = set(), len(least_end) - 1
    for position in reversed(range(len(values))):
        if lengths[position] == wanted:
            wanted -= 1
        else:
            out.add(position)
    return out


def _max_delay(
    request: Request, old_rows: Iterable[Row], new_rows: Iterable[ScheduledOperation]
) -> float:
    """Among the jobs whose open work was all planned."""
    clock, facts = Clock.of(request), _facts(request)
    old = {key_of(row): row for row in old_rows}
    ends: dict[str, tuple[int, int]] = {}
    unplanned = set()
    for row in new_rows:
        end = old_end = clock.ticks(row.end)
        if (before := old.get(key_of(row))) is None:
            if key_of(row) not in facts:
                unplanned.add(row.job)
        elif before.end is None:
            old_end += clock.point(before.start) - clock.ticks(row.start)
        else:
            old_end = clock.closing(before.end)
        so_far = ends.get(row.job, (end, old_end))
        ends[row.job] = max(so_far[0], end), max(so_far[1], old_end)
    delays = [end - old_end for job, (end, old_end) in ends.items() if job not in unplanned]
    return clock.units(max([0, *delays]))
