"""Writes a schedule as CSV and as a workbook."""

import csv
import io
from datetime import datetime

from shopsched.services.formats.labels import UNIT_SYMBOLS, natural_key, objective_label
from shopsched.services.formats.xlsx_out import Listing, Value, workbook_bytes
from shopsched.solver_ext.report.statistics import machine_use
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

FORMULA_OPENINGS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def schedule_csv(request: Request, schedule: Schedule) -> bytes:
    """One row an operation, named as in the JSON. The byte-order mark tells Excel it is UTF-8."""
    fields = ["job", "operation", "name", "machine", "start", "end", "setup"]
    if request.start is not None:
        fields += ["start_at", "end_at"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(fields)
    for row in schedule.operations:
        writer.writerow([_csv_cell(getattr(row, field)) for field in fields])
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: str | float | None) -> str | float | None:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(FORMULA_OPENINGS) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def schedule_xlsx(request: Request, schedule: Schedule) -> bytes:
    return workbook_bytes(
        {
            "Dispatch list": _dispatch_list(request, schedule),
            "Jobs": _jobs(request, schedule),
            "Machines": _machines(request, schedule),
            "Statistics": _statistics(request, schedule),
        }
    )


def _dispatch_list(request: Request, schedule: Schedule) -> Listing:
    unit = UNIT_SYMBOLS[request.time_unit]
    dated = request.start is not None
    headers = ["Machine", "Job", "Operation", "Name"]
    headers += ["Setup starts at", "Starts at", "Ends at"] if dated else []
    headers += [f"Setup ({unit})", f"Start ({unit})", f"End ({unit})"]
    place = {name: natural_key(name) for name in {row.machine for row in schedule.operations}}
    rows: list[list[Value]] = []
    for row in sorted(schedule.operations, key=lambda r: (place[r.machine], r.start, r.end)):
        dates = map(_wall_time, (row.setup_start_at, row.start_at, row.end_at) if dated else ())
        rows.append(
            [row.machine, row.job, row.operation, row.name, *dates, row.setup, row.start, row.end]
        )
    return Listing(headers, rows)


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
    return Listing(headers, rows)


def _machines(request: Request, schedule: Schedule) -> Listing:
    unit = UNIT_SYMBOLS[request.time_unit]
    uses = sorted(machine_use(request, schedule), key=lambda use: natural_key(use.id))
    return Listing(
        ["Machine", f"Busy ({unit})", f"Setup ({unit})", f"Idle ({unit})", "Utilisation (%)"],
        [[use.id, use.busy, use.setup, use.idle, round(100 * use.utilisation, 1)] for use in uses],
    )


def _statistics(request: Request, schedule: Schedule) -> Listing:
    figures: dict[str, Value] = {
        "Name": request.name,
        "Objective": objective_label(request),
        "Value": schedule.objective,
        "Lower bound": schedule.lower_bound,
        "Proved optimal": "yes" if schedule.optimal else "no",
        **{name.replace("_", " ").capitalize(): value for name, value in schedule.metrics.items()},
        "Time unit": request.time_unit,
        "Time 0": request.start,
        "Time zone": request.timezone,
    }
    return Listing(["Figure", "Value"], [row for row in figures.items() if row[1] is not None])


def _wall_time(moment: str | None) -> datetime | None:
    """Excel has no time zones, so a date cell shows the shop's own clock."""
    return datetime.fromisoformat(moment).replace(tzinfo=None) if moment else None
