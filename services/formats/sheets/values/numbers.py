"""Numbers and lengths of time as people write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import (
    Cell,
    CellError,
    Measure,
    OpenQuestion,
    cell_text,
)
from shopsched.services.formats.sheets.vocabulary.terms import UNIT_SECONDS
from shopsched.solver_ext.schema.faults import quoted

MARKS = {"point": ".", "comma": ","}
SPELLINGS = {
    ".": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+|(?=\.\d))(\.\d*)?([eE][-+]?\d{1,3})?"),
    ",": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?([eE][-+]?\d{1,3})?"),
}
SIMPLE = re.compile(r"\d{1,15}(?:([.,])\d\d?)?")  # nearly every number, so it has a short cut
SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
CLOCK = re.compile(r"(?:(\d+) ?(?:d|days?|天),? ?)?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
AMOUNT = re.compile(r"(\d[\d.,]*) ?个?([^\W\d_]+)\.?,? ?")
ISO_DURATION = re.compile(r"p(\d[\d.,]*[wd])?(?:t((?:\d[\d.,]*[hms])+))?")
LONGEST_NUMBER = 40
# Not NFKC, which would make 102 of 10².
AS_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys(
    map(ord, "−–—"), 0x2D
)


def plain(text: str) -> str:
    """Lower case, with full-width signs and odd dashes in their ASCII form."""
    if len(text) > 2 * LONGEST_NUMBER:
        raise CellError(f"{quoted(text)} is too long for this column.")
    return text.translate(AS_ASCII).lower().removeprefix("'")


def _readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark."""
    text = SPACED_THOUSANDS.sub("", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, spelling in SPELLINGS.items()
        if spelling.fullmatch(text)
    }


class Numbers:
    """Reads the numbers of one file, whose plain cases settle 1,250 and 1.250."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None, delimiter: str) -> None:
        self._chosen = MARKS.get(decimal or "")
        self._shown: dict[str, str] = {}
        self._between_commas = delimiter == ","
        self.warning: str | None = None
        for cell in cells:
            if not isinstance(cell, str) or len(cell) > LONGEST_NUMBER or ":" in cell:
                continue
            if simple := SIMPLE.fullmatch(cell):
                if simple[1]:
                    self._shown.setdefault(simple[1], cell)
            else:
                readings = _readings(plain(cell))
                if len(readings) == 1:
                    self._shown.setdefault(next(iter(readings)), cell)

    def number(self, cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        if isinstance(cell, Measure):
            return cell.number
        if isinstance(cell, date):
            raise CellError(f"expected a number, found the date {cell}. Did Excel convert it?")
        if not self._chosen and SIMPLE.fullmatch(str(cell)):
            return float(str(cell).replace(",", "."))
        text = plain(str(cell))
        readings = _readings(text)
        if not readings:
            raise CellError(f"{quoted(cell_text(cell))} is not a number.")
        if self._chosen:
            if self._chosen not in readings:
                raise CellError(
                    f"{quoted(cell_text(cell))} does not agree with {option('decimal')}."
                )
            return readings[self._chosen]
        values = set(readings.values())
        return values.pop() if len(values) == 1 else self._settle(text, readings)

    def _settle(self, text: str, readings: dict[str, float]) -> float:
        if len(self._shown) == 1:
            [(mark, example)] = self._shown.items()
            if mark not in text:
                self.warning = self.warning or (
                    f"{quoted(text)} was read as {readings[mark]:g}, since the file also has "
                    f"{quoted(example)}. If that is wrong, set {option('decimal')}."
                )
            return readings[mark]
        if self._between_commas and "." in text and not self._shown:
            return readings["."]  # where commas part the cells, the point is the decimal mark
        raise OpenQuestion(
            f'{quoted(text)} is ambiguous. Set {option("decimal")} to "point" to read '
            f'{readings["."]:g}, or to "comma" to read {readings[","]:g}.'
        )

    def seconds(self, cell: Cell, column_unit: float | None) -> float | None:
        """The length of a time that has a unit of its own, as 1:30 and "90 min" do."""
        if isinstance(cell, timedelta):
            return cell.total_seconds()
        if isinstance(cell, Measure):
            return cell.number * cell.unit_seconds
        if not isinstance(cell, str) or SIMPLE.fullmatch(cell):
            return None
        text = plain(cell)
        if clock := CLOCK.fullmatch(text):
            days, hours, minutes, seconds = clock.groups("")
            if not (days or seconds) and column_unit is not None and column_unit <= 60:
                raise OpenQuestion(
                    f"{quoted(cell)} may be hours and minutes, or minutes and seconds. "
                    "Write it as h:mm:ss, or as a number."
                )
            whole_minutes = (int(days or 0) * 24 + int(hours)) * 60 + int(minutes)
            return whole_minutes * 60 + float(seconds.replace(",", ".") or 0)
        if iso := ISO_DURATION.fullmatch(text):
            text = "".join(iso.groups(""))
        text = re.sub(r"(?<=\dh)([0-5]\d)$", r"\1m", text)  # 1h30
        amounts = AMOUNT.findall(text)
        if not amounts or AMOUNT.sub("", text) or any(u not in UNIT_SECONDS for _, u in amounts):
            return None
        return sum(self.number(amount) * UNIT_SECONDS[unit] for amount, unit in amounts)
