from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import pytest

from shopsched.services.runs import lifecycle, queries
from shopsched.services.runs.leases import Effort, LeaseLost
from shopsched.services.runs.tables import Status, requests, schedules, trials, unpack
from tests.support.store import LAPSED, best


def saved_objective(store, run_id):
    return unpack(store.read(queries.schedule_body, run_id))["objective"]


def test_a_run_ends_with_its_last_trial_and_keeps_the_best_schedule(store):
    run_id = store.submit(replications=3)
    first, second, third = (store.claim() for _ in range(3))
    assert store.claim() is None
    store.finish(first, 9)
    store.finish(second, 7)
    run = store.run(run_id)
    assert (run.status, run.objective, run.finished_at) == ("running", 7, None)
    assert run.progress == pytest.approx(2 / 3)

    store.finish(third, 8)
    run = store.run(run_id)
    assert (run.status, run.objective, run.progress) == ("succeeded", 7, 1)
    assert run.created_at <= run.started_at <= run.finished_at
    assert (saved_objective(store, run_id), store.count(schedules)) == (7, 1)


def test_simultaneous_claims_get_different_trials(store):
    for client in "ab":
        store.submit(client, replications=10)
    with ThreadPoolExecutor(8) as pool:
        claimed = list(pool.map(lambda _: store.claim(), range(24)))
    keys = [(lease.run_id, lease.position) for lease in claimed if lease]
    assert len(keys) == len(set(keys)) == 20


def test_no_write_gets_through_once_the_trial_has_gone_to_another(store):
    run_id = store.submit()
    stale = store.claim(LAPSED)
    assert store.reap() == [(run_id, 0)]
    successor = store.claim()
    writes = [
        (stale.renew, Effort(), best(1)),
        (stale.release, Status.SUCCEEDED, Effort(), best(1)),
        (stale.crash, "cause"),
        (stale.fail, "reason"),
    ]
    for write in writes:
        with pytest.raises(LeaseLost):
            store.write(*write)
    store.finish(successor, 7)
    assert saved_objective(store, run_id) == 7
    with pytest.raises(LeaseLost):
        store.finish(successor, 1)


def test_a_live_lease_is_not_reaped(store):
    store.submit()
    store.claim()
    assert store.reap() == []


def test_renewing_extends_a_lease(store):
    store.submit()
    lease = replace(store.claim(LAPSED), seconds=60)
    store.write(lease.renew, Effort(), None)
    assert store.reap() == []


def test_the_third_death_fails_the_run_and_stops_its_other_trials(store):
    run_id = store.submit(replications=3)
    bystander = store.claim()
    for _ in range(3):
        assert store.run(run_id).status == "running"
        store.claim(LAPSED)
        store.reap()
    run = store.run(run_id)
    assert run.status == "failed"
    assert "after 3 tries" in run.error
    assert store.claim() is None
    with pytest.raises(LeaseLost):
        store.finish(bystander)


def test_handing_back_costs_no_try_and_keeps_the_work(store):
    run_id = store.submit()
    effort = Effort(0.5, 4.0, 100, [(1.0, 9.0)])
    for _ in range(4):
        store.write(store.claim().release, Status.QUEUED, effort, best(9))
    assert store.claim().earlier == effort
    assert store.read(queries.list_trials, run_id)[0].deaths == 0


def test_a_worse_schedule_never_replaces_a_saved_one(store):
    run_id = store.submit()
    lease = store.claim()
    store.write(lease.renew, Effort(), best(7))
    store.finish(lease, 9)
    assert store.run(run_id).objective == saved_objective(store, run_id) == 7


def test_cancel_drops_queued_trials_and_asks_running_ones_to_stop(store):
    run_id = store.submit(replications=2)
    lease = store.claim()
    assert not store.write(lease.renew, Effort(), None)
    store.write(lifecycle.cancel, run_id)
    assert store.claim() is None
    assert store.write(lease.renew, Effort(), None)
    store.write(lease.release, Status.CANCELLED, Effort(), best(8))
    assert (store.run(run_id).status, saved_objective(store, run_id)) == ("cancelled", 8)


def test_a_cancelled_run_whose_worker_is_dead_is_not_started_again(store):
    run_id = store.submit()
    store.claim(LAPSED)
    store.write(lifecycle.cancel, run_id)
    store.reap()
    assert store.run(run_id).status == "cancelled"


def test_delete_racing_with_completion_leaves_nothing(store):
    def finish(lease):
        with suppress(LeaseLost):
            store.finish(lease)

    with ThreadPoolExecutor(2) as pool:
        for _ in range(15):
            run_id, lease = store.submit(), store.claim()
            race = [pool.submit(finish, lease), pool.submit(store.write, lifecycle.delete, run_id)]
            for runner in race:
                runner.result()
    assert [store.count(table) for table in (requests, trials, schedules)] == [0, 0, 0]


def test_clients_take_turns_and_so_do_one_clients_runs(store):
    big, other = store.submit("alice", replications=100), store.submit("alice", replications=100)
    store.finish(store.claim())
    single, pair = store.submit("bob"), store.submit("bob", replications=2)
    served = []
    for _ in range(8):
        lease = store.claim()
        served.append(lease.run_id)
        store.finish(lease)
    assert served[0:6:2] == [single, pair, pair]
    assert served[1:6:2] + served[6:] == [other, big, other, big, other]


def test_cancel_ends_a_run_whose_worker_is_dead_with_no_sweeper(store):
    run_id = store.submit()
    store.claim(LAPSED)
    store.write(lifecycle.cancel, run_id)
    assert store.run(run_id).status == Status.CANCELLED


def test_a_death_in_a_lent_slot_is_not_the_lenders_fault(store):
    run_id = store.submit()
    for _ in range(lifecycle.MAX_DEATHS + 1):
        store.write(store.claim(LAPSED).renew, Effort(), None, True)
        assert store.reap() == [(run_id, 0)]
    store.claim(LAPSED)
    store.reap()
    assert [trial.deaths for trial in store.read(queries.list_trials, run_id)] == [1]
