"""The zip of XML parts that an xlsx file is, opened within limits."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from xml.parsers import expat

from shopsched.services.formats.draft import refusal
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits

Visitor = Callable[[dict[str, str], str], object]
"""Gets an element's attributes and text when the element closes, so children come first."""

DEEPEST_XML = 64
CHUNK_BYTES = 1 << 16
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

    def walk(self, path: str, visitors: Mapping[str, Visitor]) -> None:
        """Streams one part, calling the visitor of each element's name without its prefix."""
        open_elements: list[dict[str, str]] = []
        text: list[str] = []

        def start(_: str, attributes: dict[str, str]) -> None:
            open_elements.append(attributes)
            text.clear()

        def end(name: str) -> None:
            attributes = open_elements.pop()
            if visit := visitors.get(name) or visitors.get(name.partition(":")[2]):
                visit(attributes, "".join(text))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text.append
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
def open_package(content: bytes, limits: Limits) -> Iterator[Package]:
    """Whatever damage comes to light while the package is open becomes one clear refusal."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never inflates past a part's declared size, so the sum can be trusted.
            if sum(part.file_size for part in archive.filelist) > limits.unpacked_bytes:
                raise refusal(
                    f"The workbook unpacks to more than {limits.unpacked_bytes:,} bytes. "
                    "Remove the sheets that are not needed, or save the operations as CSV."
                )
            if any(part.compress_type > zipfile.ZIP_DEFLATED for part in archive.filelist):
                raise ValueError("no workbook is compressed so")
            yield Package(archive)
    except InvalidRequest:
        raise
    except DAMAGE:
        raise refusal("The workbook is damaged. Open it and save it again as xlsx.") from None


def _refuse_entities(*_: object) -> None:
    raise ValueError("a DTD can expand without bound, and no workbook has one")
