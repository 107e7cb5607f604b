"""Runs requests on three workers under random kills, and counts the broken promises.

    python -m benchmarks.soak [--requests 300] [--seed 0]

Half of the shops have people, loads and flow rules, and some of those cannot avoid a miss.
It starts its own PostgreSQL and Redis, and kills only what it started. The exit status is 1 if a
run was lost, finished twice, or has an invalid schedule.
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil
import requests

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.validation.parsing import parse_request
from tests.rich_shops import rich_shop
from tests.support.processes import Process, wait_until
from tests.support.servers import Postgres, Redis
from tests.support.shops import square
from tests.support.stack import Stack

Document = dict[str, Any]

WORKERS = 3
LEASE_SECONDS = 2
SECONDS_BETWEEN_FAULTS = (1, 3)
SECONDS_PER_REQUEST = 3  # at most; a run that has not ended by then counts as lost
MISSABLE = {"max_lag", "order", "forbidden_changeover", "deadline"}

# The database itself notes every write that leaves a run or a trial in an end state.
AUDIT = """
CREATE TABLE endings (run_id text, trial integer);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE written jsonb = to_jsonb(NEW);
BEGIN
    IF NEW.status NOT IN ('queued', 'running') THEN
        INSERT INTO endings
        VALUES (coalesce(written->>'run_id', written->>'id'), (written->>'position')::integer);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER audit AFTER UPDATE ON runs FOR EACH ROW EXECUTE FUNCTION note_ending();
