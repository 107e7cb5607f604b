"""The part of a schedule that concerns one machine, job, resource or span of time."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from shopsched.solver_ext.schema.faults import InvalidRequest, fault_at, quoted
from shopsched.solver_ext.worktime.clock import Clock, is_moment

Document = dict[str, Any]


class Selection(BaseModel):
    # Other names are passed over, since callers that have always sent them must keep working.
    model_config = ConfigDict(extra="ignore")

    machine: str | None = Field(None, description="Only the rows of this machine.")
    job: str | None = Field(None, description="Only the rows of this job.")
    resource: str | None = Field(None, description="Only rows whose work or setup takes it.")
    begin: str | None = Field(
        None, alias="from", description="Only rows that reach past this number or date-time."
    )
    to: str | None = Field(None, description="Only rows that begin, with their setup, before it.")

    def of(self, schedule: Document, clock: Callable[[], Clock]) -> Document:
        """`operations`, `jobs` and `moved` are cut down. The figures stay those of the whole."""
        if not self.model_fields_set:
            return schedule
        begin = -math.inf if self.begin is None else _time("from", self.begin, clock)
        end = math.inf if self.to is None else _time("to", self.to, clock)
        rows = [
            row
            for row in schedule["operations"]
            if self._names(row, begin, end)
            and row.get("setup_start", row["start"]) < end
            and (row["end"] > begin or row["start"] == begin)
        ]
        steps = set(map(_operation, rows))
        jobs = {row["job"] for row in rows}
        part = {"operations": rows, "jobs": [job for job in schedule["jobs"] if job["id"] in jobs]}
        if moved := schedule.get("moved"):
            part["moved"] = [move for move in moved if _operation(move) in steps]
        return schedule | part

    def _names(self, row: Document, begin: float, end: float) -> bool:
        """Where work is handed over, a person counts only during their own stint."""
        taken = (
            each["id"]
            for key in ("resources", "setup_resources")
            for each in row.get(key, ())
            if each.get("end", math.inf) > begin
            and (each.get("start", row["start"]) == row["start"] or each["start"] < end)
        )
        return (
            self.machine in (None, row["machine"])
            and self.job in (None, row["job"])
            and (self.resource is None or self.resource in taken)
        )


def _operation(row: Document) -> tuple[str, str, int | None]:
    return row["job"], row["operation"], row.get("lot")


def _time(name: str, text: str, clock_of_run: Callable[[], Clock]) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    if not is_moment(text):
        detail = "is no number, date or date-time; in a query, write + as %2B"
    elif (clock := clock_of_run()).origin is None:
        detail = "is a date, but the request has no `start`"
    else:
        return clock.units(clock.closing(text) if name == "to" else clock.point(text))
    raise InvalidRequest([fault_at((name,), f"{quoted(text)} {detail}.")])
