"""Trials are ranked first by how long they overstep kept tools and blocked stations."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    column = sa.Column("time_overstepped", sa.Double, nullable=False, server_default="0")
    op.add_column("trials", column)
