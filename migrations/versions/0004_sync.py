"""The jobs that a replan's new `shop` has added, changed and closed."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("runs", sa.Column("sync", sa.JSON))
