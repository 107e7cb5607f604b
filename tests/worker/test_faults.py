"""A run that got its 202 ends exactly once, whatever dies meanwhile.

No test races the clock: a search runs until it is stopped, and the worker that is to finish one
has a short limit on every trial's time. Leases are long, so that no stall passes for a death, and a
test ends that of a dead process itself. Only the tests of a lease's timing use a short one.
"""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from shopsched.services.runs.broker import BELL, Broker
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import trials
from tests.support import poisoned_worker
from tests.support.processes import PATIENCE_SECONDS, is_alive, wait_until
from tests.support.runs import assert_ends_well, under_way
from tests.support.shops import endless, paper, tiny
from tests.support.store import LAPSED

FINISHER = {"limit_time_limit": 1}
SHORT_LEASE = {"lease_seconds": 2}


def assert_resumed(trial, before):
    """A search that began afresh would have a new beginning, or a step back in its history."""
    objectives = [objective for _, objective in trial["history"]]
    assert trial["history"][0] == before["history"][0]
    assert objectives == sorted(objectives, reverse=True)
    assert trial["seconds"] > before["seconds"]


def expire_lease(stack, run_id):
    with stack.database.writing() as db:
        held = trials.update().filter_by(run_id=run_id, status="running")
        assert db.execute(held.values(lease_expires_at=now(LAPSED))).rowcount == 1


def await_start(worker, run_id, attempt):
    """The id of the process that makes this attempt at the run, counted from 0."""
    return wait_until(lambda: worker.logged("trial started", run=run_id)[attempt:])[0]["process"]


def await_death(pid):
    wait_until(lambda: not psutil.pid_exists(pid))


def test_kill_of_a_workers_child_then_of_the_whole_worker(either):
    first = either.start_worker()
    run_id, before = under_way(either)
    child = await_start(first, run_id, attempt=0)
    psutil.Process(child).kill()
    await_death(child)
    expire_lease(either, run_id)
    await_start(first, run_id, attempt=1)
    wait_until(lambda: first.logged("lease expired", run=run_id))

    first.kill()
    expire_lease(either, run_id)
    either.start_worker(settings=FINISHER)
    assert_ends_well(either, run_id, no_worse_than=before["objective"])
    (trial,) = either.api.trials(run_id)
    assert trial["deaths"] == 2
    assert_resumed(trial, before)


def test_kill_of_the_api_then_of_everything(either):
    worker = either.start_worker()
    run_id, before = under_way(either)
    waiting = either.api.submit(tiny())
    either.api_process.kill()
    either.api_process = either.start_api()
    assert either.api.run(run_id)["status"] == "running"

    for process in (worker, either.api_process):
        process.kill()
    for server in filter(None, [either.redis, either.postgres]):
        server.crash()
        server.start()
    expire_lease(either, run_id)
    either.start_worker(settings=FINISHER)
    either.api_process = either.start_api()
    assert_ends_well(either, run_id, no_worse_than=before["objective"])
    assert_resumed(either.api.trials(run_id)[0], before)
    assert_ends_well(either, waiting)


def test_a_worker_frozen_past_its_lease_has_its_writes_refused(cluster):
    frozen = cluster.start_worker(settings=SHORT_LEASE)
    run_id, _ = under_way(cluster)
    frozen.freeze()
    successor = cluster.start_worker()
    wait_until(lambda: successor.logged("trial started", run=run_id))

    frozen.thaw()
    wait_until(lambda: frozen.logged("trial dropped", run=run_id))
    assert cluster.api.run(run_id)["status"] == "running"
    cluster.api.cancel(run_id)
    assert_ends_well(cluster, run_id, "cancelled")
    wait_until(lambda: successor.logged("trial cancelled", run=run_id))


