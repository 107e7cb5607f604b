"""Builds a request's shifts, holidays and downtime."""

import re
from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from datetime import date, datetime, timedelta
from functools import partial
from itertools import accumulate

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document, Plant
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Point
from shopsched.services.formats.sheets.values.dates import time_of_day, weekdays
from shopsched.services.formats.sheets.values.spelling import Matcher, loose
from shopsched.services.formats.sheets.values.words import yes_or_no
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, WEEKDAYS
from shopsched.solver_ext.schema.faults import quoted

HOURS = re.compile(r"(?i)\d\d?(:\d\d){1,2}( ?[ap]m)?|\d\d? ?[ap]m")
SHIFT_LABEL = re.compile(r"(?i)shift[ _]?(id|no|name|type|code)?|班次")
SHOP_CALENDAR = "shop"
"""The calendar of shifts that name none. It holds for each machine without one of its own."""


def read_shifts(plant: Plant, table: Table) -> None:
    """The rows of a sheet of shifts, or the working hours in a sheet of machines."""
    table.require(["from"], ["to"])
    _settle_owners(plant, table)
    by_machine = table.has("machine")
    owners = plant.owners(table, "machine" if by_machine else "calendar")
    enabled = plant.convert.column(table, "enabled", yes_or_no)
    begins = table.columns["from"].cells
    rows = [
        row
        for row, cell in enumerate(begins)
        if enabled[row] is not False and (table.kind == "shifts" or cell not in NOTHING)
    ]
    owners, table = [owners[row] for row in rows], table.take(rows)
    is_dated = table.kind == "shifts" and not table.has("days")
    dated: dict[str, list[list[Point]]] = defaultdict(list)
    for row, shift in _dated_shifts(plant, table) if is_dated else _weekly_shifts(plant, table):
        name = owners[row] or SHOP_CALENDAR
        if by_machine and owners[row]:
            for _, machine in plant.targets(table, row, name, or_resource=True):
                machine["calendar"] = name
        shifts = plant.calendars.setdefault(name, {"shifts": []})["shifts"]
        plant.findings.origins.setdefault(("calendars", name), Origin(table, row, None))
        if is_dated:
            dated[name].append([shift["from"], shift["to"]])
        else:
            plant.note(("calendars", name, "shifts", len(shifts)), table, row)
            shifts.append(shift)
    for name, spans in dated.items():
        plant.dated_shifts[name] = sorted(spans)
    plant.convert.has_dates = True


def _settle_owners(plant: Plant, table: Table) -> None:
    """An "Operator" may be a mere note, and a "Shift" that nobody names a mere label."""
    parts = [part for _, part in (*plant.machines.values(), *plant.resources.values())]
    known = {
        "machine": {loose(name) for name in [*plant.machines, *plant.resources, *plant.centres]},
        "calendar": {loose(n) for part in parts for c in _calendars_of(part) for n in shifts_in(c)},
    }
    for role, least in (("machine", Rank.VAGUE), ("calendar", Rank.USUAL)):
        column = table.columns.get(role)
        is_note = column and known[role].isdisjoint(map(loose, column.texts()))
        if column and is_note and column.meaning.rank < least:
            table.pass_over(table.columns.pop(role))
    for column in table.unread() if table.kind == "shifts" else ():
        if SHIFT_LABEL.fullmatch(column.header):
            table.pass_over(column)
    if table.kind == "shifts" and table.has("calendar") and table.has("machine"):
        raise table.refusal("give calendars or machines, not both.")


def _weekly_shifts(plant: Plant, table: Table) -> Iterator[tuple[int, Document]]:
    times = {}
    for end in ("from", "to"):
        in_hours = table.columns[end].meaning.unit_seconds == 3600
        times[end] = plant.convert.column(table, end, partial(time_of_day, in_hours=in_hours))
    days = plant.convert.column(table, "days", weekdays)
    if days and not table.has("days"):
        days = [weekdays("daily")] * len(days)
        plant.findings.warn(
            f"The working hours{table.grid.within()} hold on every day of the week."
        )
    return plant.complete(table, days=days, **times)


def _dated_shifts(plant: Plant, table: Table) -> Iterator[tuple[int, Document]]:
    if not table.has("date") and all(map(HOURS.fullmatch, table.columns["from"].texts())):
        table.require(["days"])
    for row, span in _spans(plant, table):
        if all(isinstance(end, str) and "T" in end for end in span) and str(span[0]) < str(span[1]):
            yield row, {"from": span[0], "to": span[1]}
        else:
            detail = "a shift needs its days, or the date and time of its beginning and its end."
            plant.findings.fault(table, row, "from", detail)


