import os
import sys
import time
from functools import partial

import pytest
from click.testing import CliRunner

from benchmarks.compare.__main__ import main
from benchmarks.compare.contenders import Contest
from benchmarks.compare.isolation import MEMORY_CAP, Failure, isolated
from benchmarks.compare.runs import Journal
from benchmarks.peers.problem import Answer
from shopsched.solver_ext.validation.parsing import parse_request

TWO_JOBS = "2 2\n1 2 0 3\n1 4 0 2\n"  # the optimum is 8


@pytest.fixture
def compare(tmp_path):
    folder = tmp_path / "instances"
    folder.mkdir()
    (folder / "two.txt").write_text(TWO_JOBS)
    (folder / "best_known.csv").write_text("name,lower,upper\ntwo,8,8\n")

    def run(*arguments):
        options = ["--out", str(tmp_path), "--seeds", "2"]
        return CliRunner().invoke(main, [str(folder), *arguments, *options], catch_exceptions=False)

    return run


def test_a_folder_is_run_reported_and_resumed(compare, tmp_path):
    def saved():
        return Journal(tmp_path / "runs.jsonl").find("own", 10)

    page = tmp_path / "docs/page.md"
    page.parent.mkdir()
    page.write_text("<!-- own -->\n<!-- end -->\n![](gap-own.svg)\n")
    compare("own", "--docs", str(page))
    first = saved()
    assert [(run.side, run.objective) for run in first] == [
        ("ours", 8),
        ("ours", 8),
        ("peer", 8),  # proved, so it does not run again with more workers
        ("rules", 8),
    ]
    assert "| own (1) | 4 | 10 s | 0.00 % | 0.00 % | 0.00 % |" in page.read_text()
    assert "CP-SAT" in (page.parent / "gap-own.svg").read_text()

    journal = tmp_path / "runs.jsonl"
    journal.write_text(journal.read_text()[:-20])  # cut off in the middle of the last line
    compare("own")
    assert saved()[:3] == first[:3]
    assert len(saved()) == 4

    compare("own", "--again", "--side", "ours")
    assert [run.side for run in saved()] == ["peer", "rules", "ours", "ours"]
    assert saved()[0] == first[2]


def test_another_release_runs_beside_this_one(compare, tmp_path):
    compare("own", "--side", "release", "--release", sys.executable)

    runs = Journal(tmp_path / "runs.jsonl").find("own", 10)
    assert [(run.side, run.objective) for run in runs] == [("release", 8)] * 2


def test_mistakes_are_named(compare):
    assert "No suite makspan" in compare("makspan").output
    assert "No instance ft11" in compare("makespan", "--only", "ft11").output
    assert "has 0 files named ft10" in compare("makespan", "--only", "ft10").output


def test_a_schedule_that_breaks_a_rule_does_not_count():
    jobs = [{"id": name, "operations": [{"machine": "M", "duration": 2}]} for name in "AB"]
    rows = [{"job": name, "operation": "1", "machine": "M", "start": 0, "end": 2} for name in "AB"]
    with pytest.raises(Failure, match="INFEASIBLE"):
        Contest(parse_request({"jobs": jobs})).checked(Answer({"operations": rows}, 1))


@pytest.mark.parametrize(
    ("function", "seconds", "reason"),
    [
        (partial(time.sleep, 600), 0.1, "killed after 0.1 s"),
        (partial(bytes, 2 * MEMORY_CAP), 60, "out of memory"),
        (partial(os._exit, 3), 60, "crashed with status 3"),
    ],
)
def test_a_solver_cannot_take_the_benchmark_down(function, seconds, reason):
    with pytest.raises(Failure, match=reason):
        isolated(function, seconds)
