"""Tells what the tables beside the operations are, by their names or else by their columns."""

import re

from shopsched.services.formats.sheets.grids.grid import Grid, cell_text
from shopsched.services.formats.sheets.layouts.changeovers import old_families
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import listed, names_in
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary import names
from shopsched.services.formats.sheets.vocabulary.headers import Choices, Rank, Vocabulary
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, RESOURCE_KINDS

SHEET_KINDS = Vocabulary(names.SHEETS)
RESOURCES = Vocabulary(names.RESOURCES)
SPANS_OF_TIME = "downtime", "absences", "overtime"
VOCABULARIES = {
    "machines": Vocabulary(names.MACHINES),
    "people": RESOURCES,
    "tools": RESOURCES,
    "shifts": Vocabulary(names.SHIFTS),
    "holidays": Vocabulary(names.HOLIDAYS),
    **dict.fromkeys(SPANS_OF_TIME, Vocabulary(names.DOWNTIME)),
    "setups": Vocabulary(names.SETUPS),
    "settings": Vocabulary(names.SETTINGS),
}
NEEDED: dict[str, list[tuple[str, ...]]] = {
    "machines": [("machine", "centre")],
    "people": [("resource",)],
    "tools": [("resource",)],
    "shifts": [("days",), ("from",), ("to",)],
    "holidays": [("date",)],
    **{kind: [("machine",), ("from", "date"), ("to", "date")] for kind in SPANS_OF_TIME},
    "setups": [("from",), ("to",), ("duration",)],
    "settings": [("setting",), ("value",)],
}
OF_CHANGEOVERS = re.compile(r"(?i)set.?up|change|clean|换|准备|调整")


def kind_by_name(grid: Grid, least: Rank) -> str | None:
    """A file's name may have more to it than a sheet's, as "week9_shifts" does."""
    name = re.sub(r"\d+", " ", grid.name) if least < Rank.VAGUE else grid.name
    meaning = SHEET_KINDS.guess(name.rpartition("/")[2])
    return meaning.role if meaning.role and meaning.rank >= least else None


def is_of_changeovers(table: Table) -> bool:
    return kind_by_name(table.grid, Rank.GUESSED) == "setups" or bool(old_families(table))


def identified(table: Table, machines: set[str], choices: Choices) -> Table:
    """The table under the vocabulary of its kind, or as it is if it has none of these kinds.

    `machines` are the loose names of the operations' machines.
    """
    grid = table.grid
    sure = kind_by_name(grid, Rank.VAGUE)
    named = kind_by_name(grid, Rank.LOOSE if grid.source == "sheet" else Rank.GUESSED)
    is_titled = named == "setups" or bool(OF_CHANGEOVERS.search(grid.name))
    if sure == "help" or old_families(table, is_named=is_titled):
        table.kind = sure if sure == "help" else "setups"
        return table
    for kind in [sure] if sure else [named, "components", "setups", "machines"]:
        if kind == "components":
            found = read_table(grid, Vocabulary(names.COMPONENTS, choices))
            fits = found.has("parent") and found.has("component")
        elif kind in VOCABULARIES:
            kind = "people" if kind == "machines" and _lists_resources(grid) else kind
            found = read_table(grid, VOCABULARIES[kind])
            fits = all(found.has(*roles) for roles in NEEDED[kind])
            fits = bool(sure) or (fits and _is_borne_out(found, kind, kind == named, machines))
        else:
            continue
        if fits:
            found.kind = kind
            if kind == "machines":
                _settle_centres(found, machines)
            return found
    return table


def _is_borne_out(table: Table, kind: str, is_named: bool, machines: set[str]) -> bool:
    if kind == "setups":
        texts = [table.grid.name, *(column.header for column in table.found)]
        return is_named or any(map(OF_CHANGEOVERS.search, texts))
    if kind == "machines":
        centre = table.columns.get("centre")
        is_used = centre and not machines.isdisjoint(map(loose, centre.texts()))
        return is_named or bool(is_used and table.has("machine", "stations"))
    return True


def _lists_resources(grid: Grid) -> bool:
    """A sheet called "Resources" holds machines, unless it says of each row that it is none."""
    kinds = read_table(grid, RESOURCES).columns.get("kind")
    texts = kinds.texts() if kinds else []
    return bool(texts) and all(text.lower() in RESOURCE_KINDS for text in texts)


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


def machines_by_centre(tables: list[Table]) -> dict[str, list[str]]:
    """By its loose name, the machines of each work centre, and each machine by itself."""
    alone: dict[str, list[str]] = {}
    centres: dict[str, list[str]] = {}
    for table in tables:
        table.require(["machine"])
        if table.has("centre"):
            groups = table.columns["centre"].filled_down()
            for centre, members in zip(groups, listed_machines(table), strict=True):
                for each in {centre, *names_in(centre)}:  # a machine may list what it can do
                    found = centres.setdefault(loose(each), [])
                    found += [name for name in members if name not in found]
                alone |= {loose(name): [name] for name in members}
        else:
            alone |= {loose(name): [name] for name in table.columns["machine"].texts()}
    return alone | {centre: members for centre, members in centres.items() if members}


def listed_machines(table: Table) -> list[list[str]]:
    cells = table.columns["machine"].cells
    return [[] if cell in NOTHING else listed(cell_text(cell)).parts for cell in cells]
