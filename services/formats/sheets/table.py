"""Finds the header of a grid, and gives each column its role."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsched.services.formats.draft import listing, quote
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grid import Cell, Grid, Row, cell_text, column_letters
from shopsched.services.formats.sheets.headers import (
    HEADER_SEARCH_ROWS,
    MOST_HEADERS,
    STEP_OR_NAME_ROLE,
    Meaning,
    Rank,
    Vocabulary,
    name_key,
)
from shopsched.services.formats.sheets.names import NOTHING, TOTALS, UNIT_SECONDS
from shopsched.solver_ext.model.faults import Fault

STEP_NUMBER = re.compile(
    r"((?:op|o|s|step|工序|工步|第)?\W*)(\d{1,15})([.,]\d{1,15})?([a-z道序]?)", re.I
)


class Column(NamedTuple):
    header: str
    cells: list[Cell]
    meaning: Meaning


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_row: int
    row_numbers: list[int]
    columns: dict[str, Column]  # by role
    unknown: list[tuple[str, list[Cell]]]  # the header and cells of each other column in use
    warnings: list[str]
    headers_by_row: dict[str, list[str]] = field(default_factory=dict)
    """For a role whose cells come from different columns, as in the wide layout."""

    def fault(self, index: int, role: str | None, detail: str) -> Fault:
        header = None
        if role in self.headers_by_row:
            header = self.headers_by_row[role][index]
        elif role in self.columns:
            header = self.columns[role].header
        return self.grid.fault(self.row_numbers[index], header, detail)

    def require(self, *alternatives: Sequence[str], hint: str = "") -> None:
        """Refuses the table unless it has one of each group of roles."""
        missing = [roles[0] for roles in alternatives if not any(r in self.columns for r in roles)]
        if missing:
            others = listing(quote(header) for header, _ in self.unknown)
            detail = f"the header has no column for {' or '.join(map(quote, missing))}."
            detail += f" Not recognised: {others}." if others else ""
            raise self.grid.refusal(self.header_row, None, f"{detail} {hint}".rstrip())


def find_header(grid: Grid, vocabulary: Vocabulary) -> int:
    """The index of the row that names most columns, and of those the widest: not a title."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    widths = [sum(cell != "" for cell in row.cells) for row in rows]
    known = [vocabulary.recognised(row.cells) for row in rows]
    if max(known) >= min(2, max(widths)):
        return known.index(max(known))
    return next(index for index, width in enumerate(widths) if width >= min(3, max(widths)))


def read_table(grid: Grid, vocabulary: Vocabulary, header_index: int) -> Table:
    header, body = grid.rows[header_index], grid.rows[header_index + 1 :]
    names = [cell_text(cell) for cell in header.cells]
    if body and (units := _unit_row(names, body[0])):
        names = [f"{name} ({units[i]})" if i in units else name for i, name in enumerate(names)]
        body = body[1:]
    body, warnings = _without_asides(grid, header, body)
    _check_row_lengths(grid, header, body)
    candidates: dict[str, list[Column]] = defaultdict(list)
    unknown = []
    for index, cells in enumerate(_transposed(grid, body, len(names))):
        name = names[index] if index < len(names) else ""
        meaning = vocabulary.meaning(name)
        if meaning and not (meaning.role.endswith("weight") and meaning.remark):  # "Weight (kg)"
            candidates[meaning.role].append(Column(name, cells, meaning))
        elif not NOTHING.issuperset(cells):
            unknown.append((name or column_letters(index), cells))
    _tell_steps_from_names(candidates, vocabulary)
    table = Table(grid, header.number, [row.number for row in body], {}, unknown, warnings)
    for role, rivals in candidates.items():
        _assign(table, role, rivals)
    return table


def _unit_row(names: list[str], row: Row) -> dict[int, str]:
    """The units in a second header row, by column."""
    notes = {
        index: cell_text(cell).strip("()[]（）").lower()
        for index, cell in enumerate(row.cells)
        if cell != "" and [cell] != names[index : index + 1]
    }
    return notes if all(note in UNIT_SECONDS for note in notes.values()) else {}


