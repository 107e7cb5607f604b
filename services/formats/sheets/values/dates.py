"""Dates, times of day and weekdays as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Cell, CellError, OpenQuestion, cell_text
from shopsched.services.formats.sheets.values.numbers import LONGEST_NUMBER, plain
from shopsched.services.formats.sheets.vocabulary.terms import DAY_GROUPS, MONTHS, WEEKDAYS
from shopsched.solver_ext.schema.faults import quoted

ORDERS = ("dmy", "mdy", "ymd")
PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")  # has a short cut
HALF_DAY = r"[ap]\.?m\.?|上午|下午|凌晨|早上|晚上"
TIME = (
    rf"(?P<lead>{HALF_DAY})? ?(?P<hour>\d\d?)(?:[:时点](?:(?P<minute>\d\d)分?"
    rf"(?::?(?P<second>\d\d)(?:[.,]\d+)?秒?)?)?(?<!:)|(?= ?[ap]\.?m)) ?(?P<half>{HALF_DAY})?"
)
TIME_OF_DAY = re.compile(TIME)
TRAILING_TIME = re.compile(
    rf"(?:,? at |,? |t|(?<=日)){TIME} ?(?P<offset>z|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?|utc|gmt)?$"
)
WEEKDAY_NOTE = re.compile(r"\(?(\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|(星期|周)\w)\)?,?")
THREE_NUMBERS = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
YEAR_FIRST = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]?|(\d{4})(\d\d)(\d\d)")
MONTH_NAMED = [
    re.compile(r"(?P<d>\d\d?)(st|nd|rd|th)?\W*(?P<m>[^\W\d]{3,})\W*(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<m>[^\W\d]{3,})\W*(?P<d>\d\d?)(st|nd|rd|th)?\W+(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<y>\d{4})\W*(?P<m>[^\W\d]{3,})\W*(?P<d>\d\d?)"),
]


class Dates:
    """Reads the dates of one file, in which 25/04/2027 settles 03/04/2027."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        self._chosen = order
        self._orders = {order} if order else set(ORDERS)
        self._example = ""
        self.warning: str | None = None
        for cell in () if order else cells:
            if isinstance(cell, str) and len(cell) < LONGEST_NUMBER and cell[4:5] != "-":
                orders = set(_readings(_split(cell)[0]))
                if orders and not orders >= self._orders:
                    self._orders &= orders
                    self._example = cell

    def moment(self, cell: Cell) -> date:
        """A date, or a datetime where the cell has a time of day."""
        if isinstance(cell, date):
            return cell
        if isinstance(cell, str) and (iso := PLAIN_ISO.fullmatch(cell)):
            with suppress(ValueError):
                return (datetime if iso[1] else date).fromisoformat(cell)
        written = cell_text(cell)
        day_text, time = _split(written)
        day = _spelt_out(day_text) or self._by_order(day_text, written)
        if time is None:
            return day
        offset = re.sub("z|utc|gmt", "", time["offset"] or "") or ("+00" if time["offset"] else "")
        try:
            return datetime.fromisoformat(f"{day}T00:00{offset}") + _since_midnight(time)
        except (ValueError, OverflowError):
            raise CellError(f"{quoted(written)} is not a date-time.") from None

    def _by_order(self, text: str, cell: str) -> date:
        readings = _readings(text)
        if not readings:
            raise CellError(
                f"{quoted(cell)} is neither a number nor a whole date, "
                "such as 2027-03-05 or 2027-03-05 14:00."
            )
        if len(set(readings.values())) == 1 and not self._chosen:
            return readings.popitem()[1]
        possible = {order: day for order, day in readings.items() if order in self._orders}
        if self._chosen and not possible:
            raise CellError(f"{quoted(cell)} does not agree with {option('date_order')}.")
        if len(set(possible.values())) == 1:
            return self._inferred(
                cell, possible.popitem()[1], f"the file has {quoted(self._example)}"
            )
        if "." in text and "dmy" in possible and "ymd" not in possible:
            return self._inferred(cell, possible["dmy"], "dates with points begin with the day")
        choices = " or ".join(f'"{o}" for {day}' for o, day in (possible or readings).items())
        raise OpenQuestion(f"{quoted(cell)} is ambiguous. Set {option('date_order')} to {choices}.")

    def _inferred(self, cell: str, day: date, reason: str) -> date:
        if not (self._chosen or self.warning):
            self.warning = (
                f"{quoted(cell)} was read as {day}, since {reason}. "
                f"If that is wrong, set {option('date_order')}."
            )
        return day


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    text = " ".join(WEEKDAY_NOTE.sub("", plain(text)).split())
    time = TRAILING_TIME.search(text)
    return (text[: time.start()] if time else text).strip(), time


