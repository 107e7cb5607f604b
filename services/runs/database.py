"""Connections to PostgreSQL or SQLite, and the database's own clock."""

import errno
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from shopsched.services.runs import postgres
from shopsched.services.runs.postgres import WatchedConnection
from shopsched.services.runs.tables import Moment
from shopsched.services.settings import Settings

_SQLITE_SECONDS = 10  # to wait for its lock, or for a pooled connection
_ROOM_BYTES = 2**18  # a disk that cannot take so much counts as full
# SQLite's errors for a full disk, the second on opening the file; and PostgreSQL's.
_FULL_CODES = ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE", "53100")


class DatabaseDown(Exception):
    """The database cannot be used just now. The same call may succeed later."""


class DiskFull(DatabaseDown):
    def __init__(self) -> None:
        super().__init__("its disk is full")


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
            code = getattr(error.orig, "sqlite_errorname" if self._sqlite else "sqlstate", None)
            if code in _FULL_CODES:
                raise DiskFull from error
            if isinstance(error, sa.exc.OperationalError) or error.connection_invalidated:
                raise DatabaseDown(str(error.orig)) from error
            raise

    @contextmanager
    def writing(self, patience: float = postgres.SILENT_SECONDS) -> Iterator[sa.Connection]:
        """A transaction, each of whose statements may take `patience` seconds.

        SQLite has no row locks, so there it locks the file from the start.
        """
        with self.reading() as connection:
            if isinstance(own := connection.connection.dbapi_connection, WatchedConnection):
                own.patience = patience
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self._sqlite else "BEGIN")
            yield connection
            connection.commit()

    def require_room(self) -> None:
        """Raises DiskFull. A small write proves nothing, since it may fit into the files' slack."""
        if not self._sqlite:
            with self.writing() as db:
                postgres.write_temporary_file(db, _ROOM_BYTES)
            return
        try:
            with tempfile.TemporaryFile(dir=Path(self._engine.url.database or "").parent) as file:
                file.write(os.urandom(_ROOM_BYTES))  # which no file system can compress
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise DiskFull from error
            raise DatabaseDown(f"its folder takes no writes: {error.strerror}") from error

    def close(self) -> None:
        """Close the idle connections. The next use opens new ones."""
        self._engine.dispose()


def database_url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sa.URL.create("sqlite", database=str(settings.data_dir / "shopsched.db"))
    text = settings.database_url.get_secret_value()
    return sa.make_url(text) if text.startswith("sqlite") else postgres.parse_url(text)


def _engine(url: sa.URL, wait_seconds: float, **connect_args: object) -> sa.Engine:
    return sa.create_engine(
        url,
        connect_args=connect_args,
        isolation_level="AUTOCOMMIT",
        pool_use_lifo=True,
        pool_size=8,
        max_overflow=0,
        pool_timeout=wait_seconds,
        hide_parameters=True,
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = _engine(url, _SQLITE_SECONDS, timeout=_SQLITE_SECONDS)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgres_engine(url: sa.URL, settings: Settings) -> sa.Engine:
    engine = _engine(url, postgres.SILENT_SECONDS)
    postgres.watch(engine, settings.lease_seconds)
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
