import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from benchmarks import paper_speed, paper_tables
from benchmarks.paper_examples import WORKED_EXAMPLES, request_of
from benchmarks.paper_picture import picture

DOCS = Path(__file__).parents[2] / "docs"


def test_the_picture_in_the_docs_is_current():
    assert (DOCS / "decodings.svg").read_text("utf-8") == picture() + "\n"


def test_the_example_in_the_docs_prints_what_they_show(capsys):
    page = (DOCS / "method.md").read_text("utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_the_tables_say_where_a_mean_misses(monkeypatch):
    request = request_of(WORKED_EXAMPLES[1].routes)  # every run reaches the optimum, 9
    experiment = paper_tables.Experiment("Table 0", request, 0.15, [(6, 6), (9, 9, 9), (12, 18)])
    monkeypatch.setattr(paper_tables, "EXPERIMENTS", [experiment])
    monkeypatch.setattr(paper_tables, "shortened_by_second_decoding", lambda count: 0)

    lines = CliRunner().invoke(paper_tables.main, ["--runs", "2"]).output.splitlines()

    assert lines[2:5] == [
        "| Table 0 | semi-active | 6 / 6 | 9 / 9 / 9 | +50.0 % | **worse by over 15 %** |",
        "|  | active | 9 / 9 / 9 | 9 / 9 / 9 | +0.0 % | within 15 % |",
        "|  | full-active | 12 / 18 | 9 / 9 / 9 | -50.0 % | better by over 15 % |",
    ]


def test_the_speed_tables_compare_equal_work():
    result = CliRunner().invoke(paper_speed.main, ["--rounds", "1"], catch_exceptions=False)
    *_, one_thread, two_threads = (line.split(" | ") for line in result.output.splitlines())
    assert result.exit_code == 0
    assert one_thread[1:3] == two_threads[1:3]
    assert float(one_thread[1]) == pytest.approx(950, abs=30)
