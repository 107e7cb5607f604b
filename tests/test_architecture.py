"""Imports point one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SERVER_LIBRARIES = ["flask", "sqlalchemy", "celery", "kombu", "alembic"]
OUTSIDE_THE_LIBRARY = ["shopsched.services", "shopsched.worker", "shopsched.migrations"]
ABOVE_THE_PAGES = ["shopsched.services.app", "shopsched.services.server", "shopsched.services.cli"]
FRONT_ENDS = ["shopsched.services.api", "shopsched.services.web", *ABOVE_THE_PAGES]
DEVELOPMENT_ONLY = ["tests", "benchmarks", "ortools", "pyjobshop"]

FORBIDDEN = {
    "solver_ext": OUTSIDE_THE_LIBRARY + SERVER_LIBRARIES + DEVELOPMENT_ONLY,
    "solver_ext/kernels": ["shopsched.solver_ext.search"],
    "solver_ext/model": ["shopsched.solver_ext.kernels", "shopsched.solver_ext.search"],
    # The checker is worth having only while it shares no logic with what it checks.
    "solver_ext/model/checker": [
        f"shopsched.solver_ext.model.{name}"
        for name in ("building", "compiling", "flattening", "routes", "setups", "timetable")
    ],
    "migrations": [*FRONT_ENDS, "shopsched.worker"],
    "services": DEVELOPMENT_ONLY,
    "services/api": ["shopsched.worker", "shopsched.services.web", *ABOVE_THE_PAGES],
    "services/formats": [*FRONT_ENDS, "shopsched.services.runs", *SERVER_LIBRARIES],
    "services/runs": [*FRONT_ENDS, "shopsched.worker", "shopsched.migrations", "flask"],
    "services/web": ["shopsched.worker", *ABOVE_THE_PAGES],
    "worker": [*FRONT_ENDS, "flask", *DEVELOPMENT_ONLY],
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_folder_imports_nothing_from_above(folder):
    files = [*(ROOT / folder).rglob("*.py"), *(ROOT / folder).rglob("*.pyi")]
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])

    upward = [
        f"{path.relative_to(ROOT)}: {name}"
        for path in files
        for name in imports(path)
        if f"{name}.".startswith(banned)
    ]

    assert files
    assert upward == []
