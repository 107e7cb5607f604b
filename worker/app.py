"""The Celery worker and its one task."""

import logging
import mmap
import signal
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from celery import signals
from celery.exceptions import SecurityWarning

from shopsched.services.runs.broker import TASK, create_celery
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.runs.leases import claim
from shopsched.services.settings import Settings
from shopsched.solver_ext.tools.threads import usable_cores
from shopsched.worker.attempt import Attempt, Slot
from shopsched.worker.sweeper import Sweeper

log = logging.getLogger(__name__)

_CORES_PER_TRIAL = 4


class Shutdown:
    """Tells running trials to hand themselves back, since Celery would wait for them to end."""

    def __init__(self) -> None:
        self._whole_worker = mmap.mmap(-1, 1)  # shared with the children that Celery forks
        self._this_child = False

    def announce(self, **_signal: object) -> None:
        self._whole_worker[0] = 1

    def requested(self) -> bool:
        return self._this_child or bool(self._whole_worker[0])

    @contextmanager
    def catching_sigterm(self) -> Iterator[None]:
        """For a signal to the whole process group, which would end a child on the spot."""
        previous = signal.signal(signal.SIGTERM, lambda *_: setattr(self, "_this_child", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, previous)
            self._this_child = False


def run_worker(settings: Settings, concurrency: int | None) -> int:
    """Work until told to stop, and return the exit status."""
    cores = usable_cores()
    concurrency = concurrency or max(1, cores // _CORES_PER_TRIAL)
    shutdown = Shutdown()
    # The engine connects at its first use, which is in a child.
    slot = Slot(
        Database(settings),
        threads=max(1, cores // concurrency),
        max_seconds=settings.limit.time_limit,
        shutting_down=shutdown.requested,
    )

    def run_trial() -> None:
        with shutdown.catching_sigterm():
            try:
                lease = not shutdown.requested() and claim(slot.database, settings.lease_seconds)
            except DatabaseDown:
                return  # a sweeper will publish another message
            if lease:
                Attempt(slot, lease).run()

    celery = create_celery(settings)
    celery.task(name=TASK)(run_trial)
    sweeper = Sweeper(settings)
    # Celery warns against root for fear of what a message may hold. Ours are empty JSON.
    warnings.simplefilter("ignore", SecurityWarning)
    signals.setup_logging.connect(_keep_our_logging)
    signals.worker_shutting_down.connect(shutdown.announce)
    worker = celery.Worker(
        hostname=f"shopsched@{socket.gethostname()}",
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    log.info("worker starting: %d at a time, on %d threads each", concurrency, slot.threads)
    sweeper.start()
    try:
        worker.start()
    finally:
        sweeper.stop()
    return int(worker.exitcode or 0)


def _keep_our_logging(**_signal: object) -> None:
    """Celery leaves the log alone when this signal has a receiver."""
