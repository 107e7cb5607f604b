"""Today's code serves the clients, and opens the data, of every release stored here."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.release.compatibility import breaks

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def stored_document(release):
    return json.loads((release / "openapi.json").read_text())


@each_release
def test_no_client_of_the_release_breaks(release, server):
    assert breaks(stored_document(release), server.api.json("/openapi.json")) == []


@pytest.mark.parametrize(
    ("change", "is_breaking"),
    [
        (lambda schemas: schemas["Run"]["properties"].pop("progress"), True),
        (lambda schemas: schemas["Run"]["required"].remove("id"), True),
        (lambda schemas: schemas["Run"]["properties"]["id"].update(type="integer"), True),
        (lambda schemas: schemas["Job"]["required"].append("due"), True),
        (lambda schemas: schemas["Request"]["properties"]["time_unit"]["enum"].pop(), True),
        (lambda schemas: schemas["Job"]["properties"]["operations"].update(maxItems=9), True),
        (lambda schemas: schemas["Job"]["properties"].update(colour={"type": "string"}), False),
        (lambda schemas: schemas["Job"].update(description="Reworded."), False),
    ],
)
def test_the_comparison_tells_breaking_changes_from_additions(change, is_breaking):
    old, new = stored_document(RELEASES[0]), stored_document(RELEASES[0])
    change(new["components"]["schemas"])
    assert bool(breaks(old, new)) == is_breaking


@each_release
def test_the_releases_runs_can_be_read_finished_and_rescheduled(release, stack):
    stack.settings.data_dir.mkdir()
    with closing(sqlite3.connect(stack.settings.data_dir / "shopsched.db")) as db:
        db.executescript((release / "database.sql").read_text("utf-8"))
        # Or the stored lease would hold on a machine whose clock is behind the recording's.
        db.execute("UPDATE trials SET lease_expires_at = '2000-01-01' WHERE status = 'running'")
        db.commit()
        stored = dict(db.execute("SELECT id, status FROM runs"))
    stack.serve(settings={"limit_time_limit": 0.5})
    api = stack.api
    assert set(stored.values()) == {"queued", "running", "succeeded", "cancelled"}
    for run_id, status in stored.items():
        run = api.ended(run_id)
        assert run["status"] == ("cancelled" if status == "cancelled" else "succeeded")
        if status != "cancelled":
            assert all(api.get(run["links"][name]).ok for name in ("statistics", "csv", "gantt"))
            request = api.json(run["links"]["request"]) | {"solver": {}}
            both = {"request": request, "schedule": api.schedule(run_id)}
            assert api.post("/v1/checks", json=both).json()["feasible"]
    assert api.post(f"/v1/runs/{min(stored)}/reschedule", json={"now": 2}).status_code == 202
