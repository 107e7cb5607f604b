"""Keeps the parts of `serve` running, each as a `shopsched` command of its own."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

log = logging.getLogger(__name__)

_RESTART_SECONDS = 1
_STOP_SECONDS = 15

# -P keeps the current folder, which may be anyone's, off the import path.
_LAUNCH = [
    *(sys.executable, "-P", "-c"),
    "from shopsched.services.orphans import stop_with_parent; stop_with_parent()\n"
    "from shopsched.services.cli.main import main; main(prog_name='shopsched')",
]


class Part:
    def __init__(self, arguments: list[str]) -> None:
        self._arguments = arguments
        self._start()

    def _start(self) -> None:
        self._started = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches only the supervisor.
        self._process = subprocess.Popen(
            _LAUNCH + self._arguments, stdin=subprocess.DEVNULL, start_new_session=True
        )

    def revive(self) -> None:
        status = self._process.poll()
        if status is not None and time.monotonic() > self._started + _RESTART_SECONDS:
            log.warning("the %s ended with status %d; restarting it", self._arguments[0], status)
            self._kill_group()
            self._start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def finish(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0, deadline - time.monotonic()))
        self._kill_group()
        self._process.wait()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)


def supervise(commands: list[list[str]], meanwhile: Callable[[], None]) -> None:
    """Run the commands until a signal to stop, restarting any that ends."""
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, lambda number, _frame: received.append(number))
    parts = [Part(arguments) for arguments in commands]
    threading.Thread(target=meanwhile, daemon=True).start()
    try:
        while not received:
            for part in parts:
                part.revive()
            time.sleep(0.1)
    finally:
        deadline = time.monotonic() + _STOP_SECONDS
        for part in parts:
            part.ask_to_stop()
        for part in parts:
            part.finish(deadline)
