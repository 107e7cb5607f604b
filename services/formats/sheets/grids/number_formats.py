"""What a workbook's number is, going by the format in which it is shown."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from shopsched.services.formats.sheets.grids.grid import Cell, Measure
from shopsched.services.formats.sheets.vocabulary.phrases import PER_PIECE
from shopsched.services.formats.sheets.vocabulary.terms import UNIT_SECONDS

NumberStyle = Callable[[float], Cell]

# The built-in formats that are more than a number. Those from 27 to 58 are East Asian.
BUILT_IN = dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 55), 57, 58], "yyyy-mm-dd")
BUILT_IN |= dict.fromkeys([*range(18, 22), *range(32, 36), *range(45, 48), 55, 56], "h:mm")
BUILT_IN |= {22: "yyyy-mm-dd h:mm"}
LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|am/pm')
DIGITS = re.compile(r'\[[^]]*\]|[_*].|general|[\\"0#?.,]')
DAYS_AND_HOURS = re.compile(r"d{1,2}\W*h{1,2}(\W*m{1,2}(\W*s{1,2})?)?\W*")
# How a number is shown as a name, as WO-0001 is. A currency before it leaves it a number.
NAME_FORMAT = re.compile(r'((?:"[^"]*"|\\.)*)(0+)')
NAME_PREFIX = re.compile(r"(?i)(?!(eur|usd|gbp|chf|cny|rmb|jpy|inr|kr|rs|fr)\b)[^\W\d][\w./ -]*")
EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}
LONGEST_CLOCK_DAYS = 10_000  # a larger number under a time format is a date whose day is not shown


def number_style(code: str, epoch: datetime) -> NumberStyle:
    """A workbook stores dates and durations as days; only the number format tells them apart."""
    if named := NAME_FORMAT.fullmatch(code[:255]):
        prefix, width = re.sub(r'["\\]', "", named[1]), len(named[2])
        if NAME_PREFIX.fullmatch(prefix) or (width > 1 and not prefix):
            return lambda value: f"{prefix}{value:0{width}.0f}" if value.is_integer() else value
    code = code[:255].lower()
    letters = LITERALS.sub("", code).partition(";")[0]
    has_time = "h" in letters or "s" in letters or "[m" in letters
    if DAYS_AND_HOURS.fullmatch(letters):
        return partial(_clock, epoch)
    if "y" in letters or "d" in letters or ("m" in letters and not has_time):
        return partial(_moment, epoch, not has_time)
    if has_time:
        return partial(_clock, epoch)
    if unit := shown_unit(DIGITS.sub("", code.partition(";")[0])):
        return lambda value: Measure(value, unit)
    return float


def shown_unit(text: str) -> float | None:
    """The seconds in the unit of time that stands beside a number, as in 1.5 h."""
    return UNIT_SECONDS.get(PER_PIECE.sub("", text.lower()).strip(" \xa0.()个"))


def _moment(epoch: datetime, shows_date_only: bool, days: float) -> Cell:
    if not 0 <= days < 2_900_000:
        return "#####"  # as Excel shows it
    moment = epoch + timedelta(seconds=round(days * 86_400))
    return moment.date() if shows_date_only and days.is_integer() else moment


def _clock(epoch: datetime, days: float) -> Cell:
    if abs(days) < LONGEST_CLOCK_DAYS:
        return timedelta(milliseconds=round(days * 86_400_000))
    return _moment(epoch, False, days)
