"""Builds a request's shifts, holidays and downtime."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Plant
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Point
from shopsched.services.formats.sheets.values.dates import time_of_day, weekdays
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.solver_ext.schema.faults import quoted

HOURS = re.compile(r"(?i)\d\d?(:\d\d){1,2}( ?[ap]m)?|\d\d? ?[ap]m")
SHOP_CALENDAR = "shop"
"""The calendar of shifts that name none. It holds for each machine without one of its own."""


def read_shifts(plant: Plant, table: Table) -> None:
    table.require(["days"], ["from"], ["to"])
    who = table.columns.get("machine")
    known = set(map(loose, [*plant.machines, *plant.resources, *plant.centres]))
    if who and who.meaning.rank is Rank.LOOSE and known.isdisjoint(map(loose, who.texts())):
        del table.columns["machine"]  # an "Operator" who is a mere note
    if {"calendar", "machine"} <= table.columns.keys():
        raise table.grid.refusal(table.header_row, None, "give calendars or machines, not both.")
    by_machine = "machine" in table.columns
    owners = plant.owners(table, "machine" if by_machine else "calendar")
    times = {end: plant.convert.column(table, end, time_of_day) for end in ("from", "to")}
    days = plant.convert.column(table, "days", weekdays)
    for row, shift in plant.complete(table, days=days, **times):
        name = owners[row] or SHOP_CALENDAR
        if by_machine and owners[row]:
            for _, machine in plant.targets(table, row, name, or_resource=True):
                machine["calendar"] = name
        shifts = plant.calendars.setdefault(name, {"shifts": []})["shifts"]
        plant.findings.origins.setdefault(("calendars", name), Origin(table, row, None))
        plant.note(("calendars", name, "shifts", len(shifts)), table, row)
        shifts.append(shift)
    _assign_calendars(plant)
    plant.convert.has_dates = True


def _assign_calendars(plant: Plant) -> None:
    machines = [machine for _, machine in plant.machines.values()]
    for machine in machines if SHOP_CALENDAR in plant.calendars else ():
        machine.setdefault("calendar", SHOP_CALENDAR)
    used = {machine.get("calendar") for machine in machines}
    for _, resource in plant.resources.values():
        shifts = resource.get("capacity")
        used |= {resource.get("calendar"), *(shifts if isinstance(shifts, dict) else ())}
    if unused := listing(quoted(name) for name in plant.calendars if name not in used):
        plant.findings.warn(
            f"No machine works the shifts of {unused}. Name the calendar in a Machines sheet."
        )
    if always := listing(quoted(m["id"]) for m in machines if "calendar" not in m):
        plant.findings.warn(f"These machines have no shifts, and so always work: {always}.")


def read_holidays(plant: Plant, table: Table) -> None:
    table.require(["date"])
    owners = plant.owners(table, "calendar")
    dates = plant.convert.column(table, "date", plant.convert.moment)
    for row, holiday in plant.complete(table, date=dates):
        owner = owners[row]
        names = [name for name in plant.calendars if owner in (None, name)]
        if not names:
            known = f"calendar {quoted(owner)}" if owner else "calendar for this holiday"
            plant.findings.fault(table, row, "calendar", f"the Shifts sheet has no {known}.")
        for name in names:
            plant.budget.spend(1, rows=1)
            holidays = plant.calendars[name].setdefault("holidays", [])
            plant.note(("calendars", name, "holidays", len(holidays)), table, row, "date")
            holidays.append(holiday["date"].removesuffix("T00:00:00"))


def read_spans(plant: Plant, table: Table) -> None:
    """Downtime, absences and overtime, of machines, people and tools."""
    table.require(["machine"], ["from", "date"], ["to", "date"])
    field = "overtime" if table.kind == "overtime" else "downtime"
    owners = plant.owners(table, "machine")
    for row, span in _spans(plant, table):
        for path, machine in plant.targets(table, row, owners[row], or_resource=True):
            spans = machine.setdefault(field, [])
            place = (*path, field, len(spans))
            plant.note(place, table, row, "to")
            plant.note((*place, 0), table, row, "from")
            spans.append(span)


def _spans(plant: Plant, table: Table) -> Iterator[tuple[int, list[Point]]]:
    """From and to are points in time, or the hours of the day under "Date"."""
    convert = plant.convert
    texts = (
        text for end in ("from", "to") if table.has(end) for text in table.columns[end].texts()
    )
    if not (table.has("date") and all(map(HOURS.fullmatch, texts))):
        table.columns.pop("date", None)
        ends = {
            "from": convert.points(table, "from"),
            "to": convert.points(table, "to", closing=True),
        }
        yield from ((row, [*span.values()]) for row, span in plant.complete(table, **ends))
        return
    begins, closes = (convert.column(table, end, time_of_day) for end in ("from", "to"))
    for row, found in plant.complete(table, date=convert.column(table, "date", convert.moment)):
        day = date.fromisoformat(found["date"][:10])
        begin, close = begins[row] or "00:00", (closes[row] or "00:00").replace("24:00", "00:00")
        last = day + timedelta(close <= begin and day < date.max)
        yield row, [f"{day}T{begin}", f"{last}T{close}"]
