"""Builds the whole request from a shop's tables."""

import re

from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.building.calendars import (
    read_holidays,
    read_shifts,
    read_spans,
)
from shopsched.services.formats.sheets.building.jobs import JobReader
from shopsched.services.formats.sheets.building.links import link_jobs, tell_steps_from_jobs
from shopsched.services.formats.sheets.building.machines import read_machines
from shopsched.services.formats.sheets.building.plant import Document, Plant
from shopsched.services.formats.sheets.building.resources import (
    KIND_OF_COLUMN,
    advice_on,
    is_asked_for,
    read_resources,
)
from shopsched.services.formats.sheets.building.settings import default_start
from shopsched.services.formats.sheets.building.setups import read_setups
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.layouts.arranging import Arranged
from shopsched.services.formats.sheets.layouts.kinds import SPANS_OF_TIME
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.spelling import Spellings, loose
from shopsched.services.formats.sheets.vocabulary.headers import Rank, parse_choices
from shopsched.solver_ext.schema.faults import quoted

WHOLE_ORDER = re.compile("(?i)duration|batch|(?<![a-z])lot|order|job|total|fixed|[批总]|固定")


def request_document(
    shop: Arranged, options: ReadOptions, budget: CellBudget, findings: Findings
) -> Document:
    long, further = shop.operations, shop.further
    _settle_setups(shop, findings)
    _settle_products(shop, findings)
    _settle_pieces(shop, options, findings)
    _settle_costs(long, options, findings)
    tell_steps_from_jobs(long)
    convert = Converter(
        [long, *(t for tables in further.values() for t in tables)], options, findings
    )
    plant = Plant(convert, Spellings(), shop.centres, budget, findings)
    _read_resources(plant, shop)
    jobs = JobReader(long, plant, options).jobs()
    link_jobs(jobs, shop.after, findings)
    document: Document = {"jobs": jobs, "time_unit": convert.time_unit}
    if further or plant.resources:
        _read_plant(plant, further, jobs)
        document |= plant.document()
    if convert.has_dates and options.start is None:
        document["start"] = default_start(jobs, options.timezone, findings)
    findings.warnings += [*convert.warnings(), *plant.spellings.warnings()]
    return document


def _drop(role: str, table: Table, findings: Findings) -> None:
    """Leaves a column unread, in the table and in those that it was made from."""
    column = table.columns.pop(role)
    for source in findings.tables:
        if source.grid is column.grid:
            source.columns.pop(role, None)
            source.unfolded = {at: m for at, m in source.unfolded.items() if m.role != role}


def _settle_setups(shop: Arranged, findings: Findings) -> None:
    column = shop.operations.columns.get("setup")
    if column is None:
        return
    defaults = (table.columns.get("default_setup") for table in shop.further.get("machines", ()))
    has_own = "setups" in shop.further or any(c and not c.is_empty for c in defaults)
    if column.is_empty:
        _drop("setup", shop.operations, findings)
    elif has_own and column.meaning.rank is not Rank.CHOSEN:
        _drop("setup", shop.operations, findings)
        findings.warn(
            f"{quoted(column.header)} was not counted, since the file has changeovers of its own. "
            f"To count both, set {option('columns')} to {quoted(f'setup={column.header}')}."
        )
    else:
        findings.warn(
            f"The setup time in {quoted(column.header)} was counted with each operation, whatever "
            f'ran before it. To leave it out, set {option("columns")} to "setup=".'
        )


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
        elif not (by_product or has_orders or product.meaning.rank is Rank.CHOSEN):
            _drop("product", long, findings)


def _settle_pieces(shop: Arranged, options: ReadOptions, findings: Findings) -> None:
    """A product's routing serves orders of any size, so its one time is for each piece.

    A "duration" keeps the meaning that it has in a request.
    """
    long = shop.operations
    time, base = long.columns.get("duration"), long.columns.get("base_quantity")
    if time and long.has("quantity") and not long.has("unit_duration"):
        is_whole = "duration" in parse_choices(options.columns) or WHOLE_ORDER.search(time.header)
        if base or (shop.has_routings and not is_whole):
            long.columns["unit_duration"] = long.columns.pop("duration")
            for source in (table for table in findings.tables if table.grid is time.grid):
                source.rename("duration", "unit_duration")
            each = f"each {quoted(base.header)}" if base else "each piece"
            choice = "base_quantity=" if base else f"duration={time.header}"
            findings.warn(
                f"{quoted(time.header)}{time.grid.within()} was read as the time for {each}. If it "
                f"is for the whole order, set {option('columns')} to {quoted(choice)}."
            )
            return
    if base and base.meaning.rank is not Rank.CHOSEN:
        _drop("base_quantity", long, findings)


def _settle_costs(long: Table, options: ReadOptions, findings: Findings) -> None:
    """A mere "Cost" may be the price of the order, so it counts only where costs are asked for."""
    cost = long.columns.get("cost")
    if cost and cost.meaning.rank < Rank.USUAL and "total_cost" not in (options.objective or ""):
        _drop("cost", long, findings)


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
            _drop(role, table, findings)


def _read_plant(plant: Plant, further: dict[str, list[Table]], jobs: list[Document]) -> None:
    operations = [operation for job in jobs for operation in job["operations"]]
    choices = (choice for op in operations for choice in op.get("alternatives", [op]))
    used = dict.fromkeys(choice["machine"] for choice in choices if "machine" in choice)
    read_machines(plant, further.get("machines", []), used)
    for kind, read in (
        ("shifts", read_shifts),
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
    read_setups(plant, further.get("setups", []), families)
