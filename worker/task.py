"""The worker's one Celery task, and how a child process gets ready for it."""

import logging
import time
from contextlib import suppress
from functools import cache

from celery import current_app, shared_task, signals

from shopsched.services.logs import configure_logging
from shopsched.services.orphans import stop_with_parent
from shopsched.services.runs.database import DatabaseDown
from shopsched.services.runs.leases import claim
from shopsched.worker.slot import Slot
from shopsched.worker.transport import TASK

log = logging.getLogger(__name__)

_REST_SECONDS = 1  # after a failure, since the work that is still queued calls for another task


def run_trial() -> None:
    """Run the trial whose turn it is, if there is one."""
    slot = _slot()
    try:
        from shopsched.worker.lending import work_on  # here, since the parent needs no solver

        with slot.catching_sigterm():
            if slot.shutting_down():
                return
            lease = claim(slot.database, slot.settings.lease_seconds)
            with suppress(DatabaseDown):
                slot.report_alive()
            if lease:
                work_on(slot, lease)
    except Exception as error:
        if not isinstance(error, DatabaseDown):  # which the sweeper reports
            log.exception("a slot has failed")
        time.sleep(_REST_SECONDS)


@cache
def _slot() -> Slot:
    return Slot(current_app.conf.orders)


def _prepare_child(**_signal: object) -> None:
    configure_logging(_slot().settings)
    stop_with_parent()


def _keep_our_logging(**_signal: object) -> None:
    """Celery leaves the log alone when this signal has a receiver."""


shared_task(name=TASK)(run_trial)
signals.worker_process_init.connect(_prepare_child)
signals.setup_logging.connect(_keep_our_logging)
