"""Dates that have lost their format in Excel, which then shows them as numbers such as 46450."""

import re
from datetime import date, datetime, time, timedelta

from shopsched.services.formats.sheets.grids.grid import Cell, cell_text

EXCEL_EPOCH = date(1899, 12, 30)
DAY_NUMBER = re.compile(r"(\d{5})(?:[.,](\d+))?")
PLAUSIBLE_DAYS = range(42_000, 55_000)  # the years 2015 to 2050


def day_numbers(cells: list[Cell]) -> list[int]:
    """A column's numbers, if each of them could be a date."""
    days = []
    for text in map(cell_text, dict.fromkeys(cells)):
        if (number := DAY_NUMBER.fullmatch(text)) and int(number[1]) in PLAUSIBLE_DAYS:
            days.append(int(number[1]))
        elif re.fullmatch(r"\d+([.,]\d+)?", text):
            return []
    return days


def from_day_number(cell: Cell) -> date | None:
    if not (number := DAY_NUMBER.fullmatch(cell_text(cell))):
        return None
    day = EXCEL_EPOCH + timedelta(int(number[1]))
    minutes = round(float(f"0.{number[2] or 0}") * 1440)
    return datetime.combine(day, time()) + timedelta(minutes=minutes) if minutes else day
