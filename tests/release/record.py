"""Stores what this release promises: its OpenAPI document and a small populated database.

    python -m tests.release.record

Run it once for each release. `test_releases.py` holds all later code to every stored one.
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.support.shops import endless, tiny
from tests.support.stack import Stack


def populate(stack):
    """Leaves runs that succeeded, were cancelled, are running with no worker, and are queued."""
    api, serve = stack.api, stack.serve(settings={"lease_seconds": 5})
    rich = tiny(name="第 52 周", start="2027-01-04T06:00", objective={"total_tardiness": 2})
    rich["jobs"][0]["due"] = "2027-01-04T06:04"
    rich["machines"] = [{"id": "saw", "setups": {"default": 1}}, {"id": "drill"}]
    plan = api.ended(api.submit(rich, headers={"Idempotency-Key": "week-52"}))
    changes = {"now": 1, "downtime": {"drill": [[2, 9]]}}
    api.ended(api.post(plan["links"]["reschedule"], json=changes).json()["id"])
    api.solve(tiny(solver={"algorithm": "ga", "replications": 2, "generations": 2}))
    api.saved(api.submit(endless()))
    api.cancel(api.submit(tiny()))
    api.submit(tiny())
    document = api.json("/openapi.json")
    serve.kill()
    return document


def main():
    release = Path(__file__).parent / version("shopsched")
    release.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, closing(Stack(folder)) as stack:
        document = populate(stack)
        with closing(sqlite3.connect(stack.settings.data_dir / "shopsched.db")) as db:
            db.execute("DELETE FROM workers")  # whose names are this machine's
            (release / "database.sql").write_text("\n".join(db.iterdump()) + "\n", "utf-8")
    (release / "openapi.json").write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    main()
