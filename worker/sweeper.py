"""A thread in every worker that repairs what deaths and outages leave behind."""

import logging
import threading
import time
from contextlib import suppress

from shopsched.services.runs import plans, upkeep
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.settings import Settings

log = logging.getLogger(__name__)

_PERIOD_SECONDS = 1
_STOP_SECONDS = 5
_GRACE_SECONDS = 10  # at most, after an outage, for living workers to renew their leases first
_STALL_SECONDS = 2  # a wait for the database that is as long counts as an outage
_DELETING_SECONDS = 60


class Sweeper(threading.Thread):
    def __init__(self, settings: Settings, worker: str) -> None:
        super().__init__(name="sweeper", daemon=True)
        self._settings = settings
        self._database = Database(settings)
        self._worker = worker
        self._stopping = threading.Event()
        self._reap_from = 0.0
        self._was_cut_off = False

    def run(self) -> None:
        while True:
            self._sweep_and_log()
            if self._stopping.wait(_PERIOD_SECONDS):
                break
        with suppress(DatabaseDown), self._database.writing() as db:
            upkeep.mark_gone(db, self._worker)

    def stop(self) -> None:
        self._stopping.set()
        self.join(_STOP_SECONDS)

    def _sweep_and_log(self) -> None:
        try:
            self._sweep()
        except DatabaseDown as error:
            if not self._was_cut_off:
                log.warning("the database is down: %s", error)
            self._was_cut_off = True
        except Exception:
            log.exception("the sweep failed")

    def _sweep(self) -> None:
        settings, asked = self._settings, time.monotonic()
        if self._was_cut_off:
            self._database.require_room()  # or no lease can have been renewed yet
        with self._database.writing() as db:
            upkeep.forget_dead_workers(db)
            if self._was_cut_off or time.monotonic() > asked + _STALL_SECONDS:
                self._reap_from = time.monotonic() + min(settings.lease_seconds, _GRACE_SECONDS)
            reaped = upkeep.reap_expired_leases(db) if time.monotonic() >= self._reap_from else []
        self._was_cut_off = False
        for run_id, position in reaped:
            log.warning("lease expired", extra={"run": run_id, "trial": position})
        with self._database.writing() as db:
            plans.wake_shops(db)
        if settings.retention_days:
            with self._database.writing(_DELETING_SECONDS) as db:
                deleted = upkeep.delete_old_runs(db, settings.retention_days)
            if deleted:
                log.info("deleted %d runs that were past retention", deleted)
