"""What becomes of an operation's times once its machine is known."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.building.lots import make_lots
from shopsched.services.formats.sheets.building.plant import Document, Plant, Route, Way
from shopsched.services.formats.sheets.grids.grid import Measure
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.solver_ext.schema.faults import InvalidRequest, quoted
from shopsched.solver_ext.schema.plant import Calendar
from shopsched.solver_ext.validation.parsing import parse_part
from shopsched.solver_ext.worktime.clock import DAY, SECONDS_IN
from shopsched.solver_ext.worktime.weeks import ordinary_weeks, working_share

TIMES = "duration", "unit_duration"
IN_DAYS = re.compile(r"(?i)[\d.,]+ ?(d|days?|tage|天|日)")


class Hours(NamedTuple):
    a_day: float  # seconds, on the days on which it works
    unbroken: float  # seconds of its longest stretch


def fit_times(routes: list[Route], long: Table, plant: Plant) -> None:
    ways = [way for route in routes for step in route for way in step if "machine" in way.choice]
    machines = {name: machine for name, (_, machine) in plant.machines.items()}
    hours = {name: _hours(calendar) for name, calendar in plant.calendars.items()}
    if long.has("per_cycle"):
        _count_cycles(ways, long, plant)
    setups = plant.convert.spans(long, "setup")
    if hours:
        by_machine = {name: hours.get(m.get("calendar", "")) for name, m in machines.items()}
        _count_days(ways, setups, long, plant, by_machine)
    make_lots(routes, long, plant)
    if long.has("setup"):
        _add_setups(ways, setups, long, plant, machines)
    for way in ways if plant.efficiencies else ():
        _scale(way.choice, 1 / plant.efficiencies.get(way.choice["machine"], 1))
    ovens = listing(quoted(name) for name, machine in machines.items() if "batch_size" in machine)
    if ovens and not long.has("family"):
        plant.findings.warn(
            f"On {ovens}, a load holds one {'product' if long.has('product') else 'job'} only. To "
            'mix them, give those steps one "Family".'
        )
    if hours or any("downtime" in machine for machine in machines.values()) or plant.resources:
        # A batch that may wait only so long for a step may not stand in it over a weekend.
        pairs = ((a[0].operation, b[0].operation) for route in routes for a, b in pairwise(route))
        urgent = {id(step) for before, step in pairs if {"lot_size", "max_lag"} <= before.keys()}
        _keep_loads_whole(ways, urgent, plant, hours)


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


def _count_days(
    ways: list[Way], setups: list[float | None], long: Table, plant: Plant,
    hours: dict[str, Hours | None],
) -> None:  # fmt: skip
    """Three days are three of the machine's working days, and not 72 hours of its shifts."""
    unit, shortened = SECONDS_IN[plant.convert.time_unit], {}

    def counted(time: float, name: str, column: Column, row: int) -> float:
        own, cell = hours.get(name), column.cells[row]
        if not (own and own.a_day < DAY):
            return time
        shown = cell.unit_seconds if isinstance(cell, Measure) else column.meaning.unit_seconds
        is_outside = plant.machines[name][1].get("capacity") == "unlimited"
        if shown == DAY or IN_DAYS.fullmatch(str(cell)) or (is_outside and time * unit % DAY == 0):
            shortened[name] = f"{quoted(name)} ({own.a_day / 3600:g} h)"
            return round(time * own.a_day / DAY, 9)
        return time

    times = next(long.columns[role] for role in TIMES if long.has(role))
    for _, _, choice, row in ways:
        if time := choice.get("duration"):
            choice["duration"] = counted(time, choice["machine"], times, row)
        if setup := setups[row]:
            setups[row] = counted(setup, choice["machine"], long.columns["setup"], row)
    if shortened:
        plant.findings.warn(f"Days were read as working days on {listing(shortened.values())}.")


def _add_setups(
    ways: list[Way], setups: list[float | None], long: Table, plant: Plant,
    machines: dict[str, Document],
) -> None:  # fmt: skip
    """A machine's changeovers take the place of the setup times of its operations."""
    column = long.columns["setup"]
    own = {name for name, m in machines.items() if m.get("setups", {}).keys() - {"uses", "combine"}}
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
    ways: list[Way], urgent: set[int], plant: Plant, hours: dict[str, Hours | None]
) -> None:
    """No oven or kettle is switched off overnight with its load inside, if a shift can hold it."""
    unit = SECONDS_IN[plant.convert.time_unit]
    shortest = min((own.unbroken for own in hours.values() if own), default=math.inf)
    whole: dict[int, bool] = {}
    for job, operation, choice, _ in ways:
        _, machine = plant.machines.get(choice["machine"], ((), {}))
        own = hours.get(machine.get("calendar", ""))
        uses = machine.get("uses") or choice.get("uses")
        room = shortest if uses else own.unbroken if own else math.inf
        pieces = min(job.get("quantity", 1), operation.get("lot_size", math.inf))
        time = choice.get("duration", 0) + choice.get("unit_duration", 0) * pieces
        is_batch = "lot_size" in operation and not choice.get("unit_duration")
        is_batch = is_batch or id(operation) in urgent
        may_stop = own or machine.get("downtime") or uses
        fits = ("batch_size" in machine or is_batch) and bool(may_stop) and time * unit <= room
        whole[id(operation)] = whole.get(id(operation), True) and fits
    for way in ways:
        if whole[id(way.operation)]:
            way.operation.setdefault("pausable", False)