CREATE TRIGGER audit AFTER UPDATE ON trials FOR EACH ROW EXECUTE FUNCTION note_ending();
"""


class Saboteur:
    def __init__(self, stack: Stack, chance: random.Random) -> None:
        self.done: Counter[str] = Counter()
        self._stack, self._chance = stack, chance
        self._api = stack.start_api()
        self._workers = [stack.start_worker() for _ in range(WORKERS)]

    def strike(self, name: str | None = None) -> None:
        """With this fault, or else with one by chance."""
        faults = self._faults(self._chance.choice(self._workers))
        if name is None:
            (name,) = self._chance.choices(list(faults), [weight for weight, _ in faults.values()])
        faults[name][1]()
        self.done[name] += 1

    def rounds(self) -> Iterator[str]:
        """Every fault in turn, in ever new orders, so that a short soak meets them all."""
        names = list(self._faults(self._workers[0]))
        while True:
            yield from self._chance.sample(names, len(names))

    def _faults(self, worker: Process) -> dict[str, tuple[int, Callable[[], object]]]:
        stack = self._stack
        return {
            "kill -9 of a worker's child": (4, lambda: _kill_children(worker)),
            "kill -9 of a worker": (3, lambda: _restart(worker)),
            "SIGTERM to a worker": (1, lambda: (worker.stop(), worker.start())),
            "worker frozen past its lease": (1, lambda: _freeze(worker)),
            "kill -9 of the API": (1, lambda: _restart(self._api)),
            "kill -9 of Redis": (1, lambda: (stack.redis.crash(), stack.redis.start())),
            "crash of PostgreSQL": (1, lambda: (stack.postgres.crash(), stack.postgres.start())),
        }


def _kill_children(worker: Process) -> None:
    for child in worker.children():
        with suppress(psutil.NoSuchProcess):
            child.kill()


def _restart(process: Process) -> None:
    process.kill()
    process.start()


def _freeze(worker: Process) -> None:
    worker.freeze()
    time.sleep(LEASE_SECONDS + 2)
    worker.thaw()


def post_all(stack: Stack, documents: list[Document]) -> list[str]:
    """As a careful client does: it posts again, with the same key, until it has its 202."""

    def post(number: int) -> str | None:
        with suppress(requests.RequestException):
            key = {"Idempotency-Key": f"soak-{number}"}
            response = stack.api.post("/v1/runs", json=documents[number], headers=key)
            return response.json()["id"] if response.status_code == 202 else None
        return None

    ids = []
    for number in range(len(documents)):
        ids.append(wait_until(lambda number=number: post(number)))
        time.sleep(0.15)  # so that faults meet the posting as well
    return ids


def ask(stack: Stack, query: str) -> list[Any]:
    with stack.database.reading() as db:
        return list(db.exec_driver_sql(query))


def is_over(stack: Stack, posting: Future[list[str]]) -> bool:
    return posting.done() and not ask(stack, "SELECT 1 FROM runs WHERE finished_at IS NULL LIMIT 1")


def is_valid(stack: Stack, run: Document, document: Document) -> bool:
    if run["status"] == "failed":
        return "after 3 tries: its worker died" in run["error"]  # killed three times, and told so
    response = stack.api.get(run["links"]["schedule"])
    if not response.ok:
        return False
    schedule = response.json()
    verdict = check(parse_request(document), schedule)
    # A miss is valid if it is owned up to. No other rule may be broken.
    found = Counter(each.rule for each in verdict.violations)
    return (
        found == Counter(each["rule"] for each in schedule["violations"])
        and found.keys() <= MISSABLE
        and verdict.feasible == schedule["feasible"] == run["feasible"]
        and verdict.objective == run["objective"]
    )


def status_of(run: Document) -> str:
    return f"{run['status']}{', with a miss' if run['feasible'] is False else ''}"


def audit(
    stack: Stack, ids: list[str], documents: list[Document]
) -> tuple[Counter[str], dict[str, int]]:
    wait_until(stack.api.answers)
    runs = [stack.api.get(f"/v1/runs/{run_id}").json() for run_id in ids]
    ended = [pair for pair in zip(runs, documents, strict=True) if pair[0].get("finished_at")]
    twice = ask(
        stack, "SELECT DISTINCT run_id FROM endings GROUP BY run_id, trial HAVING count(*) > 1"
    )
    ((audited,),) = ask(stack, "SELECT count(DISTINCT run_id) FROM endings WHERE trial IS NULL")
    if audited < len(ended):
        raise RuntimeError("the audit trigger has missed a run's end")
    ((stored,),) = ask(stack, "SELECT count(*) FROM runs")
    return Counter(status_of(run) for run, _ in ended), {
        "lost": len(ids) - len(ended),
        "finished twice": len(twice) + max(0, stored - len(ids)),
        "invalid": sum(not is_valid(stack, run, document) for run, document in ended),
    }


def shop(number: int, chance: random.Random) -> Document:
    jobs = chance.randint(10, 16)
    document: Document = (
        rich_shop(chance.randrange(10**6), jobs=jobs, steps=6, machines=6)
        if number % 2
        else square(jobs, 10)
    )
    replications = 1 + (number % 5 == 0)
    solver = {"time_limit": 0.6, "threads": 1, "seed": number, "replications": replications}
    return document | {"solver": solver}


def soak(stack: Stack, count: int, chance: random.Random) -> bool:
    documents = [shop(number, chance) for number in range(count)]
    saboteur, started = Saboteur(stack, chance), time.monotonic()
    deadline = started + 60 + SECONDS_PER_REQUEST * count
    with ThreadPoolExecutor(1) as pool:
        posting = pool.submit(post_all, stack, documents)
        while not is_over(stack, posting) and time.monotonic() < deadline:
            saboteur.strike()
            time.sleep(chance.uniform(*SECONDS_BETWEEN_FAULTS))
    seconds = time.monotonic() - started
    statuses, broken = audit(stack, posting.result(), documents)
    ((deaths,),) = ask(stack, "SELECT sum(deaths) FROM trials")

    print(f"{count} requests on {WORKERS} workers, in {seconds:.0f} s.\n\n| | count |\n|---|---|")
    rows = {**saboteur.done, "trials that lost their worker": deaths, **statuses}
    for name, number in (rows | {f"**{name}**": n for name, n in broken.items()}).items():
        print(f"| {name} | {number} |")
    return not any(broken.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Postgres(durable=True)) as postgres,
        closing(Redis(Path(folder))) as redis,
        closing(Stack(folder, postgres, redis, lease_seconds=LEASE_SECONDS)) as stack,
    ):
        stack.migrate()
        with stack.database.writing() as db:
            db.exec_driver_sql(AUDIT)
        kept = soak(stack, options.requests, random.Random(options.seed))
        if not kept:
            print(stack.output(), file=sys.stderr)
    sys.exit(0 if kept else 1)


if __name__ == "__main__":
    main()
