"""The first days of the benchmark's month."""

from benchmarks import month
from shopsched import check


def test_no_replan_is_refused_or_unsound_and_none_changes_finished_work(monkeypatch):
    monkeypatch.setattr(month, "CHANCES", dict.fromkeys(month.CHANCES, 0.5))

    for replan in month.month("most", {"iterations": 2000, "threads": 1}, seed=1, replans=12):
        assert check(replan.request, replan.schedule).violations == []
        assert replan.finished
        assert replan.rewritten() == []
