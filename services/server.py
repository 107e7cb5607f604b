"""Runs the application under gunicorn."""

import logging
import os
import shutil
import socket
import tempfile
from collections.abc import Callable
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from shopsched.services.api.context import THREADS
from shopsched.services.settings import Settings
from shopsched.solver_ext.tools.threads import usable_cores

_MOST_PROCESSES = 4


class _IntoOurLog(Logger):  # type: ignore[misc]
    def setup(self, cfg: object) -> None:
        self.loglevel = logging.getLogger().level
        self.error_log.propagate = True


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, create: Callable[[], object], options: dict[str, Any]) -> None:
        self._create, self._options = create, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> object:
        return self._create()


def run_api(settings: Settings, listener: socket.socket) -> None:
    # prometheus_client reads this as it is imported, and then sums over the processes.
    metrics = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="shopsched-metrics-")
    from shopsched.services.app import create_app

    options = {
        "bind": f"fd://{listener.detach()}",
        "worker_class": "gthread",
        "workers": min(max(usable_cores(), 2), _MOST_PROCESSES),
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 5,
        "logger_class": _IntoOurLog,
        "control_socket_disable": True,
        "on_exit": lambda _arbiter: shutil.rmtree(metrics, ignore_errors=True),
    }
    _Gunicorn(lambda: create_app(settings), options).run()