def test_redis_down_frozen_and_restarted_empty(cluster):
    worker = cluster.start_worker()
    cluster.api.solve(tiny())
    for outage in (cluster.redis.crash, cluster.redis.process.freeze):
        outage()
        run_id = cluster.api.submit(tiny(), timeout=3)
        readiness = cluster.api.get("/readyz")
        assert readiness.status_code == 503
        assert (readiness.json()["database"], readiness.json()["broker"]) == ("up", "down")
        assert_ends_well(cluster, run_id)
        cluster.redis.start()

    busy, _ = under_way(cluster)
    cluster.redis.client.delete(BELL)
    waiting = cluster.api.submit(tiny())
    wait_until(lambda: cluster.redis.client.exists(BELL))
    cluster.redis.crash()
    cluster.redis.start()
    cluster.api.cancel(busy)
    assert_ends_well(cluster, waiting)
    assert len(worker.logged("trial started", run=busy)) == 1


def test_postgres_restarted_mid_search(cluster):
    worker = cluster.start_worker(settings=SHORT_LEASE)
    run_id, before = under_way(cluster)
    cluster.postgres.crash()
    for response in (cluster.api.get(f"/v1/runs/{run_id}"), cluster.api.post("/v1/runs", json={})):
        assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
    assert cluster.api.get("/readyz").json() == {
        "database": "down",
        "broker": "up",
        "workers": None,
        "disk_full": False,
    }
    assert cluster.api.answers("/healthz")
    wait_until(lambda: worker.logged("the database is down"))

    cluster.postgres.start()
    seconds = cluster.api.trials(run_id)[0]["seconds"]
    wait_until(lambda: cluster.api.trials(run_id)[0]["seconds"] > seconds)
    cluster.api.cancel(run_id)
    assert_ends_well(cluster, run_id, "cancelled", no_worse_than=before["objective"])
    assert len(worker.logged("trial started")) == 1
    assert cluster.postgres.PASSWORD not in cluster.output()


def test_a_bell_that_rings_again_and_again_runs_the_trial_once(cluster):
    run_id, broker = cluster.api.submit(endless()), Broker(cluster.settings.broker_url)
    worker = cluster.start_worker(concurrency=2, settings=FINISHER)
    wait_until(lambda: broker.ring() or cluster.api.run(run_id)["finished_at"])
    assert_ends_well(cluster, run_id)
    assert len(worker.logged("trial started")) == 1


def test_an_idle_child_is_replaced_by_one_that_inherits_no_socket(cluster):
    worker = cluster.start_worker()
    first = await_start(worker, cluster.api.solve(tiny()), attempt=0)
    for child in worker.children():
        child.kill()
    await_death(first)
    second = await_start(worker, cluster.api.solve(tiny()), attempt=0)
    of_parent, of_child = (
        {each.laddr for each in psutil.Process(pid).net_connections()}
        for pid in (worker.popen.pid, second)
    )
    assert of_parent and of_child and not of_parent & of_child


def test_a_worker_counts_as_alive_only_while_a_slot_can_take_work(embedded):
    def alter(statement):
        with embedded.database.writing() as db:
            db.exec_driver_sql(statement)

    alter("CREATE TRIGGER jam BEFORE UPDATE ON trials BEGIN SELECT RAISE(ABORT, 'jam'); END")
    run_id = embedded.api.submit(tiny())
    worker = embedded.start_worker(settings=SHORT_LEASE)
    try:
        wait_until(lambda: worker.logged("a slot has failed")[1:])
        assert embedded.api.json("/readyz")["workers"] == 0
    finally:
        alter("DROP TRIGGER jam")
    assert_ends_well(embedded, run_id)

    child = psutil.Process(await_start(worker, run_id, attempt=0))
    child.suspend()
    wait_until(lambda: embedded.api.json("/readyz")["workers"] == 0)
    child.kill()
    wait_until(lambda: embedded.api.json("/readyz")["workers"] == 1)
    embedded.api.solve(tiny())


