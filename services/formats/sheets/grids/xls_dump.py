"""A script: an old Excel workbook on standard input becomes lines of JSON on standard output.

xlrd trusts a file's chains and ranges, so one wrong byte can make it loop, or fill all memory.
It therefore runs in a process of its own, which the system ends if it takes too much.
"""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import xlrd

MEGABYTE = 2**20
XLWT = b"\x5c\x00\x70\x00None "  # the record that names who saved the workbook


def confine(size: int) -> None:
    """To several times what a sound workbook of that many bytes needs."""
    limits = {"RLIMIT_CPU": 3 + size // MEGABYTE, "RLIMIT_AS": 256 * MEGABYTE + 16 * size}
    for name, limit in limits.items():
        with suppress(ImportError, ValueError):  # Windows has no limits, and a lower one may be set
            import resource

            resource.setrlimit(getattr(resource, name), (limit, limit))


def lines(content: bytes) -> Iterator[dict[str, Any]]:
    """The book's line, and then for each sheet one line of its own and one for each row."""
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    formats = [(style.format_key, codes.get(style.format_key, "")) for style in book.xf_list]
    yield {"from_1904": bool(book.datemode), "formats": formats}
    # xlwt signs a workbook so, and stores an empty text as the result of every formula.
    blank = "#UNCALCULATED" if XLWT in content[:4096] else ""
    for position in range(book.nsheets):
        sheet = book.sheet_by_index(position)
        hidden = bool(sheet.visibility)
        yield {
            "name": sheet.name,
            "hidden": hidden,
            "rows": sheet.nrows,
            "merged": sheet.merged_cells,
        }
        for index in range(sheet.nrows):
            hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
            yield {"cells": [_value(cell, blank) for cell in sheet.row(index)], "hidden": hidden}
        book.unload_sheet(position)


def _value(cell: Any, blank: str) -> str | tuple[float, int]:
    """Text, or a number with the position of its format."""
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return float(cell.value), cell.xf_index
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    return str(cell.value) or (blank if cell.ctype == xlrd.XL_CELL_TEXT else "")


if __name__ == "__main__":
    workbook = sys.stdin.buffer.read()
    confine(len(workbook))
    sys.stdout.writelines(f"{json.dumps(line)}\n" for line in lines(workbook))
