"""Writes plain tables as a workbook in which text is always text.

The few parts that such a workbook needs are written directly: a library that makes an object of
each cell takes several times as long over a large schedule.
"""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from html import escape
from itertools import pairwise
from typing import NamedTuple

from shopsched.services.formats.labels import fit_for_xml
from shopsched.services.formats.sheets.grids.grid import column_letters
from shopsched.services.formats.sheets.grids.number_formats import EPOCHS

Value = str | float | date | None

ROWS_MEASURED = 200
WIDEST_COLUMN = 100
MOST_PAGE_BREAKS = 1023
LONGEST_TEXT = 32_767
FIRST_DATE = datetime(1900, 3, 1)  # Excel counts the days before it wrongly, or not at all
WOULD_BE_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{1,4}_)")

_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FONT = '<sz val="11"/><color rgb="{}"/><name val="Calibri"/>'
_FILL = '<fill><patternFill patternType="solid"><fgColor rgb="{}"/></patternFill></fill>'
_STYLES = f"""<styleSheet {_MAIN}><numFmts count="2">
<numFmt numFmtId="164" formatCode="yyyy-mm-dd h:mm:ss"/>
<numFmt numFmtId="165" formatCode="yyyy-mm-dd"/>
</numFmts><fonts count="2"><font>{_FONT.format("FF000000")}</font>
<font><b/>{_FONT.format("FFFFFFFF")}</font></fonts>
<fills count="4"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill>
{_FILL.format("FF2F4858")}{_FILL.format("FFB3261E")}
</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="6"><xf xfId="0"/>
<xf xfId="0" numFmtId="164" applyNumberFormat="1"/>
<xf xfId="0" numFmtId="165" applyNumberFormat="1"/>
<xf xfId="0" quotePrefix="1"/><xf xfId="0" fontId="1" fillId="2" applyFont="1" applyFill="1"/>
<xf xfId="0" fontId="1" fillId="3" applyFont="1" applyFill="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""


class Style(IntEnum):
    """The entries of `cellXfs`."""

    PLAIN = 0
    MOMENT = 1
    DAY = 2
    QUOTED = 3  # stays text when someone edits the cell
    HEADER = 4
    ALARM = 5


class Listing(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]
    alarm: str | None = None  # a line above the header
    page_for_each: bool = False  # value of the first column, when it is printed


class _Cells(dict[Value, str]):
    """Each value's XML after the cell's address. Most values repeat, so each is spelt once."""

    def __init__(self) -> None:
        self.strings: dict[str, int] = {}

    def __missing__(self, value: Value) -> str:
        if isinstance(value, date):
            xml = self._date(value)
        elif isinstance(value, str):
            is_risky = value.lstrip().startswith(("=", "+", "-", "@", "#"))
            xml = self.text(value, Style.QUOTED if is_risky else Style.PLAIN)
        else:
            xml = f"><v>{value:.16g}</v></c>"
        self[value] = xml
        return xml

    def text(self, text: str, style: Style) -> str:
        index = self.strings.setdefault(text, len(self.strings))
        return f' t="s" s="{style:d}"><v>{index}</v></c>'

    def _date(self, day: date) -> str:
        moment = day if isinstance(day, datetime) else datetime.combine(day, time())
        if moment < FIRST_DATE:
            return self.text(str(day), Style.PLAIN)
        style = Style.MOMENT if moment is day else Style.DAY
        return f' s="{style:d}"><v>{(moment - EPOCHS[False]) / timedelta(days=1)}</v></c>'


def workbook_bytes(listings: Mapping[str, Listing]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, xml in _parts(listings):
            part = zipfile.ZipInfo(path)  # with no time, so that equal workbooks are equal files
            archive.writestr(part, _HEAD + xml, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _parts(listings: Mapping[str, Listing]) -> Iterator[tuple[str, str]]:
    sheets = [f"worksheets/sheet{number}.xml" for number in range(1, len(listings) + 1)]
    kinds = dict.fromkeys(sheets, "worksheet")
    kinds |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    yield "[Content_Types].xml", _content_types(kinds | {"workbook.xml": "sheet.main"})
    yield "_rels/.rels", _relations({"xl/workbook.xml": "officeDocument"})
    yield "xl/_rels/workbook.xml.rels", _relations(kinds)
    yield "xl/workbook.xml", _workbook(listings)
    yield "xl/styles.xml", _STYLES
    cells = _Cells()
    for path, listing in zip(sheets, listings.values(), strict=True):
        yield f"xl/{path}", _sheet(listing, cells)
    strings = (f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in cells.strings)
    yield "xl/sharedStrings.xml", f"<sst {_MAIN}>{''.join(strings)}</sst>"


def _content_types(kinds: Mapping[str, str]) -> str:
    parts = (
        f'<Override PartName="/xl/{p}" ContentType="{_TYPE}.{k}+xml"/>' for p, k in kinds.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(parts)}</Types>'
    )


def _relations(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _workbook(listings: Mapping[str, Listing]) -> str:
    sheets, names = [], []
    for at, (title, listing) in enumerate(listings.items()):
        sheets.append(f'<sheet name="{escape(title)}" sheetId="{at + 1}" r:id="rId{at + 1}"/>')
        area = re.sub(r"([A-Z]+)", r"$\1$", _area(listing))
        for name, cells in ("_FilterDatabase", area), ("Print_Titles", f"$1:${_top(listing)}"):
            hidden = ' hidden="1"' if name == "_FilterDatabase" else ""
            names.append(
                f'<definedName name="_xlnm.{name}" localSheetId="{at}"{hidden}>'
                f"'{escape(title)}'!{cells}</definedName>"
            )
    return (
        f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{''.join(sheets)}</sheets><definedNames>{''.join(names)}</definedNames></workbook>"
    )


def _sheet(listing: Listing, cells: _Cells) -> str:
    headers, rows, alarm, _ = listing
    letters, top = list(map(column_letters, range(len(headers)))), _top(listing)
    lines = (
        [f'<row r="1"><c r="A1"{cells.text(alarm, Style.ALARM)}{_band(letters[1:])}</row>']
        if alarm
        else []
    )
    titles = (
        f'<c r="{at}{top}"{cells.text(h, Style.HEADER)}'
        for at, h in zip(letters, headers, strict=True)
    )
    lines.append(f'<row r="{top}">{"".join(titles)}</row>')
    for number, row in enumerate(rows, start=top + 1):
        filled = [
            f'<c r="{at}{number}"{cells[v]}'
            for at, v in zip(letters, row, strict=False)
            if v is not None
        ]
        lines.append(f'<row r="{number}">{"".join(filled)}</row>')
    return (
        f'<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{letters[-1]}{top + len(rows)}"/>'
        f'<sheetViews><sheetView workbookViewId="0"><pane ySplit="{top}" topLeftCell="A{top + 1}" '
        'activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{''.join(_widths(listing))}</cols><sheetData>{''.join(lines)}</sheetData>"
        f'<autoFilter ref="{_area(listing)}"/>'
        f'<pageSetup orientation="landscape" fitToHeight="0"/>{_page_breaks(listing)}</worksheet>'
    )


def _page_breaks(listing: Listing) -> str:
    pairs = enumerate(pairwise(listing.rows if listing.page_for_each else ()), _top(listing) + 1)
    ends = [number for number, (row, below) in pairs if row[0] != below[0]][:MOST_PAGE_BREAKS]
    breaks = "".join(f'<brk id="{number}" max="16383" man="1"/>' for number in ends)
    counts = f'count="{len(ends)}" manualBreakCount="{len(ends)}"'
    return f"<rowBreaks {counts}>{breaks}</rowBreaks>" if ends else ""


def _band(letters: list[str]) -> str:
    """Empty cells in the alarm's colour, for its text to run over."""
    beyond = map(column_letters, range(len(letters) + 1, len(letters) + 8))
    return "".join(f'<c r="{at}1" s="{Style.ALARM:d}"/>' for at in (*letters, *beyond))


def _top(listing: Listing) -> int:
    return 2 if listing.alarm else 1


def _area(listing: Listing) -> str:
    top = _top(listing)
    return f"A{top}:{column_letters(len(listing.headers) - 1)}{top + len(listing.rows)}"


def _widths(listing: Listing) -> Iterator[str]:
    for at, header in enumerate(listing.headers):
        sample = [value for row in listing.rows[:ROWS_MEASURED] for value in row[at : at + 1]]
        width = min(max(map(_width, [header, *sample])) + 4, WIDEST_COLUMN)
        yield f'<col min="{at + 1}" max="{at + 1}" width="{width}" customWidth="1"/>'


def _width(value: Value) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in str(value or ""))


def _escaped(text: str) -> str:
    """A workbook spells a character as _x1200_, so a name that looks so has its _ spelt out."""
    text = WOULD_BE_ESCAPE.sub("_x005F_", fit_for_xml(text[:LONGEST_TEXT]))
    return escape(text, quote=False).replace("\r", "&#13;")
