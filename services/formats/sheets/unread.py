"""Tells what was not read. What sounds like a rule of the shop stands apart, at the top."""

import re

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.layouts.kinds import is_beside_the_work
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.services.formats.sheets.vocabulary.names import KINDS
from shopsched.services.formats.sheets.vocabulary.terms import HARMLESS, SOUNDS_LIKE_A_RULE, STATES
from shopsched.solver_ext.schema.faults import quoted


def may_matter(column: Column) -> bool:
    """Whether a column that was not read looks as if it would change the plan."""
    if not column.meaning.role and column.meaning.rank > Rank.GUESSED:
        return False  # it was passed over on purpose
    words = _words(column.header)
    is_timed = column.basis.is_rate or (column.basis.unit_seconds and len(words) > 1)
    return bool(is_timed or SOUNDS_LIKE_A_RULE.search(words)) and not HARMLESS.search(words)


def sheet_may_matter(table: Table) -> bool:
    """Any table may, but for a hidden copy, notes, and a mere list of products."""
    is_table = table.row_numbers and sum(not column.is_empty for column in table.found) > 1
    is_stale = table.grid.hidden and not is_beside_the_work(table.grid)  # as last week's copy is
    is_note = is_stale or bool(HARMLESS.search(_words(table.grid.name)))
    if re.fullmatch(
        r"(product|part|item|article)s?( \w+)?|产品表?|物料表?", _words(table.grid.name)
    ):
        is_note = is_note or not any(may_matter(c) for c in table.found if not c.is_empty)
    return table.kind is None and bool(is_table or table.grid.holds) and not is_note


def _words(name: str) -> str:
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", name).lower()


def warnings_of(findings: Findings, *, keeps_spare: bool) -> list[str]:
    """All warnings, the gravest first. With `keeps_spare`, harmless columns became metadata."""
    grave, doubts, notes = list[str](), [*findings.doubts], list[str]()
    unread = [table for table in findings.tables if not table.kind]
    if names := listing(quoted(table.grid.name) for table in unread if sheet_may_matter(table)):
        grave.append(f"the {unread[0].grid.source}{'s' * (',' in names)} {names}")
    if harmless := [table.grid for table in unread if not sheet_may_matter(table)]:
        names = listing(quoted(grid.name) + " (hidden)" * grid.hidden for grid in harmless)
        known = listing(kind.capitalize() for kind in KINDS if kind != "nothing")
        notes.append(f"Ignored {harmless[0].source}s: {names}. Those that are read: {known}.")
    for table in (table for table in findings.tables if table.kind not in (None, "help")):
        grid = table.grid
        spare = [c for c in table.spare() if c.meaning[:2] != ("", Rank.MAPPED)]
        if headers := listing((quoted(c.header) for c in spare if may_matter(c)), most=100):
            grave.append(headers + grid.within())
        headers = listing((quoted(c.header) for c in spare if not may_matter(c)), most=100)
        if headers and not (keeps_spare and table.kind in ("orders", "operations", "machines")):
            notes.append(f"Ignored columns{grid.within()}: {headers}.")
        doubts += [*table.doubts, *_unknown_words(table)]
        notes += table.warnings
        if grid.hidden_rows:
            notes.append(f"Hidden rows{grid.within()} were read too: {listing(grid.hidden_rows)}.")
    if grave:
        doubts.insert(0, f"Not read, and likely to change the plan: {'; '.join(grave)}.")
    return list(dict.fromkeys([*doubts, *notes, *findings.warnings]))


def _unknown_words(table: Table) -> list[str]:
    warnings = []
    for role, column in table.columns.items():
        words = table.words.get(column.position, {})
        if unknown := listing(quoted(word) for word, value in words.items() if value is None):
            is_state = role != "priority"
            usual, wanted = ("open", listing(STATES)) if is_state else ("normal", "a weight")
            warnings.append(
                f"Under {quoted(column.header)}{table.grid.within()}, these are not known and were "
                f"read as {usual}: {unknown}. Say what each is ({wanted}) in {option('mapping')}."
            )
    return warnings
