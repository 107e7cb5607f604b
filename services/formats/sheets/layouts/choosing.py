"""Tells which grids hold the operations, and in which layout."""

from collections.abc import Callable
from functools import partial

from shopsched.services.formats.draft import listing, refusal
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Grid
from shopsched.services.formats.sheets.layouts.kinds import is_beside_the_work, is_of_changeovers
from shopsched.services.formats.sheets.layouts.long import last_resort, long_layout, no_operations
from shopsched.services.formats.sheets.layouts.matrices import matrix_layout
from shopsched.services.formats.sheets.layouts.pairs import pairs_layout
from shopsched.services.formats.sheets.layouts.two_matrices import two_matrices_layout
from shopsched.services.formats.sheets.layouts.unfolding import Layout
from shopsched.services.formats.sheets.layouts.wide import wide_layout
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.headers import Rank, Vocabulary
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.solver_ext.schema.faults import quoted


def operations_layout(tables: list[Table], vocabulary: Vocabulary, wanted: str | None) -> Layout:
    """The surest layout that any table has. Two tables that are as sure are asked about."""
    said = [table for table in tables if table.grid.holds == "operations"]
    unsaid = [table for table in tables if not table.grid.holds]
    shown = said or [table for table in unsaid if not table.grid.hidden] or unsaid
    if not shown:
        raise refusal('The mapping says of no sheet that it holds "operations".', "/mapping")
    if wanted is not None and tables[0].grid.name:
        possible = [_named(tables, wanted)]
    else:
        possible = [t for t in shown if not is_beside_the_work(t.grid)] or shown
    attempts: list[Callable[[Table], Layout | None]] = [
        partial(pairs_layout, vocabulary=vocabulary),
        partial(long_layout, least=Rank.VAGUE),
        lambda table: wide_layout(table.grid, vocabulary),
        partial(long_layout, least=Rank.LOOSE),
        partial(long_layout, least=Rank.GUESSED),
    ]
    if not any(table.grid.may_guess for table in possible):
        attempts = [partial(long_layout, least=Rank.VAGUE)]
    for attempt in attempts:
        if found := _only(list(filter(None, map(attempt, possible)))):
            return found
    matrices = [table for table in shown if table.grid.may_guess and not is_of_changeovers(table)]
    pair = two_matrices_layout([table.grid for table in matrices], vocabulary)
    if pair and (wanted is None or any(t.grid.name == possible[0].grid.name for t in pair.sources)):
        return pair
    single = (matrix_layout(table, vocabulary) for table in possible if table in matrices)
    if found := _only(list(filter(None, single))):
        return found
    guessable = (table for table in possible if table.grid.may_guess)
    if found := _only([layout for t in guessable if (layout := last_resort(t, vocabulary))]):
        return found
    likeliest = max(possible, key=_likeness)
    likeliest.kind = "operations"
    if all(len(row.cells) == 1 for row in likeliest.grid.rows) and not likeliest.grid.name:
        raise refusal("The file is not JSON, a sheet with columns, or a benchmark file.")
    raise no_operations(likeliest)


def _named(tables: list[Table], wanted: str) -> Table:
    for table in tables:
        if name_key(table.grid.name) in (name_key(wanted), name_key(wanted.rpartition(".")[0])):
            return table
    sheets = listing(quoted(table.grid.name) for table in tables)
    raise refusal(f"There is no sheet {quoted(wanted)} with rows, only {sheets}.", "/sheet")


def _only(layouts: list[Layout]) -> Layout | None:
    if len(layouts) > 1:
        grids: list[Grid] = [layout.sources[0].grid for layout in layouts]
        names = listing(quoted(grid.name) for grid in grids)
        raise refusal(
            f"The {grids[0].source}s {names} each hold operations. Pick one with {option('sheet')}."
        )
    return layouts[0] if layouts else None


def _likeness(table: Table) -> tuple[int, bool, int]:
    signs = sum(map(table.has, ("machine", "duration", "unit_duration", "operation")))
    return signs, not table.has("quantity", "due"), len(table.row_numbers)
