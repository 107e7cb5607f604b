"""Past a limit the refusal is clear, and the server survives it with little memory."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from itertools import islice

import psutil
import pytest

from shopsched.services.api.context import MAX_WAITERS, THREADS
from shopsched.solver_ext.schema.limits import Limits
from tests.support.processes import wait_until
from tests.support.shops import square, tiny
from tests.support.stack import Stack

MIB = 2**20
BODY_BYTES = 8 * MIB
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """An API with no worker, whose processes may each hold 1.5 GiB, thread stacks included."""
    limits = {"limit_body_bytes": BODY_BYTES, "limit_operations": 50_000}
    with closing(Stack(tmp_path_factory.mktemp("capped"), **limits)) as stack:
        stack.migrate()
        stack.server = stack.start_api()
        wait_until(lambda: len(stack.server.children()) >= 2)
        for child in stack.server.children() if sys.platform == "linux" else ():
            child.rlimit(psutil.RLIMIT_DATA, (1536 * MIB, 1536 * MIB))
        yield stack


def test_a_body_over_the_limit_whether_or_not_it_states_its_length(capped):
    padded = json.dumps(tiny()).encode().ljust(BODY_BYTES + 1)
    for body in (padded, iter([padded])):
        response = capped.api.post("/v1/runs", data=body, headers=JSON)
        assert response.status_code == 413
        assert "8,388,608 bytes" in response.json()["detail"]


def _one_job(**fields):
    return {"jobs": [{"id": "A", "operations": [{"machine": "M", "duration": 1}], **fields}]}


def _one_hour_a_week(duration):
    return _one_job(operations=[{"machine": "M", "duration": duration}]) | {
        "start": "2027-01-04T00:00",
        "machines": [{"id": "M", "calendar": "c"}],
        "calendars": {"c": {"shifts": [{"days": ["mon"], "from": "08:00", "to": "09:00"}]}},
    }


EXCESSES = {
    "nesting": lambda: "[" * 1_000_000,
    "operations": lambda: square(501, 100),
    "faults": lambda: {"jobs": [{}] * 1_000_000},
    "time value": lambda: _one_job(release=1e13),
    "sum": lambda: _one_job(operations=[{"machine": "M", "duration": 1e12}] * 10_000),
    "calendar span": lambda: _one_hour_a_week(1e9),
    "population": lambda: tiny(solver={"algorithm": "ga", "population_size": 10**9}),
    "replications": lambda: tiny(solver={"replications": 10**9}),
    "threads": lambda: tiny(solver={"threads": 10**6}),
}


@pytest.mark.parametrize("name", EXCESSES)
def test_an_excess_is_refused_under_a_memory_cap(capped, name):
    body = EXCESSES[name]()
    response = capped.api.post("/v1/runs", data=body if isinstance(body, str) else json.dumps(body))
    assert response.status_code == 422, response.text
    assert len(response.content) < MIB
    assert not capped.server.logged("")


def test_long_polls_cannot_take_all_the_threads(capped):
    run_id = capped.api.submit(tiny())
    processes = len(capped.server.children())
    polls = processes * THREADS + 10
    with ThreadPoolExecutor(polls) as pool:
        waiting = [pool.submit(capped.api.get, f"/v1/runs/{run_id}?wait=60") for _ in range(polls)]
        for turned_away in islice(as_completed(waiting), polls - processes * MAX_WAITERS):
            assert turned_away.result().headers["Retry-After"] == "1"
        assert not all(poll.done() for poll in waiting)
        capped.api.cancel(run_id)
    assert "cancelled" in {poll.result().json()["status"] for poll in waiting}


def test_a_full_queue_gets_429_but_a_retry_still_gets_its_run(app_client):
    client = app_client(max_queued_runs=1)
    key = {"Idempotency-Key": "first"}
    run = client.post("/v1/runs", json=tiny(), headers=key).json
    refused = client.post("/v1/runs", json=tiny())
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    assert client.post("/v1/runs", json=tiny(), headers=key).json == run
    client.post(run["links"]["cancel"])
    assert client.post("/v1/runs", json=tiny()).status_code == 202


def test_the_default_limits_are_above_what_users_bring():
    assert Limits().operations >= 200_000