def _day(year: str, month: str | int, day: str) -> date | None:
    with suppress(ValueError):
        if len(year) in (2, 4) and len(day) <= 2:
            return date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    return None


def _spelt_out(text: str) -> date | None:
    """A date that can be read in one way only."""
    if (numbers := THREE_NUMBERS.fullmatch(text)) and len(numbers[1]) == 4:
        return _day(*numbers.group(1, 3, 4))
    if first := YEAR_FIRST.fullmatch(text):
        return _day(*filter(None, first.groups()))
    for pattern in MONTH_NAMED:
        if (named := pattern.fullmatch(text)) and named["m"] in MONTHS:
            return _day(named["y"], MONTHS[named["m"]], named["d"])
    return None


def _readings(text: str) -> dict[str, date]:
    numbers = THREE_NUMBERS.fullmatch(text)
    if not numbers or len(numbers[1]) > 2:
        return {}
    parts = numbers.group(1, 3, 4)
    days = {order: _day(*(parts[order.index(part)] for part in "ymd")) for order in ORDERS}
    return {order: day for order, day in days.items() if day}


def _since_midnight(time: re.Match[str]) -> timedelta:
    hour, minute, second = (int(time[part] or 0) for part in ("hour", "minute", "second"))
    half = time["lead"] or time["half"]
    if half and hour <= 12:
        hour = hour % 12 + (12 if half[0] in "p下晚" else 0)
    span = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second > 59 or span > timedelta(days=1):
        raise CellError(f"{quoted(time[0].strip())} is not a time of day.")
    return span


def time_of_day(cell: Cell, *, in_hours: bool = False) -> str:
    """A shift's beginning or end, as HH:MM. Only `in_hours` is 8.5 surely half past eight."""
    if isinstance(cell, timedelta):
        span = cell
    elif in_hours and re.fullmatch(r"\d\d?[.,]\d+", cell_text(cell)):
        span = timedelta(minutes=round(60 * float(cell_text(cell).replace(",", "."))))
    else:
        text = plain(cell_text(cell))
        time = TIME_OF_DAY.fullmatch(f"{text}:00" if text.isdigit() else text)
        if not time:
            raise CellError(f"{quoted(cell_text(cell))} is not a time of day, such as 06:00.")
        span = _since_midnight(time)
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def weekdays(cell: Cell) -> list[str]:
    """Reads "Mon-Fri", "mon, wed", "1-5" or "周一至周五"."""
    text = plain(cell_text(cell))
    text = DAY_GROUPS.get(text, text)
    text = re.sub(r" ?(-|~|\.\.|\bto\b|\bthrough\b|至|到) ?", "-", text).replace(".", "")
    week = [names[0] for names in WEEKDAYS]
    index = {name: number for number, names in enumerate(WEEKDAYS) for name in names}
    days: list[str] = []
    for part in re.split(r"(?:[,;/、&+ ]|\band\b)+", re.sub("星期|周", "", text)):
        ends = [index.get(end, -1) for end in part.split("-")]
        if -1 in ends or len(ends) > 2:
            raise CellError(
                f"{quoted(cell_text(cell))} is not a list of days, such as Mon-Fri or Sat, Sun."
            )
        days += [week[(ends[0] + step) % 7] for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return list(dict.fromkeys(days))
