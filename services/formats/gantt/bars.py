"""The chart's bars: each operation's pieces, its setup and its marks."""

from shopsched.services.formats.gantt.rows import Rows
from shopsched.services.formats.gantt.shapes import Bar, JobRow, Load, Place, Span
from shopsched.services.formats.gantt.stops import Stops
from shopsched.services.formats.labels import supplies_label
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.request import Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation, Taken
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.worktime.relays import crew_from, has_times, legs_of


class BarMaker:
    def __init__(
        self, request: Request, schedule: Schedule, rows: Rows, jobs: list[JobRow], stops: Stops
    ) -> None:
        self._rows, self._jobs, self._stops = rows, jobs, stops
        self._job_places = {job.id: place for place, job in enumerate(jobs)}
        self._steps = {
            job.id: (job, {step.id: place for place, step in enumerate(job.operations)})
            for job in request.jobs
        }
        self._overdue = [_overdue_from(job) for job in jobs]
        self._moves = {key_of(move): move for move in schedule.moved or []}
        self._rooms = {machine.id: machine.batch_size for machine in request.machines or []}
        self._loads: dict[tuple[str, int], Load] = {}

    def bars(self, operations: list[ScheduledOperation]) -> list[Bar]:
        return list(map(self._bar, operations, self._rows.places))

    def _bar(self, row: ScheduledOperation, place: int) -> Bar:
        job, steps = self._steps[row.job]
        bar = Bar(self._job_places[row.job], steps[key_of(row)[1]], place, row)
        step = job.operations[bar.step]
        if row.lot is not None:
            bar.lot, bar.quantity = row.lot, row.quantity
        if row.name:
            bar.name = row.name
        if pieces := self._pieces(row):
            bar.pieces = pieces
        if row.setup:
            bar.setup = self._setup(row)
        if row.resources or row.setup_resources:
            bar.uses, bar.setup_uses = row.resources or None, row.setup_resources or None
            changes = {use.start for use in row.resources or () if use.start is not None}
            if handovers := sorted(time for time in changes if time > row.start):
                bar.handovers = handovers
        if row.kept:
            bar.kept = row.kept
        if row.leaves is not None and row.leaves > row.end:
            bar.leaves = row.leaves
        if row.transport and row.transport_start is not None:
            bar.transport = row.transport_start, row.transport_start + row.transport
            bar.origin = row.transport_from
        if row.supplies:
            bar.supplies = supplies_label(row.supplies)
        if row.load is not None:
            self._join_load(
                bar, row.machine, row.load, job.quantity if step.size is None else step.size
            )
        if row.end > (overdue := self._overdue[bar.job]):
            bar.overdue_from = max(overdue, row.start)
        if self._moves and (move := self._moves.get(key_of(row))):
            old_row = (
                place if move.from_machine == row.machine else self._rows.first[move.from_machine]
            )
            bar.moved_from = Place(old_row, move.from_start)
        self._add_rules(bar, job, step)
        return bar

    def _add_rules(self, bar: Bar, job: Job, step: Operation) -> None:
        """What the request says about where and when it may go."""
        if step.alternatives:
            bar.machines = list(dict.fromkeys([way.machine for way in step.alternatives]))
        if step.follows is not None:
            bar.follows = [self._steps[job.id][1][each] for each in step.follows]
        is_first = bar.step == 0 if step.follows is None else not step.follows
        if after := (job.after if is_first else []) + (step.after or []):
            bar.after = [self._job_places[each] for each in after]
        if step.fixed:
            bar.fixed, bar.fact = True, step.fixed.is_fact
            bar.pinned = not (bar.fact or step.fixed.provisional)

    def _join_load(self, bar: Bar, machine: str, number: int, size: float) -> None:
        bar.opens_load = (machine, number) not in self._loads
        bar.load = self._loads.setdefault(
            (machine, number), Load(number, 0, self._rooms[machine] or 0)
        )
        bar.load.size += size

    def _pieces(self, row: ScheduledOperation) -> list[Span] | None:
        if has_times(row.resources):
            pieces = self._relayed_pieces(row)
        else:
            pieces = self._stops.pieces(row.machine, row.resources, row.start, row.end)
        # Work reported from the floor may begin or end in non-working time: it did not pause.
        is_paused = len(pieces) > 1 and (pieces[0][0], pieces[-1][1]) == (row.start, row.end)
        return pieces if is_paused else None

    def _relayed_pieces(self, row: ScheduledOperation) -> list[Span]:
        """Each crew works to its own hours. A hand-over with no wait is no pause."""
        clock, pieces = self._stops.clock, list[Span]()
        relay = crew_from(row.resources or (), row.start, clock)
        for since, until, crew in legs_of(relay, clock.ticks(row.start), clock.ticks(row.end)):
            uses = [Taken(name, amount / MILLION) for name, amount in crew]
            leg = clock.units(since), clock.units(until)
            for start, end in self._stops.pieces(row.machine, uses, *leg):
                goes_on = pieces and pieces[-1][1] == start
                pieces.append((pieces.pop()[0] if goes_on else start, end))
        return pieces

    def _setup(self, row: ScheduledOperation) -> list[Span] | None:
        """The first `setup` of working time after `setup_start`."""
        if row.setup_start is None:
            return None
        pieces, left = [], row.setup
        working = self._stops.pieces(row.machine, row.setup_resources, row.setup_start, row.start)
        for since, until in working:
            if left > 1e-9:
                pieces.append((since, min(until, since + left)))
            left -= until - since
        return pieces or None


def _overdue_from(job: JobRow) -> float:
    dates = [job.due if job.tardiness else None, job.deadline]
    return min((date for date in dates if date is not None), default=float("inf"))
