"""The chart's bars: each operation's pieces, its setup and its marks."""

from shopsched.services.formats.gantt.rows import Rows
from shopsched.services.formats.gantt.shapes import Bar, JobRow, Load, Place, Span
from shopsched.services.formats.gantt.stops import Stops
from shopsched.solver_ext.schema.request import Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation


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
        self._moves = {(move.job, move.operation): move for move in schedule.moved or []}
        self._rooms = {machine.id: machine.batch_size for machine in request.machines or []}
        self._loads: dict[tuple[str, int], Load] = {}

    def bars(self, operations: list[ScheduledOperation]) -> list[Bar]:
        return list(map(self._bar, operations, self._rows.places))

    def _bar(self, row: ScheduledOperation, place: int) -> Bar:
        job, steps = self._steps[row.job]
        position, job_place = steps[row.operation], self._job_places[row.job]
        step, overdue = job.operations[position], self._overdue[job_place]
        pin = step.fixed
        is_first = step.follows == [] or (position == 0 and step.follows is None)
        after = [*(job.after if is_first else ()), *(step.after or ())]
        machines = list(dict.fromkeys(way.machine for way in step.alternatives or ()))
        opens_load = row.load is not None and (row.machine, row.load) not in self._loads
        return Bar(
            job=job_place,
            step=position,
            row=place,
            operation=row.operation,
            name=row.name,
            start=row.start,
            end=row.end,
            pieces=self._pieces(row),
            setup=self._setup(row),
            uses=row.resources or None,
            setup_uses=row.setup_resources or None,
            machines=machines if len(machines) > 1 else None,
            follows=None if step.follows is None else [steps[each] for each in step.follows],
            after=[self._job_places[each] for each in after] or None,
            fixed=pin is not None,
            fact=pin is not None and pin.is_fact,
            pinned=pin is not None and not pin.is_fact and not pin.provisional,
            overdue_from=max(overdue, row.start) if row.end > overdue else None,
            moved_from=self._old_place(row, place),
            load=self._load(row, job, step),
            opens_load=opens_load,
        )

    def _old_place(self, row: ScheduledOperation, place: int) -> Place | None:
        if (move := self._moves.get((row.job, row.operation))) is None:
            return None
        is_same = move.from_machine == row.machine
        return Place(place if is_same else self._rows.first[move.from_machine], move.from_start)

    def _load(self, row: ScheduledOperation, job: Job, step: Operation) -> Load | None:
        if row.load is None:
            return None
        empty = Load(row.load, 0, self._rooms[row.machine] or 0)
        load = self._loads.setdefault((row.machine, row.load), empty)
        load.size += job.quantity if step.size is None else step.size
        return load

    def _pieces(self, row: ScheduledOperation) -> list[Span] | None:
        pieces = self._stops.pieces(row.machine, row.resources, row.start, row.end)
        # Work reported from the floor may begin or end in non-working time: it did not pause.
        is_paused = len(pieces) > 1 and (pieces[0][0], pieces[-1][1]) == (row.start, row.end)
        return pieces if is_paused else None

    def _setup(self, row: ScheduledOperation) -> list[Span] | None:
        """The first `setup` of working time after `setup_start`."""
        if row.setup_start is None or not row.setup:
            return None
        pieces, left = [], row.setup
        working = self._stops.pieces(row.machine, row.setup_resources, row.setup_start, row.start)
        for since, until in working:
            if left > 1e-9 and since < until:
                pieces.append((since, min(until, since + left)))
            left -= until - since
        return pieces or None


def _overdue_from(job: JobRow) -> float:
    dates = [job.due if job.tardiness else None, job.deadline]
    return min((date for date in dates if date is not None), default=float("inf"))
