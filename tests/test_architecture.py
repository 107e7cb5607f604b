"""Imports point one way."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCE_SUFFIXES = (".py", ".pyi", ".pyx", ".pxd")
SERVER_LIBRARIES = ["flask", "sqlalchemy", "celery", "kombu", "alembic"]
OUTSIDE_THE_LIBRARY = ["shopsched.services", "shopsched.worker", "shopsched.migrations"]
ABOVE_THE_PAGES = ["shopsched.services.app", "shopsched.services.server", "shopsched.services.cli"]
FRONT_ENDS = ["shopsched.services.api", "shopsched.services.web", *ABOVE_THE_PAGES]
SHOPS = "shopsched.services.shops"
DEVELOPMENT_ONLY = ["tests", "benchmarks", "ortools", "pyjobshop"]

# The solver's parts from the bottom up. Each may import only those before it.
SOLVER = [
    *("tools", "schema", "worktime", "columns", "validation", "checker"),
    *("shop", "objectives", "compiling", "engine", "plan", "search", "report", "replanning"),
]
# The same for the reader of sheets.
SHEETS = ["vocabulary", "grids", "tables", "values", "layouts", "building"]


def solver_parts(*names):
    return [f"shopsched.solver_ext.{name}" for name in names]


def sheet_parts(*names):
    return [f"shopsched.services.formats.sheets.{name}" for name in names]


FORBIDDEN = {
    **{
        f"services/formats/sheets/{name}": sheet_parts(*SHEETS[at + 1 :], "reader")
        for at, name in enumerate(SHEETS)
    },
    **{f"solver_ext/{name}": solver_parts(*SOLVER[at + 1 :]) for at, name in enumerate(SOLVER)},
    # The checker is worth having only while it shares no logic with what it checks.
    "solver_ext/checker": solver_parts("columns", *SOLVER[SOLVER.index("shop") :]),
    "solver_ext": OUTSIDE_THE_LIBRARY + SERVER_LIBRARIES + DEVELOPMENT_ONLY,
    "migrations": [*FRONT_ENDS, "shopsched.worker"],
    "services": DEVELOPMENT_ONLY,
    "services/api": ["shopsched.worker", "shopsched.services.web", *ABOVE_THE_PAGES],
    "services/formats": [*FRONT_ENDS, "shopsched.services.runs", SHOPS, *SERVER_LIBRARIES],
    "services/runs": [*FRONT_ENDS, "shopsched.worker", "shopsched.migrations", "flask", SHOPS],
    "services/shops": [*FRONT_ENDS, "shopsched.worker", "shopsched.migrations", "flask"],
    "services/web": ["shopsched.worker", *ABOVE_THE_PAGES],
    "worker": [*FRONT_ENDS, "flask", *DEVELOPMENT_ONLY],
}


def imports(path):
    """Cython's `cimport` counts too."""
    text = path.read_text("utf-8")
    yield from re.findall(r"^\s*c?import ([\w.]+)", text, re.MULTILINE)
    for module, names in re.findall(r"^\s*from ([\w.]+) c?import (\([^)]*|.*)", text, re.MULTILINE):
        yield from (f"{module}.{name}" for name in re.findall(r"\w+", names))


def sources(folder):
    return [path for path in folder.rglob("*.p*") if path.suffix in SOURCE_SUFFIXES]


@pytest.mark.parametrize(
    ("package", "order"), [("solver_ext", SOLVER), ("services/formats/sheets", SHEETS)]
)
def test_every_folder_has_its_place(package, order):
    folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}

    assert folders == set(order)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_folder_imports_nothing_from_above(folder):
    files = sources(ROOT / folder)
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])

    upward = [
        f"{path.relative_to(ROOT)}: {name}"
        for path in files
        for name in imports(path)
        if f"{name}.".startswith(banned)
    ]

    assert files
    assert upward == []
