"""Runs the commands of docs/integration.md against a real server."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.manual import blocks

ROOT = Path(__file__).parents[1]
PAGE = "integration.md"
BREAKDOWN, REPAIRED = 1680, 2160

pytestmark = pytest.mark.skipif(
    not (os.environ.get("CI") or (shutil.which("curl") and shutil.which("jq"))),
    reason="curl and jq are not both installed",
)


def test_the_walk_through_does_what_it_says(server, tmp_path):
    script, addresses = re.subn(
        r"http://127\.0\.0\.1:8000", server.url, "".join(blocks(PAGE, "sh"))
    )
    assert addresses == 1
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    shell = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=240,
    )

    assert (shell.returncode, shell.stderr) == (0, "")
    assert [shown for shown in blocks(PAGE, "text") if shown not in shell.stdout] == []
    old, new = (
        json.loads((tmp_path / f"{name}.json").read_bytes()) for name in ("plan", "new-plan")
    )
    rows = {(row["job"], row["operation"]): row for row in new["operations"]}
    for row in old["operations"]:
        after = rows[row["job"], row["operation"]]
        if row["start"] < BREAKDOWN:
            assert (after["machine"], after["start"]) == (row["machine"], row["start"])
        if after["machine"] == "5-axis mill":
            assert not BREAKDOWN <= after["start"] < REPAIRED
    assert ("WO-4121 Spare shaft", "3") in rows
    before = json.loads((tmp_path / "request.json").read_bytes())["initial_schedule"]
    places = {(row["job"], row["operation"]): (row["machine"], row["start"]) for row in before}
    assert places
    assert {(move["job"], move["operation"]) for move in new["moved"]} == {
        key for key, place in places.items() if place != (rows[key]["machine"], rows[key]["start"])
    }
