"""Connections to PostgreSQL that notice, and get over, a server that freezes or fails over."""

import math
import re
import time
from typing import Any, TypeVar
from urllib.parse import urlsplit

import psycopg
import sqlalchemy as sa
from psycopg.abc import PQGen
from sqlalchemy.pool import ConnectionPoolEntry

SILENT_SECONDS = 5.0  # with no answer, after which the server counts as down
_LOCK_SECONDS = 4  # less, so that waiting for a lock is never taken for silence
_TRUSTED_SECONDS = 0.1  # PostgreSQL cannot have restarted since a use as recent as this
_LOOK_SECONDS = 0.1
_SPILLED_ROW_BYTES = 14

# libpq's parameters, unless the URL has them.
_DEFAULTS = {
    "client_encoding": "utf8",  # or an SQL_ASCII database answers in bytes
    "target_session_attrs": "read-write",
    "connect_timeout": "3",
    "tcp_user_timeout": "10000",
    "keepalives_idle": "10",
    "keepalives_interval": "2",
}
_SEVERAL_HOSTS = re.compile(r"(\w[\w+]*://(?:[^/?]*@)?)([^@/?]*,[^@/?]*)((?:[/?].*)?)")

T = TypeVar("T")


class Silent(psycopg.OperationalError):
    pass


class WatchedConnection(psycopg.Connection[Any]):
    """A frozen server's kernel still acknowledges all, so only the client can call time."""

    patience = SILENT_SECONDS

    def wait(self, gen: PQGen[T], interval: float = _LOOK_SECONDS, *rest: Any, **options: Any) -> T:
        return super().wait(self._watched(gen), _LOOK_SECONDS, *rest, **options)

    def _watched(self, steps: PQGen[T]) -> PQGen[T]:
        # Counted and not read off a clock, so that a pause of this process is no silence.
        silent_looks = 0
        try:
            wanted = next(steps)
            while silent_looks * _LOOK_SECONDS < self.patience:
                ready = yield wanted
                silent_looks = 0 if ready else silent_looks + 1
                wanted = steps.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result
        self.pgconn.finish()
        raise Silent(f"it has not answered for {self.patience:g} s")


def parse_url(text: str) -> sa.URL:
    """Takes `host:port,host:port` too, as libpq does and SQLAlchemy does not."""
    query = dict(_DEFAULTS)
    if several := _SEVERAL_HOSTS.fullmatch(text):
        places = [urlsplit(f"//{place}") for place in several[2].split(",")]
        query["host"] = ",".join(place.hostname or "" for place in places)
        query["port"] = ",".join(str(place.port or 5432) for place in places)
        text = several[1] + several[3]
    url = sa.make_url(text)
    return url.set(drivername="postgresql+psycopg", query={**query, **url.query})


def write_temporary_file(db: sa.Connection, size: int) -> None:
    """Within a transaction. Rows that outgrow `work_mem` spill to the database's own disk."""
    db.exec_driver_sql("SET LOCAL work_mem = '64kB'")
    db.exec_driver_sql(f"SELECT count(*) FROM generate_series(1, {size // _SPILLED_ROW_BYTES})")


def watch(engine: sa.Engine, lease_seconds: float) -> None:
    @sa.event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, args: Any, options: Any) -> WatchedConnection:
        return WatchedConnection.connect(*args, **options)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: WatchedConnection, _record: object) -> None:
        # A process that freezes inside a transaction must not keep its run locked past its lease.
        connection.execute(
            "SELECT set_config('idle_in_transaction_session_timeout', %s, false),"
            " set_config('lock_timeout', %s, false)",
            [f"{math.ceil(lease_seconds * 1000)}ms", f"{_LOCK_SECONDS}s"],
        )

    # Like `pool_pre_ping`, which would double the queries of a busy API.
    @sa.event.listens_for(engine, "checkout")
    def ping_if_idle(
        connection: WatchedConnection, record: ConnectionPoolEntry, _proxy: object
    ) -> None:
        connection.patience = SILENT_SECONDS
        moment = time.monotonic()
        last_used, record.info["used"] = record.info.get("used", moment), moment
        if moment - last_used > _TRUSTED_SECONDS:
            try:
                state = connection.execute("SHOW transaction_read_only").fetchone()
            except Silent:  # to connect anew as well would double the wait
                engine.dispose()
                raise
            except psycopg.Error as error:
                raise sa.exc.InvalidatePoolError from error
            if state != ("off",):
                raise sa.exc.InvalidatePoolError

    @sa.event.listens_for(engine, "handle_error")
    def leave_a_read_only_server(context: sa.ExceptionContext) -> None:
        """Its sessions may stay read-only for good, while new ones find the primary."""
        if isinstance(context.original_exception, psycopg.errors.ReadOnlySqlTransaction):
            context.is_disconnect = True
