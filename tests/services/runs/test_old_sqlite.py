"""The store on the oldest SQLite that is supported."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.conftest import skipping_if_not_installed
from tests.support.servers import NotInstalled
from tests.support.shops import tiny

HERE = Path(__file__).parent
LIBRARY = HERE.parents[2] / "build/old-sqlite/lib/libsqlite3.so.0"


@pytest.fixture(autouse=True)
def old_sqlite(monkeypatch):
    """Loaded ahead of Python's own SQLite, which supplies the newer functions that it links to."""
    with skipping_if_not_installed():
        if not LIBRARY.exists():
            raise NotInstalled("run `make build/old-sqlite`, which needs micromamba")
    (own,) = (each.path for each in psutil.Process().memory_maps() if "libsqlite3" in each.path)
    monkeypatch.setenv("LD_PRELOAD", f"{LIBRARY} {own}")
    version = [sys.executable, "-c", "import sqlite3; print(sqlite3.sqlite_version)"]
    assert subprocess.check_output(version, text=True).startswith("3.26")


def test_the_stores_own_tests_pass():
    files = [HERE / f"test_{name}.py" for name in ("leases", "submitting", "upkeep")]
    files += [HERE.parent / "shops", HERE.parents[1] / "worker/test_courier.py"]
    # Of the latter, only those that depend on the kind of database.
    command = [sys.executable, "-m", "pytest", "-k", "sqlite or (runs and not postgresql)", *files]
    assert subprocess.run(command).returncode == 0


def test_the_service_migrates_and_solves(stack):
    stack.serve()
    run_id = stack.api.solve(tiny())
    assert stack.api.trials(run_id)[0]["objective"] == 7
    assert stack.api.answers("/readyz") and stack.api.answers("/metrics")
    assert stack.api.delete(f"/v1/runs/{run_id}").status_code == 204
    assert stack.errors() == []
