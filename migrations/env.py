"""Alembic runs this file, with the connection that `runner` hands it."""

from alembic import context

from shopsched.services.runs.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,  # SQLite alters a table by copying it
)
context.run_migrations()
