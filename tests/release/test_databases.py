"""Today's code opens the databases that each release wrote, and goes on with their runs."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from shopsched.services.runs.tables import unpack
from tests.release.record import BREAKDOWN, RELEASES, WEEK
from tests.support.processes import wait_until
from tests.support.runs import assert_ends_well
from tests.support.shops import tiny
from tests.support.stack import Stack

# Or a stored lease would hold on a machine whose clock is behind the recording's.
LAPSE = "UPDATE trials SET lease_expires_at = '2000-01-01' WHERE status = 'running';"


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def restored(request, release, tmp_path):
    postgres = request.getfixturevalue("postgres") if request.param == "postgresql" else None
    with closing(Stack(tmp_path, postgres)) as stack:
        stack.settings.data_dir.mkdir()
        if postgres:
            with psycopg.connect(stack.database_url) as db:
                db.execute((release / "postgresql.sql").read_text("utf-8"))
                db.execute(f"SET search_path = public; {LAPSE}")
        else:
            with closing(sqlite3.connect(stack.settings.data_dir / "shopsched.db")) as db:
                db.executescript((release / "database.sql").read_text("utf-8") + LAPSE)
        yield stack
        print(stack.output())


def stored_in(stack):
    with stack.database.reading() as db:
        runs = db.exec_driver_sql("SELECT id, name, status, parent, objective FROM runs").all()
        requests, schedules = (
            dict(db.exec_driver_sql(f"SELECT run_id, body FROM {table}").all())
            for table in ("requests", "schedules")
        )
    return sorted(runs), requests, schedules


def test_the_releases_runs_can_be_read_finished_retried_and_rescheduled(restored):
    api, (runs, requests, schedules) = restored.api, stored_in(restored)
    unfinished = [run for run in runs if run.status in ("queued", "running")]
    assert len({(run.status, bool(run.parent)) for run in unfinished}) == 4
    assert restored.start("migrate").popen.wait() == 0
    restored.start_worker(settings={"limit_time_limit": 0.2})  # which ends the endless runs
    restored.start_api()

    for old in runs:
        run = api.ended(old.id)
        assert (run["name"], run["parent"]) == (old.name, old.parent)
        assert api.json(run["links"]["request"]) == unpack(requests[old.id])
        if old.status == "cancelled":
            assert run["status"] == "cancelled"
            continue
        assert_ends_well(restored, old.id, no_worse_than=old.objective or float("inf"))
        schedule = api.schedule(old.id)
        assert run["feasible"] and schedule["feasible"] and schedule["violations"] == []
        if old.status == "succeeded":
            assert unpack(schedules[old.id]).items() <= schedule.items()
        for link in ("statistics", "csv", "xlsx", "gantt", *["comparison"] * bool(old.parent)):
            assert api.get(run["links"][link]).status_code == 200
        if old.parent:
            news = {"now": api.json(run["links"]["request"])["now"] + 1, "keep": "order"}
            assert_ends_well(restored, api.post(run["links"]["reschedule"], json=news).json()["id"])

    week = api.post("/v1/runs", **WEEK).json()
    repaired = api.post(week["links"]["reschedule"], **BREAKDOWN).json()
    assert [week["id"], repaired["id"]] == [run.id for run in runs[:2]]
    assert api.call("PUT", "/v1/shops/plant", json=tiny()).status_code == 201
    assert_ends_well(restored, wait_until(lambda: api.json("/v1/shops/plant")["plan"])["run"])
    assert restored.errors() == []
