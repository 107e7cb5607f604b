"""What a server command does before it runs, with a plain message for each thing that can fail."""

import atexit
import errno
import gc
import logging
import math
import os
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import click
import sqlalchemy as sa
from pydantic import ValidationError
from pydantic_settings import SettingsError

from shopsched.migrations import runner
from shopsched.services.api.hosts import is_loopback
from shopsched.services.logs import configure_logging, redact
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.settings import QUOTING_HINT, Settings

log = logging.getLogger(__name__)

_SHORTEST_KEY = 12
_NOT_ALLOWED = ("42501", "3F000")  # PostgreSQL's codes for no privilege, and no schema to use


class BadSettings(click.ClickException):
    exit_code = 2


def load_settings() -> Settings:
    """Also sets up the log and the data folder."""
    try:
        settings = Settings()
    except SettingsError as error:
        raise BadSettings(str(error)) from None
    except ValidationError as error:
        lines = [
            f"SHOPSCHED_{'_'.join(map(str, fault['loc'])).upper()}:"
            f" {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        ]
        raise BadSettings("\n".join(lines)) from None
    configure_logging(settings)
    atexit.register(gc.freeze)  # spares the last collection, which is most of the time to stop
    # Celery would prefer these, left by some other application, to our settings.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    if not (settings.database_url and settings.broker_url):
        try:
            settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise BadSettings(f"Cannot use {settings.data_dir}: {error.strerror}.") from None
    return settings


def require_keys_beyond_loopback(settings: Settings, host: str) -> None:
    if settings.published_on:  # a container's own address says nothing of who can reach it
        host = settings.published_on.rpartition(":")[0].strip("[]")
    if not (is_loopback(host) or settings.keys or settings.allow_anonymous):
        raise BadSettings(
            f"With no keys, anyone who can reach {host or 'this machine'} could read and delete"
            " every run. Set SHOPSCHED_API_KEYS=name:key, or SHOPSCHED_ALLOW_ANONYMOUS=true"
            " to allow that."
        )


def warn_of_short_keys(settings: Settings) -> None:
    for client, key, _ in settings.keys:
        if len(key) < _SHORTEST_KEY:
            message = "the key of %s has fewer than %d characters, and can be guessed. %s"
            log.warning(message, client, _SHORTEST_KEY, QUOTING_HINT)


def listen(settings: Settings, host: str, port: int) -> socket.socket:
    require_keys_beyond_loopback(settings, host)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is already in use. Stop what uses it, or pick one with --port."
        else:
            message = f"Cannot listen on {host}, port {port}: {error.strerror}."
        raise click.ClickException(message) from None


def migrate(settings: Settings) -> None:
    with (
        _explained(settings),
        closing(Database(settings)) as database,
        database.writing(patience=math.inf) as db,
    ):
        runner.upgrade(db)


def require_schema(settings: Settings) -> None:
    """A database that is down is no reason not to start: the service waits for it."""
    with (
        _explained(settings),
        suppress(DatabaseDown),
        closing(Database(settings)) as database,
        database.reading() as db,
    ):
        if runner.is_behind(db):
            raise click.ClickException("The database is not up to date. Run: shopsched migrate")


@contextmanager
def _explained(settings: Settings) -> Iterator[None]:
    try:
        yield
    except (DatabaseDown, runner.Unsuitable, sa.exc.SQLAlchemyError) as error:
        cause = getattr(error, "orig", error)
        reason = str(cause).partition("\nLINE ")[0]  # after which it quotes our SQL
        if getattr(cause, "sqlstate", None) in _NOT_ALLOWED:
            reason += ".\nThe URL's role must own it: ALTER DATABASE name OWNER TO role"
        message = f"Cannot use the database: {reason}"
        raise click.ClickException(redact(message, settings.secrets())) from None
