"""A place for one trial at a time, which is a child process of a worker."""

import faulthandler
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection

from shopsched.services.runs import upkeep
from shopsched.services.runs.database import Database
from shopsched.services.settings import Settings

_REPORT_SECONDS = 0.9  # a little less than an idle slot waits between tasks
_ALIVE_SECONDS = 5  # at least; one slow report must not make a worker seem dead


@dataclass(frozen=True)
class Orders:
    """What a worker tells each child as it starts."""

    settings: Settings
    worker: str
    threads: int
    lifeline: Connection  # a pipe that carries nothing, and ends when the worker stops or dies


class Slot:
    def __init__(self, orders: Orders) -> None:
        self.settings, self.threads = orders.settings, orders.threads
        self.database = Database(orders.settings)
        self._orders = orders
        self._next_report = 0.0
        self._terminated = False
        self.is_lent = False  # to a shop, so that a run of no shop pauses
        self._deadlines: dict[object, float] = {}
        self._arming = threading.Lock()

    def report_alive(self) -> None:
        """Only slots speak for their worker, so one that can take no work does not count."""
        if time.monotonic() >= self._next_report:
            self._next_report = time.monotonic() + _REPORT_SECONDS
            seconds = max(self.settings.lease_seconds, _ALIVE_SECONDS)
            with self.database.writing() as db:
                upkeep.mark_alive(db, self._orders.worker, seconds)

    def shutting_down(self) -> bool:
        """Whether to hand the trial back, since Celery would wait for it to end."""
        return self._terminated or self._orders.lifeline.poll()

    def expect_end(self, work: object, seconds: float | None) -> None:
        """End this process unless it is told, with None and in time, that the work has ended."""
        with self._arming:
            self._deadlines.pop(work, None)
            if seconds is not None:
                self._deadlines[work] = time.monotonic() + seconds
            faulthandler.cancel_dump_traceback_later()  # a process has only one such timer
            if self._deadlines:
                left = max(min(self._deadlines.values()) - time.monotonic(), 0.001)
                faulthandler.dump_traceback_later(left, exit=True, file=sys.__stderr__ or 2)

    @contextmanager
    def catching_sigterm(self) -> Iterator[None]:
        """For a signal to the whole process group, which would end a child on the spot."""
        previous = signal.signal(signal.SIGTERM, lambda *_: setattr(self, "_terminated", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, previous)
            self._terminated = False
