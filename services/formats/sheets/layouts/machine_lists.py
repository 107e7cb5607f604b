"""Gives each machine a row, where a cell lists several or names a work centre."""

import re
from collections import Counter
from collections.abc import Mapping

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, cell_text
from shopsched.services.formats.sheets.layouts.unfolding import rows_are_operations
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import Listed, is_series, listed
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import OPERATIONS
from shopsched.services.formats.sheets.vocabulary.phrases import SEVERAL
from shopsched.services.formats.sheets.vocabulary.terms import EXCEL_ERROR, NOTHING
from shopsched.solver_ext.schema.faults import quoted

TIMES = "duration", "unit_duration", "setup"
DOUBTFUL = ",", "/", " ", "-"
CHOICE_OF = re.compile(
    r"eligible|allowed|candidate|capable|compatible|option|alternat|可|候选|备选"
)
HEADERS = Vocabulary(OPERATIONS)

Centres = Mapping[str, list[str]]
"""By its loose name, the machines of each work centre. A machine is a centre of one."""


def with_a_row_a_machine(
    table: Table, centres: Centres, options: ReadOptions, budget: CellBudget
) -> Table:
    column = table.columns["machine"]
    lists = _lists(column, centres, options.machine_lists)
    members = {cell: _members(cell, lists, centres) for cell in dict.fromkeys(column.cells)}
    if all(found == [[cell]] for cell, found in members.items()):
        return table
    budget.spend(0, rows=sum(sum(map(len, members[cell])) - 1 for cell in column.cells))
    times = {r: _times(table, r, lists, options) for r in TIMES if table.has(r)}
    is_route = _is_route(table, lists, any(times.values()))
    rows, continued = list[int](), set[int]()
    cells: dict[str, list[Cell]] = {role: [] for role in ("machine", *times)}
    for row, cell in enumerate(column.cells):
        are_steps = cell in lists and (is_route or lists[cell].mark == ">")
        if are_steps and not any(row in found for found in times.values()):
            raise column.refusal(row, "the route needs a time for each of its machines.")
        for at, machines in enumerate(members[cell]):
            for number, machine in enumerate(machines):
                if number or (at and not are_steps) or row in table.continued:
                    continued.add(len(rows))
                rows.append(row)
                cells["machine"].append(machine)
                for role, found in times.items():
                    cells[role].append(
                        found[row][at] if row in found else table.columns[role].cells[row]
                    )
    long = table.take(rows)
    long.continued = continued
    long.columns |= {role: long.columns[role]._replace(cells=new) for role, new in cells.items()}
    return long


def _members(cell: Cell, lists: dict[Cell, Listed], centres: Centres) -> list[list[Cell]]:
    """For each entry of the cell, its machines."""
    if cell not in lists:
        found = centres.get(loose(cell_text(cell)), [])
        return [[cell] if list(map(loose, found)) in ([], [loose(cell_text(cell))]) else [*found]]
    return [[*centres.get(loose(part), [part])] for part in lists[cell].parts]


def _lists(column: Column, centres: Centres, setting: str | None) -> dict[Cell, Listed]:
    """The cells that are lists. It asks about any that may as well be a name."""
    names = [
        cell
        for cell in dict.fromkeys(column.cells)
        if isinstance(cell, str) and not EXCEL_ERROR.fullmatch(cell)
    ]
    cut = {
        name: _cut(name, column)
        for name in names
        if name not in NOTHING and loose(name) not in centres
    }
    whole = {loose(name) for name in cut} | centres.keys()
    # A list with a line for each machine comes here with spaces between them.
    spaced = {
        name: Listed(name.split(), " ", False)
        for name, found in cut.items()
        if " " in name and not found.mark and whole.issuperset(map(loose, name.split()))
    }
    cut = {n: c for n, c in cut.items() if c.parts and (c.mark or c.is_wrapped)} | spaced
    if setting or not cut:
        return dict(cut.items()) if setting == "split" else {}
    alone = {loose(cell_text(cell)) for cell in set(column.cells) - cut.keys()} | centres.keys()
    uses = Counter(loose(part) for found in cut.values() for part in set(found.parts))
    says_so = SEVERAL.search(column.header.lower()) or _is_called_a_route(column)

    def known(found: Listed) -> list[bool]:
        return [loose(part) in alone or uses[loose(part)] > 1 for part in found.parts]

    sure = {
        name
        for name, found in cut.items()
        if says_so or found.is_wrapped or found.mark not in DOUBTFUL
        or is_series(found.parts) or all(known(found))
    }  # fmt: skip
    marks = {cut[name].mark for name in sure}
    for name, found in cut.items():
        is_sure = name in sure or (found.mark in marks and any(known(found)))
        if not is_sure or (name in spaced and not says_so):
            raise column.refusal(
                column.cells.index(name),
                f"{quoted(name)} may be one machine, or a choice of "
                f"{listing(map(quoted, found.parts))}. "
                f'Set {option("machine_lists")} to "names" or "split", or write lists with |.',
            )
    return dict(cut.items())


