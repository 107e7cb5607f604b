"""A kombu transport in one SQLite file, for running with no Redis.

kombu's own SQL transport polls only once a second, never deletes a message, and races when it
makes its tables.
"""

import json
import os
import sqlite3
import threading
from contextlib import closing
from queue import Empty
from typing import Any

from kombu.transport import virtual

_SCHEMA = "CREATE TABLE IF NOT EXISTS messages (id INTEGER PRIMARY KEY, queue TEXT, body TEXT)"

# SQLite's locks do not survive a fork, so a worker forks only while the file is closed.
_file_open = threading.Lock()
os.register_at_fork(
    before=_file_open.acquire, after_in_parent=_file_open.release, after_in_child=_file_open.release
)


class Channel(virtual.Channel):  # type: ignore[misc]
    def _put(self, queue: str, message: object, **_options: object) -> None:
        self._execute(
            "INSERT INTO messages (queue, body) VALUES (?, ?)", queue, json.dumps(message)
        )

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # Looking first spares an idle worker the write lock.
        for key, body in self._execute(
            "SELECT id, body FROM messages WHERE queue = ? ORDER BY id LIMIT 1", queue
        ):
            if self._execute("DELETE FROM messages WHERE id = ? RETURNING id", key):
                return json.loads(body)
        raise Empty

    def _size(self, queue: str) -> int:
        return int(self._execute("SELECT count(*) FROM messages WHERE queue = ?", queue)[0][0])

    def _purge(self, queue: str) -> int:
        return len(self._execute("DELETE FROM messages WHERE queue = ? RETURNING id", queue))

    def _execute(self, statement: str, *parameters: object) -> list[Any]:
        path = self.connection.client.transport_options["path"]
        with _file_open, closing(sqlite3.connect(path, timeout=2, isolation_level=None)) as file:
            file.execute("PRAGMA synchronous = NORMAL")
            file.execute(_SCHEMA)
            return file.execute(statement, parameters).fetchall()


class Transport(virtual.Transport):  # type: ignore[misc]
    Channel = Channel
    driver_type = driver_name = "sqlite"
    polling_interval = 0.05
    connection_errors = (*virtual.Transport.connection_errors, sqlite3.OperationalError)

    def drain_events(self, connection: object, timeout: float | None = None) -> None:
        # Celery acknowledges a finished task only between these calls, and takes no new task
        # until it has. Its own timeout would leave the worker idle for two seconds each time.
        super().drain_events(connection, timeout=self.polling_interval)
