"""What a schedule's chart shows. The SVG file and the run's page both draw this."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

from shopsched.services.formats.gantt.axis import Axis
from shopsched.services.formats.gantt.stops import Span, Stops
from shopsched.services.formats.gantt.style import INKS, SYMBOLS, job_colours
from shopsched.services.formats.labels import natural_key
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.worktime.clock import Clock


@dataclass(kw_only=True)
class MachineRow:
    id: str
    off_shift: int  # a place in Chart.off_shifts
    downtime: list[Span]


@dataclass(kw_only=True)
class JobRow:
    id: str
    short_ids: list[str]  # ever shorter labels, for narrow bars
    colour: str
    band: str | None
    text: str  # the colour of its labels
    due: float | None
    completion: float
    tardiness: float
    reason: str | None


@dataclass
class Place:
    machine: int
    start: float


@dataclass(kw_only=True)
class Bar:
    job: int  # a place in Chart.jobs
    machine: int  # a place in Chart.machines
    operation: str
    name: str | None
    start: float
    end: float
    pieces: list[Span] | None  # of work that pauses
    setup: list[Span] | None
    fixed: bool
    overdue_from: float | None  # from here on it runs past its job's due date
    ends_late: bool  # it is the last step of a late job
    moved_from: Place | None


@dataclass(kw_only=True)
class Chart:
    axis: Axis
    now: float | None
    makespan: float
    typical_work: float  # the median length of a bar
    optimal: bool
    is_rescheduled: bool
    machines: list[MachineRow]
    jobs: list[JobRow]
    bars: list[Bar]  # by start, and in route order within a job
    off_shifts: list[list[Span]]

    def features(self) -> list[str]:
        """What a legend may have to explain. Each view leaves out those that it does not draw."""
        shown = {
            "setup": any(bar.setup for bar in self.bars),
            "pause": any(bar.pieces for bar in self.bars),
            "fixed": any(bar.fixed for bar in self.bars),
            "moved": any(bar.moved_from for bar in self.bars),
            "late": any(job.tardiness for job in self.jobs),
            "work": True,
            "overdue": any(job.tardiness for job in self.jobs),
            "due": any(job.due is not None for job in self.jobs),
            "off_shift": any(self.off_shifts),
            "downtime": any(machine.downtime for machine in self.machines),
        }
        return [feature for feature, is_shown in shown.items() if is_shown]

    def to_json(self) -> str:
        """The chart for the run's page. Fields that are None or False are left out."""

        def fields(part: object) -> dict[str, object]:
            return {k: v for k, v in vars(part).items() if v is not None and v is not False}

        symbols = {name: symbol._asdict() for name, symbol in SYMBOLS.items()}
        document = fields(self) | {"legend": self.features(), "inks": INKS, "symbols": symbols}
        return json.dumps(document, default=fields, separators=(",", ":"), check_circular=False)


def chart_of(request: Request, schedule: Schedule) -> Chart:
    clock = Clock.of(request)
    rows = schedule.operations
    now = clock.units(clock.point(request.now))
    start = min(now, *(row.start if row.setup_start is None else row.setup_start for row in rows))
    makespan = max(row.end for row in rows)
    end = makespan if makespan > start else start + 1
    stops = Stops(request, clock, start, end)
    machines = [
        MachineRow(id=name, off_shift=stops.calendar_of(name), downtime=stops.downtime(name))
        for name in _machine_ids(request, schedule)
    ]
    jobs = _job_rows(request, schedule, clock)
    maker = _BarMaker(request, schedule, machines, jobs, stops)
    return Chart(
        axis=Axis.of(request, clock, start, end),
        now=now if start < now <= end else None,
        makespan=makespan,
        typical_work=median([row.end - row.start for row in rows if row.end > row.start] or [1]),
        optimal=schedule.optimal,
        is_rescheduled=schedule.moved is not None,
        machines=machines,
        jobs=jobs,
        bars=[maker.bar(row) for row in sorted(rows, key=lambda row: (row.start, row.end))],
        off_shifts=stops.off_shifts,
    )


