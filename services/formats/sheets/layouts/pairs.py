"""Columns that come in pairs: a machine and its time, for each step or each alternative."""

import re
from collections import defaultdict

from shopsched.services.formats.sheets.grids.grid import Cell
from shopsched.services.formats.sheets.layouts.unfolding import (
    Layout,
    Pick,
    by_number,
    caption_unit,
    claim,
    name_jobs,
    rows_are_operations,
    time_role,
    unfolded,
)
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.vocabulary.headers import Rank, Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import STEP_OR_NAME
from shopsched.services.formats.sheets.vocabulary.phrases import phrase
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING

COUNTING = re.compile(
    r"第?[\d一二三四五六七八九十]+道?(st|nd|rd|th)?|\b(first|second|third|fourth|fifth)\b|#"
    r"|(?<=[ _])(?-i:[A-F])$",
    re.IGNORECASE,
)
RANKING = re.compile(
    r"(?i)(?<![a-z])(alt|alternate|alternative|backup|secondary|primary|main|preferred)(?![a-z])"
    r"|^(主|首选|备用|备选|替代)"
)
STEP_WORDS = re.compile(r"(?<![a-z])(o|stage|stufe|阶段|工步)(?![a-z])", re.IGNORECASE)
LETTERS = {"m": "machine", "t": "duration", "p": "duration", "d": "duration"}
PAIRED = ("machine", "duration", "unit_duration", "setup", "name", "lag")

Groups = dict[str, list[Column]]


def pairs_layout(table: Table, vocabulary: Vocabulary) -> Layout | None:
    groups = _groups(table, vocabulary)
    steps = len(groups.get("machine", ()))
    groups = {role: columns for role, columns in groups.items() if len(columns) == steps}
    if steps < 2:
        return None
    if groups.keys().isdisjoint(["duration", "unit_duration"]):
        # "Machine 1" and "Machine 2" beside one time are alternatives, if they hold names.
        holds_times = any(
            re.fullmatch(r"[\d.,]+", text) for c in groups["machine"] for text in c.texts()[:1]
        )
        if holds_times or not (
            table.has("duration", "unit_duration") and _are_alternatives(table, groups)
        ):
            return None
    description = "columns of machine and time in pairs"
    return Layout([table], description, lambda: _unfold(table, groups))


def _groups(table: Table, vocabulary: Vocabulary) -> Groups:
    """For each role, the columns whose headers differ only in their numbers."""
    alike: Groups = defaultdict(list)
    for column in table.found:
        header, is_ranked = RANKING.subn("", COUNTING.sub(" ", column.header).casefold())
        header = re.sub(r"(?<=machine)s\b", "", header) if is_ranked else header
        alike[header.strip(" ._-")].append(column)
    groups: Groups = {}
    for header, columns in alike.items():
        meaning = vocabulary.meaning(header) or vocabulary.guess(
            STEP_WORDS.sub(" ", header).strip()
        )
        role = LETTERS.get(phrase(header).name, meaning.role)
        if any(column.meaning.rank is Rank.CHOSEN for column in columns):
            role = max(columns, key=lambda column: column.meaning.rank).meaning.role
        if role == "duration":
            role = time_role(columns)
        if len(columns) > 1 and role in (*PAIRED, STEP_OR_NAME, "operation"):
            unit = None if header in LETTERS else meaning.unit_seconds
            found = [c._replace(meaning=c.meaning._replace(unit_seconds=unit)) for c in columns]
            groups.setdefault(role, []).extend(found)
    steps = groups.pop(STEP_OR_NAME, None) or groups.pop("operation", None)
    groups.pop("operation", None)
    if steps:  # "Op 1" holds the machine where nothing else does
        groups.setdefault("name" if "machine" in groups else "machine", steps)
    return {role: by_number(columns) for role, columns in groups.items()}


def _are_alternatives(table: Table, groups: Groups) -> bool:
    return rows_are_operations(table) or any(RANKING.search(c.header) for c in groups["machine"])


def _unfold(table: Table, groups: Groups) -> Table:
    unit = caption_unit(table)
    if not groups.keys().isdisjoint(["duration", "unit_duration"]):
        table.free([table.columns[r] for r in ("duration", "unit_duration") if table.has(r)])
    for role, columns in groups.items():
        claim(table, columns, role, unit)
    name_jobs(table)
    are_alternatives = _are_alternatives(table, groups)
    picks = []
    for row, number in enumerate(table.row_numbers):
        steps = [
            {role: (columns[step], columns[step].cells[row]) for role, columns in groups.items()}
            for step in range(len(groups["machine"]))
        ]
        filled = [step for step in steps if not _is_blank(step)]
        if not filled:
            raise table.grid.refusal(number, None, "the row names no machine.")
        picks += [Pick(row, are_alternatives and at > 0, step) for at, step in enumerate(filled)]
    return unfolded(table, picks, unit)


def _is_blank(step: dict[str, tuple[Column, Cell]]) -> bool:
    """Shorter routes are padded with nothing, or with a time of 0 on no machine."""
    others = (cell for role, (_, cell) in step.items() if role != "machine")
    no_machine = step["machine"][1] in NOTHING | {"-1", -1.0}
    return no_machine and (NOTHING | {"0", 0.0, "-1", -1.0}).issuperset(others)
