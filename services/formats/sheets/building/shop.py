"""Builds the whole request from a shop's tables."""

import re
from collections import defaultdict

from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.building.calendars import (
    assign_calendars,
    read_holidays,
    read_shifts,
    read_spans,
    shifts_in,
)
from shopsched.services.formats.sheets.building.jobs import JobReader
from shopsched.services.formats.sheets.building.links import (
    link_jobs,
    name_steps_apart,
    tell_steps_from_jobs,
)
from shopsched.services.formats.sheets.building.lots import OF_A_BATCH
from shopsched.services.formats.sheets.building.machines import read_machines
from shopsched.services.formats.sheets.building.materials import read_materials
from shopsched.services.formats.sheets.building.metadata import add_metadata
from shopsched.services.formats.sheets.building.plant import Document, Plant
from shopsched.services.formats.sheets.building.progress import open_jobs, settle_progress
from shopsched.services.formats.sheets.building.resources import (
    KIND_OF_COLUMN,
    advice_on,
    hand_over,
    is_asked_for,
    read_resources,
)
from shopsched.services.formats.sheets.building.settings import default_start
from shopsched.services.formats.sheets.building.setups import read_setups
from shopsched.services.formats.sheets.building.tanks import keep_tanks
from shopsched.services.formats.sheets.building.times import IN_DAYS, TIMES, cycle_role, fit_times
from shopsched.services.formats.sheets.building.transport import read_transport
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget
from shopsched.services.formats.sheets.layouts.arranging import Arranged
from shopsched.services.formats.sheets.layouts.kinds import SPANS_OF_TIME
from shopsched.services.formats.sheets.layouts.unfolding import with_unit
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.roles import NO_TIME
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.spelling import Spellings, loose
from shopsched.services.formats.sheets.vocabulary.headers import Meaning, Rank, parse_choices
from shopsched.services.formats.sheets.vocabulary.phrases import is_bulk
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.worktime.clock import DAY

WHOLE_ORDER = re.compile("(?i)duration|batch|(?<![a-z])lot|order|job|total|fixed|[批总]|固定")


def request_document(
    shop: Arranged, options: ReadOptions, budget: CellBudget, findings: Findings
) -> Document:
    long, further = shop.operations, shop.further
    _settle_calendars(shop, findings)
    settle_progress(long, findings)
    _settle_products(shop, findings)
    _settle_pieces(shop, options, findings)
    _settle_lead_times(long, findings)
    _settle_costs(long, options, findings)
    if long.has("per_cycle") and not cycle_role(long):
        findings.drop("per_cycle", long)
    tell_steps_from_jobs(long)
    convert = Converter(
        [long, *(t for tables in further.values() for t in tables)], options, findings
    )
    plant = Plant(convert, Spellings(), shop.centres, budget, findings)
    _read_resources(plant, shop)
    reader = JobReader(long, plant, options)
    jobs = reader.jobs()
    ways = [way for route in reader.routes for step in route for way in step]
    link_jobs(jobs, shop.bills.after if shop.bills else {}, findings)
    document: Document = {"time_unit": convert.time_unit}
    has_plant = further.keys() - {"stock", "receipts"} or plant.resources or long.has("until")
    if has_plant:
        _read_plant(plant, further, jobs, reader.machines())
        document |= read_transport(plant, further)
    keep_tanks(reader.routes, long, plant, document.get("transport"))
    fit_times(reader.routes, long, plant)
    hand_over(plant, ways, long)
    document |= plant.document() if has_plant else {}
    if shop.bills:
        open_routes = [
            route for route in reader.routes if route[0][0].job["id"] not in reader.closed
        ]
        document |= read_materials(shop.bills, open_routes, plant)
    if options.metadata:
        add_metadata(ways, long, plant)
    jobs = document["jobs"] = open_jobs(jobs, reader.closed, findings)
    for job in (job for job in jobs if "routes" in job):
        name_steps_apart(job)
    if convert.has_dates and options.start is None:
        document["start"] = default_start(jobs, options.timezone, findings)
    findings.warnings += [*convert.warnings(), *plant.spellings.warnings()]
    return document


def _settle_calendars(shop: Arranged, findings: Findings) -> None:
    """A shift or a list of holidays that no sheet spells out is reported as unread."""
    listed = (table.columns.get("calendar") for table in shop.further.get("shifts", ()))
    known = {loose(text) for column in listed if column for text in column.texts()}
    for table in (
        t for kind in ("machines", "people", "tools") for t in shop.further.get(kind, ())
    ):
        shift = table.columns.get("calendar")
        is_stated = shift and shift.meaning.rank is Rank.USUAL and table.grid.may_guess
        named = {loose(n) for text in (shift.texts() if shift else ()) for n in shifts_in(text)}
        if named and not is_stated and known.isdisjoint(named):
            findings.drop("calendar", table)
        if table.has("holidays") and "holidays" not in shop.further:
            findings.drop("holidays", table)
        if not (table.has("from") and table.has("to")):
            for role in filter(table.has, ("days", "from", "to")):
                findings.drop(role, table)


def _settle_products(shop: Arranged, findings: Findings) -> None:
    """An order's product is its default family, unless the changeovers go by job."""
    long = shop.operations
    if product := long.columns.get("product"):
        ends = (
            t.columns.get(end) for t in shop.further.get("setups", ()) for end in ("from", "to")
        )
        named = {loose(text) for column in ends if column for text in column.texts()}
        by_product = not named.isdisjoint(map(loose, product.texts()))
        by_job = not named.isdisjoint(map(loose, long.columns["job"].texts()))
        has_orders = any(
            table.kind in ("orders", "products", "components") for table in findings.tables
        )
        if by_job and not by_product and has_orders:
            del long.columns["product"]
        elif not (by_product or has_orders or product.meaning.rank >= Rank.MAPPED):
            findings.drop("product", long)


