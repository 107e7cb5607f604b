"""Converts whole columns into the values of a request."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from shopsched.services.formats.draft import quote
from shopsched.services.formats.options import ReadOptions, TimeUnit, option
from shopsched.services.formats.sheets.dates import Dates
from shopsched.services.formats.sheets.findings import Findings
from shopsched.services.formats.sheets.grid import (
    UNCALCULATED,
    Cell,
    CellError,
    OpenQuestion,
    cell_text,
)
from shopsched.services.formats.sheets.names import NOTHING, YES_OR_NO
from shopsched.services.formats.sheets.numbers import Numbers, plain
from shopsched.services.formats.sheets.table import Column, Table
from shopsched.solver_ext.model.clock import SECONDS_IN

Value = TypeVar("Value")
Point = float | str

SPANS = {"duration", "unit_duration", "lag", "default_setup"}
POINTS = {"release", "due", "window", "window_start", "window_end", "from", "to", "date"}
AMOUNTS = {"quantity", "tardiness_weight", "earliness_weight"}
EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?]|##+)")
WINDOW = re.compile(
    r"[(\[]?(.+?)(?: ?(?:\.\.|~|;|至|到) ?| to | - |, )(.+?)[)\]]?|([\d.,]+)-([\d.,]+)"
)
BRACKETED_WINDOW = re.compile(r"[(\[]([^,]+),([^,]+)[)\]]")
COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
EXCEL_DAYS = 42_000, 55_000  # the years 2015 to 2050, in a date cell that has lost its format


class Converter:
    """Knows the conventions of one file: its decimal mark, order of dates and unit of time."""

    def __init__(self, tables: list[Table], options: ReadOptions, findings: Findings) -> None:
        self._options, self._findings = options, findings
        numeric = _distinct(tables, SPANS | POINTS | AMOUNTS)
        self._numbers = Numbers(numeric, options.decimal, tables[0].grid.delimiter)
        self._dates = Dates(_distinct(tables, POINTS), options.date_order)
        self._stated_units = {
            column.meaning.unit_seconds
            for table in tables
            for role, column in table.columns.items()
            if role in SPANS | POINTS and column.meaning.unit_seconds
        }
        self.time_unit: TimeUnit = options.time_unit or _unit_within(
            min(self._stated_units or {60})
        )
        self.has_dates = False
        self._has_lengths = False
        self._unitless: list[str] = []

    def column(
        self, table: Table, role: str, convert: Callable[[Cell], Value]
    ) -> list[Value | None]:
        """Each row's value: None where the column is absent, or the cell empty or at fault."""
        if role not in table.columns:
            return [None] * len(table.row_numbers)
        cells = table.columns[role].cells
        values: dict[Cell, Value] = {}
        errors: dict[Cell, CellError] = {}
        for cell in dict.fromkeys(cells):
            try:
                if cell not in NOTHING:
                    values[cell] = convert(_checked(cell))
            except CellError as error:
                errors[cell] = error
        asked = False
        for index, cell in enumerate(cells if errors else ()):
            if cell in errors:
                is_question = isinstance(errors[cell], OpenQuestion)
                self._findings.fault(
                    table, index, role, str(errors[cell]), quiet=asked and is_question
                )
                asked |= is_question
        return list(map(values.get, cells))

    def ids(self, table: Table, role: str) -> list[str | None]:
        return self.column(table, role, identifier)

    def amounts(self, table: Table, role: str) -> list[float | None]:
        return self.column(table, role, self._numbers.number)

    def spans(self, table: Table, role: str) -> list[float | None]:
        return self.column(table, role, lambda cell: self._span(table.columns[role], cell))

    def points(self, table: Table, role: str, *, closing: bool = False) -> list[Point | None]:
        """`closing` marks the end of a span, where a bare date takes in that whole day."""
        column = table.columns.get(role)
        if column and not column.meaning.unit_seconds:
            self._check_for_day_numbers(table, role)
        points = self.column(table, role, lambda cell: self._point(table.columns[role], cell))
        if column and closing and _is_all_midnight(column, points):
            self._findings.warn(
                f"Every time in {quote(column.header)} is 00:00, so they were read as whole days. "
                "For midnight itself, write 2027-03-05T00:00."
            )
            points = [point.date() if isinstance(point, datetime) else point for point in points]
        return [_iso(point) if point is not None else None for point in points]

    def windows(self, table: Table, role: str) -> list[tuple[Point, ...] | None]:
        return self.column(table, role, lambda cell: self._window(table.columns[role], cell))

    def moment(self, cell: Cell) -> str:
        self.has_dates = True
        return self._dates.moment(cell).isoformat()

    def warnings(self) -> Iterator[str]:
        yield from filter(None, (self._numbers.warning, self._dates.warning))
        # Among bare numbers alone, the unit makes no difference.
        matters = self.has_dates or self._has_lengths or self._stated_units or self._options.start
        if self._unitless and matters and not self._options.time_unit:
            yield (
                f"Numbers under {', '.join(map(quote, self._unitless))} state no unit and were "
                f"read as {self.time_unit}s. Add one, as in (h), or set {option('time_unit')}."
            )

    def _span(self, column: Column, cell: Cell) -> float:
        unit = SECONDS_IN[self.time_unit]
        seconds = self._numbers.seconds(cell, column.meaning.unit_seconds)
        if seconds is not None:
            self._has_lengths = True
            return _rounded(seconds / unit)
        number = self._numbers.number(cell)
        if column.meaning.unit_seconds:
            return _rounded(number * column.meaning.unit_seconds / unit)
        if column.header not in self._unitless:
            self._note_unitless(column)
        return number

    def _note_unitless(self, column: Column) -> None:
        if len(self._stated_units) > 1 and not self._options.time_unit:
            raise OpenQuestion(
                "the header states no unit, and the other headers state different ones. "
                f"Add one, as in (h), or set {option('time_unit')}."
            )
        self._unitless.append(column.header)
        if remark := column.meaning.remark:
            self._findings.warn(
                f"In {quote(column.header)}, {quote(remark)} is not a known unit. "
                f"The numbers were read as {self.time_unit}s."
            )

    def _point(self, column: Column, cell: Cell) -> float | date:
        text = cell_text(cell)
        if isinstance(cell, timedelta) or re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text):
            raise OpenQuestion(
                f"{quote(text)} is a time with no date. Add the date, or give a number of "
                f"{self.time_unit}s after the start."
            )
        is_date = isinstance(cell, date) or (
            COMPACT_DATE.fullmatch(text) and not column.meaning.unit_seconds
        )
        if not is_date:
            try:
                return self._span(column, cell)
            except OpenQuestion:
                raise
            except CellError:
                pass
        moment = self._dates.moment(cell)
        self.has_dates = True
        return moment

    def _window(self, column: Column, cell: Cell) -> tuple[Point, ...]:
        text = plain(cell_text(cell))
        ends = BRACKETED_WINDOW.fullmatch(text) or WINDOW.fullmatch(text)
        if not ends:
            raise CellError(f"{quote(cell)} is not a window, such as 100 - 160.")
        return tuple(_iso(self._point(column, end.strip())) for end in ends.groups() if end)

    def _check_for_day_numbers(self, table: Table, role: str) -> None:
        header, cells, _ = table.columns[role]
        numbers = {
            c: re.fullmatch(r"(\d{5})([.,]\d+)?", cell_text(c)) for c in set(cells) - NOTHING
        }
        days = [int(number[1]) for number in numbers.values() if number]
        others = [c for c, found in numbers.items() if not found and cell_text(c).isdigit()]
        if not days or others or min(days) < EXCEL_DAYS[0] or max(days) > EXCEL_DAYS[1]:
            return
        index = next(index for index, cell in enumerate(cells) if numbers.get(cell))
        doubt = (
            f"{quote(cell_text(cells[index]))} looks like a date that has lost its format in Excel"
        )
        if self._options.time_unit:
            self._findings.warn(f"In {quote(header)}, {doubt}. It was read as {self.time_unit}s.")
        else:
            advice = f"Format the column as dates, or set {option('time_unit')} if these are times."
            self._findings.fault(table, index, role, f"{doubt}. {advice}")


