"""What a schedule's chart shows. The SVG file and the run's page both draw this."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Any

from shopsched.services.formats.gantt.axis import Axis
from shopsched.services.formats.gantt.bars import BarMaker
from shopsched.services.formats.gantt.rows import Rows, share_rows
from shopsched.services.formats.gantt.shapes import Bar, JobRow, Miss, Row, Span, Stint
from shopsched.services.formats.gantt.stops import Stops
from shopsched.services.formats.gantt.style import INKS, SYMBOLS, job_colours
from shopsched.services.formats.labels import natural_key
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.keys import key_of, operation_id
from shopsched.solver_ext.schema.open_work import planned_work
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.schema.request import Job, Point, Request
from shopsched.solver_ext.schema.schedule import Schedule, Skipped
from shopsched.solver_ext.worktime.clock import Clock


@dataclass(kw_only=True)
class Chart:
    axis: Axis
    now: float
    shows_now: bool
    makespan: float
    cost: float
    typical_work: float  # the median length of a bar
    optimal: bool
    feasible: bool
    is_rescheduled: bool
    rows: list[Row]
    jobs: list[JobRow]
    bars: list[Bar]  # by start
    stints: list[Stint]  # by start
    misses: list[Miss]
    skipped: list[Skipped]
    off_shifts: list[list[Span]]

    def features(self) -> list[str]:
        """What a legend may have to explain. Each view leaves out those that it does not draw."""
        shown = {
            "setup": any(bar.setup for bar in self.bars),
            "pause": any(bar.pieces for bar in self.bars),
            "load": any(bar.load for bar in self.bars),
            "lot": any(bar.lot for bar in self.bars),
            "kept": any(stint.kind == "kept" for stint in self.stints),
            "blocked": any(stint.kind == "blocked" for stint in self.stints),
            "handover": any(bar.handovers for bar in self.bars),
            "transport": any(bar.transport for bar in self.bars),
            "fixed": any(bar.fixed for bar in self.bars),
            "pin": any(bar.pinned for bar in self.bars),
            "part": any(stint.kind == "part" for stint in self.stints),
            "moved": any(bar.moved_from for bar in self.bars),
            "late": any(job.tardiness for job in self.jobs),
            "miss": bool(self.misses),
            "work": True,
            "overdue": any(bar.overdue_from is not None for bar in self.bars),
            "due": any(job.due is not None for job in self.jobs),
            "deadline": any(job.deadline is not None for job in self.jobs),
            "pool": any(row.pool for row in self.rows),
            "off_shift": any(self.off_shifts),
            "downtime": any(row.downtime for row in self.rows),
        }
        return [feature for feature, is_shown in shown.items() if is_shown]

    def to_json(self) -> str:
        """The chart for the run's page. Fields that are None or False are left out."""

        def fields(part: Any) -> dict[str, object]:
            values = getattr(part, "__dict__", None) or {
                k: getattr(part, k) for k in part.__slots__
            }
            return {k: v for k, v in values.items() if v is not None and v is not False}

        symbols = {name: symbol._asdict() for name, symbol in SYMBOLS.items()}
        document = fields(self) | {"legend": self.features(), "inks": INKS, "symbols": symbols}
        return json.dumps(document, default=fields, separators=(",", ":"), check_circular=False)


