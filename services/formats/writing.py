"""Writes a schedule as CSV and as a workbook."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from datetime import datetime
from operator import attrgetter

from shopsched.services.formats.labels import (
    UNIT_SYMBOLS,
    missed_label,
    natural_key,
    objective_label,
    supplies_label,
)
from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes
from shopsched.solver_ext.report.statistics import Statistics, statistics
from shopsched.solver_ext.schema.keys import Naming, key_of
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import MachineUse, Schedule, ScheduledOperation, Taken
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.worktime.clock import Clock

FORMULA_OPENINGS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
# The fields of a row that get a column only where some row has them, with the workbook's headers.
OPTIONAL = {
    "lot": "Lot",
    "quantity": "Quantity",
    "route": "Route",
    "station": "Station",
    "load": "Load",
    "resources": "People and tools",
    "handovers": "Taken over by",
    "setup_resources": "Setup by",
    "supplies": "Material",
    "transport": "Transport",
    "transport_from": "Comes from",
}


def schedule_csv(request: Request, schedule: Schedule) -> bytes:
    """One row an operation, named as in the JSON. The byte-order mark tells Excel it is UTF-8."""
    fields = ["job", "operation", "name", "machine", "start", "end", "setup"]
    if request.start is not None:
        fields += ["start_at", "end_at"]
    optional = _optional_fields(schedule)
    usual, further = attrgetter(*fields), _getter(request, optional)
    text = io.StringIO()
    writer = csv.writer(text)
    if missed := missed_label(schedule):
        writer.writerow([missed])
    writer.writerow(fields + optional)
    writer.writerows(map(_csv_cell, (*usual(row), *further(row))) for row in schedule.operations)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(FORMULA_OPENINGS) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _optional_fields(schedule: Schedule) -> list[str]:
    return [field for field in OPTIONAL if any(map(attrgetter(field), schedule.operations))]


def _getter(request: Request, fields: Sequence[str]) -> Callable[[ScheduledOperation], list[Value]]:
    clock = Clock.of(request)

    def handovers(stints: list[Taken]) -> str | None:
        times = (_shown(clock, each.start or 0) for each in stints)
        spelt = (f"{t:%Y-%m-%d %H:%M}" if isinstance(t, datetime) else f"{t:g}" for t in times)
        return ", ".join(f"{s.id} at {t}" for s, t in zip(stints, spelt, strict=True)) or None

    spellings: dict[str, Callable[..., Value]] = {
        "supplies": supplies_label,
        "handovers": handovers,
    }

    def values(row: ScheduledOperation) -> list[Value]:
        found = [(getattr(row, field), spellings.get(field, _spelt)) for field in fields]
        return [spell(value) if isinstance(value, list) else value for value, spell in found]

    return values


def _spelt(taken: Iterable[Taken]) -> str | None:
    """As a sheet's "Uses" column has them."""
    names = (t.id if t.amount == 1 else f"{t.id} × {t.amount:g}" for t in taken)
    return ", ".join(dict.fromkeys(names)) or None


def _shown(clock: Clock, time: float) -> Value:
    if clock.origin is None:
        return time
    return _wall_time(clock.many_iso(clock.many_ticks([time]))[0])


def schedule_xlsx(request: Request, schedule: Schedule) -> bytes:
    with collector_paused():
        uses, unit = statistics(request, schedule), UNIT_SYMBOLS[request.time_unit]
        listings = {
            "Misses": _misses(schedule, unit),
            "Dispatch list": _dispatch_list(request, schedule),
            "Jobs": _jobs(request, schedule),
            "Purchases": _purchases(request, schedule),
            "Machines": _uses("Machine", uses.machines, unit),
            "Statistics": _statistics(request, schedule, uses),
            "Work lists": _work_lists(request, schedule, "worker", "Person"),
            "Tool lists": _work_lists(request, schedule, "tool", "Tool"),
            "Resources": _uses("Resource", uses.resources, unit),
            "Why late": _causes(schedule, unit),
            "Changes": _moves(request, schedule),
        }
        alarm = missed_label(schedule)
        return workbook_bytes(
            {title: each._replace(alarm=alarm) for title, each in listings.items() if each.rows}
        )


