"""A seeded run gives the schedule that release 0.1.0 gave."""

import json
from pathlib import Path

import pytest

from shopsched import solve

RECORDED = Path(__file__).parents[3] / "release" / "0.1.0" / "seeded-ga.jsonl"


@pytest.mark.parametrize("line", range(24))
def test_a_seed_gives_the_recorded_schedule(line):
    case = json.loads(RECORDED.read_text("utf-8").splitlines()[line])

    rows = solve(case["request"]).schedule.operations

    assert [[row.machine, row.start] for row in rows] == case["rows"]
