"""Today's code opens the databases that each release wrote, and goes on with their work."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from shopsched.services.runs.tables import unpack, webhooks
from tests.release.lasting import (
    BOTTLING,
    EVENTS,
    LAST_EVENT,
    OVERHAUL,
    SHOP,
    accepted,
    settled,
)
from tests.release.record import BREAKDOWN, RELEASES, WEEK
from tests.support.processes import wait_until
from tests.support.receiver import Receiver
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
        runs = db.exec_driver_sql("SELECT * FROM runs ORDER BY id").all()
        requests, schedules = (
            dict(db.exec_driver_sql(f"SELECT run_id, body FROM {table}").all())
            for table in ("requests", "schedules")
        )
    return [run for run in runs if not getattr(run, "shop", None)], requests, schedules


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
        stated = {key: each for key, each in unpack(requests[old.id]).items() if key != "memory"}
        assert api.json(run["links"]["request"]) == stated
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


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda path: path.name)
def test_the_releases_shop_plans_its_last_news_and_calls_its_webhook(restored):
    api = restored.api
    with restored.database.reading() as db:
        stored = db.exec_driver_sql("SELECT revision, plan, proposal FROM shops").one()
        secret = db.exec_driver_sql("SELECT secret FROM webhooks").scalar_one()
    _, _, schedules = stored_in(restored)
    assert restored.start("migrate").popen.wait() == 0
    restored.start_api()

    shop, told = api.json(SHOP), [*EVENTS, LAST_EVENT]
    assert (shop["revision"], shop["plan"]["run"], shop["proposal"]["run"]) == stored
    assert shop["pending"] and shop["settings"]["publish"] == "manual"
    assert unpack(schedules[stored.plan]).items() <= api.json(f"{SHOP}/schedule").items()
    listed = api.json(f"{SHOP}/events")["events"]
    assert [each["id"] for each in reversed(listed)] == [each["id"] for each in told]
    again = accepted(api.post(f"{SHOP}/events", json={"events": told}))
    assert {each["status"] for each in again["results"]} == {"duplicate"}
    assert accepted(api.post(f"{SHOP}/changes", **OVERHAUL))["revision"] == stored.revision

    with closing(Receiver()) as receiver:
        receiver.secrets["/plans"] = secret
        with restored.database.writing() as db:
            db.execute(webhooks.update().values(url=f"{receiver.url}/plans"))
        restored.start_worker(settings={"limit_time_limit": 0.2, "webhook_hosts": "127.0.0.1"})
        pear = BOTTLING["jobs"][1] | {"id": "pear"}
        accepted(api.post(f"{SHOP}/changes", json={"add_jobs": [pear]}))
        run_id = settled(api)["proposal"]["run"]
        accepted(api.post(f"{SHOP}/publish", json={"run": run_id}))
        wait_until(lambda: run_id in [each["run"] for each in receiver.heard("/plans")])

    rows = {(row["job"], row["operation"]): row for row in api.schedule(run_id)["operations"]}
    assert rows["lime", "2"]["start"] == LAST_EVENT["at"]
    assert rows["pear", "1"]["start"] == 4  # by the event that was parked
    machines = {each["id"]: each for each in api.json(f"/v1/runs/{run_id}/request")["machines"]}
    downtime = {name: each["downtime"] for name, each in machines.items() if each.get("downtime")}
    assert downtime == {"oven": [[4, 40]], "dryer": [[50, 70]]}
    assert restored.errors() == []
