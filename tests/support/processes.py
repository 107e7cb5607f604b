"""Processes that a test starts, and waiting on conditions."""

import ctypes
import json
import os
import random
import signal
import socket
import subprocess
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

PATIENCE_SECONDS = 240  # only a test that fails waits so long, or one on a crowded machine

# On Linux, so that a test run which is itself killed leaves no server behind.
_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)
_die_with_parent = _prctl and partial(_prctl, _PR_SET_PDEATHSIG, int(signal.SIGKILL))


def wait_until(condition, seconds=PATIENCE_SECONDS, pause=0.05):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s in vain")
        time.sleep(pause)
    return result


def free_port():
    """Below the ports that the system hands out, so that it stays free over a restart."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class Process:
    """A command with all its descendants. Its output goes to one file, over all restarts."""

    def __init__(self, command, log_path, **options):
        self.log_path = Path(log_path)
        self._command, self._options = [str(word) for word in command], options
        self.start()

    def start(self):
        with self.log_path.open("ab") as log:
            self.popen = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=_die_with_parent,
                **self._options,
            )

    @property
    def output(self):
        return self.log_path.read_text(errors="replace")

    @property
    def log(self):
        whole_lines = self.output.split("\n")[:-1]
        return [json.loads(line) for line in whole_lines if line.startswith("{")]

    def logged(self, text, **fields):
        return [e for e in self.log if text in e["message"] and fields.items() <= e.items()]

    def children(self, recursive=True):
        if self.popen.poll() is not None:
            return []
        return psutil.Process(self.popen.pid).children(recursive)

    def signal_all(self, number):
        if self.popen.poll() is None:
            for pid in [self.popen.pid, *(child.pid for child in self.children())]:
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

    def freeze(self):
        self.signal_all(signal.SIGSTOP)

    def thaw(self):
        self.signal_all(signal.SIGCONT)

    def kill(self):
        self.freeze()  # or a parent might replace a child between the listing and the killing
        descendants = self.children()
        self.signal_all(signal.SIGKILL)
        self.popen.wait()
        wait_until(lambda: not any(map(is_alive, descendants)))

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE_SECONDS)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
