"""A search that pauses for a shop loses nothing, and is not starved."""

import itertools

from shopsched.services.runs.leases import Effort
from shopsched.services.runs.tables import pack, unpack
from shopsched.worker import search
from tests.support.shops import paper


def searched(must_pause, **solver):
    trial = search.Search(0, 1, Effort(), must_pause)
    return trial, unpack(trial.run(pack(paper(**solver)), None).body)


def for_some_looks(count):
    looks = itertools.count()
    return lambda: next(looks) < count


def test_the_time_of_a_pause_is_made_up():
    trial, _ = searched(for_some_looks(12), time_limit=0.5)
    assert trial.paused > 0.5 and trial.effort.seconds > 0.45
    times = [at for at, _ in trial.effort.history]
    assert times == sorted(times) and times[-1] <= trial.effort.seconds


def test_a_repeatable_search_gives_the_same_schedule():
    trial, schedule = searched(for_some_looks(2), iterations=500)
    assert trial.paused and schedule == searched(lambda: False, iterations=500)[1]


def test_replans_that_never_end_leave_a_search_its_share(monkeypatch):
    monkeypatch.setattr(search, "_PAUSE_CREDIT", 0.1)
    trial, schedule = searched(lambda: True, time_limit=0.3)
    assert trial.paused > 0.1 and trial.effort.seconds > 0.27 and schedule["final"]
