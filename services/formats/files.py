"""Tells the format of each file from its content, and opens it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import NamedTuple

from shopsched.services.formats.draft import Draft, listing, refusal
from shopsched.services.formats.instances import is_instance_file, read_instance
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.sheets.grids.delimited import read_delimited
from shopsched.services.formats.sheets.grids.grid import CellBudget, Grid
from shopsched.services.formats.sheets.grids.ods import read_ods
from shopsched.services.formats.sheets.grids.package import open_package
from shopsched.services.formats.sheets.grids.records import is_request, read_records
from shopsched.services.formats.sheets.grids.xls import read_xls
from shopsched.services.formats.sheets.grids.xlsx import read_xlsx
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary, parse_choices
from shopsched.services.formats.sheets.vocabulary.names import ACTUALS, DESCRIPTIONS, OPERATIONS
from shopsched.services.formats.text import decode_text
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, quoted, storable
from shopsched.solver_ext.schema.limits import Limits

# A sheet may begin with "[Week 52]", and a would-be JSON request with a comment.
JSON_OPENING = re.compile(r"""\s*(//.*\n\s*|/\*[^*]*\*/\s*)*+(\{|\[\s*([][{"]|$))""")
JSON_LINES = re.compile(r"\s*\{[^\n]*\}[ \r]*\n\s*\{")
MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta)\b", re.IGNORECASE)
ZIP_SIGNATURES = b"PK\x03\x04", b"PK\x05\x06"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
UNNAMED_SHEET = re.compile(r"(?i)(sheet|tabelle|feuil|hoja|工作表)\s*\d*")
NOT_A_TABLE = re.compile(
    r"(?i)\.(md|pdf|docx?|pptx?|png|jpe?g|svg|py|ipynb)$|(^|/)(readme|licen[cs]e)"
)
MOST_FILES = 200


class File(NamedTuple):
    name: str
    content: bytes


@dataclass
class Opened:
    """What files hold: tables, or one document that is a whole request."""

    grids: list[Grid] = field(default_factory=list)
    whole: Draft | None = None
    """Where there are grids too, JSON that is to be judged as a request if they hold no shop."""
    warnings: list[str] = field(default_factory=list)


def opened(
    files: Sequence[File], options: ReadOptions, limits: Limits, budget: CellBudget
) -> Opened:
    return _Opener(options, limits, budget).open_all(files, may_unpack=True)


@dataclass
class _Opener:
    options: ReadOptions
    limits: Limits
    budget: CellBudget

    def open_all(self, files: Sequence[File], *, may_unpack: bool) -> Opened:
        if len(files) == 1:
            return self._open(files[0].content, "", may_unpack)
        if not 0 < len(files) <= MOST_FILES:
            raise refusal(f"There are {len(files):,} files. A shop has from 1 to {MOST_FILES}.")
        together = Opened()
        for name, content in files:
            stem = storable(PurePosixPath(name.replace("\\", "/")).stem)[:100] or "file"
            with _within(name):
                part = self._open(content, stem, may_unpack)
                if part.whole and not part.grids:
                    raise refusal("It is no table. A request or a benchmark file comes alone.")
            together.warnings += [f"{quoted(name)}: {warning}" for warning in part.warnings]
            for grid in part.grids:
                together.grids.append(_named_apart(grid, stem, together.grids))
        return together

    def _open(self, content: bytes, name: str, may_unpack: bool) -> Opened:
        if content.startswith(XLS_SIGNATURE):
            return Opened(read_xls(content, self.budget))
        if not content.startswith(ZIP_SIGNATURES):
            text, warnings = decode_text(content, self.options.encoding)
            found = self._open_text(text, name)
            return replace(found, warnings=warnings + found.warnings)
        with open_package(content, self.budget) as package:
            if "_rels/.rels" in package:
                return Opened(read_xlsx(package, self.budget))
            if "content.xml" in package:
                if "mimetype" not in package or b"spreadsheet" not in package.read("mimetype"):
                    raise refusal("The file is a document, but no spreadsheet.")
                return Opened(read_ods(package, self.budget))
            if not may_unpack:
                raise refusal("A zip may not hold another zip.")
            members = [File(*member) for member in package.files()]
        others = [quoted(file.name) for file in members if NOT_A_TABLE.search(file.name)]
        tables = [file for file in members if not NOT_A_TABLE.search(file.name)]
        found = self.open_all(tables, may_unpack=False)
        found.warnings += [f"Ignored in the zip: {listing(others)}."] if others else []
        return found

    def _open_text(self, text: str, name: str) -> Opened:
        if re.match(r"\s*```", text):  # copied from a chat or a README
            text = re.sub(r"(?m)^```\w*", "", text)
        if not text.strip():
            raise refusal("The file is empty.")
        if MARKUP.match(text):
            raise refusal(
                'The file is a web page or XML, as some programs\' "Excel" exports are. '
                "Open it in a spreadsheet program, and save it as xlsx or CSV."
            )
        if JSON_OPENING.match(text):
            if JSON_LINES.match(text):
                text = "[{}]".format(re.sub(r"\}(?=[ \r]*\n\s*\{)", "},", text))
            document = parse_json(text, self.limits)
            if is_request(document):
                return Opened(whole=Draft(document))
            grids, left_out = read_records(document, name, self.budget)
            warnings = [f"Ignored lists: {listing(map(quoted, left_out))}."] if left_out else []
            return Opened(grids, Draft(document), warnings)
        if not name and is_instance_file(text):
            return Opened(whole=read_instance(text, self.options, self.limits))
        choices = parse_choices(self.options.columns, DESCRIPTIONS | ACTUALS)
        return Opened([read_delimited(text, Vocabulary(OPERATIONS, choices), self.budget, name)])


def _named_apart(grid: Grid, stem: str, others: list[Grid]) -> Grid:
    """A fault names its table, so no two may share a name."""
    name = stem if not grid.name or UNNAMED_SHEET.fullmatch(grid.name) else grid.name
    taken = {other.name for other in others}
    names = (name, f"{stem} {name}", *(f"{name} ({n + 2})" for n in range(len(taken))))
    return replace(grid, name=next(each for each in names if each not in taken))


@contextmanager
def _within(name: str) -> Iterator[None]:
    try:
        yield
    except InvalidRequest as error:
        raise InvalidRequest(
            fault
            if fault.pointer.startswith("/sheets")
            else Fault(fault.pointer, f"{quoted(name)}: {fault.detail}")
            for fault in error.faults
        ) from None
