"""Converts whole columns into the values of a request."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, TypeVar

from shopsched.services.formats.options import ReadOptions, TimeUnit, option
from shopsched.services.formats.sheets.grids.grid import (
    Cell,
    CellError,
    Measure,
    OpenQuestion,
    cell_text,
    without_measure,
)
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.dates import PLAIN_ISO, Dates
from shopsched.services.formats.sheets.values.day_numbers import (
    EXCEL_EPOCH,
    day_numbers,
    from_day_number,
)
from shopsched.services.formats.sheets.values.measures import Amount
from shopsched.services.formats.sheets.values.numbers import Numbers, plain
from shopsched.services.formats.sheets.values.words import identifier, undamaged, yes_or_no
from shopsched.services.formats.sheets.vocabulary.names import (
    AMOUNTS,
    CLOSING,
    FLAGS,
    MEASURED,
    POINTS,
    SPANS,
)
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, UNIT_NAMES, UNLIMITED
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.worktime.clock import DAY, SECONDS_IN

Value = TypeVar("Value")
Point = float | str

WINDOW = re.compile(
    r"[(\[]?(.+?)(?: ?(?:\.\.|~|;|至|到) ?| to | - |, )(.+?)[)\]]?|([\d.,]+)-([\d.,]+)"
)
BRACKETED_WINDOW = re.compile(r"[(\[]([^,]+),([^,]+)[)\]]")
COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
LARGEST_SHARE = 5  # a larger number is a percentage


class Converter:
    """Knows the conventions of one file: its decimal mark, order of dates and unit of time."""

    def __init__(self, tables: list[Table], options: ReadOptions, findings: Findings) -> None:
        self._options, self._findings = options, findings
        numeric = (without_measure(c)[0] for c in _distinct(tables, SPANS | POINTS | AMOUNTS))
        self._numbers = Numbers(numeric, options.decimal, tables[0].grid.delimiter)
        self._dates = Dates(_distinct(tables, POINTS), options.date_order)
        self._stated_units = {
            column.meaning.unit_seconds
            for table in tables
            for role, column in table.columns.items()
            if role in (SPANS | POINTS) - {"lead_time"} and column.meaning.unit_seconds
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
                    values[cell] = convert(undamaged(cell))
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

    def values(self, table: Table, role: str) -> list[Any]:
        """Each row's value, of the type that `names.py` gives the role."""
        if role == "window":
            return self.column(table, role, lambda cell: self._window(table.columns[role], cell))
        if role in POINTS:
            return self.points(table, role, closing=role in CLOSING)
        if role in FLAGS:
            return self.column(table, role, yes_or_no)
        readers = (SPANS, self.spans), (MEASURED, self.measured), (AMOUNTS, self.amounts)
        return next((read for roles, read in readers if role in roles), self.ids)(table, role)

    def records(self, table: Table, *roles: str) -> list[dict[str, Any]]:
        """For each row, the values of those of the roles whose cells are filled."""
        columns = {role: self.values(table, role) for role in roles if table.has(role)}
        return [
            {role: values[row] for role, values in columns.items() if values[row] is not None}
            for row in range(len(table.row_numbers))
        ]

    def measured(self, table: Table, role: str) -> list[Amount | None]:
        """The unit may stand in the cell, in a column of units, or in the header."""

        def amount(cell: Cell) -> Amount:
            if cell_text(cell).lower() in UNLIMITED:
                return Amount(math.inf)
            number, unit = without_measure(cell)
            return Amount(self.number(number), unit)

        stated = table.columns[role].measure if table.has(role) else None
        pairs = zip(self.column(table, role, amount), self.ids(table, "measure"), strict=True)
        return [
            found and Amount(found.number, found.unit or (unit and unit.lower()) or stated)
            for found, unit in pairs
        ]

    def ids(self, table: Table, role: str) -> list[str | None]:
        return self.column(table, role, identifier)

    def amounts(self, table: Table, role: str) -> list[float | None]:
        return self.column(table, role, self._numbers.number)

    def rates(self, table: Table, role: str) -> list[float | None]:
        """Costs for each time unit. They are by the hour unless the header says otherwise."""
        column = table.columns.get(role)
        share = SECONDS_IN[self.time_unit] / ((column and column.meaning.unit_seconds) or 3600)
        if column and not (
            column.is_empty or column.meaning.unit_seconds or "hour" in column.header.lower()
        ):
            self._findings.warn(f"{quoted(column.header)} was read as a cost for each hour.")
        return self.column(table, role, lambda cell: _rounded(self.number(cell) * share))

    def shares(self, table: Table, role: str) -> list[float | None]:
        """75, 75 % and 0.75 are the same."""

        def share(cell: Cell) -> float:
            is_percent = isinstance(cell, str) and cell.endswith("%")
            number = self.number(str(cell).rstrip("% ") if is_percent else cell)
            if number <= 0:
                raise CellError("it must be above 0.")
            return number / 100 if is_percent or number > LARGEST_SHARE else number

        return self.column(table, role, share)

    def number(self, cell: Cell) -> float:
        return self._numbers.number(cell)

    def span(self, table: Table, role: str, cell: Cell) -> float:
        return self._span(table.columns[role], cell)

    def steps(self, table: Table, role: str) -> list[str | None]:
        return self.column(table, role, self._step)

    def spans(self, table: Table, role: str) -> list[float | None]:
        return self.column(table, role, lambda cell: self._span(table.columns[role], cell))

    def piece_times(self, table: Table) -> list[float | None]:
        """The time for one piece, though a column may give it for 100, or give pieces an hour."""
        column = table.columns.get("unit_duration")
        if column is None:
            return self.spans(table, "unit_duration")
        basis = column.basis
        if basis.is_rate:
            period = (basis.unit_seconds or 0) / SECONDS_IN[self.time_unit]
            return self.column(
                table, "unit_duration", partial(self._time_at_rate, period, table.has("duration"))
            )
        times, bases = self.spans(table, "unit_duration"), self.amounts(table, "base_quantity")
        if basis.pieces == 1 and not any(bases):
            return times
        return [t and t / (base or basis.pieces) for t, base in zip(times, bases, strict=True)]

    def points(self, table: Table, role: str, *, closing: bool = False) -> list[Point | None]:
        """`closing` marks the end of a span, where a bare date takes in that whole day."""
        if role not in table.columns:
            return [None] * len(table.row_numbers)
        column = table.columns[role]
        points = self.column(table, role, self._reader_of_points(table, role))
        if closing and _is_all_midnight(column, points):
            self._findings.warn(
                f"Every time in {quoted(column.header)} is 00:00, so they were read as whole days. "
                "For midnight itself, write 2027-03-05T00:00."
            )
            points = [point.date() if isinstance(point, datetime) else point for point in points]
        return [None if point is None else _iso(point) for point in points]

    def moment(self, cell: Cell) -> str:
        self.has_dates = True
        return self._dates.moment(cell).isoformat()

    def warnings(self) -> Iterator[str]:
        yield from filter(None, (self._numbers.warning, self._dates.warning))
        # Among bare numbers alone, the unit makes no difference.
        matters = self.has_dates or self._has_lengths or self._stated_units or self._options.start
        if self._unitless and matters and not self._options.time_unit:
            yield (
                f"Numbers under {', '.join(map(quoted, self._unitless))} state no unit and were "
                f"read as {self.time_unit}s. Add one, as in (h), or set {option('time_unit')}."
            )

    def _step(self, cell: Cell) -> str:
        """Exports write step 10 as 10.0 or 10,00, and step 1000 as 1,000."""
        if isinstance(cell, str) and re.fullmatch(r"\d+([.,]0+|[.,]\d{3})", cell):
            return cell_text(self._numbers.number(cell))
        return identifier(cell)

    def _time_at_rate(self, period: float, is_optional: bool, cell: Cell) -> float | None:
        if (rate := self.number(cell)) < 0 or not (rate or is_optional):
            raise CellError("a rate of pieces must be above 0.")
        return period / rate if rate else None

    def _span(self, column: Column, cell: Cell) -> float:
        unit = SECONDS_IN[self.time_unit]
        seconds = self._numbers.seconds(cell, column.meaning.unit_seconds)
        if seconds is not None:
            self._has_lengths = True
            self._note_other_unit(column, cell)
            return _rounded(seconds / unit)
        number = self._numbers.number(cell)
        if column.meaning.unit_seconds:
            return _rounded(number * column.meaning.unit_seconds / unit)
        if column.meaning.role == "lead_time":
            self._findings.warn(f"{quoted(column.header)} was read as calendar days.")
            return _rounded(number * DAY / unit)
        if column.header not in self._unitless:
            self._note_unitless(column)
        return number

    def _note_other_unit(self, column: Column, cell: Cell) -> None:
        stated = column.meaning.unit_seconds
        if (
            isinstance(cell, Measure)
            and stated not in (None, cell.unit_seconds)
            and not column.headers
        ):
            self._findings.warn(
                f"Cells under {quoted(column.header)} are in {UNIT_NAMES[cell.unit_seconds]}s, "
                "and were read so."
            )

    def _note_unitless(self, column: Column) -> None:
        """A unit in the durations' header holds for other columns, but not the other way round."""
        is_duration = column.meaning.role in ("duration", "unit_duration")
        possible = self._stated_units | ({60} if is_duration else set())
        if len(possible) > 1 and not self._options.time_unit:
            raise OpenQuestion(
                "the header states no unit, though others do. "
                f"Add one, as in (h), or set {option('time_unit')}."
            )
        self._unitless.append(column.header)
        if remark := column.meaning.remark:
            self._findings.warn(
                f"In {quoted(column.header)}, {quoted(remark)} is not a known unit. "
                f"The numbers were read as {self.time_unit}s."
            )

    def _point(self, column: Column, cell: Cell) -> float | date:
        text = cell_text(cell)
        if isinstance(cell, timedelta) or re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text):
            raise OpenQuestion(
                f"{quoted(text)} is a time with no date. Add the date, or give a number of "
                f"{self.time_unit}s after the start."
            )
        is_date = (
            isinstance(cell, date)
            or PLAIN_ISO.fullmatch(text)
            or (COMPACT_DATE.fullmatch(text) and not column.meaning.unit_seconds)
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
            raise CellError(f"{quoted(cell_text(cell))} is not a window, such as 100 - 160.")
        return tuple(_iso(self._point(column, end.strip())) for end in ends.groups() if end)

    def _reader_of_points(self, table: Table, role: str) -> Callable[[Cell], float | date]:
        column = table.columns[role]
        days = [] if column.meaning.unit_seconds else day_numbers(column.cells)
        if not days:
            return partial(self._point, column)
        doubt = f"{days[0]} looks like Excel's number for {EXCEL_EPOCH + timedelta(days[0])}"
        start = re.match(r"\d{4}", self._options.start or "")
        if start and abs(EXCEL_EPOCH.year + days[0] / 365.25 - int(start[0])) < 3:
            self._findings.warn(
                f"{quoted(column.header)} was read as dates: {doubt}. "
                "If it holds times, add a unit to the header."
            )
            return partial(self._day_number, column)
        if self._options.time_unit:
            self._findings.warn(
                f"{quoted(column.header)} was read as {self.time_unit}s, but {doubt}."
            )
            return partial(self._point, column)

        def ask(_: Cell) -> float:
            raise OpenQuestion(
                f"{doubt}. To read dates, set {option('start')} to a day near them. "
                f"To read times, set {option('time_unit')}."
            )

        return ask

    def _day_number(self, column: Column, cell: Cell) -> float | date:
        self.has_dates = True
        return from_day_number(cell) or self._point(column, cell)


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