def _dispatch_list(request: Request, schedule: Schedule) -> Listing:
    unit = UNIT_SYMBOLS[request.time_unit]
    dated = request.start is not None
    optional = _optional_fields(schedule)
    headers = ["Machine", "Job", "Operation", "Name"]
    headers += ["Setup starts at", "Starts at", "Ends at"] if dated else []
    headers += [
        f"Setup ({unit})",
        f"Start ({unit})",
        f"End ({unit})",
        *map(OPTIONAL.__getitem__, optional),
    ]
    machines = sorted({row.machine for row in schedule.operations}, key=natural_key)
    place, further = {name: at for at, name in enumerate(machines)}, _getter(request, optional)
    rows: list[list[Value]] = []
    for row in sorted(
        schedule.operations, key=lambda r: (place[r.machine], r.station or 0, r.start, r.end)
    ):
        dates = map(_wall_time, (row.setup_start_at, row.start_at, row.end_at) if dated else ())
        names = row.machine, row.job, row.operation, row.name
        rows.append([*names, *dates, row.setup, row.start, row.end, *further(row)])
    return Listing(headers, rows)


def _work_lists(request: Request, schedule: Schedule, kind: str, owner: str) -> Listing:
    """Each one's setups and operations in the order of time."""
    unit, dated = UNIT_SYMBOLS[request.time_unit], request.start is not None
    clock = Clock.of(request)
    lists: dict[str, list[tuple[float, float, list[Value]]]] = {
        resource.id: [] for resource in request.resources if resource.kind == kind
    }
    for row in schedule.operations if lists else ():
        setup_end = row.start if row.setup_end is None else row.setup_end
        setup = (
            row.setup_start or 0,
            setup_end,
            row.setup_start_at,
            row.setup_end_at or row.start_at,
        )
        work = row.start, row.end, row.start_at, row.end_at
        for task, taken, times in (
            ("Set up", row.setup_resources, setup),
            ("Run", row.resources, work),
        ):
            for each in (each for each in taken or () if each.id in lists):
                others = _spelt(x for x in taken or () if x is not each and _meet(x, each))
                span = times[:2]
                shown: list[Value] = [*map(_wall_time, times[2:])] if dated else [*span]
                if each.start is not None and each.end is not None and row.handovers:
                    span = each.start, each.end
                    shown = [_shown(clock, time) for time in span]
                place = row.machine if row.station is None else f"{row.machine} ({row.station})"
                names = task, place, row.job, _operation(row), row.name
                lists[each.id].append((*span, [each.id, *shown, *names, each.amount, others]))
    ends = ["Starts at", "Ends at"] if dated else [f"Start ({unit})", f"End ({unit})"]
    rows = [
        entry[2]
        for name in sorted(lists, key=natural_key)
        for entry in sorted(lists[name], key=lambda entry: entry[:2])
    ]
    headers = [owner, *ends, "Task", "Machine", "Job", "Operation", "Name", "Amount", "With"]
    return Listing(headers, rows, page_for_each=kind == "worker")


def _meet(one: Taken, other: Taken) -> bool:
    if one.start is None or one.end is None or other.start is None or other.end is None:
        return True
    return one.start < other.end and other.start < one.end


def _operation(entry: Naming) -> str | None:
    """With its lot, in a listing that has no column for that."""
    return entry.operation and f"{key_of(entry)[1]}"


def _misses(schedule: Schedule, unit: str) -> Listing:
    return Listing(
        ["Rule", "Job", "Operation", "Machine", f"Missed by ({unit})", "What is missed"],
        [
            [v.rule, v.job, _operation(v), v.machine, v.amount, v.detail]
            for v in schedule.violations
        ],
    )


