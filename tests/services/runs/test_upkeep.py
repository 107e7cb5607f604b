import pytest

from shopsched.services.runs import queries, upkeep
from shopsched.services.runs.census import take_census
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import runs, schedules
from tests.support.store import LAPSED

DAY = 86400


def backdate(store, run_id, **columns):
    store.write(lambda db: db.execute(runs.update().filter_by(id=run_id).values(columns)))


def test_retention_deletes_only_runs_that_ended_long_ago(store):
    old, recent = store.submit(), store.submit()
    store.finish(store.claim())
    store.finish(store.claim())
    waiting = store.submit()
    backdate(store, old, finished_at=now(-3 * DAY))
    backdate(store, recent, created_at=now(-3 * DAY), finished_at=now(-DAY))
    backdate(store, waiting, created_at=now(-3 * DAY))
    assert store.write(upkeep.delete_old_runs, 2) == 1
    assert [bool(store.run(run_id)) for run_id in (old, recent, waiting)] == [False, True, True]
    assert store.count(schedules) == 1


def test_a_worker_counts_as_alive_until_it_leaves_or_falls_silent(store):
    for name, seconds in [("silent", LAPSED), ("leaving", 60), ("alive", LAPSED), ("alive", 60)]:
        store.write(upkeep.mark_alive, name, seconds)
    store.write(upkeep.mark_gone, "leaving")
    assert store.read(queries.count_live_workers) == 1


def test_the_census(store):
    done = store.submit()
    store.finish(store.claim())
    backdate(store, done, created_at=now(-50), started_at=now(-40))
    waiting = store.submit(replications=2)
    backdate(store, waiting, created_at=now(-1000))
    store.claim(LAPSED)
    store.reap()

    census = store.read(take_census)
    assert census.runs == {"queued": 0, "running": 1, "succeeded": 1, "failed": 0, "cancelled": 0}
    assert (census.queued_trials, census.lost_leases) == (2, 1)
    assert 1000 <= census.queue_age < 1100
    assert census.waits == [pytest.approx(10, abs=0.01)]
    assert 40 < census.durations[0] <= 50