def _machine_ids(request: Request, schedule: Schedule) -> list[str]:
    names = {machine.id for machine in request.machines or []}
    names |= {row.machine for row in schedule.operations}
    names |= {move.from_machine for move in schedule.moved or []}
    return sorted(names, key=natural_key)


def _job_rows(request: Request, schedule: Schedule, clock: Clock) -> list[JobRow]:
    """In natural order. Colours follow the request's order, so an added job changes no other's."""
    outcomes = {job.id: job for job in schedule.jobs}
    short_ids = _short_ids([job.id for job in request.jobs])
    rows = []
    for index, job in enumerate(request.jobs):
        outcome, (fill, band) = outcomes[job.id], job_colours(index)
        rows.append(
            JobRow(
                id=job.id,
                short_ids=short_ids[index],
                colour=fill.colour,
                band=band,
                text=fill.text,
                due=_due(job, clock),
                completion=outcome.completion,
                tardiness=outcome.tardiness,
                reason=outcome.lateness.explanation if outcome.lateness else None,
            )
        )
    return sorted(rows, key=lambda row: natural_key(row.id))


def _due(job: Job, clock: Clock) -> float | None:
    due = job.due_window[1] if job.due_window else job.due
    return None if due is None else clock.units(clock.closing(due))


def _short_ids(ids: list[str]) -> list[list[str]]:
    """Shortens "WO-4101 Pump shaft" to "WO-4101" and "4101", where no other job has those."""
    words = [(name.split() or [name])[0] for name in ids]
    shortenings = [[word, re.sub(r"^\D+", "", word)] for word in words]
    uses = Counter(short for pair in shortenings for short in set(pair))
    return [
        [short for short in dict.fromkeys(pair) if short not in ("", name) and uses[short] == 1]
        for name, pair in zip(ids, shortenings, strict=True)
    ]


class _BarMaker:
    def __init__(
        self,
        request: Request,
        schedule: Schedule,
        machines: list[MachineRow],
        jobs: list[JobRow],
        stops: Stops,
    ) -> None:
        self._jobs, self._stops = jobs, stops
        self._job_places = {job.id: place for place, job in enumerate(jobs)}
        self._machine_places = {machine.id: place for place, machine in enumerate(machines)}
        self._last_steps = {job.id: job.operations[-1].id for job in request.jobs}
        self._pins = {
            (job.id, step.id): step.fixed
            for job in request.jobs
            for step in job.operations
            if step.fixed
        }
        self._old_places = {
            (move.job, move.operation): Place(
                self._machine_places[move.from_machine], move.from_start
            )
            for move in schedule.moved or []
        }

    def bar(self, row: ScheduledOperation) -> Bar:
        place, step = self._job_places[row.job], (row.job, row.operation)
        job, pin = self._jobs[place], self._pins.get(step)
        due = job.due if job.tardiness else None
        return Bar(
            job=place,
            machine=self._machine_places[row.machine],
            operation=row.operation,
            name=row.name,
            start=row.start,
            end=row.end,
            pieces=self._pieces(row),
            setup=self._setup(row),
            fixed=pin is not None,
            overdue_from=max(due, row.start) if due is not None and row.end > due else None,
            ends_late=due is not None and row.operation == self._last_steps[row.job],
            moved_from=self._old_places.get(step),
        )

    def _pieces(self, row: ScheduledOperation) -> list[Span] | None:
        pieces = self._stops.pieces(row.machine, row.start, row.end)
        # Work reported from the floor may begin or end in non-working time: it did not pause.
        is_paused = len(pieces) > 1 and (pieces[0][0], pieces[-1][1]) == (row.start, row.end)
        return pieces if is_paused else None

    def _setup(self, row: ScheduledOperation) -> list[Span] | None:
        """The first `setup` of working time after `setup_start`."""
        if row.setup_start is None or not row.setup:
            return None
        pieces, left = [], row.setup
        for since, until in self._stops.pieces(row.machine, row.setup_start, row.start):
            if left > 1e-9:
                pieces.append((since, min(until, since + left)))
            left -= until - since
        return pieces or None
