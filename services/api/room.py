"""Bounds the memory of an API process, by having large requests take turns.

Read, a shop may be some hundred times the size of its file or of its stored form. One process does
one thing at a time anyway, so taking turns costs no throughput.
"""

import threading
import time
from collections.abc import Callable

from flask import g
from werkzeug.exceptions import ServiceUnavailable

_ROOM_BYTES = 2**19  # of bodies and stored plans, in work at once
_LARGEST_SHARE = _ROOM_BYTES * 3 // 4  # so one large request at a time, and small ones beside it
_WAIT_SECONDS = 20
_LOOK_SECONDS = 0.2


class Room:
    def __init__(self, waiters: threading.Semaphore, is_stopping: Callable[[], bool]) -> None:
        self._waiters, self._is_stopping = waiters, is_stopping
        self._free = _ROOM_BYTES
        self._freed = threading.Condition()

    def make(self, size: int) -> None:
        """Wait until this request may work on so many bytes. The room is its own until it ends."""
        share = min(size, _LARGEST_SHARE)
        if share <= g.get("room", 0):
            return
        self.leave()  # first, or two that both want more could wait for each other
        with self._freed:
            if self._free < share and not self._wait_for(share):
                detail = "The server is busy with other large requests. Try again shortly."
                raise ServiceUnavailable(detail, retry_after=5)
            self._free -= share
            g.room = share

    def leave(self) -> None:
        if share := g.pop("room", 0):
            with self._freed:
                self._free += share
                self._freed.notify_all()

    def _wait_for(self, share: int) -> bool:
        if not self._waiters.acquire(blocking=False):
            return False
        deadline = time.monotonic() + _WAIT_SECONDS
        while self._free < share and time.monotonic() < deadline and not self._is_stopping():
            self._freed.wait(_LOOK_SECONDS)
        self._waiters.release()
        return self._free >= share
