"""Finds the header of a grid, and gives each column its role."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Cell, Grid, cell_text, column_letters
from shopsched.services.formats.sheets.tables.rows import (
    by_column,
    check_lengths,
    unit_row,
    without_asides,
)
from shopsched.services.formats.sheets.vocabulary.headers import (
    HEADER_SEARCH_ROWS,
    STEP_OR_NAME_ROLE,
    Meaning,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.vocabulary.names import NOTHING
from shopsched.solver_ext.schema.faults import Fault, quoted

STEP_NUMBER = re.compile(
    r"((?:op|o|s|step|工序|工步|第|#)\W*)?(\d{1,15})([.,]\d{1,15})?([a-z道序]?)", re.I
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
            others = listing(quoted(header) for header, _ in self.unknown)
            detail = f"the header has no column for {' or '.join(map(quoted, missing))}."
            detail += f" Not recognised: {others}." if others else ""
            raise self.grid.refusal(self.header_row, None, f"{detail} {hint}".rstrip())


def find_header(grid: Grid, vocabulary: Vocabulary) -> int:
    """The index of the row that names most columns, or else of the first that is no title."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    widths = [sum(cell != "" for cell in row.cells) for row in rows]
    known = [vocabulary.recognised(row.cells) for row in rows]
    if max(known) >= min(2, max(widths)):
        return known.index(max(known))
    return next(index for index, width in enumerate(widths) if width >= min(3, max(widths)))


def read_table(grid: Grid, vocabulary: Vocabulary, header_index: int) -> Table:
    header, body = grid.rows[header_index], grid.rows[header_index + 1 :]
    names = [cell_text(cell) for cell in header.cells]
    if body and (units := unit_row(header, body[0])) is not None:
        names = [f"{name} ({units[i]})" if i in units else name for i, name in enumerate(names)]
        body = body[1:]
    body, warnings = without_asides(grid, header, body)
    warnings += check_lengths(grid, header, body)
    candidates: dict[str, list[Column]] = defaultdict(list)
    unknown = []
    for index, cells in enumerate(by_column(grid, body, len(names))):
        name = names[index] if index < len(names) else ""
        meaning = vocabulary.meaning(name)
        if meaning and not _is_misleading(meaning):
            candidates[meaning.role].append(Column(name, cells, meaning))
        elif not NOTHING.issuperset(cells):
            unknown.append((name or column_letters(index), cells))
    _tell_steps_from_names(candidates, vocabulary)
    table = Table(grid, header.number, [row.number for row in body], {}, unknown, warnings)
    for role, rivals in candidates.items():
        _assign(table, role, rivals)
    return table


def _is_misleading(meaning: Meaning) -> bool:
    """Such as "Weight (kg)" and "pcs/h", which are no cost and no quantity."""
    if meaning.rank is Rank.CHOSEN:
        return False
    if meaning.role.endswith("weight"):
        return bool(meaning.remark or meaning.unit_seconds)
    return meaning.role == "quantity" and bool(meaning.unit_seconds)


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
        headers = " and ".join(quoted(column.header) for column in [best, *tied])
        raise table.grid.refusal(
            table.header_row,
            None,
            f"the columns {headers} could each be the {role.replace('_', ' ')}. Rename one, or "
            f"choose with {option('columns')}, as in {quoted(f'{role}={best.header}')}.",
        )
    table.columns[role] = best
    table.unknown.extend((column.header, column.cells) for column in in_use if column is not best)
