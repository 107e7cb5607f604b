"""Watches the database for queued work, on behalf of a worker's idle slots."""

import logging
import threading
import time
from contextlib import suppress

from shopsched.services.runs import queries
from shopsched.services.runs.broker import Broker, BrokerDown
from shopsched.services.runs.database import Database
from shopsched.services.settings import Settings

log = logging.getLogger(__name__)

_LONGEST_WAIT_SECONDS = 1
_POLL_SECONDS = 0.05  # where there is no bell


class Lookout:
    def __init__(self, settings: Settings) -> None:
        self._database = Database(settings)
        self._rung = threading.Event()
        self._poll_seconds = _LONGEST_WAIT_SECONDS if settings.broker_url else _POLL_SECONDS
        if settings.broker_url:  # on a thread of its own, so that a sick broker holds up nothing
            broker = Broker(settings.broker_url)
            threading.Thread(target=self._listen, args=[broker], name="bell", daemon=True).start()

    def wait_for_work(self) -> None:
        """Return once work is queued, or after a second: slots also have to show that they live."""
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while time.monotonic() < deadline and not self._sees_work():
            self._rung.wait(self._poll_seconds)
            self._rung.clear()

    def _sees_work(self) -> bool:
        # Whatever is wrong with the database, a slot will meet it too, and report it.
        with suppress(Exception), self._database.reading() as db:
            return queries.has_queued_work(db)
        return False

    def _listen(self, broker: Broker) -> None:
        was_up = True
        while True:
            try:
                if broker.listen():
                    self._rung.set()
                was_up = True
            except BrokerDown as error:
                if was_up:
                    log.warning("the broker is down, so runs start a little later: %s", error)
                was_up = False
                time.sleep(_LONGEST_WAIT_SECONDS)
