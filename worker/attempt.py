"""One attempt at a trial: keeps the lease, saves the best so far, and records how it ended."""

import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

import sqlalchemy as sa

from shopsched.services.runs import plans, queries, submitting
from shopsched.services.runs.database import DatabaseDown
from shopsched.services.runs.leases import Best, Lease, LeaseLost
from shopsched.services.runs.tables import Kind, Status
from shopsched.services.shops import store
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.worker.search import Search
from shopsched.worker.slot import Slot

BEAT_SECONDS = 0.25
OVERDUE_SECONDS = 10  # from the end of a search's own time limit until it is told to stop
_SNAPSHOT_SHARE = 0.05  # of the time, at most, goes into building schedules to save
_HAND_BACK_SECONDS = 3  # to wait for the search's last schedule when the worker shuts down
STUCK_SECONDS = 120  # from being told to stop until it is taken for hung
_QUIET_SECONDS = 0.3  # with no news, after which a burst counts as over
_GATHERING_SECONDS = 1.2  # at most

T = TypeVar("T")


class Attempt:
    """The calling thread only talks to the database, so no slow step can cost it the lease."""

    def __init__(self, slot: Slot, lease: Lease) -> None:
        self._slot = slot
        self._lease = lease
        self._search = Search(lease.position, slot.threads, lease.earlier, self._is_lent)
        self._pool = ThreadPoolExecutor(max_workers=2)  # the search, and a snapshot of it
        self._snapshot: Future[tuple[Best, float]] | None = None
        self._snapshot_objective = math.inf
        self._next_snapshot = 0.0
        self._unsaved: Best | None = None
        context = {"run": lease.run_id, "trial": lease.position}
        self._log = logging.LoggerAdapter(logging.getLogger(__name__), context)

    def run(self) -> None:
        self._log.info("trial started")
        try:
            self._search_and_record()
        except LeaseLost:
            self._log.warning("trial dropped: its lease was lost, or its run has ended")
        except DatabaseDown:
            self._log.warning("trial left to its lease: shutting down with no database")
        finally:
            self._stop_search()
            self._pool.shutdown()
            self._slot.expect_end(self, None)

    def _search_and_record(self) -> None:
        outcome = self._pool.submit(self._solve)
        try:
            status = self._watch(outcome)
            best = self._last_best(outcome, status)
        except (LeaseLost, DatabaseDown):
            raise
        except InvalidRequest as error:
            reason = " ".join(fault.detail for fault in error.faults)
            self._patiently(lambda db: self._lease.fail(db, reason))
            self._log.warning("trial failed: %s", reason)
        except Exception as error:
            self._log.exception("trial crashed")
            cause = f"the solver raised {type(error).__name__} (the worker's log has more)"
            self._patiently(lambda db: self._lease.crash(db, cause))
        else:
            self._patiently(lambda db: self._lease.release(db, status, self._search.effort, best))
            self._log.info("trial %s", "handed back" if status == Status.QUEUED else status)

    def _last_best(self, outcome: Future[Best], status: Status) -> Best | None:
        if not outcome.done():
            return self._unsaved
        # A search that we cut short may just not have reached a schedule that fits the calendars.
        if status != Status.SUCCEEDED and isinstance(outcome.exception(), InvalidRequest):
            return self._unsaved
        return outcome.result()

    def _solve(self) -> Best:
        run_id, position = self._lease.run_id, self._lease.position
        request = self._read(lambda db: queries.request_body(db, run_id)) or self._make_request()
        saved = self._read(lambda db: queries.schedule_body(db, run_id, position))
        return self._search.run(request, saved)

    def _make_request(self) -> bytes:
        """Of a shop's replan, from all that has come once the news pauses."""
        run_id, last_call, seen = self._lease.run_id, time.monotonic() + _GATHERING_SECONDS, None
        while time.monotonic() < last_call:
            wanted = self._read(lambda db: store.wanted_of(db, run_id))
            if wanted == seen or self._search.cancel.wait(_QUIET_SECONDS):
                break
            seen = wanted
        stored = self._read(lambda db: store.read_for(db, run_id))
        if stored is None:
            raise LeaseLost
        submission = store.replan(stored, self._slot.settings.limit)

        def fill_in(db: sa.Connection) -> None:
            self._lease.hold(db)
            if queries.request_body(db, run_id) is None:  # or only the commit's answer was lost
                submitting.fill_in(db, run_id, submission)

        self._patiently(fill_in)
        return submission.body

    def _watch(self, outcome: Future[Best]) -> Status:
        """Beat until the search ends, and return the status that the trial is to have."""
        deadline = time.monotonic() + self._slot.settings.limit.time_limit
        status = Status.SUCCEEDED
        while not wait([outcome], BEAT_SECONDS).done:
            if self._slot.shutting_down():
                self._stop_search()
                wait([outcome], _HAND_BACK_SECONDS)
                return Status.QUEUED
            self._tend_snapshot()
            if self._beat():
                status = Status.CANCELLED
            due = min(deadline, self._search.due + OVERDUE_SECONDS) + self._search.paused
            if time.monotonic() > due or status == Status.CANCELLED or self._is_overtaken():
                self._stop_search()
        return status

    def _beat(self) -> bool:
        """Renew the lease. The search goes on through an outage, and a later beat catches up."""
        with suppress(DatabaseDown):
            self._slot.report_alive()
            with self._slot.database.writing() as db:
                cancelled = self._lease.renew(
                    db, self._search.effort, self._unsaved, self._is_lent()
                )
            self._unsaved = None
            return cancelled
        return False

    def _is_lent(self) -> bool:
        return self._slot.is_lent and self._lease.kind is None

    def _is_overtaken(self) -> bool:
        """A replan makes way for the one that knows of a breakdown, and its best is published."""
        if self._lease.kind == Kind.REPLAN and self._search.latest:
            with suppress(DatabaseDown), self._slot.database.reading() as db:
                return plans.is_overtaken(db, self._lease.run_id)
        return False

    def _tend_snapshot(self) -> None:
        latest = self._search.latest
        if (
            self._snapshot is None
            and latest
            and latest.objective != self._snapshot_objective  # fewer misses may cost more
            and time.monotonic() >= self._next_snapshot
        ):
            self._snapshot = self._pool.submit(self._search.snapshot, latest)
            self._snapshot_objective = latest.objective
        if self._snapshot and wait([self._snapshot], BEAT_SECONDS / 2).done:
            self._unsaved, seconds = self._snapshot.result()
            self._next_snapshot = time.monotonic() + seconds / _SNAPSHOT_SHARE
            self._snapshot = None

    def _stop_search(self) -> None:
        if not self._search.cancel.is_set():
            self._search.cancel.set()
            # A search that will not stop ends this process, which counts as one of its deaths.
            self._slot.expect_end(self, STUCK_SECONDS)

    def _read(self, query: Callable[[sa.Connection], T]) -> T:
        return self._patiently(query, writes=False)

    def _patiently(self, work: Callable[[sa.Connection], T], *, writes: bool = True) -> T:
        """Do a transaction, waiting out an outage of the database unless the worker must stop."""
        database = self._slot.database
        while True:
            try:
                with database.writing() if writes else database.reading() as db:
                    return work(db)
            except DatabaseDown:
                if self._slot.shutting_down():
                    raise
                time.sleep(BEAT_SECONDS)