def _jobs(request: Request, schedule: Schedule) -> Listing:
    unit = UNIT_SYMBOLS[request.time_unit]
    dated = request.start is not None
    headers = ["Job", *(["Completed at"] if dated else [])]
    headers += [f"Completion ({unit})", f"Early by ({unit})", f"Late by ({unit})", "Why late"]
    rows: list[list[Value]] = [
        [
            job.id,
            *([_wall_time(job.completion_at)] if dated else []),
            job.completion,
            job.earliness,
            job.tardiness,
            job.lateness.explanation if job.lateness else None,
        ]
        for job in schedule.jobs
    ]
    blanks: list[Value] = [None] * (len(headers) - 2)
    return Listing(headers, rows + [[s.job, *blanks, s.reason] for s in schedule.skipped or ()])


def _purchases(request: Request, schedule: Schedule) -> Listing:
    unit = "" if request.start else f" ({UNIT_SYMBOLS[request.time_unit]})"
    rows: list[list[Value]] = [
        [
            each.material,
            each.amount,
            _wall_time(each.order_by_at) or each.order_by,
            _wall_time(each.needed_by_at) or each.needed_by,
            ", ".join(each.jobs),
        ]
        for each in schedule.purchases or ()
    ]
    return Listing(["Material", "Amount", f"Order by{unit}", f"Needed by{unit}", "For jobs"], rows)


def _causes(schedule: Schedule, unit: str) -> Listing:
    rows: list[list[Value]] = [
        [job.id, _label(c.cause), c.machine or c.resource or c.job or c.material, c.time]
        for job in schedule.jobs
        for c in (job.lateness.causes if job.lateness else ())
    ]
    return Listing(["Job", "Cause", "At or for", f"Time ({unit})"], rows)


def _moves(request: Request, schedule: Schedule) -> Listing:
    """What is no longer as in the old plan, in the order of the new one."""
    unit, clock = UNIT_SYMBOLS[request.time_unit], Clock.of(request)
    moves = sorted(schedule.moved or (), key=lambda move: move.start)

    def shown(times: list[float]) -> Sequence[Value]:
        if request.start is None or not times:
            return times
        return [*map(_wall_time, clock.many_iso(clock.many_ticks(times)))]

    times = zip(shown([m.from_start for m in moves]), shown([m.start for m in moves]), strict=True)
    rows: list[list[Value]] = [
        [m.job, _operation(m), m.from_machine, m.machine, *starts, round(m.start - m.from_start, 6)]
        for m, starts in zip(moves, times, strict=True)
    ]
    starts = [f"{age} start{'' if request.start else f' ({unit})'}" for age in ("Old", "New")]
    headers = ["Job", "Operation", "Old machine", "New machine", *starts, f"Later by ({unit})"]
    return Listing(headers, rows)


def _uses(owner: str, uses: Sequence[MachineUse], unit: str) -> Listing:
    return Listing(
        [owner, f"Busy ({unit})", f"Setup ({unit})", f"Idle ({unit})", "Utilisation (%)"],
        [
            [use.id, use.busy, use.setup, use.idle, round(100 * use.utilisation, 1)]
            for use in sorted(uses, key=lambda use: natural_key(use.id))
        ],
    )


def _statistics(request: Request, schedule: Schedule, uses: Statistics) -> Listing:
    figures: dict[str, Value] = {
        "Feasible": None if schedule.feasible else "no",
        "Name": request.name,
        "Objective": objective_label(request),
        "Value": schedule.objective,
        "Lower bound": schedule.lower_bound,
        "Proved optimal": "yes" if schedule.optimal else "no",
        **{_label(name): value for name, value in schedule.metrics.items()},
        "Bottleneck": uses.bottleneck,
        **{
            _label(name): value
            for name, value in (asdict(schedule.changes) if schedule.changes else {}).items()
        },
        "Time unit": request.time_unit,
        "Time 0": request.start,
        "Time zone": request.timezone,
    }
    rows = [row for row in figures.items() if row[1] is not None]
    return Listing(["Figure", "Value"], rows + [("Warning", text) for text in schedule.warnings])


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _wall_time(moment: str | None) -> datetime | None:
    """Excel has no time zones, so a date cell shows the shop's own clock."""
    return datetime.fromisoformat(moment).replace(tzinfo=None) if moment else None
