"""A thread in every worker that repairs what deaths and outages leave behind."""

import logging
import os
import secrets
import socket
import threading
import time
from contextlib import suppress

from shopsched.services.runs import upkeep
from shopsched.services.runs.broker import Broker, BrokerDown
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.settings import Settings

log = logging.getLogger(__name__)

_PERIOD_SECONDS = 1
_ALIVE_SECONDS = 5  # at least; one slow sweep must not make a worker seem dead
_GRACE_SECONDS = 10  # at most, after an outage, for living workers to renew their leases first
_STALL_SECONDS = 2  # a wait for the database that is as long counts as an outage
_DELETING_SECONDS = 60


class Sweeper(threading.Thread):
    def __init__(self, settings: Settings) -> None:
        super().__init__(name="sweeper", daemon=True)
        self._settings = settings
        self._database = Database(settings)
        self._broker = Broker(settings)
        self._worker = f"{socket.gethostname()}/{secrets.token_hex(4)}"
        self._stopping = threading.Event()
        self._reap_from = 0.0
        self._was_cut_off = False
        self._complaint: type[Exception] | None = None
        self._sweeping = threading.Lock()
        os.register_at_fork(
            before=self._prepare_for_fork,
            after_in_parent=self._sweeping.release,
            after_in_child=self._sweeping.release,
        )

    def run(self) -> None:
        while True:
            with self._sweeping:
                self._sweep_and_log()
            if self._stopping.wait(_PERIOD_SECONDS):
                break
        with self._sweeping, suppress(DatabaseDown), self._database.writing() as db:
            upkeep.mark_gone(db, self._worker)

    def stop(self) -> None:
        self._stopping.set()
        self.join(_ALIVE_SECONDS)

    def _sweep_and_log(self) -> None:
        try:
            self._sweep()
        except (DatabaseDown, BrokerDown) as error:
            part = "database" if isinstance(error, DatabaseDown) else "broker"
            self._was_cut_off = part == "database"
            if self._complaint is not type(error):
                log.warning("the %s is down: %s", part, error)
            self._complaint = type(error)
        except Exception:
            log.exception("the sweep failed")
        else:
            self._complaint = None

    def _sweep(self) -> None:
        settings, asked = self._settings, time.monotonic()
        with self._database.writing() as db:
            upkeep.mark_alive(db, self._worker, max(settings.lease_seconds, _ALIVE_SECONDS))
            if self._was_cut_off or time.monotonic() > asked + _STALL_SECONDS:
                self._reap_from = time.monotonic() + min(settings.lease_seconds, _GRACE_SECONDS)
                self._was_cut_off = False
            reaped = upkeep.reap_expired_leases(db) if time.monotonic() >= self._reap_from else []
        for run_id, position in reaped:
            log.warning("lease expired", extra={"run": run_id, "trial": position})
        self._broker.top_up(self._database)
        if settings.retention_days:
            with self._database.writing(_DELETING_SECONDS) as db:
                deleted = upkeep.delete_old_runs(db, settings.retention_days)
            if deleted:
                log.info("deleted %d runs that were past retention", deleted)

    def _prepare_for_fork(self) -> None:
        """A child must inherit no connection of ours, and no lock that this thread holds."""
        self._sweeping.acquire()
        self._database.close()
