"""Turns any layout of a bill of materials into a row for each parent and component."""

import re
from dataclasses import replace

from shopsched.services.formats.sheets.grids.grid import Cell, Grid, cell_text, is_number
from shopsched.services.formats.sheets.layouts.unfolding import Pick, claim, unfolded
from shopsched.services.formats.sheets.tables.roles import NO_TIME, read_table
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.headers import Choices, Rank, Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import COMPONENTS


def read_bill(grid: Grid, is_named: bool, choices: Choices) -> Table:
    bill = read_table(grid, Vocabulary(COMPONENTS, choices))
    amounts = (bill.columns[role] for role in ("per_parent", "required") if bill.has(role))
    if not (is_named or any(c.meaning.rank >= Rank.USUAL or c.basis.per_piece for c in amounts)):
        bill.columns.pop("job", None)  # a list of orders may call its products components
        return bill
    parts = [c for c in bill.found if c.meaning.role in ("parent", "job") and c.meaning.rank]
    parts = parts[:1] + [c for c in parts[1:] if c.meaning.role == "parent"]
    parts = parts[:1] + [c for c in parts[1:] if not re.search("(?i)name|名称", c.header)]
    if not bill.has("component") and len(parts) > 1:
        # Beside a part or an order, a "Material" is its component. Otherwise the second item is.
        materials = [c for c in parts if re.search("(?i)material|物料", c.header)]
        if materials or (len(parts) == 2 and is_named):
            component = (materials or parts)[-1]
            parent = next(column for column in parts if column is not component)
            bill.give("component", component)
            bill.give(parent.meaning.role, parent)
    if bill.has("level") and bill.has("parent") != bill.has("component"):
        _find_parents(bill)
    elif bill.columns.keys() == {"parent"} and is_named:
        return _unfold_matrix(bill)
    return bill


def _find_parents(bill: Table) -> None:
    """In an indented bill, an item's parent is the nearest row above it with a lower level."""
    items = bill.columns.get("component") or bill.columns["parent"]
    levels = [re.sub(r"^\.*", "", cell_text(cell)) for cell in bill.columns["level"].cells]
    if not all(map(str.isdecimal, levels)):
        return
    path: list[tuple[int, Cell]] = []
    parents, components, owners = list[Cell](), list[Cell](), dict[Cell, int]()
    rows: dict[Cell, int] = {}
    for row, (level, item) in enumerate(
        zip((int(n[:9]) for n in levels), items.cells, strict=True)
    ):
        path = [entry for entry in path if entry[0] < level]
        parent = path[-1][1] if path else ""
        # A subassembly's own lines recur under each product that has it.
        is_first = path and owners.setdefault(parent, rows[parent]) == rows[parent]
        parents.append(parent)
        components.append(item if is_first else "")
        path.append((level, item))
        rows[item] = row
    bill.give("component", items._replace(cells=components))
    bill.columns["parent"] = items._replace(cells=parents, position=-1)


def _unfold_matrix(bill: Table) -> Table:
    """A row for each product, and a column for each component."""
    columns = bill.unread()
    headers = " ".join(column.header.lower() for column in columns)
    is_of_amounts = all(is_number(text) for column in columns for text in column.texts())
    if (
        len(columns) < 2
        or not is_of_amounts
        or re.search("stock|hand|qty|lead|price|cost", headers)
    ):
        return bill
    claim(bill, columns, "per_parent")
    picks = [
        Pick(row, False, {"component": (c, c.header), "per_parent": (c, cell)})
        for row in range(len(bill.row_numbers))
        for c in columns
        if (cell := c.cells[row]) not in NO_TIME
    ]
    if not picks:
        return bill
    long = replace(unfolded(bill, picks), layout="a matrix of products by components")
    long.columns["per_parent"] = long.columns["per_parent"]._replace(header="Qty per")
    return long
