"""What the routes share within one process."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from flask import current_app

from shopsched.services.api.room import Room
from shopsched.services.runs.broker import Broker, BrokerDown
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.settings import Settings

log = logging.getLogger(__name__)

THREADS = 48  # of each API process
MAX_WAITERS = 32  # the other threads stay free for requests that do not wait


class Service:
    def __init__(self, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self.settings = settings
        self.is_stopping = is_stopping
        self.database = Database(settings)
        self.broker = Broker(settings)
        self.waiters = threading.BoundedSemaphore(MAX_WAITERS)
        self.room = Room(self.waiters, is_stopping)
        self.prober = ThreadPoolExecutor(1, "prober")  # so that /readyz keeps to its own time
        self._work_queued = threading.Event()
        threading.Thread(target=self._publish, name="publisher", daemon=True).start()

    def wake_workers(self) -> None:
        """Publish in the background, so that no answer waits for a sick broker."""
        self._work_queued.set()

    def _publish(self) -> None:
        while self._work_queued.wait():
            self._work_queued.clear()
            try:
                self.broker.top_up(self.database)
            except (BrokerDown, DatabaseDown) as error:
                log.warning("could not wake a worker, so a sweeper will: %s", error)
            except Exception:  # this thread has to outlive whatever it meets
                log.exception("could not wake a worker")


def service() -> Service:
    shared: Service = current_app.extensions["shopsched"]
    return shared
