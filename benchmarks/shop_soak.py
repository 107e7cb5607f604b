"""Ten clients write to three shops under random kills, and the broken promises are counted.

    python -m benchmarks.shop_soak [--seconds 90] [--seed 0]

It starts its own PostgreSQL, Redis and receiver of webhooks, and kills only what it started. The
exit status is 1 if an accepted write was lost, a plan went back, or one was never announced. The
compose stack's test runs the same `Soak` on containers.
"""

import argparse
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import requests

from benchmarks.soak import LEASE_SECONDS, SECONDS_BETWEEN_FAULTS, Document, Saboteur
from tests.support.api import Api
from tests.support.plant import job
from tests.support.processes import wait_until
from tests.support.receiver import Receiver
from tests.support.servers import Postgres, Redis
from tests.support.stack import Stack

CLIENTS = 10
SHOPS = [f"/v1/shops/soak-{number}" for number in range(3)]
MACHINES = ["saw", "drill", "mill"]
PATIENCE_SECONDS = 120  # after the last fault; what is not planned or announced by then is lost


class Soak:
    """Each client adds jobs of its own, and reports their steps as started and finished."""

    def __init__(self, api: Api, pause: float = 0.3) -> None:
        self._api, self._pause, self._stopping = api, pause, threading.Event()
        self._minutes = count(1)
        self.events: dict[str, list[Document]] = {shop: [] for shop in SHOPS}
        self.jobs: dict[str, list[str]] = {shop: [] for shop in SHOPS}
        self.published: set[str] = set()
        self._went_back = 0
        first = job("first", *((machine, 5) for machine in MACHINES), due=10)
        for shop in SHOPS:
            self._insist("PUT", shop, json={"jobs": [first], "solver": {"time_limit": 0.3}})

    @contextmanager
    def writing(self) -> Iterator[None]:
        with ThreadPoolExecutor(CLIENTS + 1) as pool:
            work = [
                pool.submit(self._watch),
                *(pool.submit(self._write, n) for n in range(CLIENTS)),
            ]
            try:
                yield
            finally:
                self._stopping.set()
        for each in work:
            each.result()

    def audit(self, announced: Callable[[], set[str]]) -> dict[str, int]:
        """How often each promise was broken. `announced` gives the runs that were heard of."""
        with suppress(TimeoutError):
            wait_until(
                lambda: not any(self._get(s)["pending"] for s in SHOPS), PATIENCE_SECONDS, 0.3
            )
            self._note_plans()
            wait_until(lambda: self.published <= announced(), PATIENCE_SECONDS, 0.3)
        return {
            "writes lost": sum(map(self._lost, SHOPS)),
            "times that a plan went back": self._went_back,
            "plans never announced": len(self.published - announced()),
        }

    def _write(self, client: int) -> None:
        chance = random.Random(client)
        for number in count():
            shop, name = chance.choice(SHOPS), f"{client}-{number}"
            order = job(name, *((machine, 5) for machine in chance.sample(MACHINES, 3)), due=0)
            writes = [
                ("events", [self._event(name, s, k) for k in ("started", "finished")]) for s in "12"
            ]
            # The job may come after its events, which are then parked.
            writes.insert(chance.randint(0, 2), ("changes", [order]))
            for route, items in writes:
                key = {"Idempotency-Key": name}
                body = {"events" if route == "events" else "add_jobs": items}
                answer = self._insist("POST", f"{shop}/{route}", json=body, headers=key)
                if any(result["status"] == "rejected" for result in answer.get("results", ())):
                    raise RuntimeError(f"an event was rejected: {answer}")
                self.events[shop] += items if route == "events" else []
                self._stopping.wait(chance.uniform(0, 2 * self._pause))
            self.jobs[shop].append(name)
            if self._stopping.is_set():
                return

    def _event(self, name: str, step: str, kind: str) -> Document:
        fields = {"job": name, "operation": step, "type": kind}
        return {"id": f"{name} {step} {kind}", "at": next(self._minutes), **fields}

    def _watch(self) -> None:
        latest = dict.fromkeys(SHOPS, 0)
        while not self._stopping.wait(self._pause):
            self._note_plans()
            for shop in SHOPS:
                revision = (self._get(shop)["plan"] or {"revision": 0})["revision"]
                self._went_back += revision < latest[shop]
                latest[shop] = revision

    def _note_plans(self) -> None:
        for shop in SHOPS:
            plans = self._get(f"{shop}/plans")["plans"]
            self.published.update(plan["run"] for plan in plans)
            revisions = [plan["revision"] for plan in plans]
            self._went_back += revisions != sorted(revisions, reverse=True)

    def _lost(self, shop: str) -> int:
        """An event is lost unless the last plan shows it."""
        rows = {(r["job"], r["operation"]): r for r in self._get(f"{shop}/schedule")["operations"]}
        lost = sum((name, "3") not in rows for name in self.jobs[shop])
        for event in self.events[shop]:
            row = rows.get((event["job"], event["operation"]), {})
            lost += row.get("start" if event["type"] == "started" else "end") != event["at"]
        return lost

    def _get(self, path: str) -> Any:
        return self._insist("GET", path)

    def _insist(self, method: str, path: str, **options: object) -> Any:
        """As a careful client does: it asks again until it has an answer."""

        def ask() -> Any:
            with suppress(requests.RequestException):
                response = self._api.call(method, path, **options)
                if response.status_code != 503:
                    return [response]
            return None

        (response,) = wait_until(ask, pause=0.2)
        if not response.ok:
            raise RuntimeError(f"{method} {path}: {response.text}")
        return response.json()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=90, help="of writing and killing")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chance, settings = random.Random(options.seed), {"webhook_hosts": "127.0.0.1"}
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Postgres(durable=True)) as postgres,
        closing(Redis(Path(folder))) as redis,
        closing(Receiver()) as receiver,
        closing(Stack(folder, postgres, redis, lease_seconds=LEASE_SECONDS, **settings)) as stack,
    ):
        stack.migrate()
        saboteur = Saboteur(stack, chance)
        receiver.subscribe(stack.api, "/plans", types=["shop.planned"])
        stack.api.ended(stack.api.submit({"jobs": [job("-", ("saw", 1))]}))  # a worker is up
        soak, deadline = Soak(stack.api), time.monotonic() + options.seconds
        with soak.writing():
            for fault in saboteur.rounds():
                if time.monotonic() > deadline:
                    break
                saboteur.strike(fault)
                time.sleep(chance.uniform(*SECONDS_BETWEEN_FAULTS))
        broken = soak.audit(lambda: {data["run"] for data in receiver.heard("/plans")})
        if any(broken.values()):
            print(stack.output(), file=sys.stderr)

    counts = Counter(saboteur.done)
    counts["events accepted"] = sum(map(len, soak.events.values()))
    counts["jobs added"] = sum(map(len, soak.jobs.values()))
    counts["plans published"] = len(soak.published)
    print(f"{CLIENTS} clients on {len(SHOPS)} shops, for {options.seconds:.0f} s.\n")
    print("| | count |\n|---|---|")
    for name, number in ({**counts} | {f"**{name}**": n for name, n in broken.items()}).items():
        print(f"| {name} | {number} |")
    sys.exit(any(broken.values()))


if __name__ == "__main__":
    main()
