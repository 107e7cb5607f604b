"""The demo shop: the example's machine shop, moved to this week and worked on up to now."""

import json
from collections.abc import Iterator
from datetime import date, datetime, time
from importlib.resources import files
from typing import Any

import numpy as np

from shopsched.services.client import Shop
from shopsched.solver_ext.schema.schedule import ScheduledOperation

Document = dict[str, Any]

NAME = "Demo plant"
_SECOND_WAVE = 2  # working days, after which the example's orders come again
_BARS = {  # by family: the metres in stock, and each delivery's working day and metres
    "steel": (100, {4: 60}),
    "stainless": (44, {4: 30, 5: 60}),
    "aluminium": (40, {3: 40}),
    "bronze": (150, {}),
}
_METRES_A_PIECE = 0.2
_LEAD_MINUTES = 14 * 24 * 60


def open_demo(shop: Shop, now: datetime) -> None:
    shop.put(statement(now))
    shop.wait()
    shop.report(events(shop.schedule().operations, now.replace(second=0, microsecond=0)))
    shop.wait()


def statement(now: datetime) -> Document:
    """It begins on the working day before today, on the clock of `now`."""
    example = json.loads((files("shopsched.examples") / "machine-shop.json").read_bytes())
    monday = date.fromisoformat(example["start"][:10])
    first = date.fromisoformat(str(np.busday_offset(now.date(), -1, roll="forward")))

    def on(day: int, hours: str) -> str:
        return f"{np.busday_offset(first, day)}T{hours}"

    def moved(moment: str, days: int = 0) -> str:
        return on((date.fromisoformat(moment[:10]) - monday).days + days, moment[11:])

    def order(job: Document, wave: int) -> Document:
        def number(name: str) -> str:
            return f"WO-{int(name[3:7]) + 100 * wave}"

        days, metal = wave * _SECOND_WAVE, job.get("family")
        dates: Document = {
            name: moved(job[name], days) for name in ("due", "release") if name in job
        }
        steps = [{"family": metal} | step for step in job["operations"]]
        if metal in _BARS:
            steps[0]["consumes"] = [{"material": _bar(metal), "unit_amount": _METRES_A_PIECE}]
        return {
            **job,
            **dates,
            "id": number(job["id"]),
            "family": job["id"][8:],
            "after": list(map(number, job.get("after", ()))),
            "operations": steps,
        }

    for machine in example["machines"]:
        machine["downtime"] = [list(map(moved, each)) for each in machine.get("downtime", ())]
    materials = [
        {
            "id": _bar(metal),
            "stock": stock,
            "lead_time": _LEAD_MINUTES,
            "receipts": [
                {"id": f"PO-{70 + number}{day}", "at": on(day, "10:00"), "amount": metres}
                for day, metres in deliveries.items()
            ],
        }
        for number, (metal, (stock, deliveries)) in enumerate(_BARS.items())
    ]
    return {
        **{name: example[name] for name in ("calendars", "machines", "resources")},
        "start": datetime.combine(first, time(6), now.tzinfo).isoformat(),
        "objective": {"total_tardiness": 10, "total_setup_time": 1, "total_flow_time": 0.1},
        "solver": {"time_limit": 2},
        "materials": materials,
        "jobs": [order(job, wave) for wave in (0, 1) for job in example["jobs"]],
    }


def events(rows: list[ScheduledOperation], now: datetime) -> Iterator[Document]:
    """The floor has kept to the plan, but one step is running over, and a lathe has just failed."""

    def is_past(moment: str | None) -> bool:
        return datetime.fromisoformat(str(moment)) < now

    begun = sorted((row for row in rows if is_past(row.start_at)), key=lambda row: row.start)
    last_on, last_of = {row.machine: row for row in begun}, {row.job: row for row in begun}
    tails = (row for row in last_on.values() if last_of[row.job] is row and is_past(row.end_at))
    overdue = max(tails, key=lambda row: row.end, default=None)
    for number, row in enumerate(begun):
        step = {"job": row.job, "operation": row.operation, "machine": row.machine}
        yield {"id": f"start {number}", "type": "started", "at": row.start_at, **step}
        if is_past(row.end_at) and row is not overdue:
            yield {"id": f"end {number}", "type": "finished", "at": row.end_at, **step}
    until = f"{np.busday_offset(now.date(), 1, roll='backward')}T12:00"
    yield {"id": "failure", "type": "down", "at": now, "until": until, "machine": "Lathe 2"}


def _bar(metal: str) -> str:
    return f"{metal.capitalize()} bar"
