"""The zip of XML parts that a workbook is, or any zip of files, opened within limits."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sized
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from xml.parsers import expat

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.vocabulary.headers import SHEET_KINDS
from shopsched.solver_ext.schema.faults import InvalidRequest

Visitor = Callable[[dict[str, str], str], object]
"""Gets an element's attributes and text when the element closes, so children come first."""

DEEPEST_XML = 64
CHUNK_BYTES = 1 << 16
SYSTEM_FILE = re.compile(r"(^|[/\\])(\.[^./\\]|~\$|__MACOSX|Thumbs\.db|desktop\.ini|Icon\r?$)")
HAS_UTF8_NAME = 0x800
NAME_ENCODINGS = "utf-8", "gb18030", "big5"
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, OverflowError),  # a part, attribute or index that is not there
)


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in archive.filelist}

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._parts

    def files(self) -> Iterator[tuple[str, bytes]]:
        """The path and content of each file, but for those that the system has added."""
        for part in self._parts.values():
            if not part.is_dir() and not SYSTEM_FILE.search(part.filename):
                yield _name(part), self._archive.read(part)

    def read(self, path: str) -> bytes:
        return self._archive.read(self._parts[path.lower()])

    def walk(self, path: str, visitors: Mapping[str, Visitor]) -> None:
        """Streams a part, calling the visitor of each element's unprefixed name."""
        open_elements: list[dict[str, str]] = []
        text: list[str] = []

        def start(_: str, attributes: dict[str, str]) -> None:
            open_elements.append(attributes)
            text.clear()

        def end(name: str) -> None:
            attributes = open_elements.pop()
            if visit := visitors.get(name) or visitors.get(name.partition(":")[2]):
                visit(attributes, "".join(text))

        self.parse(path, start, end, text.append, open_elements)

    def parse(
        self,
        path: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None],
        text: Callable[[str], None],
        open_elements: Sized,
    ) -> None:
        """Streams one part. The handlers keep `open_elements`, by which its depth is bounded."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_entities
        with self._archive.open(self._parts[path.lower()]) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                parser.Parse(chunk)
                if len(open_elements) > DEEPEST_XML:
                    raise ValueError("nested too deeply")
        parser.Parse(b"", True)

    def relations(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the reference's id."""
        folder, name = posixpath.split(path)
        found = {}

        def note(attributes: dict[str, str], _: str) -> None:
            target = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
            found[attributes["Id"]] = posixpath.basename(attributes["Type"]), target

        self.walk(posixpath.join(folder, "_rels", f"{name}.rels"), {"Relationship": note})
        return found


@contextmanager
def open_package(content: bytes, budget: CellBudget) -> Iterator[Package]:
    """Whatever damage comes to light while the package is open becomes one clear refusal."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never inflates past a part's declared size, so the sum can be trusted.
            budget.unpack(sum(part.file_size for part in archive.filelist))
            if any(part.compress_type > zipfile.ZIP_DEFLATED for part in archive.filelist):
                raise ValueError("no workbook is compressed so")
            yield Package(archive)
    except InvalidRequest:
        raise
    except DAMAGE:
        raise refusal(
            "The workbook or zip is damaged, has a password, or is packed in an unusual way. "
            "Open it and save it again."
        ) from None


def _name(part: zipfile.ZipInfo) -> str:
    """Windows writes names in its own code page, and others write UTF-8 without saying so."""
    names = []
    for encoding in () if part.flag_bits & HAS_UTF8_NAME else NAME_ENCODINGS:
        with suppress(UnicodeError):
            names.append(part.filename.encode("cp437").decode(encoding))
    known = (name for name in names if SHEET_KINDS.guess(PurePosixPath(name).stem).role)
    return next(known, names[0] if names else part.filename)


def _refuse_entities(*_: object) -> None:
    raise ValueError("a DTD can expand without bound, and no workbook has one")
