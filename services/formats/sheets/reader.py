"""From a CSV file or a workbook to the draft of a request."""

from shopsched.services.formats.draft import Draft, listing
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.overrides import overridden
from shopsched.services.formats.sheets.building.jobs import Document, JobReader
from shopsched.services.formats.sheets.building.settings import default_start, with_settings
from shopsched.services.formats.sheets.building.shop import ShopReader
from shopsched.services.formats.sheets.grids.delimited import read_delimited
from shopsched.services.formats.sheets.grids.grid import CellBudget, Grid
from shopsched.services.formats.sheets.layouts.choosing import (
    further_tables,
    operations_grid,
    operations_table,
)
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.spelling import Spellings
from shopsched.services.formats.sheets.vocabulary.headers import STEP_OR_NAME_ROLE, Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import OPERATIONS, STEP_OR_NAME
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.schema.limits import Limits


def read_csv(text: str, options: ReadOptions, limits: Limits) -> Draft:
    return _draft([read_delimited(text, _vocabulary(options), limits)], options, limits)


def read_xlsx(content: bytes, options: ReadOptions, limits: Limits) -> Draft:
    from shopsched.services.formats.sheets.grids.xlsx import read_workbook  # openpyxl loads slowly

    return _draft(read_workbook(content, limits), options, limits)


def _vocabulary(options: ReadOptions) -> Vocabulary:
    return Vocabulary(OPERATIONS | {STEP_OR_NAME_ROLE: STEP_OR_NAME}, options.columns)


def _draft(grids: list[Grid], options: ReadOptions, limits: Limits) -> Draft:
    findings, spellings, vocabulary = Findings(), Spellings(), _vocabulary(options)
    main = operations_grid(grids, vocabulary, options.sheet)
    operations = operations_table(main, vocabulary)
    further = further_tables([grid for grid in grids if grid is not main], findings)
    if settings := further.pop("settings", None):
        options = with_settings(settings, options, findings)
    tables = [operations, *further.values()]
    for table in tables:
        _warn_of_what_is_ignored(table, findings)

    convert = Converter(tables, options, findings)
    jobs = JobReader(operations, convert, spellings, options, findings).jobs()
    document: Document = {"jobs": jobs, "time_unit": convert.time_unit}
    if further:
        document |= ShopReader(convert, spellings, CellBudget(limits), findings).read(further, jobs)
    if convert.has_dates and options.start is None:
        document["start"] = default_start(jobs, options.timezone, findings)
    warnings = [*findings.warnings, *convert.warnings(), *spellings.warnings()]
    return Draft(overridden(document, options), warnings, findings.explain)


def _warn_of_what_is_ignored(table: Table, findings: Findings) -> None:
    grid = table.grid
    if table.unknown:
        headers = listing((quoted(header) for header, _ in table.unknown), most=100)
        findings.warn(f"Ignored columns{grid.within()}: {headers}.")
    findings.warnings += table.warnings
    if grid.hidden_rows:
        findings.warn(f"Hidden rows{grid.within()} were read too: {listing(grid.hidden_rows)}.")
