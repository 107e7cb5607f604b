"""No run is lost, doubled or invalid, whatever happens to a container.

The run that meets the fault is endless, and cancelled afterwards, so that no test races a clock.
"""

from contextlib import contextmanager

import pytest

from benchmarks.shop_soak import Soak
from tests.docker.engine import Container, docker, eventually
from tests.support.runs import assert_ends_well, under_way
from tests.support.shops import endless, square, tiny

WORKERS = 3
RECEIVER = """
import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        print(message["data"]["run"] + "\\n", end="", flush=True)
        self.send_response(204)
        self.end_headers()

ThreadingHTTPServer(("", 8001), Handler).serve_forever()
"""


@pytest.fixture(scope="module")
def scaled(started):
    started.set(WORKER_CPUS="1", SHOPSCHED_LEASE_SECONDS="8", SHOPSCHED_WEBHOOK_HOSTS="receiver")
    started.up(workers=WORKERS)


@pytest.fixture
def workers(scaled, project):
    """A test that fails leaves no endless run to the next."""
    containers = project.containers("worker")
    yield containers
    for status in ("queued", "running"):
        for run in project.api.json(f"/v1/runs?status={status}")["runs"]:
            project.api.cancel(run["id"])


def starts(workers, run_id):
    """The worker of each attempt at the run."""
    return [each for each in workers for _ in each.logged("trial started", run=run_id)]


def assert_replications_spread(project, workers):
    run_id = project.api.submit(endless(replications=WORKERS, threads=None))

    def have_schedules():
        return all(trial["objective"] for trial in project.api.trials(run_id))

    eventually(have_schedules)
    assert starts(workers, run_id) == workers
    project.api.cancel(run_id)
    assert_ends_well(project, run_id, "cancelled")


@contextmanager
def killed(container):
    container.do("kill")
    yield
    container.do("start")


@contextmanager
def stopped(container):
    container.do("stop")
    yield
    container.do("start")


@contextmanager
def paused(container):
    container.do("pause")
    try:
        yield
    finally:
        container.do("unpause")


@contextmanager
def cut_off(container):
    (network,) = container.inspect()["NetworkSettings"]["Networks"]
    docker("network", "disconnect", network, container.id)
    yield
    docker("network", "connect", network, container.id)


def test_replications_spread_and_threads_follow_the_quota(project, workers):
    assert len(workers) == WORKERS
    assert_replications_spread(project, workers)
    assert all(worker.logged("1 at a time, on 1 threads each") for worker in workers)


@pytest.mark.parametrize("fault", [killed, paused, cut_off])
def test_another_worker_takes_over_and_the_first_comes_back(project, workers, fault):
    run_id, before = under_way(project)
    (first,) = starts(workers, run_id)
    with fault(first):
        meanwhile = project.api.submit(tiny())
        eventually(lambda: len(starts(workers, run_id)) == 2)
        assert_ends_well(project, meanwhile)
    if fault is not killed:
        eventually(lambda: first.logged("trial dropped", run=run_id))
    project.api.cancel(run_id)
    assert_ends_well(project, run_id, "cancelled", no_worse_than=before["objective"])
    assert [trial["deaths"] for trial in project.api.trials(run_id)] == [1]
    assert len(starts(workers, meanwhile)) == 1
    assert_replications_spread(project, workers)


def test_a_trial_that_is_killed_for_memory_is_done_again(project, workers):
    for worker in workers:
        worker.do("update", "--memory=240m", "--memory-swap=240m")
    run_id = project.api.submit(square(1000, 100, time_limit=1))
    eventually(lambda: any(worker.logged("SIGKILL") for worker in workers))
    for worker in workers:
        worker.do("update", "--memory=4g", "--memory-swap=4g")
    eventually(lambda: project.api.run(run_id)["finished_at"])
    assert_ends_well(project, run_id)
    assert project.api.trials(run_id)[0]["deaths"] >= 1
    assert_replications_spread(project, workers)


@pytest.mark.parametrize("fault", [stopped, paused])
@pytest.mark.parametrize(("service", "part"), [("redis", "broker"), ("postgres", "database")])
def test_a_search_goes_on_through_an_outage(project, workers, service, part, fault):
    api, key = project.api, {"Idempotency-Key": f"{service} {fault.__name__}"}
    run_id, before = under_way(project)
    with fault(*project.containers(service)):
        assert api.get("/readyz").json()[part] == "down"
        response = api.post("/v1/runs", json=tiny(), headers=key)
        assert response.status_code == (202 if service == "redis" else 503)
    project.await_workers(WORKERS)
    meanwhile = api.submit(tiny(), headers=key)
    assert [run["id"] for run in api.json("/v1/runs?limit=2")["runs"]] == [meanwhile, run_id]
    assert_ends_well(project, meanwhile)
    api.cancel(run_id)
    assert_ends_well(project, run_id, "cancelled", no_worse_than=before["objective"])
    assert [len(starts(workers, each)) for each in (run_id, meanwhile)] == [1, 1]
    assert_replications_spread(project, workers)


@pytest.fixture
def receiver(project, workers):
    """A container on the stack's own network, which prints the runs that it hears of."""
    worker = workers[0].inspect()
    (network,) = worker["NetworkSettings"]["Networks"]
    options = ["--network", network, "--network-alias", "receiver", "--no-healthcheck"]
    program = ["--entrypoint", "python", worker["Image"], "-c", RECEIVER]
    container = Container(docker("run", "--detach", *options, *program))
    yield container
    container.do("rm", "--force")


def test_shops_lose_nothing_while_each_part_is_killed(project, workers, receiver):
    hook = {"url": "http://receiver:8001/", "types": ["shop.planned"]}
    assert project.api.post("/v1/webhooks", json=hook).status_code == 201
    parts = [each for name in ("redis", "postgres", "api") for each in project.containers(name)]
    soak = Soak(project.api, pause=0.6)
    with soak.writing():
        for container in (workers[0], *parts):
            seen = len(soak.published)
            eventually(lambda seen=seen: len(soak.published) > seen)
            with killed(container):
                pass
    broken = soak.audit(lambda: set(receiver.do("logs").split()))
    assert not any(broken.values()), broken
    assert all(soak.events.values())
