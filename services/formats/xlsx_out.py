"""Writes plain tables as a workbook in which text is always text."""

import io
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from shopsched.services.formats.labels import fit_for_xml

Value = str | float | date | None

HEADER_FONT = Font(bold=True, color="FFFFFF")
HEADER_FILL = PatternFill("solid", fgColor="2F4858")
ROWS_MEASURED = 200
WIDEST_COLUMN = 100


class Listing(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]


def workbook_bytes(listings: Mapping[str, Listing]) -> bytes:
    workbook = Workbook(write_only=True)
    for title, listing in listings.items():
        _write(workbook.create_sheet(title), listing)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _write(sheet: Any, listing: Listing) -> None:
    headers, rows = listing
    for index, header in enumerate(headers):
        sample = [value for row in rows[:ROWS_MEASURED] for value in row[index : index + 1]]
        widest = max(map(_width, [header, *sample]))
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 4, WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(rows) + 1}"
    sheet.append([_header_cell(sheet, header) for header in headers])
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _width(value: Value) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in str(value or ""))


def _header_cell(sheet: Any, header: str) -> object:
    cell = WriteOnlyCell(sheet, header)
    cell.font, cell.fill = HEADER_FONT, HEADER_FILL
    return cell


def _cell(sheet: Any, value: Value) -> object:
    if not isinstance(value, str):
        return value
    text = fit_for_xml(value)
    if not text.startswith(("=", "+", "-", "@", "#")):
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl takes "=…" for a formula and "#N/A" for an error
    cell.quotePrefix = True  # and this keeps it text when someone edits the cell
    return cell
