"""What becomes of an operation's times once its machine is known."""

import math
import re
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.building.plant import Document, Plant
from shopsched.services.formats.sheets.grids.grid import Measure
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.solver_ext.schema.faults import InvalidRequest, quoted
from shopsched.solver_ext.schema.plant import Calendar
from shopsched.solver_ext.validation.parsing import parse_part
from shopsched.solver_ext.worktime.clock import DAY, SECONDS_IN
from shopsched.solver_ext.worktime.weeks import ordinary_weeks, working_share

TIMES = "duration", "unit_duration"
IN_DAYS = re.compile(r"(?i)[\d.,]+ ?(d|days?|tage|天|日)")


class Way(NamedTuple):
    """One way to run an operation, with its row of the long table."""

    job: Document
    operation: Document
    choice: Document  # the operation itself, if it has no alternatives
    row: int


class Hours(NamedTuple):
    a_day: float  # seconds, on the days on which it works
    unbroken: float  # seconds of its longest stretch


def fit_times(ways: list[Way], long: Table, plant: Plant) -> None:
    ways = [way for way in ways if "machine" in way.choice]
    machines = {name: machine for name, (_, machine) in plant.machines.items()}
    hours = {name: _hours(calendar) for name, calendar in plant.calendars.items()}
    if long.has("per_cycle"):
        _count_cycles(ways, long, plant)
    if hours:
        by_machine = {name: hours.get(m.get("calendar", "")) for name, m in machines.items()}
        _count_days(ways, long, plant, by_machine)
    if long.has("setup"):
        _add_setups(ways, long, plant, machines)
    for way in ways if plant.efficiencies else ():
        _scale(way.choice, 1 / plant.efficiencies.get(way.choice["machine"], 1))
    if any("batch_size" in machine for machine in machines.values()):
        _keep_loads_whole(ways, plant, machines, hours)


def _hours(document: Document) -> Hours | None:
    try:
        calendar = parse_part(Calendar, document)
    except InvalidRequest:
        return None  # the request is refused, with the place of the fault
    weeks, days = ordinary_weeks(calendar), {day for shift in calendar.shifts for day in shift.days}
    longest = (weeks.end - weeks.start).max(initial=0)
    return Hours(working_share(weeks) * 7 * DAY / len(days), float(longest))


def _scale(choice: Document, factor: float) -> None:
    choice |= {field: round(choice[field] * factor, 12) for field in TIMES if field in choice}


def _count_cycles(ways: list[Way], long: Table, plant: Plant) -> None:
    """A last cycle that is not full takes as long as any other."""
    counts = plant.convert.amounts(long, "per_cycle")
    timed = cycle_role(long) or ""
    for job, _, choice, row in ways:
        pieces, quantity = counts[row], job.get("quantity", 1)
        if pieces and pieces > 0 and quantity > 0 and timed in choice:
            cycles = math.ceil(round(quantity / pieces, 9))
            each = choice.pop(timed) * cycles / quantity
            choice["unit_duration"] = choice.get("unit_duration", 0) + each


def cycle_role(long: Table) -> str | None:
    """The column of times that pieces per cycle can go with."""
    whole, each = map(long.columns.get, TIMES)
    if whole and re.search("(?i)batch|cycle", whole.header):
        return "duration"
    is_by_piece = each and (each.basis.per_piece or re.search("(?i)unit|piece|单件", each.header))
    is_said = long.columns["per_cycle"].meaning.rank >= Rank.MAPPED
    return "unit_duration" if each and (is_said or not is_by_piece) else None


def _count_days(ways: list[Way], long: Table, plant: Plant, hours: dict[str, Hours | None]) -> None:
    """Three days are three of the machine's working days, and not 72 hours of its shifts."""
    column, unit = long.columns.get("duration"), SECONDS_IN[plant.convert.time_unit]
    shortened = {}
    for _, _, choice, row in ways:
        name, seconds = choice["machine"], choice.get("duration", 0) * unit
        if not (column and seconds and (own := hours.get(name)) and own.a_day < DAY):
            continue
        cell = column.cells[row]
        shown = cell.unit_seconds if isinstance(cell, Measure) else column.meaning.unit_seconds
        is_outside = plant.machines[name][1].get("capacity") == "unlimited"
        if shown == DAY or IN_DAYS.fullmatch(str(cell)) or (is_outside and seconds % DAY == 0):
            choice["duration"] = round(choice["duration"] * own.a_day / DAY, 9)
            shortened[name] = f"{quoted(name)} ({own.a_day / 3600:g} h)"
    if shortened:
        plant.findings.warn(f"Days were read as working days on {listing(shortened.values())}.")


def _add_setups(ways: list[Way], long: Table, plant: Plant, machines: dict[str, Document]) -> None:
    """A machine's changeovers take the place of the setup times of its operations."""
    column, setups = long.columns["setup"], plant.convert.spans(long, "setup")
    own = {name for name, m in machines.items() if m.get("setups", {}).keys() - {"uses"}}
    is_counted, spared = False, dict[str, None]()
    for _, _, choice, row in ways:
        if (setup := setups[row]) is None:
            continue
        if setup < 0:
            plant.findings.fault(long, row, "setup", "a setup time cannot be negative.")
        elif choice["machine"] in own and column.meaning.rank is not Rank.CHOSEN:
            spared |= {choice["machine"]: None} if setup else {}
        else:
            choice["duration"], is_counted = round(choice.get("duration", 0) + setup, 9), True
    if spared:
        plant.findings.warn(
            f"{quoted(column.header)} was not counted where a machine has changeovers of its own: "
            f"{listing(map(quoted, spared))}. To count both, set {option('columns')} to "
            f"{quoted(f'setup={column.header}')}."
        )
    if is_counted and column.meaning.rank < Rank.MAPPED:
        plant.findings.warn(
            f"The setup time in {quoted(column.header)} was counted with each operation, whatever "
            f'ran before it. To leave it out, set {option("columns")} to "setup=".'
        )


def _keep_loads_whole(
    ways: list[Way], plant: Plant, machines: dict[str, Document], hours: dict[str, Hours | None]
) -> None:
    """An oven is not switched off overnight with its load inside, if a shift can hold the load."""
    unit = SECONDS_IN[plant.convert.time_unit]
    shortest = min((own.unbroken for own in hours.values() if own), default=math.inf)
    whole: dict[int, bool] = {}
    for job, operation, choice, _ in ways:
        machine = machines.get(choice["machine"], {})
        own = hours.get(machine.get("calendar", ""))
        room = shortest if machine.get("uses") else own.unbroken if own else math.inf
        time = choice.get("duration", 0) + choice.get("unit_duration", 0) * job.get("quantity", 1)
        may_stop = own or machine.get("downtime") or machine.get("uses")
        fits = "batch_size" in machine and bool(may_stop) and time * unit <= room
        whole[id(operation)] = whole.get(id(operation), True) and fits
    for way in ways:
        if whole[id(way.operation)]:
            way.operation.setdefault("pausable", False)