def _without_asides(grid: Grid, header: Row, rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Leaves out the header where each page repeats it, totals, comments and a footer."""
    last = len(rows)
    while last > 1 and len(header.cells) > 2 and _is_footer(rows[last - 1].cells):
        last -= 1
    labels = {row.cells[0] for row in rows}
    suspects = {cell for cell in labels if isinstance(cell, str) and _opens_aside(cell)}
    kept, asides = [], []
    for row in rows[:last]:
        if row.cells[0] in suspects and _is_aside(row.cells):
            asides.append(row)
        elif row.cells != header.cells:
            kept.append(row)
    asides += rows[last:]
    skipped = listing(f"{row.number} ({quote(row.cells[0])})" for row in asides)
    return kept, [f"Ignored rows{grid.within()}: {skipped}."] if asides else []


def _is_footer(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and bool(re.search("[ :：]", cells[0])) and not any(cells[1:])


def _opens_aside(text: str) -> bool:
    return text.startswith("#") or (len(text) < 15 and name_key(text) in TOTALS)


def _is_aside(cells: list[Cell]) -> bool:
    """A job may be called "#12" or "Total" too, but then its rows name a machine."""
    if str(cells[0]).startswith("#"):
        return not any(cells[1:])
    return "" in cells[1:3] and not any(re.search(r"[^\W\d]", str(cell)) for cell in cells[1:])


def _check_row_lengths(grid: Grid, header: Row, rows: list[Row]) -> None:
    """In a text file, a row that is too long has been split inside a cell."""
    width = len(header.cells)
    long_rows = [row for row in rows if len(row.cells) > width] if grid.delimiter else []
    for row in long_rows:
        split_number = len(long_rows) < len(rows) and grid.delimiter == ","
        if any(row.cells[width:]) or (split_number and _has_adjacent_numbers(row.cells)):
            raise grid.refusal(
                row.number,
                None,
                f"it has {len(row.cells)} cells, but the header has {width}. A cell that holds "
                f"{quote(grid.delimiter)}, as a decimal comma does, must stand in quotes.",
            )


def _has_adjacent_numbers(cells: list[Cell]) -> bool:
    return bool(re.search(r",\d+,\d+,", ",".join(map(str, cells))))


def _transposed(grid: Grid, rows: list[Row], width: int) -> list[list[Cell]]:
    width = max(width, max((len(row.cells) for row in rows), default=0))
    if width > MOST_HEADERS and width * len(rows) > 20 * sum(len(row.cells) for row in rows):
        longest = max(rows, key=lambda row: len(row.cells))
        raise grid.refusal(
            longest.number, None, f"remove the stray cell far out, in column {width}."
        )
    padded = (row.cells + [""] * (width - len(row.cells)) for row in rows)
    return [list(cells) for cells in zip(*padded, strict=True)] or [[] for _ in range(width)]


def _tell_steps_from_names(candidates: dict[str, list[Column]], vocabulary: Vocabulary) -> None:
    for column in candidates.pop(STEP_OR_NAME_ROLE, []):
        numbered = all(STEP_NUMBER.fullmatch(cell_text(c)) for c in set(column.cells) - NOTHING)
        if "operation" not in vocabulary.chosen and (numbered or not candidates["operation"]):
            rank = Rank.USUAL if numbered else Rank.VAGUE
            meaning = column.meaning._replace(rank=rank)
            candidates["operation"].append(column._replace(meaning=meaning))
        else:
            candidates["name"].append(column._replace(meaning=Meaning("name", Rank.VAGUE)))


def _assign(table: Table, role: str, rivals: list[Column]) -> None:
    in_use = [column for column in rivals if not NOTHING.issuperset(column.cells)] or rivals[:1]
    if not in_use:
        return
    best = max(in_use, key=lambda column: column.meaning.rank)
    tied = [c for c in in_use if c.meaning.rank == best.meaning.rank and c[1:] != best[1:]]
    if tied and role != "name":  # which of two descriptions is shown changes no schedule
        headers = " and ".join(quote(column.header) for column in [best, *tied])
        raise table.grid.refusal(
            table.header_row,
            None,
            f"the columns {headers} could each be the {role.replace('_', ' ')}. Rename one, or "
            f"choose with {option('columns')}, as in {quote(f'{role}={best.header}')}.",
        )
    table.columns[role] = best
    table.unknown.extend((column.header, column.cells) for column in in_use if column is not best)
