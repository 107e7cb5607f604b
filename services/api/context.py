"""What the routes share within one process."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from flask import current_app

from shopsched.services.api.room import Room
from shopsched.services.runs.broker import Broker, BrokerDown
from shopsched.services.runs.database import Database, DatabaseDown, DiskFull
from shopsched.services.settings import Settings

log = logging.getLogger(__name__)

THREADS = 48  # of each API process
MAX_WAITERS = 32  # the other threads stay free for requests that do not wait
_DISK_SECONDS = 2  # between looks at the disk, however many runs are polled


class Service:
    def __init__(self, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self.settings = settings
        self.is_stopping = is_stopping
        self.database = Database(settings)
        self.broker = Broker(settings.broker_url) if settings.broker_url else None
        self.waiters = threading.BoundedSemaphore(MAX_WAITERS)
        self.room = Room(self.waiters, is_stopping)
        self.prober = ThreadPoolExecutor(1, "prober")  # so that /readyz keeps to its own time
        self._is_disk_full, self._next_disk_look = False, 0.0
        self._work_queued = threading.Event()
        if self.broker:
            threading.Thread(
                target=self._ring, args=[self.broker], name="bell", daemon=True
            ).start()

    def is_disk_full(self) -> bool:
        if time.monotonic() >= self._next_disk_look:
            self._next_disk_look = time.monotonic() + _DISK_SECONDS
            try:
                self.database.require_room()
                self._is_disk_full = False
            except DatabaseDown as error:
                self._is_disk_full = isinstance(error, DiskFull)
        return self._is_disk_full

    def wake_workers(self) -> None:
        """Ring in the background, so that no answer waits for a sick broker."""
        self._work_queued.set()

    def _ring(self, broker: Broker) -> None:
        while self._work_queued.wait():
            self._work_queued.clear()
            try:
                broker.ring()
            except BrokerDown as error:
                log.warning("the broker is down, so this run starts a little later: %s", error)


def service() -> Service:
    shared: Service = current_app.extensions["shopsched"]
    return shared
