"""Tells what the tables beside the operations are, by their names or else by their columns."""

import re

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.grids.grid import Grid, cell_text, is_number
from shopsched.services.formats.sheets.layouts.bills import read_bill
from shopsched.services.formats.sheets.layouts.changeovers import old_families
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import listed, names_in
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary import names
from shopsched.services.formats.sheets.vocabulary.headers import (
    SHEET_KINDS,
    Choices,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, OF_TANKS, RESOURCE_KINDS
from shopsched.solver_ext.schema.faults import quoted

SPANS_OF_TIME = "downtime", "absences", "overtime"
OF_THE_WORK = "operations", "orders", "products"
VOCABULARIES = {
    kind: Vocabulary(columns)
    for kind, columns in names.KINDS.items()
    if kind not in (*OF_THE_WORK, "nothing")
}
NEEDED: dict[str, list[tuple[str, ...]]] = {
    "machines": [("machine", "centre")],
    "people": [("resource",)],
    "tools": [("resource",)],
    "shifts": [("from",), ("to",)],
    "holidays": [("date",)],
    **{kind: [("machine",), ("from", "date"), ("to", "date")] for kind in SPANS_OF_TIME},
    "setups": [("from", "attribute"), ("to", "attribute"), ("duration",)],
    "transport": [("from",), ("to",), ("duration",)],
    "components": [("parent", "job"), ("component",)],
    "stock": [("material",), ("stock", "lead_time")],
    "receipts": [("material",), ("incoming", "outstanding")],
    "settings": [("setting",), ("value",)],
}
OF_CHANGEOVERS = re.compile(r"(?i)set.?up|change|clean|换|准备|调整")
OF_PURCHASES = re.compile(r"(?i)supplier|vendor|^eta$|供应商")
NO_SUPPLY = re.compile(r"(?i)safety|\bm(in|ax)|target|move|ledger|histor|customer|sales|outbound")
BY_COLUMNS = "components", "stock", "receipts", "setups", "machines"


def kind_by_name(grid: Grid, least: Rank) -> str | None:
    """A file's name may have more to it than a sheet's, as "week9_shifts" does."""
    if grid.holds:
        return grid.holds
    name = re.sub(r"\d+", " ", grid.name) if least < Rank.VAGUE else grid.name
    meaning = SHEET_KINDS.guess(name.rpartition("/")[2])
    return meaning.role if meaning.role and meaning.rank >= least else None


def is_beside_the_work(grid: Grid) -> bool:
    """Whether it is surely something else than operations, orders or products."""
    return kind_by_name(grid, Rank.VAGUE) not in (None, *OF_THE_WORK)


def is_of_changeovers(table: Table) -> bool:
    named = kind_by_name(table.grid, Rank.GUESSED)
    is_titled = not table.grid.holds and OF_CHANGEOVERS.search(table.grid.name)
    has_no_work = not table.has("job", "product")
    return named == "setups" or bool(old_families(table) or (is_titled and has_no_work))


def identified(table: Table, machines: set[str], groups: set[str], choices: Choices) -> Table:
    """The table under the vocabulary of its kind, or as it is if it has none of these kinds.

    `machines` are the loose names of the operations' machines, and `groups` those in other tables.
    """
    grid = table.grid
    sure = kind_by_name(grid, Rank.VAGUE)
    named = kind_by_name(grid, Rank.LOOSE if grid.source == "sheet" else Rank.GUESSED)
    if not named and (guessed := kind_by_name(grid, Rank.GUESSED)) in BY_COLUMNS[:3]:
        named = None if NO_SUPPLY.search(grid.name) else guessed  # as "Raw material stock" is
    is_titled = named in ("setups", "transport") or bool(OF_CHANGEOVERS.search(grid.name))
    if sure in ("help", "nothing"):
        table.kind = "help"
        return table
    if sure in OF_THE_WORK:
        return table
    if (not grid.holds or is_titled) and (labels := old_families(table, is_named=is_titled)):
        # With no title, a matrix from machine to machine may hold distances.
        is_map = not is_titled and not machines.isdisjoint(map(loose, labels.texts()))
        table.kind = "transport" if named == "transport" else None if is_map else "setups"
        return table
    for kind in [sure] if sure else [named, *BY_COLUMNS]:
        if kind not in VOCABULARIES:
            continue
        if kind == "machines" and _lists_resources(grid):
            kind = "people"
        elif kind == "tools" and not sure and _lists_machines(table, machines):
            kind = named = "machines"
        found = read_bill(grid, kind == named, choices) if kind == "components" else None
        found = found or read_table(grid, VOCABULARIES[kind])
        found.kind = kind
        for roles in NEEDED[kind] if kind == named == "transport" else ():
            if likely := [c for c in found.unread() if c.meaning.role in roles]:
                found.columns.setdefault(roles[0], likely[0])  # as "Driving time" is
        fits = all(found.has(*roles) for roles in NEEDED[kind])
        if sure or (fits and _is_borne_out(found, table, kind == named, machines)):
            if kind == "machines":
                centre = found.columns.get("centre")
                named_too = groups & set(map(loose, centre.texts() if centre else ()))
                _settle_centres(found, machines | named_too)
            return found
    return table


def _is_borne_out(table: Table, as_work: Table, is_named: bool, machines: set[str]) -> bool:
    """`as_work` is the same table, read as if it held orders or products."""
    texts = [table.grid.name, *(column.header for column in table.found)]
    if table.kind == "setups":
        return is_named or any(map(OF_CHANGEOVERS.search, texts))
    if table.kind == "shifts":
        return table.has("days", "date")
    if table.kind == "stock":
        is_stated = table.has("stock") and table.columns["stock"].meaning.rank >= Rank.VAGUE
        is_work = as_work.has("job", *names.OF_A_JOB[1:], *names.OF_A_PRODUCT) or as_work.attributes
        is_list = name_key(table.grid.name) == "materials" and len(table.found) < 4
        return is_named or is_list or (is_stated and not is_work)
    if table.kind == "receipts":
        is_orders = kind_by_name(table.grid, Rank.GUESSED) == "orders" and not table.has("receipt")
        is_bought = table.has("arrival") and any(map(OF_PURCHASES.search, texts))
        return is_named or (is_bought and not is_orders)
    if table.kind == "machines":
        centre = table.columns.get("centre")
        is_used = centre and not machines.isdisjoint(map(loose, centre.texts()))
        return is_named or bool(is_used and table.has("machine", "stations"))
    return True


def _lists_machines(table: Table, machines: set[str]) -> bool:
    """Tanks are machines if steps run in them, and otherwise tools."""
    is_of_tanks = OF_TANKS.search(table.grid.name)
    texts = (text for column in table.found for text in column.texts() if not is_number(text))
    return bool(is_of_tanks) and not machines.isdisjoint(map(loose, texts))


def _lists_resources(grid: Grid) -> bool:
    """A sheet called "Resources" holds machines, unless it says of each row that it is none."""
    kinds = read_table(grid, VOCABULARIES["people"]).columns.get("kind")
    texts = kinds.texts() if kinds else []
    return bool(texts) and not grid.holds and all(text.lower() in RESOURCE_KINDS for text in texts)


def _settle_centres(table: Table, machines: set[str]) -> None:
    """Leaves a column of centres only where it groups machines, and the operations name it."""

    def is_used(column: Column) -> bool:
        named = (name for text in column.texts() for name in (text, *names_in(text)))
        return not machines.isdisjoint(map(loose, named))

    own = table.columns.get("machine")
    # Whatever its header, a column that the operations name, beside machines that they do not.
    centres = [c for c in table.found if is_used(c) and not (own and c.position == own.position)]
    centres = [c for c in centres if c.meaning.role == "centre" or not (own and is_used(own))]
    centre = max(centres, key=lambda c: (c.meaning.role == "centre", c.meaning.rank), default=None)
    if centre is None or centre.meaning.role in names.AMOUNTS | names.SPANS | {"stations"}:
        if own is None and table.has("centre"):
            table.give("machine", table.columns["centre"])
        table.columns.pop("centre", None)
        return
    is_plain = len(centre.texts()) == len(centre.cells)
    is_label = (
        own and own.meaning.rank < Rank.USUAL and not any(listed(t).mark for t in own.texts())
    )
    if own is None or (is_plain and is_label):  # a work centre and its name
        table.columns.pop("centre", None)
        table.give("machine", centre)
    else:
        table.give("centre", centre)
        _continue_centres(table, machines)


def _continue_centres(table: Table, used: set[str]) -> None:
    """An empty cell is no work centre, unless each centre stands once, before its machines."""
    centre, own = table.columns["centre"], table.columns["machine"]
    stated = [cell for cell in centre.cells if cell not in NOTHING]
    if centre.position > own.position or len(set(stated)) < len(stated) or not table.grid.may_guess:
        return
    cells, above, joined = list(centre.cells), centre.filled_down(), []
    for row, machine in enumerate(map(cell_text, own.cells)):
        if cells[row] in NOTHING and above[row] and machine and loose(machine) not in used:
            cells[row] = above[row]
            joined.append(f"{quoted(machine)} in {quoted(above[row])}")
    if joined:
        table.columns["centre"] = centre._replace(cells=cells)
        table.doubts.append(
            f"An empty {quoted(centre.header)}{table.grid.within()} was read as the one above, "
            f"which puts {listing(joined)}. If that is wrong, give each machine its own."
        )


def machines_by_centre(tables: list[Table]) -> dict[str, list[str]]:
    """By its loose name, the machines of each work centre, and each machine by itself."""
    alone: dict[str, list[str]] = {}
    centres: dict[str, list[str]] = {}
    for table in tables:
        table.require(["machine"])
        if table.has("centre"):
            for centre, members in centres_and_machines(table):
                for each in {centre, *names_in(centre)} - {""}:  # a machine may list what it can do
                    found = centres.setdefault(loose(each), [])
                    found += [name for name in members if name not in found]
                alone |= {loose(name): [name] for name in members}
        else:
            alone |= {loose(name): [name] for name in table.columns["machine"].texts()}
    return alone | {centre: members for centre, members in centres.items() if members}


def with_alternatives(centres: dict[str, list[str]], tables: list[Table]) -> dict[str, list[str]]:
    """What an operation may run on: the machine that it names, or any that stands in for that."""
    able = dict(centres)
    for table in (table for table in tables if table.has("alternatives")):
        names, others = table.columns["machine"].filled_down(), table.columns["alternatives"].cells
        for name, cell in zip(names, others, strict=True):
            if cell not in NOTHING:
                text = cell_text(cell)
                parts = [text] if loose(text) in centres else names_in(text)
                able[loose(name)] = list(dict.fromkeys([*able.get(loose(name), [name]), *parts]))
    return able


def centres_and_machines(table: Table) -> list[tuple[str, list[str]]]:
    rows = zip(table.columns["centre"].cells, table.columns["machine"].cells, strict=True)
    texts = (["" if cell in NOTHING else cell_text(cell) for cell in row] for row in rows)
    return [(centre, listed(machines).parts if machines else []) for centre, machines in texts]
