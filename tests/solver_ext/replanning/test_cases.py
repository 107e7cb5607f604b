"""Small replans with their right answers. Each stands for a kind of fault."""

import json
from collections import Counter
from pathlib import Path

import pytest

import shopsched

FOLDER = Path(__file__).parents[2] / "cases"
LINES = [
    line
    for name in ("replanning.jsonl", "faults.jsonl", "progress.jsonl")
    for line in (FOLDER / name).read_text("utf-8").splitlines()
]
SOLVER = {"iterations": 4000, "threads": 1}


@pytest.mark.parametrize(
    "case", [json.loads(line) for line in LINES], ids=lambda case: case["name"]
)
def test_the_case_has_its_answer(case):
    request, warnings, expected = case["request"] | {"solver": SOLVER}, [], case["expect"]
    schedule = shopsched.solve(request).schedule
    for changes in case["reschedule"]:
        request, warnings = shopsched.reschedule(request, schedule.document(), changes)
        schedule = shopsched.solve(request).schedule

    assert schedule.feasible == expected.get("feasible", True)
    assert schedule.objective == expected.get("objective", schedule.objective)
    assert schedule.metrics | expected.get("metrics", {}) == schedule.metrics
    rows = {(row["job"], row["operation"]): row for row in schedule.document()["operations"]}
    for wanted in expected.get("rows", []):
        row = rows[wanted["job"], wanted["operation"]]
        assert {field: row[field] for field in wanted} == wanted
    for wanted in expected.get("not_before", []):
        assert rows[wanted["job"], wanted["operation"]]["start"] >= wanted["start"]
    for word in expected.get("warns", []):
        assert word in " ".join(warnings)
    if causes := dict(expected.get("causes", {})):
        [job] = [job for job in schedule.jobs if job.id == causes["job"]]
        found = Counter()
        for each in job.lateness.causes:
            found[each.cause] += each.time
        assert {"job": job.id, **found} == causes
