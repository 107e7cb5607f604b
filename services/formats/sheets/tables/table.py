"""A table: columns with roles, each of whose cells knows its place in the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Cell, Grid, cell_text
from shopsched.services.formats.sheets.vocabulary.headers import Meaning, Rank
from shopsched.services.formats.sheets.vocabulary.names import ATTRIBUTE
from shopsched.services.formats.sheets.vocabulary.phrases import Phrase, measure_in, phrase
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, quoted


class Column(NamedTuple):
    header: str
    cells: list[Cell]
    meaning: Meaning
    grid: Grid
    row_numbers: list[int]
    position: int = -1  # in the grid, where the column is one of the grid's own
    headers: list[str] | None = None  # of each cell, where they come from several columns

    @property
    def is_empty(self) -> bool:
        return NOTHING.issuperset(self.cells)

    @property
    def basis(self) -> Phrase:
        """What its times are for: a piece, 100 pieces, or an hour's pieces."""
        return phrase(self.meaning.basis or self.header)

    @property
    def measure(self) -> str | None:
        """The unit of its amounts."""
        return measure_in(self.meaning.basis or self.header)

    def texts(self) -> list[str]:
        """The different things that it holds."""
        return [cell_text(cell) for cell in dict.fromkeys(self.cells) if cell not in NOTHING]

    def filled_down(self) -> list[str]:
        """Each cell's text, where an empty cell continues the one above."""
        text = ""
        return [text := (text if cell in NOTHING else cell_text(cell)) for cell in self.cells]

    def fault(self, index: int, detail: str) -> Fault:
        header = self.headers[index] if self.headers else self.header
        return self.grid.fault(self.row_numbers[index], header, detail)

    def refusal(self, index: int, detail: str) -> InvalidRequest:
        return InvalidRequest([self.fault(index, detail)])

    def take(self, rows: Sequence[int]) -> "Column":
        return self._replace(
            cells=[self.cells[row] for row in rows],
            row_numbers=[self.row_numbers[row] for row in rows],
            headers=self.headers and [self.headers[row] for row in rows],
        )


@dataclass(eq=False)
class Table:
    grid: Grid
    header_row: int
    row_numbers: list[int]
    found: list[Column]  # all the grid's columns, from the left
    columns: dict[str, Column] = field(default_factory=dict)  # by role
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # warnings of what may make the plan wrong
    flaw: InvalidRequest | None = None  # which matters only if the table is used
    rivals: dict[str, list[Column]] = field(default_factory=dict)
    """Columns with as good a claim to a role as the one that has it."""
    continued: set[int] = field(default_factory=set)
    """The rows that are further alternatives of the row above."""
    set_aside: dict[int, Column] = field(default_factory=dict)
    """By position, the columns that a mapping keeps from every guess. `found` has them empty."""
    words: dict[int, dict[str, str | float | None]] = field(default_factory=dict)
    """By position, what each text in a column of states or priorities stood for, if anything."""

    # What the table turned out to be.
    kind: str | None = None
    layout: str = "a row for each entry"
    unfolded: dict[int, Meaning] = field(default_factory=dict)
    """By position, the columns that were read though they have no role of their own."""

    @property
    def attributes(self) -> list[str]:
        """The roles of the columns by whose values changeovers go."""
        return [role for role in self.columns if role.startswith(ATTRIBUTE)]

    def has(self, *roles: str) -> bool:
        """Whether it has any of the roles."""
        return not self.columns.keys().isdisjoint(roles)

    def give(self, role: str, column: Column) -> None:
        """Gives the column this role, and no other."""
        self.free([column])
        self.rivals.pop(role, None)
        self.columns[role] = column._replace(meaning=column.meaning._replace(role=role))

    def rename(self, old: str, new: str) -> None:
        """Gives the new role to whichever columns had the old."""
        if old in self.columns:
            self.give(new, self.columns.pop(old))
        renamed = {at: m._replace(role=new) for at, m in self.unfolded.items() if m.role == old}
        self.unfolded |= renamed

    def free(self, columns: Sequence[Column]) -> None:
        positions = {column.position for column in columns} - {-1}
        self.columns = {r: c for r, c in self.columns.items() if c.position not in positions}

    def pass_over(self, column: Column) -> None:
        """Notes that the column is not needed, so that it is not reported as one that may be."""
        self.set_aside[column.position] = column._replace(meaning=Meaning("", Rank.USUAL))

    def meanings(self) -> dict[int, Meaning]:
        """What became of each column that was read, by its position."""
        return self.unfolded | {c.position: c.meaning for c in self.columns.values()}

    def unread(self) -> list[Column]:
        taken = self.meanings().keys() | self.set_aside.keys()
        return [c for c in self.found if c.position not in taken and not c.is_empty]

    def spare(self) -> list[Column]:
        """All that was not read, with what was set aside."""
        aside = [column for column in self.set_aside.values() if not column.is_empty]
        return sorted([*self.unread(), *aside], key=lambda column: column.position)

    def take(self, rows: Sequence[int]) -> "Table":
        """A table of these rows, which may repeat."""
        return replace(
            self,
            row_numbers=[self.row_numbers[row] for row in rows],
            columns={role: column.take(rows) for role, column in self.columns.items()},
            continued={at for at, row in enumerate(rows) if row in self.continued},
        )

    def fault(self, index: int, role: str | None, detail: str) -> Fault:
        if role in self.columns:
            return self.columns[role].fault(index, detail)
        return self.grid.fault(self.row_numbers[index], None, detail)

    def refusal(self, detail: str) -> InvalidRequest:
        return self.grid.refusal(self.header_row, None, detail)

    def check(self, *, can_choose: bool = False) -> None:
        """Refuses a table whose rows do not line up, or with two columns for one role."""
        if self.flaw:
            raise self.flaw
        for role, rivals in self.rivals.items():
            if best := self.columns.get(role):
                headers = " and ".join(quoted(column.header) for column in [best, *rivals])
                choice = f"choose with {option('columns')}, as in {quoted(f'{role}={best.header}')}"
                can_tell = can_choose and best.meaning.rank < Rank.MAPPED
                can_tell &= all(other.header != best.header for other in rivals)
                raise self.refusal(
                    f"the columns {headers} could each be the {role.replace('_', ' ')}. "
                    f"Rename one{f', or {choice}' if can_tell else ''}."
                )

    def require(self, *alternatives: Sequence[str]) -> None:
        """Refuses the table unless it has one of each group of roles."""
        if missing := [roles[0] for roles in alternatives if not self.has(*roles)]:
            others = listing(quoted(column.header) for column in self.unread())
            detail = f"the header has no column for {' or '.join(map(quoted, missing))}."
            raise self.refusal(detail + (f" Not recognised: {others}." if others else ""))


def naming(is_known: Callable[[str], object], columns: Sequence[Column]) -> Column | None:
    """The first of the columns that has most of the known names, if any has one."""
    counts = [sum(bool(is_known(text)) for text in column.texts()) for column in columns]
    return columns[counts.index(max(counts))] if any(counts) else None
