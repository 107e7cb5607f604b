"""Each release's own client, from its stored sources, works with today's server."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.release.record import BREAKDOWN, RELEASES, WEEK
from tests.support.shops import overdue

PROGRAM = Path(__file__).with_name("client_program.py")


def staffed():
    """Too little of everything, so that jobs are late for each of the new reasons."""
    press = {"machine": "press", "duration": 4, "uses": ["Ann"], "cost": 5}
    bake, pack = {"machine": "oven", "duration": 3}, {"machine": "bench", "duration": 2}
    return {
        "resources": [{"id": "Ann", "kind": "worker", "skills": ["setting"]}, {"id": "jig"}],
        "machines": [
            {"id": "press", "setups": {"default": 1, "uses": ["setting"]}},
            {"id": "oven", "batch_size": 2},
            {"id": "bench", "capacity": 2, "uses": ["jig"]},
        ],
        "jobs": [
            {"id": name, "family": name, "due": 5, "operations": [press, bake, pack]}
            for name in "ABC"
        ],
        "objective": {"total_tardiness": 1, "total_cost": 1},
        "solver": {"iterations": 200},
    }


CASES = [
    {"request": WEEK["json"], "changes": BREAKDOWN["json"]},
    {"request": staffed(), "changes": {"now": 2, "downtime": {"Ann": [[3, 9]]}, "keep": "order"}},
    {
        "request": overdue(),
        "changes": {"now": 1, "interrupt": [{"job": "B", "operation": "1", "remaining": 5}]},
    },
]


def is_part(part, whole):
    if isinstance(part, dict):
        return all(name in whole and is_part(value, whole[name]) for name, value in part.items())
    if isinstance(part, list):
        return len(part) == len(whole) and all(map(is_part, part, whole))
    return part == whole


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_releases_client_reads_resources_misses_and_replans(release, server):
    ended = subprocess.run(
        [sys.executable, "-P", PROGRAM, server.url],
        input=json.dumps(CASES),
        env=os.environ | {"PYTHONPATH": str(release / "client.zip")},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert ended.returncode == 0, ended.stderr
    read = json.loads(ended.stdout)
    assert Path(read["package"]).is_relative_to(release / "client.zip")
    assert read["refusal"] == ["/jobs/0/operations/0/duration"]

    fields = set()
    for each in read["runs"]:
        run, schedule = each["run"], server.api.schedule(each["run"]["id"])
        assert run["status"] == "succeeded" and all(each["files"])
        assert is_part(run, server.api.run(run["id"])) and is_part(each["schedule"], schedule)
        # A client that knows no `feasible` still hears of a miss.
        assert schedule["feasible"] or "deadline" in " ".join(run["warnings"])
        late = [job["lateness"] for job in schedule["jobs"] if job["tardiness"]]
        for part in (schedule, *schedule["operations"], *late):
            fields |= {name for name, value in part.items() if value}
    new = {"resources", "setup_resources", "station", "load", "parts", "violations", "causes"}
    assert fields >= {*new, "changes", "moved"}
