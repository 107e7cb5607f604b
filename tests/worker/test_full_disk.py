"""The database's disk fills up. It is a small file system in memory, which only root may mount."""

import shutil
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import pytest

from shopsched.services.runs.database import DiskFull
from tests.conftest import skipping_if_not_installed
from tests.support.processes import wait_until
from tests.support.runs import assert_ends_well, under_way
from tests.support.servers import NotInstalled, Postgres, find_program
from tests.support.shops import square, tiny
from tests.support.stack import Stack


@pytest.fixture
def disk():
    with tempfile.TemporaryDirectory(prefix="shopsched-disk-") as folder:
        with skipping_if_not_installed():
            mount = [find_program("mount"), "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder]
            if subprocess.run(mount).returncode:
                raise NotInstalled("no tmpfs can be mounted")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(params=["sqlite", "postgresql"])
def cramped(request, disk, tmp_path):
    """A stack whose tables lie on the disk."""
    if request.param == "sqlite":
        (tmp_path / "data").symlink_to(disk)
        stack = Stack(tmp_path)
    else:
        with skipping_if_not_installed():
            postgres = Postgres()
        request.addfinalizer(postgres.close)
        (disk / "tables").mkdir()
        shutil.chown(disk / "tables", "nobody")
        postgres.execute(f"CREATE TABLESPACE cramped LOCATION '{disk}/tables'")
        stack = Stack(tmp_path, postgres)
        name = stack.database_url.rpartition("/")[2]
        postgres.execute(f"ALTER DATABASE {name} SET TABLESPACE cramped")
    with closing(stack):
        yield stack
        print(stack.output())


def fill(disk):
    with suppress(OSError):
        (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).total))
    assert shutil.disk_usage(disk).free == 0


def test_a_full_disk_is_named_everywhere_and_costs_no_death(cramped, disk):
    api, serve = cramped.api, cramped.serve()
    run_id, _ = under_way(cramped)
    fill(disk)

    readiness = api.get("/readyz")
    assert readiness.status_code == 503
    assert (readiness.json()["database"], readiness.json()["disk_full"]) == ("down", True)
    (warning,) = wait_until(lambda: api.run(run_id)["warnings"])
    assert "disk is full" in warning
    large = square(100, 20, time_limit=0.1)
    refusal = wait_until(lambda: api.post("/v1/runs", json=large).json().get("detail"))
    assert refusal == warning
    if not cramped.postgres:  # which has room for this in its files
        assert api.delete(f"/v1/runs/{run_id}").json()["detail"] == warning
    assert serve.logged("its disk is full")

    (disk / "filler").unlink()
    assert api.json("/readyz")["disk_full"] is False
    wait_until(lambda: api.run(run_id)["warnings"] == [])
    api.cancel(run_id)
    assert_ends_well(cramped, run_id, "cancelled")
    assert api.trials(run_id)[0]["deaths"] == 0
    api.solve(tiny())


@pytest.mark.parametrize("cramped", ["sqlite"], indirect=True)
def test_a_full_disk_is_named_where_sqlite_cannot_even_open_its_file(cramped, disk):
    cramped.migrate()
    fill(disk)
    with pytest.raises(DiskFull), cramped.database.reading() as db:
        db.exec_driver_sql("SELECT * FROM runs")
