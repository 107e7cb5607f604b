"""Stores what a release promises: its OpenAPI document, client and library, and two databases.

    python -m tests.release.record

Run it once for each release, with that release's new fields among the runs. The tests beside this
file hold all later code to every stored release.
"""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.release.lasting import BOTTLING, leave_news, open_shop
from tests.release.library import surface
from tests.support.manual import DOCS, blocks
from tests.support.receiver import Receiver
from tests.support.servers import Postgres, find_program
from tests.support.shops import endless, paper, tiny
from tests.support.stack import Stack

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))

# A later release must take these two for retries, so they never change.
WEEK = {
    "headers": {"Idempotency-Key": "week-52"},
    "json": tiny(name="第 52 周", start="2027-01-04T06:00", objective={"total_tardiness": 2})
    | {"machines": [{"id": "saw", "setups": {"default": 1}}, {"id": "drill"}]},
}
WEEK["json"]["jobs"][0]["due"] = "2027-01-04T06:04"
BREAKDOWN = {
    "headers": {"Idempotency-Key": "breakdown"},
    "json": {"now": 1, "downtime": {"drill": [[2, 9]]}},
}

_STEPS = [
    {"machine": "saw", "unit_duration": 2, "transfer": 1, "uses": ["fitting", "jig"]},
    {"machine": "bench", "unit_duration": 1, "max_lag": 9, "uses": ["fitting"]},
    {"machine": "oven", "duration": 4, "cost": 3},
]
STAFFED = {
    "machines": [{"id": "saw"}, {"id": "bench", "capacity": 2}, {"id": "oven", "batch_size": 6}],
    "resources": [{"id": "fitting", "kind": "worker", "capacity": 2}, {"id": "jig"}],
    "jobs": [
        {"id": name, "family": "f", "quantity": 3, "deadline": 90, "operations": _STEPS}
        for name in "AB"
    ],
    "objective": {"makespan": 1, "total_cost": 1},
    "solver": {"iterations": 1000},
}

_CLIENT_SOURCES = """
import json, pathlib, sys, shopsched.services.client

def source(module):
    if module.__file__.endswith(".py"):
        return pathlib.Path(module.__file__).read_text("utf-8")
    return "".join(f"{name} = None\\n" for name in dir(module) if not name.startswith("_"))

print(json.dumps({
    name.replace(".", "/") + ("/__init__.py" if hasattr(module, "__path__") else ".py"):
        source(module)
    for name, module in sys.modules.items() if name.partition(".")[0] == "shopsched"
}))
"""


def populate(stack, receiver):
    """Leaves runs and replans that ended, are running with no worker, and are queued."""
    api, options = stack.api, {"settings": {"lease_seconds": 5, "webhook_hosts": "127.0.0.1"}}
    stack.start("migrate", **options).popen.wait()
    stack.start_api(**options)
    worker = stack.start_worker(concurrency=2, **options)

    def replan(run_id, **post):
        response = api.post(f"/v1/runs/{run_id}/reschedule", **post)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    week = api.ended(api.post("/v1/runs", **WEEK).json()["id"])["id"]
    repaired = api.ended(replan(week, **BREAKDOWN))["id"]
    rush = {"id": "C", "due": 9, "operations": [{"machine": "saw", "duration": 2}]}
    late = {"job": "A", "operation": "1", "start": 0.5, "remaining": 3}
    news = {"now": 2, "freeze": 3, "add_jobs": [rush], "actuals": [late]}
    rushed = api.ended(replan(repaired, json=news))["id"]
    staffed = api.solve(STAFFED)
    first = min(api.schedule(staffed)["operations"], key=lambda row: row["start"])
    stop = {"job": first["job"], "operation": "1"}
    api.ended(replan(staffed, json={"now": 1, "interrupt": [stop], "downtime": {"jig": [[1, 5]]}}))
    api.solve(tiny(solver={"algorithm": "ga", "replications": 2, "generations": 2}))
    api.ended(replan(api.solve(BOTTLING), json={"now": 5}))

    receiver.script["/plans"] = [204, *[503] * 100]  # so that a message is still to be sent
    receiver.subscribe(api, "/plans", types=["shop.planned"])
    open_shop(api)

    outage = {"now": 100, "freeze": 30, "downtime": {"M3": [[110, 200]]}}
    outage["solver"] = endless()["solver"]
    api.saved(replan(api.solve(paper(iterations=100)), json=outage))
    api.saved(api.submit(endless()))
    api.cancel(api.submit(tiny()))
    api.submit(tiny())
    replan(rushed, json={"now": 6, "freeze": 2})
    worker.kill()
    leave_news(api)
    with stack.database.writing() as db:
        db.exec_driver_sql("DELETE FROM workers")  # whose names are this machine's
    return api.json("/openapi.json")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def record_sqlite(release, receiver):
    with tempfile.TemporaryDirectory() as folder, closing(Stack(folder)) as stack:
        document = populate(stack, receiver)
        with closing(sqlite3.connect(stack.settings.data_dir / "shopsched.db")) as db:
            (release / "database.sql").write_text("\n".join(db.iterdump()) + "\n", "utf-8")
    (release / "openapi.json").write_text(json.dumps(document, indent=1) + "\n")


def record_postgresql(release, receiver):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Postgres()) as postgres,
        closing(Stack(folder, postgres)) as stack,
    ):
        populate(stack, receiver)
        dump = output_of(find_program("pg_dump"), "--inserts", "--no-owner", stack.database_url)
    only_statements = re.sub(r"^(--.*|\\.*|)\n", "", dump, flags=re.MULTILINE)
    (release / "postgresql.sql").write_text(only_statements, "utf-8")


def record_client(release):
    """The modules that the client imports, unchanged but for kernels, which it never calls."""
    sources = json.loads(output_of(sys.executable, "-I", "-c", _CLIENT_SOURCES))
    with zipfile.ZipFile(release / "client.zip", "w") as archive:
        for name, source in sorted(sources.items()):
            archive.writestr(zipfile.ZipInfo(name), source, zipfile.ZIP_DEFLATED)


def record_library(release):
    examples = (block for page in sorted(DOCS.rglob("*.md")) for block in blocks(page, "python"))
    library = {"surface": surface(), "programs": [each for each in examples if "solve(" in each]}
    (release / "library.json").write_text(json.dumps(library, indent=1) + "\n")


def main():
    name = tomllib.loads((DOCS.parent / "pyproject.toml").read_text())["project"]["version"]
    if version("shopsched") != name:
        sys.exit(f"The installed package is not {name}. Run `make build` first.")
    release = Path(__file__).with_name(name)
    release.mkdir(exist_ok=True)
    with closing(Receiver()) as receiver:
        record_sqlite(release, receiver)
        record_postgresql(release, receiver)
    record_client(release)
    record_library(release)


if __name__ == "__main__":
    main()
