"""A short cut through a worksheet's rows, where they are spelt as nearly every program spells them.

An XML parser calls back four times a cell. Here a row is cut at its cells' addresses, and each
different cell is read once.
"""

import re
from collections.abc import Callable, Iterator

from shopsched.services.formats.sheets.grids.grid import Cell

Attributes = dict[str, str]
CellReader = Callable[[Attributes, str | None, bool], Cell]
"""Gets a cell's attributes, its stored text if any, and whether it has a formula."""

_ATTRIBUTES = r'((?: [\w:]+="[^"<&]*")*+) ?'
ATTRIBUTE = re.compile(r'([\w:]+)="([^"]*)"')
ROW = re.compile(rf"(?:<row [^<>]*/>)*+<row{_ATTRIBUTES}>")
EMPTY_ROWS = re.compile(r"(?:<row [^<>]*/>)*+")
ADDRESS = re.compile(r'<c r="([A-Z]{1,3})\d+"')
CELL = re.compile(
    rf"{_ATTRIBUTES}(?:/>|>(<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?"
    r'(?:<v>([^<]*)</v>|(<v ?/>)|<is><t(?: xml:space="preserve")?>([^<]*)</t></is>)?</c>)'
)
ENTITY = re.compile(r"&(#x?)?(\w*);?")
NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
LONGEST_ROW = 1 << 22


class NotPlain(Exception):
    """It takes an XML parser."""


class _Cells(dict[str, Cell]):
    def __init__(self, read: CellReader) -> None:
        self._read = read

    def __missing__(self, xml: str) -> Cell:
        if not (cell := CELL.fullmatch(xml)):
            raise NotPlain
        stored = "" if cell[4] else cell[5] or cell[3]
        stored = ENTITY.sub(_character, stored) if stored and "&" in stored else stored
        value = self[xml] = self._read(dict(ATTRIBUTE.findall(cell[1])), stored, bool(cell[2]))
        return value


def _character(entity: re.Match[str]) -> str:
    return chr(int(entity[2], 16 if entity[1] == "#x" else 10)) if entity[1] else NAMED[entity[2]]


def plain_rows(
    xml: bytes, begin: int, end: int, read: CellReader
) -> Iterator[tuple[Attributes, list[str], list[Cell]]]:
    """The attributes of each row in this stretch, with its cells' column letters and values."""
    cells = _Cells(read)
    while (close := xml.find(b"</row>", begin, end)) >= 0:
        if close - begin > LONGEST_ROW:
            raise NotPlain
        parts = ADDRESS.split(xml[begin:close].decode())
        if not (row := ROW.fullmatch(parts[0])) or ' r="' not in row[1]:
            raise NotPlain
        yield (
            dict(ATTRIBUTE.findall(row[1])),
            parts[1::2],
            list(map(cells.__getitem__, parts[2::2])),
        )
        begin = close + len(b"</row>")
    if not EMPTY_ROWS.fullmatch(xml[begin:end].decode()):
        raise NotPlain
