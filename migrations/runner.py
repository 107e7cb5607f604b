"""Runs Alembic on a connection, so that an installed package needs no `alembic.ini`."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

_FOLDER = Path(__file__).parent
_MIGRATION_LOCK = 0x73686F70  # "shop"


class Unsuitable(Exception):
    """The database cannot be brought up to date, for the reason given."""


def alembic_config(db: sa.Connection) -> Config:
    config = Config(attributes={"connection": db})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    return config


def upgrade(db: sa.Connection) -> None:
    """Bring the schema up to date, inside the caller's transaction."""
    if db.dialect.name == "postgresql":
        db.execute(sa.text("SET LOCAL lock_timeout = 0"))
        db.execute(sa.text("SET LOCAL idle_in_transaction_session_timeout = 0"))
        db.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    current = MigrationContext.configure(db).get_current_revision()
    if current is None:
        _require_unicode(db)
    elif current not in _revisions():
        raise Unsuitable("a later release has migrated it. Install that, or restore a backup.")
    command.upgrade(alembic_config(db), "head")


def is_behind(db: sa.Connection) -> bool:
    """Whether migrations are due. A schema from a later release is not behind."""
    _head, *older = _revisions()
    current = MigrationContext.configure(db).get_current_revision()
    return current in (None, *older)


def _revisions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory(_FOLDER).walk_revisions()]


def _require_unicode(db: sa.Connection) -> None:
    """SQL_ASCII will do, since it keeps whatever bytes it is given."""
    if db.dialect.name == "postgresql":
        encoding = db.scalar(sa.text("SHOW server_encoding"))
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise Unsuitable(
                f"its encoding, {encoding}, cannot hold every name."
                " Make one with: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
            )
