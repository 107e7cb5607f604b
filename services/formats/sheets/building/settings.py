"""A workbook's own settings, and the start of a sheet that states none."""

from datetime import UTC, datetime, tzinfo

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.building.plant import Document
from shopsched.services.formats.sheets.grids.grid import Cell, CellError, cell_text
from shopsched.services.formats.sheets.tables.findings import Findings, Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.dates import Dates
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import POINTS, SETTING_NAMES
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, UNIT_SECONDS
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.worktime.clock import SECONDS_IN
from shopsched.solver_ext.worktime.zones import is_zone, zone_named

SETTINGS = Vocabulary(SETTING_NAMES)
UNIT_OF_SECONDS: dict[float | None, str] = {seconds: unit for unit, seconds in SECONDS_IN.items()}


def with_settings(table: Table, options: ReadOptions, findings: Findings) -> ReadOptions:
    """The options, with the Settings sheet filling in what the caller left open."""
    table.require(["setting"], ["value"])
    settings: dict[str, str] = {}
    pairs = zip(table.columns["setting"].cells, table.columns["value"].cells, strict=True)
    for row, (label, cell) in enumerate(pairs):
        if cell in NOTHING:
            continue
        meaning = SETTINGS.meaning(label)
        if meaning is None or meaning.role in settings:
            detail = (
                f"{quoted(cell_text(label))} is repeated, or not one of {listing(SETTING_NAMES)}."
            )
            findings.fault(table, row, "setting", detail)
        elif getattr(options, meaning.role) is None:
            findings.origins[(meaning.role,)] = Origin(table, row, "value")
            try:
                settings[meaning.role] = _value(meaning.role, cell, options, findings)
            except CellError as error:
                findings.fault(table, row, "value", str(error))
    return options.model_copy(update=settings)


def _value(setting: str, cell: Cell, options: ReadOptions, findings: Findings) -> str:
    if setting == "start":
        dated = (c for t in findings.tables for role, c in t.columns.items() if role in POINTS)
        others = dict.fromkeys(cell for column in dated for cell in column.cells)
        return Dates(others, options.date_order).moment(cell).isoformat()
    text = cell_text(cell)
    if setting == "time_unit":
        unit = UNIT_OF_SECONDS.get(UNIT_SECONDS.get(text.lower()))
        if unit is None:
            raise CellError(f"{quoted(text)} is not second, minute, hour or day.")
        return unit
    return text


def default_start(jobs: list[Document], timezone: str | None, findings: Findings) -> str:
    releases = [job.get("release") for job in jobs]
    if releases and all(isinstance(release, str) for release in releases):
        start, reason = min(map(str, releases))[:10], "the day of the first release"
    else:
        start, reason = datetime.now(_zone(timezone)).date().isoformat(), "today"
    findings.warn(
        f"No start was given, so the plan starts at {start} 00:00 {timezone or 'UTC'} ({reason}). "
        f"Set {option('start')} to change that."
    )
    return f"{start}T00:00:00"


def _zone(name: str | None) -> tzinfo:
    return zone_named(name) if name and is_zone(name) else UTC  # validation words the refusal
