"""Connections to PostgreSQL or SQLite, and the database's own clock."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.pool import ConnectionPoolEntry
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from shopsched.services.runs.tables import Moment
from shopsched.services.settings import Settings

_WAIT_SECONDS = 10  # for a lock, a pooled connection, or a silent network
_TRUSTED_SECONDS = 0.1  # PostgreSQL cannot have restarted since a use as recent as this


class DatabaseDown(Exception):
    """The database cannot be used just now. The same call may succeed later."""


class Database:
    def __init__(self, settings: Settings) -> None:
        url = database_url(settings)
        self._sqlite = url.get_backend_name() == "sqlite"
        self._engine = _sqlite_engine(url) if self._sqlite else _postgres_engine(url, settings)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A connection with no transaction, which neither takes nor waits for a lock."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.TimeoutError as error:
            raise DatabaseDown("every connection is busy") from error
        except sa.exc.DBAPIError as error:
            if isinstance(error, sa.exc.OperationalError) or error.connection_invalidated:
                raise DatabaseDown(str(error.orig)) from error
            raise

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction. SQLite has no row locks, so there it locks the file from the start."""
        with self.reading() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self._sqlite else "BEGIN")
            yield connection
            connection.commit()

    def close(self) -> None:
        """Close the idle connections. The next use opens new ones."""
        self._engine.dispose()


def database_url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sa.URL.create("sqlite", database=str(settings.data_dir / "shopsched.db"))
    url = sa.make_url(settings.database_url.get_secret_value())
    return url if url.drivername == "sqlite" else url.set(drivername="postgresql+psycopg")


def _engine(url: sa.URL, **connect_args: object) -> sa.Engine:
    return sa.create_engine(
        url,
        connect_args=connect_args,
        isolation_level="AUTOCOMMIT",
        pool_use_lifo=True,
        pool_size=8,
        max_overflow=0,
        pool_timeout=_WAIT_SECONDS,
        hide_parameters=True,
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = _engine(url, timeout=_WAIT_SECONDS)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgres_engine(url: sa.URL, settings: Settings) -> sa.Engine:
    engine = _engine(url, connect_timeout=3, tcp_user_timeout=_WAIT_SECONDS * 1000)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: psycopg.Connection[Any], _record: object) -> None:
        # A process that freezes inside a transaction must not keep its run locked past its lease.
        connection.execute(
            "SELECT set_config('idle_in_transaction_session_timeout', %s, false),"
            " set_config('lock_timeout', %s, false)",
            [f"{round(settings.lease_seconds * 1000)}ms", f"{_WAIT_SECONDS}s"],
        )

    # Like `pool_pre_ping`, which would double the queries of a busy API.
    @sa.event.listens_for(engine, "checkout")
    def ping_if_idle(
        connection: psycopg.Connection[Any], record: ConnectionPoolEntry, _proxy: object
    ) -> None:
        moment = time.monotonic()
        last_used, record.info["used"] = record.info.get("used", moment), moment
        if moment - last_used > _TRUSTED_SECONDS:
            try:
                connection.execute("SELECT 1")
            except psycopg.Error as error:
                raise sa.exc.InvalidatePoolError from error

    return engine


class _FromNow(FunctionElement[datetime]):
    type = Moment()
    inherit_cache = True


def now(plus_seconds: float = 0) -> _FromNow:
    """The time by the database's clock, so that the clocks of other machines do not matter."""
    return _FromNow(sa.literal(float(plus_seconds)))


@compiles(_FromNow, "postgresql")
def _now_on_postgres(element: _FromNow, compiler: SQLCompiler, **options: Any) -> str:
    seconds = compiler.process(element.clauses, **options)
    return f"(statement_timestamp() + make_interval(secs => {seconds}))"


@compiles(_FromNow, "sqlite")
def _now_on_sqlite(element: _FromNow, compiler: SQLCompiler, **options: Any) -> str:
    seconds = compiler.process(element.clauses, **options)
    return f"strftime('%Y-%m-%d %H:%M:%f000', 'now', {seconds} || ' seconds')"
