"""Times a live shop over loopback, on one worker with one slot, and prints a Markdown table.

    python -m benchmarks.shop_service [--embedded] [--operations 1600]

It starts its own PostgreSQL (with fsync on) and Redis. The load comes from this process, on the
same cores as the service. Replans have the default time limit, of 10 s.
"""

import argparse
import json
import time
from collections.abc import Iterator
from datetime import datetime
from itertools import count, cycle, islice

from benchmarks.factories import factory_shop
from benchmarks.service import Connection, Row, own_stack, percentiles
from benchmarks.shops import Document
from shopsched.solver_ext.tools.threads import usable_cores
from tests.support.shops import endless
from tests.support.stack import Stack

SHOP = "/v1/shops/factory"
BATCH = 50


class LiveShop:
    def __init__(self, stack: Stack, operations: int) -> None:
        self._api, self._connection, self._ids = stack.api, Connection(stack), count()
        self._stack = stack
        self._api.call("PUT", SHOP, json=factory_shop(operations)).raise_for_status()
        self._settle()
        self._machines = iter(dict.fromkeys(row["machine"] for row in self._rows()))

    def agreeing_events(self) -> Iterator[Row]:
        """One step after another starts as planned, while an hour's search holds the slot."""
        long_run = self._api.submit(endless(time_limit=3600, threads=usable_cores()))
        self._api.saved(long_run)
        waits, totals = [], []
        for row in self._rows()[:5]:
            sent = time.time()
            self._post([self._event(row["start"], "started", row)])
            run = self._api.run(self._settle()["plan"]["run"])
            waits.append(datetime.fromisoformat(run["started_at"]).timestamp() - sent)
            totals.append(time.time() - sent)
        self._api.cancel(long_run)
        yield "behind a long run: a replan starts after, at worst", f"{max(waits):.1f} s", "≤ 3 s"
        yield "an event that agrees with the plan is in it after", f"{max(totals):.1f} s", ""

    def breakdowns(self) -> Iterator[Row]:
        """Each that is timed comes 2 s into the replan for another."""
        seconds = []
        for _ in range(2):
            self._break()
            self._api.saved(self._api.json(SHOP)["replan"])
            time.sleep(2)
            seconds.append(self._until_planned())
        yield "during a replan: a breakdown is in the plan after", f"{max(seconds):.1f} s", "≤ 15 s"

    def flood(self, seconds: float) -> Iterator[Row]:
        """As fast as one connection can post, while the shop replans."""
        now, rows, times = self._api.json(SHOP)["now"], cycle(self._rows()[:30]), []
        self._connection, began = Connection(self._stack), time.monotonic()
        while (spent := time.monotonic() - began) < seconds:
            batch = [self._event(now, "progress", row) for row in islice(rows, BATCH)]
            asked = time.monotonic()
            self._post(batch)
            times.append(time.monotonic() - asked)
        rate = f"{BATCH * len(times) / spent:,.0f}"
        yield f"events a second, in batches of {BATCH} on one connection", rate, "≥ 500"
        yield "one such batch, 99th percentile", percentiles(times), ""
        after = f"{self._until_planned():.1f} s"
        yield (
            f"after those {BATCH * len(times):,} events: a breakdown is in the plan after",
            after,
            "≤ 15 s",
        )

    def _break(self) -> None:
        now, machine = self._api.json(SHOP)["now"], next(self._machines)
        self._post([{"id": next(self._ids), "at": now, "type": "down", "machine": machine}])

    def _until_planned(self) -> float:
        began = time.monotonic()
        self._break()
        self._settle()
        return time.monotonic() - began

    def _rows(self) -> list[Document]:
        return sorted(
            self._api.json(f"{SHOP}/schedule")["operations"], key=lambda row: row["start"]
        )

    def _event(self, at: float, kind: str, row: Document) -> Document:
        step = {name: row[name] for name in ("job", "operation", "machine")}
        return {"id": next(self._ids), "at": at, "type": kind, **step}

    def _post(self, events: list[Document]) -> int:
        body = json.dumps({"events": events}).encode()
        try:
            content = self._connection.timed(f"{SHOP}/events", body)[1]
        except ConnectionError:  # the server has closed a connection that was idle
            self._connection = Connection(self._stack)
            content = self._connection.timed(f"{SHOP}/events", body)[1]
        receipt = json.loads(content)
        if any(result["status"] != "applied" for result in receipt["results"]):
            raise RuntimeError(f"an event was not applied: {receipt}")
        return int(receipt["revision"])

    def _settle(self) -> Document:
        while (shop := self._api.json(f"{SHOP}?wait=30"))["pending"]:
            if shop["error"]:
                raise RuntimeError(shop["error"])
        return dict(shop)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--embedded", action="store_true", help="SQLite, and no Redis")
    parser.add_argument("--operations", type=int, default=1600)
    parser.add_argument("--seconds", type=float, default=10, help="of posting events")
    options = parser.parse_args()

    with own_stack(options.embedded) as stack:
        stack.migrate()
        stack.start_worker()
        stack.start_api()
        shop = LiveShop(stack, options.operations)

        kind = "SQLite" if options.embedded else "PostgreSQL and Redis"
        print(f"{kind}, {options.operations:,} open operations, {usable_cores()} cores.\n")
        print("| measure | result | target |\n|---|---|---|")
        for measures in (shop.agreeing_events(), shop.breakdowns(), shop.flood(options.seconds)):
            for row in measures:
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