def _follow_dates(plant: Plant, name: str, spans: list[list[Point]]) -> None:
    """The listed shifts are overtime, the gaps downtime, and their last week goes on for ever."""
    moments = [[datetime.fromisoformat(str(end)[:19]) for end in span] for span in spans]
    last = moments[-1][0].date()
    plant.calendars[name]["shifts"] = [
        {"days": [WEEKDAYS[begin.weekday()][0]], "from": f"{begin:%H:%M}", "to": f"{end:%H:%M}"}
        for begin, end in moments
        if (last - begin.date()).days < 7
    ]
    ends = ["1970-01-02T00:00", *accumulate((str(span[1]) for span in spans), max)]
    gaps = [[end, span[0]] for end, span in zip(ends, spans, strict=False) if end < str(span[0])]
    for _, part in (*plant.machines.values(), *plant.resources.values()):
        if part.get("calendar") == name:
            plant.budget.spend(2 * len(spans))
            part["downtime"], part["overtime"] = [*gaps], [*spans]
    plant.findings.warn(f"The shifts are listed up to {last}. After that, their last week repeats.")


def _calendars_of(part: Document) -> list[str]:
    pool = part.get("capacity")
    return list(filter(None, [part.get("calendar"), *(pool if isinstance(pool, dict) else ())]))


def shifts_in(calendar: str) -> list[str]:
    """A machine may work "Early + Late"."""
    return [calendar, *re.split(r" ?[+&,;、] ?| and ", calendar)]


def assign_calendars(plant: Plant) -> None:
    machines = [machine for _, machine in plant.machines.values()]
    parts = [*machines, *(resource for _, resource in plant.resources.values())]
    find, used = Matcher(plant.calendars), set[str | None]()
    for part in (part for part in parts if part.get("calendar")):
        whole, *shifts = map(find, shifts_in(part["calendar"]))
        used |= {whole, *shifts}
        if whole:
            part["calendar"] = whole
        elif all(shifts) and plant.dated_shifts.keys().isdisjoint(shifts):
            joined = [each for name in shifts for each in plant.calendars[str(name)]["shifts"]]
            plant.calendars[part["calendar"]] = {"shifts": joined}
        elif part["calendar"] == "24/7":
            part["calendar"] = None
    for machine in machines if SHOP_CALENDAR in plant.calendars else ():
        machine.setdefault("calendar", SHOP_CALENDAR)
    used |= {name for part in parts for name in _calendars_of(part)}
    for name, spans in plant.dated_shifts.items():
        _follow_dates(plant, name, spans)
    if unused := listing(quoted(name) for name in plant.calendars if name not in used):
        tell = plant.findings.doubt if used.isdisjoint(plant.calendars) else plant.findings.warn
        tell(f"No machine works the shifts of {unused}. Name the calendar in a Machines sheet.")
    if always := listing(quoted(m["id"]) for m in machines if "calendar" not in m):
        plant.findings.warn(f"These machines have no shifts, and so always work: {always}.")


def read_holidays(plant: Plant, table: Table) -> None:
    table.require(["date"])
    owners = plant.owners(table, "calendar")
    if lacking := listing(map(quoted, sorted(plant.holiday_lists.keys() - set(owners)))):
        plant.findings.doubt(f"There are no holidays{table.grid.within()} for {lacking}.")
    dates = plant.convert.column(table, "date", plant.convert.moment)
    for row, holiday in plant.complete(table, date=dates):
        owner = owners[row]
        names = [name for name in plant.calendars if owner in (None, name)]
        names += [_own_calendar(plant, name) for name in plant.holiday_lists.get(owner or "", ())]
        if not names and not plant.holiday_lists:
            known = f"calendar {quoted(owner)}" if owner else "calendar for this holiday"
            plant.findings.fault(table, row, "calendar", f"the Shifts sheet has no {known}.")
        for name in names:
            plant.budget.spend(1, rows=1)
            holidays = plant.calendars[name].setdefault("holidays", [])
            plant.note(("calendars", name, "holidays", len(holidays)), table, row, "date")
            holidays.append(holiday["date"].removesuffix("T00:00:00"))


def _own_calendar(plant: Plant, name: str) -> str:
    """A machine that has a list of holidays must not pass them on to others."""
    machine = plant.machines[name][1]
    if machine.get("calendar") != name:
        always = {"shifts": [{"days": weekdays("daily"), "from": "00:00", "to": "24:00"}]}
        plant.calendars[name] = deepcopy(plant.calendars.get(machine.get("calendar", ""), always))
        machine["calendar"] = name
    return name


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
        if day_column := table.columns.pop("date", None):
            table.unfolded[day_column.position] = day_column.meaning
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
