"""Runs the application under gunicorn."""

import logging
import shutil
import socket
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from shopsched.services.api.context import THREADS
from shopsched.services.api.metrics import share_between_processes
from shopsched.services.app import create_app
from shopsched.services.settings import Settings
from shopsched.solver_ext.tools.threads import usable_cores

_MOST_PROCESSES = 4


class _IntoOurLog(Logger):  # type: ignore[misc]
    def setup(self, cfg: object) -> None:
        self.loglevel = logging.getLogger().level
        self.error_log.propagate = True


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings, options: dict[str, Any]) -> None:
        self._settings, self._options = settings, options | {"post_fork": self._note_process}
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> object:
        return create_app(self._settings, is_stopping=lambda: not self._process.alive)

    def _note_process(self, _arbiter: object, process: Any) -> None:
        self._process = process


def run_api(settings: Settings, listener: socket.socket) -> None:
    metrics = share_between_processes()
    options = {
        "bind": f"fd://{listener.detach()}",
        "worker_class": "gthread",
        "workers": min(max(usable_cores(), 2), _MOST_PROCESSES),
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 12,  # less than `serve` and the compose file allow
        "logger_class": _IntoOurLog,
        "control_socket_disable": True,
        "on_exit": lambda _arbiter: shutil.rmtree(metrics, ignore_errors=True),
    }
    _Gunicorn(settings, options).run()