def test_cancel_and_delete_racing_with_completion(either):
    worker = either.start_worker()
    for attempt in range(12):
        run_id = either.api.submit(paper(time_limit=0.02 + attempt / 200, threads=1))
        wait_until(lambda run_id=run_id: either.api.run(run_id)["started_at"])
        if attempt % 2:
            assert either.api.delete(f"/v1/runs/{run_id}").status_code == 204
            assert either.api.get(f"/v1/runs/{run_id}").status_code == 404
        else:
            either.api.cancel(run_id)
            run = either.api.ended(run_id)
            assert run["status"] in ("succeeded", "cancelled")
            assert_ends_well(either, run_id, run["status"])
            assert either.api.cancel(run_id) == run
    either.api.solve(tiny())
    assert len(either.api.json("/v1/runs")["runs"]) == 7
    assert not [entry for entry in worker.log if entry["level"] == "ERROR"]


def test_twenty_simultaneous_posts_of_one_key_make_one_run(either):
    def post(_):
        return either.api.submit(tiny(), headers={"Idempotency-Key": "order-1"})

    with ThreadPoolExecutor(20) as pool:
        (run_id,) = set(pool.map(post, range(20)))
    assert [run["id"] for run in either.api.json("/v1/runs")["runs"]] == [run_id]


def test_a_request_that_crashes_the_solver_fails_after_three_tries_and_harms_no_other(either):
    program = [sys.executable, poisoned_worker.__file__]
    worker = either.start_worker(concurrency=2, program=program)
    bystander, _ = under_way(either)
    causes = {"segfault": "its worker died", "hang": "its worker died", "exception": "RuntimeError"}
    poisons = [either.api.submit(tiny(name=name, solver={"time_limit": 0.1})) for name in causes]
    later = either.api.submit(tiny())
    for attempt in range(3):
        for run_id in poisons[:2]:
            await_death(await_start(worker, run_id, attempt))
            expire_lease(either, run_id)
    for run_id, cause in zip(poisons, causes.values(), strict=True):
        run = either.api.ended(run_id)
        assert run["status"] == "failed"
        assert "after 3 tries" in run["error"] and cause in run["error"]
        assert len(worker.logged("trial started", run=run_id)) == 3
        assert either.api.get(run["links"]["schedule"]).status_code == 409
    assert_ends_well(either, later)
    assert either.api.run(bystander)["status"] == "running"
    assert len(worker.logged("trial started", run=bystander)) == 1
    assert "with the secret" in worker.output and "secret-password" not in worker.output


@pytest.mark.parametrize("whole_group", [False, True])
def test_sigterm_hands_the_trial_back_at_no_cost(either, whole_group):
    worker = either.start_worker()
    run_id, before = under_way(either)
    (worker.signal_all if whole_group else worker.popen.send_signal)(signal.SIGTERM)
    assert worker.popen.wait(PATIENCE_SECONDS) == 0
    (trial,) = either.api.trials(run_id)
    assert (trial["status"], trial["deaths"]) == ("queued", 0)
    assert trial["objective"] <= before["objective"]
    assert either.api.json("/readyz")["workers"] == 0


def test_the_child_of_a_killed_worker_hands_its_trial_back_and_ends(embedded):
    worker = embedded.start_worker()
    run_id, _ = under_way(embedded)
    children = worker.children()
    worker.stop(signal.SIGKILL)
    wait_until(lambda: not any(map(is_alive, children)))
    (trial,) = embedded.api.trials(run_id)
    assert (trial["status"], trial["deaths"]) == ("queued", 0)


def test_a_hundred_replications_do_not_starve_a_single_run(cluster):
    many = cluster.api.submit(endless(replications=100))
    single = cluster.api.submit(tiny())
    assert "No worker is alive" in cluster.api.run(single)["warnings"][0]
    worker = cluster.start_worker(settings=FINISHER)
    assert cluster.api.ended(single)["warnings"] == []
    assert [entry["run"] for entry in worker.logged("trial started")[:2]] == [many, single]