def _settle_pieces(shop: Arranged, options: ReadOptions, findings: Findings) -> None:
    """A product's routing serves orders of any size, so its one time is for each piece.

    A "duration" keeps the meaning that it has in a request.
    """
    long = shop.operations
    time, base = long.columns.get("duration"), long.columns.get("base_quantity")
    if time and long.has("quantity") and not long.has("unit_duration"):
        is_whole = time.meaning.rank is Rank.MAPPED or "duration" in parse_choices(options.columns)
        if base or (shop.has_routings and not (is_whole or WHOLE_ORDER.search(time.header))):
            findings.rename("duration", "unit_duration", long)
            each = f"each {quoted(base.header)}" if base else "each piece"
            each += ", but for batches and days" if _fix_batches_and_days(long) else ""
            choice = "base_quantity=" if base else f"duration={time.header}"
            findings.warn(
                f"{quoted(time.header)}{time.grid.within()} was read as the time for {each}. If it "
                f"is for the whole order, set {option('columns')} to {quoted(choice)}."
            )
            return
    if base and base.meaning.rank < Rank.MAPPED:
        findings.drop("base_quantity", long)


def _fix_batches_and_days(long: Table) -> bool:
    """Neither the time beside a batch size nor a subcontractor's "3 days" are for each piece."""
    time, lots = long.columns["unit_duration"], long.columns.get("lot_size")
    is_batch = lots and (is_bulk(lots.measure) or OF_A_BATCH.search(lots.header))
    sizes = lots.cells if lots and is_batch else [""] * len(time.cells)
    are_fixed: list[Cell] = [
        "yes" if size not in NOTHING or IN_DAYS.fullmatch(str(cell)) else ""
        for cell, size in zip(time.cells, sizes, strict=True)
    ]
    if any(are_fixed):
        long.columns.setdefault("fixed_time", time._replace(cells=are_fixed, position=-1))
    return any(are_fixed)


def _settle_lead_times(long: Table, findings: Findings) -> None:
    """They are the durations of the steps that have no other time, as a subcontractor's."""
    if not (days := long.columns.get("lead_time")):
        return
    times = [long.columns[role].cells for role in (*TIMES, "setup") if long.has(role)]
    rows = [
        row
        for row, cell in enumerate(days.cells)
        if cell not in NOTHING and all(each[row] in NO_TIME for each in times)
    ]
    if not rows:
        findings.drop("lead_time", long)
        return
    whole = long.columns.get("duration") or days._replace(cells=[""] * len(days.cells))
    cells = list(whole.cells)
    for row in rows:
        cells[row] = with_unit(days.cells[row], days.meaning.unit_seconds or DAY)
    meaning = whole.meaning if long.has("duration") else Meaning("duration", Rank.MAPPED)
    long.columns["duration"] = whole._replace(cells=cells, meaning=meaning)
    if len(rows) < len(days.cells) - sum(cell in NO_TIME for cell in days.cells):
        findings.doubt(
            f"{quoted(days.header)} was read only for the steps that have no other time."
        )


def _settle_costs(long: Table, options: ReadOptions, findings: Findings) -> None:
    """A mere "Cost" may be the price of the order, so it counts only where costs are asked for."""
    cost = long.columns.get("cost")
    if cost and cost.meaning.rank < Rank.USUAL and "total_cost" not in (options.objective or ""):
        findings.drop("cost", long)


def _read_resources(plant: Plant, shop: Arranged) -> None:
    findings = plant.findings
    listed = [table for kind in ("people", "tools") for table in shop.further.get(kind, ())]
    asking = [
        (table, role)
        for table in (shop.operations, *shop.further.get("machines", ()))
        for role in KIND_OF_COLUMN
        if table.has(role) and not table.columns[role].is_empty
    ]
    for table in listed:
        if asking:
            read_resources(plant, table)
        else:
            findings.warn(
                f'Nothing uses the {table.kind}{table.grid.within()}. Name them under "Uses".'
            )
    plant.is_listed = bool(plant.resources)
    for table, role in asking:
        if not is_asked_for(plant, table, role):
            if table is shop.operations:
                findings.warn(advice_on(table.columns[role].header, role))
            findings.drop(role, table)


def _read_plant(
    plant: Plant, further: dict[str, list[Table]], jobs: list[Document], named: list[str]
) -> None:
    operations = [operation for job in jobs for operation in job["operations"]]
    choices = (choice for op in operations for choice in op.get("alternatives", [op]))
    used = dict.fromkeys(choice["machine"] for choice in choices if "machine" in choice)
    read_machines(plant, further.get("machines", []), [*used, *named])
    timed = [table for table in further.get("machines", ()) if table.has("from")]
    if shifts := [*further.get("shifts", ()), *timed]:
        for table in shifts:
            read_shifts(plant, table)
        assign_calendars(plant)
    for kind, read in (
        ("holidays", read_holidays),
        *((kind, read_spans) for kind in SPANS_OF_TIME),
    ):
        for table in further.get(kind, ()):
            if kind == "absences" and not plant.resources:
                table.kind = None
            else:
                read(plant, table)
    families = {job.get("family", job["id"]) for job in jobs}
    families |= {operation.get("family") for operation in operations}
    families |= {machine.get("initial_family") for _, machine in plant.machines.values()}
    values: dict[str, set[str]] = defaultdict(set)
    for part in (*jobs, *operations):
        for name, value in part.get("attributes", {}).items():
            values[name].add(value)
    read_setups(plant, further, families, values)
