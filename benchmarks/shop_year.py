"""A year in the life of one shop: does a replan get slower, or the shop larger?

    python -m benchmarks.shop_year [--operations 1600] [--every-hour] [--postgres]

The factory works eight hours on weekdays. Its floor follows the plan, a little off, and posts the
start, progress and end of every step. A machine breaks down most days. Each export closes what is
finished, and fills the shop up with new orders.

The API and the worker run in this process, on a simulated clock, and each search is limited by
work. The 2,080 hourly replans of a year would still take a quarter of an hour. So by default only
three Fridays of the first month, and three of the last, are replanned hourly. In between all events
are posted just the same, but exports and replans are weekly. `--every-hour` leaves nothing out.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from itertools import count

import sqlalchemy as sa

from benchmarks.factories import factory_shop
from benchmarks.shops import Document
from shopsched.services.runs import queries
from shopsched.services.runs.tables import shops
from tests.support.plant import Plant
from tests.support.servers import Postgres
from tests.support.stack import Stack

START = datetime(2027, 1, 4, 6, tzinfo=UTC)  # a Monday
DAY, HOURS = 1440, 8
WEEKDAYS = {
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]
}
SOLVER = {"iterations": 200, "threads": 1}

Key = tuple[str, str]


def date(minute: float) -> str:
    return (START + timedelta(minutes=minute)).isoformat()


class Factory:
    """The ERP and the floor. Times are minutes after `START`."""

    def __init__(self, operations: int, seed: int = 0) -> None:
        self._operations, self._seed, self._chance = operations, seed, random.Random(seed)
        machines = factory_shop(operations, seed)["machines"]
        self._machines = [each | {"calendar": "weekdays", "downtime": []} for each in machines]
        self._orders, self._ids = self._new_orders(), count()
        self._open: list[Document] = []
        self._started: dict[Key, float] = {}
        self._finished: set[Key] = set()

    def export(self, now: int) -> Document:
        self._open = [
            j for j in self._open if (j["id"], str(len(j["operations"]))) not in self._finished
        ]
        while sum(len(job["operations"]) for job in self._open) - self._done() < self._operations:
            self._open.append(
                next(self._orders) | {"due": date(now + self._chance.randint(5, 30) * DAY)}
            )
        jobs = [job | {"operations": list(self._route(job))} for job in self._open]
        plant = {"machines": self._machines, "calendars": {"weekdays": WEEKDAYS}}
        return {"start": date(now), "jobs": jobs, "solver": SOLVER, **plant}

    def work(self, rows: list[Document], zero: int, begin: int, end: int) -> list[Document]:
        """The events of a span, from a plan whose time 0 is `zero`."""
        events = []
        for row in rows:
            key, start, stop = (
                (row["job"], row["operation"]),
                zero + row["start"],
                zero + row["end"],
            )
            if start >= end or key in self._finished:
                continue
            step = {"job": key[0], "operation": key[1]}
            if key not in self._started:
                self._started[key] = start = min(
                    end, max(begin, start) + self._chance.uniform(0, 3)
                )
                events.append(self._event(start, "started", machine=row["machine"], **step))
                events.append(self._event(min(end, start + 5), "progress", **step))
            stop = max(self._started[key] + 6, begin, stop + self._chance.uniform(-8, 0))
            if stop <= end:
                self._finished.add(key)
                events.append(self._event(stop, "finished", **step))
        for hour in range(begin, end, 60):
            if hour % DAY < 60 * HOURS and self._chance.random() < 1 / HOURS:
                machine = self._chance.choice(self._machines)["id"]
                events.append(self._event(hour + 10, "down", machine=machine))
                events.append(self._event(hour + 40, "up", machine=machine))
        return events

    def _event(self, at: float, kind: str, **fields: object) -> Document:
        return {"id": f"event-{next(self._ids)}", "at": date(at), "type": kind, **fields}

    def _route(self, job: Document) -> Iterator[Document]:
        for position, step in enumerate(job["operations"], 1):
            yield step | {"done": True} if (job["id"], str(position)) in self._finished else step

    def _done(self) -> int:
        return sum("done" in step for job in self._open for step in self._route(job))

    def _new_orders(self) -> Iterator[Document]:
        for batch in count(1):
            for job in factory_shop(self._operations, 1000 * self._seed + batch)["jobs"]:
                steps = [{"alternatives": step["alternatives"]} for step in job["operations"]]
                kept = {name: job[name] for name in ("family", "quantity", "tardiness_weight")}
                yield {"id": f"{batch}-{job['id']}", "operations": steps, **kept}


class Year:
    def __init__(self, stack: Stack, operations: int) -> None:
        self._stack, self._plant, self._factory = stack, Plant(stack.settings), Factory(operations)
        self.seconds: dict[int, list[float]] = {}  # of CPU, for each hourly replan of a day
        self.events = self.exports = self.replans = 0
        self.sizes: dict[int, dict[str, float]] = {}

    def live(self, day: int, days: int) -> None:
        """An export, and then one day by the hour, or several days at a stroke."""
        plant, zero = self._plant, day * DAY
        plant.send("PUT", body=self._factory.export(zero), expect=200 if day else 201)
        self.exports += 1
        self._replan()
        hours = [(zero + 60 * hour, zero + 60 * hour + 60) for hour in range(HOURS)]
        for begin, end in hours if days == 1 else [(zero, zero + (days - 1) * DAY + 60 * HOURS)]:
            rows = plant.send("GET", "/schedule", params={"to": end - zero})["operations"]
            events = self._factory.work(rows, zero, begin, end)
            for at in range(0, len(events), 1000):
                if set(plant.report(*events[at : at + 1000])) != {"applied"}:
                    raise RuntimeError("an event was not applied")
            self.events += len(events)
            if days == 1:
                self.seconds.setdefault(day, []).append(self._replan())
        self.sizes[day] = self._sizes()

    def _replan(self) -> float:
        began = time.process_time()
        self._plant.work()
        self.replans += 1
        return time.process_time() - began

    def _sizes(self) -> dict[str, float]:
        """These do not depend on what else the machine is doing."""
        whole = sum(path.stat().st_size for path in self._stack.settings.data_dir.iterdir())
        with self._stack.database.reading() as db:
            if self._stack.postgres:
                whole = db.scalar(sa.text("SELECT pg_database_size(current_database())"))
            shop = db.execute(sa.select(shops)).one()
            request = queries.request_body(db, shop.plan) or b""
        return {
            "the plan's request as stored, KB": len(request) / 1e3,
            "stored events": shop.event_count,
            "the whole database, MB (target: under 200)": whole / 1e6,
        }


def stretches(weeks: int, is_hourly: bool) -> Iterator[tuple[int, int]]:
    """The first day, and the number of days, between one export and the next."""
    for week in range(weeks):
        if is_hourly:
            yield from ((7 * week + day, 1) for day in range(5))
        elif week in (1, 2, 3) or week >= weeks - 3:
            yield from ((7 * week, 4), (7 * week + 4, 1))
        else:
            yield 7 * week, 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--operations", type=int, default=1600, help="that are open")
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--every-hour", action="store_true")
    parser.add_argument("--postgres", action="store_true")
    options = parser.parse_args()
    with ExitStack() as running:
        folder = running.enter_context(tempfile.TemporaryDirectory())
        postgres = running.enter_context(closing(Postgres())) if options.postgres else None
        stack = running.enter_context(closing(Stack(folder, postgres)))
        stack.migrate()
        year = Year(stack, options.operations)
        for day, days in stretches(options.weeks, options.every_hour):
            year.live(day, days)
            print(f"day {day} of {7 * options.weeks}", end="\r", file=sys.stderr)

    print(f"{year.exports} exports, {year.replans:,} replans and {year.events:,} events.\n")
    print("| | first month | last month |\n|---|---|---|")
    months = range(28), range(7 * options.weeks - 28, 7 * options.weeks)
    times = [[each for day in month for each in year.seconds.get(day, ())] for month in months]
    for name, measure in (("median", statistics.median), ("slowest", max)):
        print(f"| {name} hourly replan, CPU |", *(f"{measure(each):.2f} s |" for each in times))
    for name in year.sizes[0]:
        most = (
            max(year.sizes[day][name] for day in month if day in year.sizes) for month in months
        )
        print(f"| {name} |", *(f"{size:,.0f} |" for size in most))


if __name__ == "__main__":
    main()
