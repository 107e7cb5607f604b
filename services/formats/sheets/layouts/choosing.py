"""Tells which sheet holds the operations, and what the others are for."""

from shopsched.services.formats.draft import listing, refusal
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Grid
from shopsched.services.formats.sheets.layouts.wide import first_wide_row, is_step, read_wide
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table, find_header, read_table
from shopsched.services.formats.sheets.vocabulary import names
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary, name_key
from shopsched.solver_ext.schema.faults import quoted

SHEET_KINDS = Vocabulary(names.SHEETS)
FURTHER_SHEETS = {
    "machines": Vocabulary(names.MACHINES),
    "shifts": Vocabulary(names.SHIFTS),
    "holidays": Vocabulary(names.HOLIDAYS),
    "downtime": Vocabulary(names.DOWNTIME),
    "setups": Vocabulary(names.SETUPS),
    "settings": Vocabulary(names.SETTINGS),
}


def operations_grid(grids: list[Grid], vocabulary: Vocabulary, wanted: str | None) -> Grid:
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise refusal("The file is empty.")
    if wanted is not None and filled[0].name:
        for grid in filled:
            if name_key(grid.name) == name_key(wanted):
                return grid
        sheets = listing(quoted(grid.name) for grid in filled)
        raise refusal(f"There is no sheet {quoted(wanted)} with rows, only {sheets}.", "/sheet")
    shown = [grid for grid in filled if not grid.hidden] or filled
    possible = [grid for grid in shown if not _kind(grid)] or shown
    likely = [grid for grid in possible if _has_operations(grid, vocabulary)]
    if len(likely) > 1:
        sheets = listing(quoted(grid.name) for grid in likely)
        raise refusal(f"The sheets {sheets} each hold operations. Pick one with {option('sheet')}.")
    return likely[0] if likely else max(possible, key=lambda grid: len(grid.rows))


def operations_table(grid: Grid, vocabulary: Vocabulary) -> Table:
    first_wide = _first_wide(grid, vocabulary)
    if first_wide is not None:
        table = read_wide(grid, vocabulary, first_wide)
    else:
        if all(len(row.cells) == 1 for row in grid.rows) and not grid.name:
            raise refusal("The file is not JSON, a sheet with columns, or a benchmark file.")
        table = read_table(grid, vocabulary, find_header(grid, vocabulary))
    for role, header in vocabulary.chosen.items():
        if header and role not in table.columns:
            detail = f"there is no column {quoted(header)}, which {option('columns')} names."
            raise grid.refusal(table.header_row, None, detail)
    hint = f'Name them with {option("columns")}, as in "job=Auftrag,machine=Anlage,duration=Zeit".'
    table.require(["job"], ["machine"], ["duration", "unit_duration"], hint=hint)
    if not table.row_numbers:
        raise grid.refusal(table.header_row, None, "no operations follow the header.")
    return table


def further_tables(grids: list[Grid], findings: Findings) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    ignored = []
    for grid in grids:
        kind = _kind(grid)
        if not grid.rows or kind == "help":
            continue
        if kind is None or grid.hidden:
            ignored.append(quoted(grid.name) + (" (hidden)" if grid.hidden else ""))
        elif kind in tables:
            both = f"{quoted(tables[kind].grid.name)} and {quoted(grid.name)}"
            raise refusal(f"The sheets {both} both give the {kind}. Rename or remove one.")
        else:
            vocabulary = FURTHER_SHEETS[kind]
            table = read_table(grid, vocabulary, find_header(grid, vocabulary))
            if table.row_numbers:
                tables[kind] = table
            elif not table.columns:
                ignored.append(f"{quoted(grid.name)} (no header)")
    if ignored:
        known = ", ".join(kind.capitalize() for kind in FURTHER_SHEETS)
        findings.warn(f"Ignored sheets: {listing(ignored)}. The sheets that are read: {known}.")
    return tables


def _kind(grid: Grid) -> str | None:
    meaning = SHEET_KINDS.meaning(grid.name)
    return meaning.role if meaning else None


def _header_roles(grid: Grid, vocabulary: Vocabulary) -> set[str]:
    meanings = map(vocabulary.meaning, grid.rows[find_header(grid, vocabulary)].cells)
    return {meaning.role for meaning in meanings if meaning}


def _first_wide(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """Under a header with a column of machines, "Mill (2)" is a machine and not an operation."""
    roles, first = _header_roles(grid, vocabulary), first_wide_row(grid)
    if first is None or "machine" not in roles:
        return first
    several_steps = sum(map(is_step, grid.rows[first].cells)) > 1
    return first if several_steps and not roles & {"duration", "unit_duration"} else None


def _has_operations(grid: Grid, vocabulary: Vocabulary) -> bool:
    roles = _header_roles(grid, vocabulary)
    is_long = "machine" in roles and bool(roles & {"duration", "unit_duration"})
    return is_long or _first_wide(grid, vocabulary) is not None