def _cut(name: str, column: Column) -> Listed:
    found = listed(name)
    inside = re.fullmatch(r"[^(（\[]+([(（\[].+)", name)  # Lathes (L1, L2)
    if not found.mark and inside and (inner := listed(inside[1])).mark and is_series(inner.parts):
        return (
            inner._replace(is_wrapped=False, mark=inner.mark)
            if inner.parts[0][0].isalpha()
            else found
        )
    if not found.mark and _is_called_a_route(column) and is_series(parts := name.split("-")):
        return Listed(parts, "-", False) if len(parts) > 1 else found
    if found.mark in (",", "/") and "".join(found.parts[1:]).isdigit():  # Lathe 1/2
        stem = re.fullmatch(r"(.*\D)\d+", found.parts[0])
        if stem and SEVERAL.search(column.header.lower()):
            return found._replace(parts=[found.parts[0], *(stem[1] + n for n in found.parts[1:])])
    return found


def _is_called_a_route(column: Column) -> bool:
    return HEADERS.guess(column.header).role in ("route", "operation")


def _times(
    table: Table, role: str, lists: dict[Cell, Listed], options: ReadOptions
) -> dict[int, list[str]]:
    """By row, the times of the cells that list one for each machine."""
    column, machines = table.columns[role], table.columns["machine"].cells
    beside_one = (cell for cell, m in zip(column.cells, machines, strict=True) if m not in lists)
    has_decimal_commas = options.decimal == "comma" or any("," in str(c) for c in beside_one)
    found = {}
    for row, (cell, machine) in enumerate(zip(column.cells, machines, strict=True)):
        if machine not in lists or not isinstance(cell, str) or cell in NOTHING or cell.isdigit():
            continue
        names, times = lists[machine], listed(cell)
        parts = cell.split("-") if names.mark == "-" and not times.mark else times.parts
        if re.fullmatch(r"\d+,\d+", cell):
            is_route = names.mark == ">" or _is_called_a_route(table.columns["machine"])
            if not is_route and (has_decimal_commas or names.mark != "," or len(names.parts) != 2):
                continue
            if not (is_route or options.decimal or column.grid.delimiter == ","):
                raise column.refusal(
                    row,
                    f"{quoted(cell)} may be one time, or one for each machine. Set "
                    f'{option("decimal")} to "comma" for one, or to "point" for two.',
                )
        if len(parts) == len(names.parts) and (len(parts) > 1 or times.is_wrapped):
            found[row] = parts
        elif len(parts) > 1 and times.mark != " ":
            raise column.refusal(row, f"it has {len(parts)} times for {len(names.parts)} machines.")
    return found


def _is_route(table: Table, lists: dict[Cell, Listed], has_times: bool) -> bool:
    """With one row a job and a time for each machine, a list is a route by default."""
    column = table.columns["machine"]
    if column.headers or not lists:  # unfolded already
        return False
    if _is_called_a_route(column):
        return True
    is_choice = CHOICE_OF.search(column.header.lower()) or any(
        found.mark in ("|", "/") for found in lists.values()
    )
    if is_choice or not has_times or rows_are_operations(table):
        return False
    table.warnings.append(
        f"The machines in each cell of {quoted(column.header)} were read as a route, one after "
        "another. If they are alternatives, write them with | between."
    )
    return True
