"""The instances of a suite: files in the user's folder, or generated shops."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.shops import Document, with_light_steps, with_tight_due_dates
from shopsched.services.formats.reading import read_request
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import parse_request, request_document

BEST_KNOWN = "best_known.csv"
SUFFIXES = {"", ".txt", ".fjs", ".jsp", ".jss", ".json", ".csv", ".tsv", ".xlsx"}


@dataclass(frozen=True)
class Case:
    name: str
    load: Callable[[], Request]
    best_known: float | None = None
    patience: float = 1  # multiplies the suite's time limit

    def given(self, patience: float) -> "Case":
        return replace(self, name=f"{self.name}-x{patience:g}", patience=patience)

    def within_a_plant(self) -> "Case":
        """The best known value is then only a lower bound."""
        return generated(
            f"{self.name}-plant",
            lambda: with_light_steps(request_document(self.load())),
            self.best_known,
        )

    def under(self, objective: str) -> "Case":
        return generated(
            f"{self.name}-{objective}",
            lambda: request_document(self.load()) | {"objective": objective},
        )


def generated(name: str, shop: Callable[[], Document], best_known: float | None = None) -> Case:
    return Case(name, lambda: parse_request(shop()), best_known)


def read_file(path: Path) -> Request:
    return read_request(path.read_bytes()).request


class Folder:
    """Instance files at any depth, each known by its name without the extension."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._paths: dict[str, list[Path]] = {}
        for path in sorted(root.rglob("*")):
            hidden = any(part.startswith(".") for part in path.relative_to(root).parts)
            if path.is_file() and path.suffix.lower() in SUFFIXES and not hidden:
                self._paths.setdefault(path.stem, []).append(path)
        self._best_known: dict[str, float] = {}
        for path in self._paths.pop(Path(BEST_KNOWN).stem, []):
            self._best_known |= _read_best_known(path)

    def cases(self, names: str) -> list[Case]:
        return [self._case(name) for name in names.split()]

    def family(self, name: str) -> list[Case]:
        """The instances that are named after it, such as flow_ta011."""
        return [self._case(each) for each in self._paths if each.startswith(f"{name}_")]

    def every_case(self) -> list[Case]:
        return [self._case(name) for name in self._paths]

    def tightly_due(self, names: str) -> list[Case]:
        def case(plain: Case) -> Case:
            name = f"{plain.name}_f1.3"
            return generated(
                name,
                lambda: with_tight_due_dates(request_document(plain.load())),
                self._best_known.get(name),
            )

        return [case(plain) for plain in self.cases(names)]

    def _case(self, name: str) -> Case:
        def read() -> Request:
            paths = self._paths.get(name, [])
            if len(paths) != 1:
                raise FileNotFoundError(f"{self._root} has {len(paths)} files named {name}")
            return read_file(paths[0])

        return Case(name, read, self._best_known.get(name))


def _read_best_known(path: Path) -> dict[str, float]:
    rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    try:
        return {row["name"]: float(row["upper"]) for row in rows if row["upper"]}
    except (KeyError, ValueError):
        raise ValueError(f"{path} needs a column `name` and a column `upper` of numbers") from None
