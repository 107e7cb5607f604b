"""Times the service over loopback, with many runs stored, and prints a Markdown table.

    python -m benchmarks.service [--embedded] [--runs 100000] [--operations 100000]

It starts its own PostgreSQL (with fsync on) and Redis. The load comes from this process, on the
same cores as the service.
"""

import argparse
import json
import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import sqlalchemy as sa

from shopsched.services.runs.tables import requests, runs, schedules, trials
from shopsched.solver_ext.tools.threads import usable_cores
from tests.support.servers import Postgres, Redis
from tests.support.shops import endless, paper, square
from tests.support.stack import Stack

CONNECTIONS = 8
FIRST_COPY = 10**15

Row = tuple[str, str, str]  # what was measured, the figure, and the target


class Connection:
    """One kept-alive connection, which costs the client far less than `requests` does."""

    def __init__(self, stack: Stack) -> None:
        self._http = HTTPConnection("127.0.0.1", stack.port, timeout=120)

    def timed(self, path: str, body: bytes | None = None) -> tuple[float, bytes]:
        started = time.perf_counter()
        headers = {"Content-Type": "application/json"} if body else {}
        self._http.request("POST" if body else "GET", path, body, headers)
        response = self._http.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{path}: {response.status} {content[:500]!r}")
        return time.perf_counter() - started, content


@contextmanager
def own_stack(embedded: bool) -> Iterator[Stack]:
    """With none of our processes started yet. Unless it is embedded, PostgreSQL and Redis run."""
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        servers = []
        if not embedded:
            servers.append(running.enter_context(closing(Postgres(durable=True))))
            servers.append(running.enter_context(closing(Redis(folder))))
        yield running.enter_context(closing(Stack(folder, *servers)))


def copy_id(number: int) -> str:
    return f"{FIRST_COPY + number}{'0' * 16}"


def fill_store(stack: Stack, count: int) -> None:
    """Copy a real run, bodies and all."""
    original = stack.api.solve(paper(time_limit=0.2))
    numbers = sa.select(sa.literal(FIRST_COPY, sa.BigInteger).label("n")).cte(recursive=True)
    numbers = numbers.union_all(
        sa.select(numbers.c.n + 1).where(numbers.c.n < FIRST_COPY + count - 1)
    )
    new_id = sa.cast(numbers.c.n, sa.Text) + "0" * 16
    with stack.database.reading() as db:
        for table in (runs, requests, trials, schedules):
            key, *rest = table.columns
            copies = sa.select(new_id, *rest).join_from(table, numbers, sa.true())
            db.execute(table.insert().from_select([key, *rest], copies.where(key == original)))
        if stack.postgres:  # as it would have done by itself while the runs came in
            db.exec_driver_sql("VACUUM ANALYZE")
            db.exec_driver_sql("CHECKPOINT")


def percentiles(seconds: list[float]) -> str:
    median, p99 = np.percentile(seconds, [50, 99]) * 1000
    return f"{p99:.0f} ms (median {median:.1f})"


def poll(stack: Stack, ids: list[str], seconds: float) -> list[float]:
    deadline = time.monotonic() + seconds

    def hammer(seed: int) -> list[float]:
        connection, chance, times = Connection(stack), random.Random(seed), []
        while time.monotonic() < deadline:
            times.append(connection.timed(f"/v1/runs/{chance.choice(ids)}")[0])
        return times

    with ThreadPoolExecutor(CONNECTIONS) as pool:
        return [each for times in pool.map(hammer, range(CONNECTIONS)) for each in times]


def reading(stack: Stack, ids: list[str], seconds: float) -> Iterator[Row]:
    poll(stack, ids, 1)  # so that connections are open and statements compiled
    rate = len(poll(stack, ids, seconds)) / seconds
    yield f"status polls a second, {CONNECTIONS} connections", f"{rate:,.0f}", "≥ 500"
    connection = Connection(stack)
    pages = [connection.timed(f"/v1/runs?cursor={run_id}")[0] for run_id in ids[:: len(ids) // 200]]
    yield "listing 50 runs, 99th percentile", percentiles(pages), ""

    busy = stack.api.submit(endless(threads=usable_cores()))
    stack.api.saved(busy)
    times = poll(stack, [busy], seconds)
    if stack.api.cancel(busy)["status"] == "succeeded":
        raise RuntimeError("the search ended before the polls did")
    stack.api.ended(busy)
    yield "polls while every core is solving, 99th percentile", percentiles(times), "< 100 ms"


def submitting(stack: Stack, count: int) -> Iterator[Row]:
    connection, body = Connection(stack), json.dumps(paper(time_limit=0.01)).encode()
    accepted, started = [], []
    for _ in range(count):
        sent = time.time()
        seconds, content = connection.timed("/v1/runs", body)
        run = json.loads(connection.timed(f"/v1/runs/{json.loads(content)['id']}?wait=60")[1])
        accepted.append(seconds)
        started.append(datetime.fromisoformat(run["started_at"]).timestamp() - sent)
    yield "submitting 100 operations, 99th percentile", percentiles(accepted), "< 50 ms"
    yield "from post to start on an idle worker, 99th percentile", percentiles(started), "< 200 ms"


def large_request(stack: Stack, operations: int) -> Iterator[Row]:
    label, request = f"{operations:,} operations", square(operations // 100, 100, time_limit=10)
    sent = time.perf_counter()
    seconds, content = Connection(stack).timed("/v1/runs", json.dumps(request).encode())
    run = json.loads(content)
    yield f"{label}: accepted after", f"{seconds:.1f} s", ""
    stack.api.saved(run["id"])
    yield f"{label}: first schedule stored after", f"{time.perf_counter() - sent:.1f} s", ""
    status = stack.api.ended(run["id"])["status"]
    ended = f"{time.perf_counter() - sent:.1f} s, {status}"
    yield f"{label}: a 10 s search ended after", ended, "succeeded"
    for link in ("statistics", "csv", "xlsx", "gantt", "schedule"):
        seconds, content = Connection(stack).timed(run["links"][link])
        yield f"{label}: fetching {link}", f"{seconds:.2f} s, {len(content) / 1e6:.2f} MB", ""
    both = json.dumps({"request": request, "schedule": json.loads(content)}).encode()
    seconds, content = Connection(stack).timed("/v1/checks", both)
    verdict = "feasible" if json.loads(content)["feasible"] else "NOT FEASIBLE"
    yield f"{label}: checking that schedule", f"{seconds:.1f} s, {verdict}", "feasible"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--embedded", action="store_true", help="SQLite as store and broker")
    parser.add_argument("--runs", type=int, default=100_000, help="stored beforehand")
    parser.add_argument("--operations", type=int, default=100_000, help="of the large request")
    parser.add_argument("--seconds", type=float, default=10, help="of each spell of polling")
    parser.add_argument("--posts", type=int, default=300)
    options = parser.parse_args()

    with own_stack(options.embedded) as stack:
        stack.serve()
        fill_store(stack, options.runs)

        kind = "SQLite" if options.embedded else "PostgreSQL and Redis"
        print(f"{kind}, {options.runs:,} runs stored, {usable_cores()} cores.\n")
        print("| measure | result | target |\n|---|---|---|")
        for measures in (
            reading(stack, list(map(copy_id, range(options.runs))), options.seconds),
            submitting(stack, options.posts),
            large_request(stack, options.operations),
        ):
            for row in measures:
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
