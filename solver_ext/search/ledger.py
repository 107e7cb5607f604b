"""Which methods a trial has run, for how long, and what each has gained."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager


class Ledger:
    """Where one method calls on another, the inner one gets the time and the gain."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self.gains: dict[str, float] = defaultdict(float)
        self._running: list[str] = []
        self._since = time.monotonic()

    @contextmanager
    def running(self, name: str) -> Iterator[None]:
        self._stop_the_clock()
        self._running.append(name)
        try:
            yield
        finally:
            self._stop_the_clock()
            self._running.pop()

    def credit(self, gain: float) -> None:
        for name in self._running[-1:]:
            self.gains[name] += gain

    def _stop_the_clock(self) -> None:
        since, self._since = self._since, time.monotonic()
        for name in self._running[-1:]:
            self.seconds[name] += self._since - since