def identifier(cell: Cell) -> str:
    if isinstance(cell, date | timedelta):
        raise CellError(f"expected a name, found {cell}. Did Excel convert it? Format it as text.")
    if isinstance(cell, str) and re.fullmatch(r"\d([.,]\d+)?E\+\d\d", cell):
        raise CellError(f"Excel has rounded this name to {cell}. Format the column as text.")
    return cell_text(cell)


def yes_or_no(cell: Cell) -> bool:
    answer = YES_OR_NO.get(cell_text(cell).lower())
    if answer is None:
        raise CellError(f"{quote(cell)} is neither yes nor no.")
    return answer


def _checked(cell: Cell) -> Cell:
    if cell == UNCALCULATED:
        raise CellError("the formula has no stored result. Open the workbook and save it again.")
    if isinstance(cell, str) and EXCEL_ERROR.fullmatch(cell):
        raise CellError(f"the cell shows Excel's error {cell}.")
    return cell


def _distinct(tables: list[Table], roles: set[str]) -> Iterator[Cell]:
    for table in tables:
        for role, column in table.columns.items():
            if role in roles:
                yield from dict.fromkeys(column.cells)


def _unit_within(seconds: float) -> TimeUnit:
    """The largest unit of a request that is no coarser than the sheet's finest."""
    units: tuple[TimeUnit, ...] = ("day", "hour", "minute")
    return next((unit for unit in units if SECONDS_IN[unit] <= seconds), "second")


def _rounded(converted: float) -> float:
    return float(f"{converted:.12g}")  # 0.7 h is 42 min, not 41.99999999999999


def _iso(point: float | date) -> Point:
    return point.isoformat() if isinstance(point, date) else point


def _is_all_midnight(column: Column, points: list[float | date | None]) -> bool:
    """Databases and libraries export a plain date with the time 00:00:00."""
    moments = {point for point in points if isinstance(point, datetime)}
    return (
        bool(moments)
        and all(moment.time() == time() and not moment.tzinfo for moment in moments)
        and not any(re.search(r"\dT\d|24:00", str(cell)) for cell in set(column.cells))
    )