def chart_of(request: Request, schedule: Schedule, until: float | None = None) -> Chart:
    """With `until`, the axis goes on to that time."""
    clock, request = Clock.of(request), planned_work(request, schedule)
    # A load's setup stands on its first bar.
    operations = sorted(schedule.operations, key=lambda row: (row.start, row.end, not row.setup))
    now = clock.units(clock.point(request.now))
    makespan = max((row.end for row in operations), default=now)
    start = min(
        now,
        makespan,
        *(row.start if row.setup_start is None else row.setup_start for row in operations),
        *(part.start for row in operations for part in row.parts or ()),
    )
    end = max(makespan if makespan > start else start + 1, start if until is None else until)
    stops = Stops(request, clock, start, end)
    rows = Rows(request, schedule, operations, stops)
    jobs = _job_rows(request, schedule, clock)
    bars = BarMaker(request, schedule, rows, jobs, stops).bars(operations)
    stints = rows.stints(operations, bars)
    share_rows(bars, stints)
    last = last_bars(bars)
    for job, index in last.items():
        bars[index].ends_late = jobs[job].tardiness > 0
    return Chart(
        axis=Axis.of(request, clock, start, end),
        now=now,
        shows_now=start < now <= end,
        makespan=makespan,
        cost=schedule.metrics.get("total_cost", 0),
        typical_work=median([bar.end - bar.start for bar in bars if bar.end > bar.start] or [1]),
        optimal=schedule.optimal,
        feasible=schedule.feasible,
        is_rescheduled=schedule.moved is not None,
        rows=rows.rows,
        jobs=jobs,
        bars=bars,
        stints=stints,
        misses=_misses(schedule, jobs, bars, last),
        skipped=schedule.skipped or [],
        off_shifts=stops.off_shifts,
    )


def last_bars(bars: list[Bar]) -> dict[int, int]:
    """By job, the bar that completes it."""
    last: dict[int, int] = {}
    for index, bar in enumerate(bars):
        if bar.end >= bars[last.setdefault(bar.job, index)].end:
            last[bar.job] = index
    return last


def _misses(
    schedule: Schedule, jobs: list[JobRow], bars: list[Bar], last: dict[int, int]
) -> list[Miss]:
    """Notes each on its bar too. One that names no operation falls to its job's last."""
    if not schedule.violations:
        return []
    places: dict[tuple[str, str], int] = {
        **{
            (jobs[bar.job].id, operation_id(bar.operation, bar.lot)): index
            for index, bar in enumerate(bars)
        },
        **{(jobs[job].id, ""): index for job, index in last.items()},
    }
    misses = [
        Miss(each.rule, each.amount, each.detail, places.get(key_of(each)), each.job)
        for each in schedule.violations
    ]
    for miss in misses:
        if miss.bar is not None:
            bars[miss.bar].misses = [*(bars[miss.bar].misses or ()), miss.detail]
    return misses


def _job_rows(request: Request, schedule: Schedule, clock: Clock) -> list[JobRow]:
    """In natural order. Colours follow the request's order, so an added job changes no other's."""

    def closing(point: Point | None) -> float | None:
        return None if point is None else clock.units(clock.closing(point))

    outcomes = {job.id: job for job in schedule.jobs}
    missing = {violation.job for violation in schedule.violations}
    routes = {row.job: row.route for row in schedule.operations if row.route}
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
                quantity=job.quantity,
                route_id=routes.get(job.id),
                fixed_times=_fixed_times(job),
                tardiness_weight=job.tardiness_weight,
                due=closing(job.due_window[1] if job.due_window else job.due),
                deadline=closing(job.deadline),
                completion=outcome.completion,
                tardiness=outcome.tardiness,
                reason=outcome.lateness.explanation if outcome.lateness else None,
                causes=outcome.lateness.causes if outcome.lateness else None,
                misses=job.id in missing,
            )
        )
    return sorted(rows, key=lambda row: natural_key(row.id))


def _fixed_times(job: Job) -> list[str] | bool:
    """A step in lots takes longer with each lot that it gains."""
    steps = [
        step.id or ""
        for step in job.operations
        if not isinstance(step, LotOperation)
        and any(way.duration and not way.unit_duration for way in options_of(step))
    ]
    return len(steps) == len(job.operations) or steps or False


def _short_ids(ids: list[str]) -> list[list[str]]:
    """Shortens "WO-4101 Pump shaft" to "WO-4101" and "4101", where no other job has those."""
    words = [(name.split() or [name])[0] for name in ids]
    shortenings = [[word, re.sub(r"^\D+", "", word)] for word in words]
    uses = Counter(short for pair in shortenings for short in set(pair))
    return [
        [short for short in dict.fromkeys(pair) if short not in ("", name) and uses[short] == 1]
        for name, pair in zip(ids, shortenings, strict=True)
    ]
