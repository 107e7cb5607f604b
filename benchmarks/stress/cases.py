"""Runs one solve or replan, and says what went wrong with it."""

import logging
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from logging.handlers import BufferingHandler

from benchmarks.shops import Document
from benchmarks.stress.news import TINY_JOB
from shopsched import InvalidRequest, Request, Schedule, check, parse_request, reschedule, solve
from shopsched.solver_ext.checker import BrokenScheduleError
from shopsched.solver_ext.validation.parsing import request_document

GRACE_SECONDS = 0.3  # beyond the limit and the time that a first checked schedule takes
FIRST_SCHEDULE_NOISE = 1.5  # how many times as long that may take in one run as in the next
# Whether these can be honoured depends on the other changes, so they may rightly be refused.
REFUSABLE = {"pin", "unpin", "interrupt"}


@dataclass(frozen=True)
class Case:
    """A request to solve, or with a `plan` and `changes`, to replan. It is plain JSON."""

    name: str
    request: Document
    plan: Document | None = None
    changes: Document | None = None
    cancel_after: float | None = None  # seconds
    is_harmless: bool = False


@dataclass
class Outcome:
    """Each of the `failures` begins with its kind and a colon."""

    failures: list[str] = field(default_factory=list)
    request: Document | None = None
    plan: Document | None = None


def run(case: Case) -> Outcome:
    outcome = Outcome()
    with _logged_errors() as records:
        try:
            request = _replanned(case) if case.changes else parse_request(case.request)
            schedule = _timed_solve(request, case.cancel_after, outcome.failures)
            outcome.request, outcome.plan = request_document(request), schedule.document()
            if case.is_harmless and case.plan:
                outcome.failures += harm(request, case.plan, outcome.plan)
        except InvalidRequest as refusal:
            outcome.failures.append(f"refusal: {refusal.faults[0]}")
        except BrokenScheduleError as error:
            outcome.failures.append(f"checker: {error}")
        except Exception as error:
            outcome.failures.append(f"crash: {error!r}\n{traceback.format_exc()}")
    outcome.failures += [f"logged error: {logging.Formatter().format(each)}" for each in records]
    return outcome


def harm(request: Request, old: Document, new: Document) -> Iterator[str]:
    """What a replan for the tiny job has done to the rest.

    The job itself has a cost, so the yardstick is the old plan with the job put at its end.
    """
    if not new["feasible"]:
        yield f"harm: {new['violations'][0]['detail']}"
    was = {job["id"]: job["completion"] for job in old["jobs"]}
    later = [job["id"] for job in new["jobs"] if job["completion"] > was.get(job["id"], 1e300)]
    if later and request.keep == "order":
        yield f"harm: {len(later)} jobs end later, such as {later[0]}"
    tiny = next(row for row in new["operations"] if row["job"] == TINY_JOB)
    cost = check(request, {"operations": [*old["operations"], tiny]}).objective
    assert cost is not None
    if new["objective"] > cost + 1e-9 * abs(cost) + 1e-6:
        yield f"harm: under `{request.keep}` the cost rises from {cost} to {new['objective']}"


def _replanned(case: Case) -> Request:
    """As a planner would, it withdraws what is refused and sends the rest again."""
    assert case.plan and case.changes
    request, changes = parse_request(case.request), case.changes
    while True:
        try:
            return reschedule(request, case.plan, changes)[0]
        except InvalidRequest as refusal:
            fields = {f"{fault.pointer}/".split("/")[1] for fault in refusal.faults}
            if not fields <= REFUSABLE & changes.keys():
                raise
            changes = {name: value for name, value in changes.items() if name not in fields}


def _timed_solve(request: Request, cancel_after: float | None, failures: list[str]) -> Schedule:
    cancel = threading.Event()
    timer = threading.Timer(cancel_after or 0, cancel.set)
    if cancel_after is not None:
        timer.start()
    try:
        schedule, seconds = _timed(request, cancel)
    finally:
        timer.cancel()
    limit = request.solver.seconds if cancel_after is None else cancel_after
    if limit is not None and seconds > limit + GRACE_SECONDS:
        cancel.set()
        first = _timed(request, cancel)[1]
        if seconds > limit + GRACE_SECONDS + FIRST_SCHEDULE_NOISE * first:
            kind = "overrun" if cancel_after is None else "ignored cancel"
            failures.append(f"{kind}: {seconds:.2f} s for {limit:.2f} s; a first takes {first:.2f}")
    return schedule


def _timed(request: Request, cancel: threading.Event) -> tuple[Schedule, float]:
    """Time spent waiting for a core of a busy machine is not the solver's."""
    wall, processor = time.monotonic(), time.process_time()
    schedule = solve(request, cancel=cancel).schedule
    return schedule, min(time.monotonic() - wall, time.process_time() - processor)


@contextmanager
def _logged_errors() -> Iterator[list[logging.LogRecord]]:
    """The solver logs a fault from which it recovers."""
    logger, handler = logging.getLogger("shopsched"), BufferingHandler(capacity=10**6)
    handler.setLevel(logging.ERROR)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
