"""Puts what a word stands for in its place, as a mapping says or as is usual."""

from shopsched.services.formats.sheets.grids.grid import Cell, cell_text, is_damaged, is_number
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, WORDS


def translate(table: Table) -> None:
    """A state or a priority that nobody has explained becomes an empty cell, and is noted."""
    said = table.grid.mapped.values if table.grid.mapped else {}
    for role, column in table.columns.items():
        stated = said.get(role) or said.get(role.removeprefix("order_"), {})
        if not stated and role not in WORDS:
            continue
        known = {_key(word): value for word, value in WORDS.get(role, {}).items()}
        known |= {_key(word): value for word, value in stated.items() if value is not None}
        found = {c: known.get(_key(c)) for c in dict.fromkeys(column.cells) if c not in NOTHING}
        new: dict[Cell, Cell] = {cell: value for cell, value in found.items() if value is not None}
        if role in WORDS:
            table.words[column.position] = {cell_text(cell): v for cell, v in found.items()}
            new |= {cell: "" for cell in found if cell not in new and not is_damaged(cell)}
        table.columns[role] = column._replace(cells=[new.get(c, c) for c in column.cells])


def _key(cell: Cell) -> str:
    text = cell_text(cell)
    return text.removesuffix(".0") if is_number(text) else name_key(text) or text
