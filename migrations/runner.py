"""Runs Alembic on a connection, so that an installed package needs no `alembic.ini`."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

_FOLDER = Path(__file__).parent
_MIGRATION_LOCK = 0x73686F70  # "shop"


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
    command.upgrade(alembic_config(db), "head")


def is_behind(db: sa.Connection) -> bool:
    """Whether migrations are due. A schema from a later release is not behind."""
    _head, *older = (script.revision for script in ScriptDirectory(_FOLDER).walk_revisions())
    current = MigrationContext.configure(db).get_current_revision()
    return current in (None, *older)
