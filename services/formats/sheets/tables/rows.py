"""Sorts out the rows under a header: which are data, and whether they line up with it."""

import re
from collections import Counter

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.grids.grid import Cell, Grid, Row, cell_text, is_number
from shopsched.services.formats.sheets.vocabulary.headers import MOST_HEADERS
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import (
    DITTO,
    MEASURES,
    NOTHING,
    TOTALS,
    UNIT_SECONDS,
)
from shopsched.solver_ext.schema.faults import quoted


def unit_row(header: Row, row: Row) -> dict[int, str] | None:
    """The units by column, if the row is the second line of the header."""
    notes = {
        index: cell_text(cell).strip("()[]（）").lower()
        for index, cell in enumerate(row.cells)
        if cell not in NOTHING and [cell] != header.cells[index : index + 1]
    }
    return notes if all(map(_is_unit, notes.values())) else None


def _is_unit(note: str) -> bool:
    """As "h", "kg" and "min/pc" are."""
    return all(part in UNIT_SECONDS or part in MEASURES for part in note.split("/"))


def without_asides(grid: Grid, header: Row, rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Leaves out the header where each page repeats it, totals, comments and a footer."""
    last = len(rows)
    while last > 1 and len(header.cells) > 2 and _is_footer(rows[last - 1].cells):
        last -= 1
    labels = Counter(row.cells[0] for row in rows)
    suspects = {cell for cell in labels if isinstance(cell, str) and _opens_aside(cell)}
    lone = {cell for cell, count in labels.items() if count == 1} if len(labels) > 2 else set()
    is_grouped = not grid.may_guess and bool(rows) and _heads_a_group(rows[0].cells)
    kept, asides = [], []
    for row in rows[:last]:
        if is_grouped and _heads_a_group(row.cells):
            continue
        if row.cells[0] in suspects and _is_aside(
            row.cells, row is rows[last - 1] and row.cells[0] in lone
        ):
            asides.append(row)
        elif row.cells != header.cells and not NOTHING.issuperset(row.cells):
            kept.append(row)
    asides += rows[last:]
    skipped = listing(f"{row.number} ({quoted(cell_text(row.cells[0]))})" for row in asides)
    return kept, [f"Ignored rows{grid.within()}: {skipped}."] if asides else []


def _heads_a_group(cells: list[Cell]) -> bool:
    """A grouped list has "Lathe (3)" above each group, with sums and nothing else."""
    words = [str(cell) for cell in cells if cell != "" and not is_number(cell)]
    return len(words) == 1 and bool(re.fullmatch(r".+ \(\d+\)", words[0]))


def _is_footer(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and bool(re.search("[ :：]", cells[0])) and not any(cells[1:])


def _opens_aside(text: str) -> bool:
    return text.startswith("#") or (len(text) < 15 and name_key(text) in TOTALS)


def _is_aside(cells: list[Cell], is_below_all: bool) -> bool:
    """A job may be called "#12" or "Total" too, but then its rows name a machine."""
    if str(cells[0]).startswith("#"):
        return not any(cells[1:])
    has_words = any(re.search(r"[^\W\d]", str(cell)) for cell in cells[1:])
    return (is_below_all or "" in cells[1:3]) and not has_words


def check_lengths(grid: Grid, header: Row, rows: list[Row]) -> list[str]:
    """In a text file, a row of another length may have slipped into the wrong columns."""
    width = len(header.cells)
    odd = [row for row in rows if len(row.cells) != width] if grid.delimiter else []
    for row in odd:
        stands_out = len(odd) < len(rows) and len(row.cells) > width
        if any(row.cells[width:]) or (stands_out and _may_split_a_number(grid, row)):
            raise grid.refusal(
                row.number,
                None,
                f"it has {len(row.cells)} cells, but the header has {width}. A cell that holds "
                f"{quoted(grid.delimiter)} must stand in quotes.",
            )
    named = max((index for index, cell in enumerate(header.cells, start=1) if cell), default=0)
    short = listing(row.number for row in odd if len(row.cells) < named)
    return [f"Rows with fewer cells than the header, read from the left: {short}."] if short else []


def _may_split_a_number(grid: Grid, row: Row) -> bool:
    return grid.delimiter == "," and bool(re.search(r",\d+,\d+,", ",".join(map(str, row.cells))))


def by_column(grid: Grid, rows: list[Row], width: int) -> list[list[Cell]]:
    width = max(width, max((len(row.cells) for row in rows), default=0))
    cells = sum(len(row.cells) for row in rows)
    if width * len(rows) > max(20 * cells, MOST_HEADERS**2):
        widest = max(grid.rows, key=lambda row: len(row.cells))
        raise grid.refusal(
            widest.number, None, f"remove the stray cell far out, in column {width}."
        )
    padded = (row.cells + [""] * (width - len(row.cells)) for row in rows)
    columns = [_without_dittos(list(cells)) for cells in zip(*padded, strict=True)]
    return columns or [[] for _ in range(width)]


def _without_dittos(cells: list[Cell]) -> list[Cell]:
    if not DITTO.isdisjoint(cells):
        for index in range(1, len(cells)):
            if cells[index] in DITTO:
                cells[index] = cells[index - 1]
    return cells
