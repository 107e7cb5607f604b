"""What a saved schedule misses and warns of, and a quick way from a run to its replans."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("forbidden", "time_missed", "time_overdue"):
        op.add_column("trials", sa.Column(name, sa.Double, nullable=False, server_default="0"))
    op.add_column("trials", sa.Column("warnings", sa.JSON))
    op.add_column("runs", sa.Column("has_misses", sa.Boolean))
    op.add_column("runs", sa.Column("schedule_warnings", sa.JSON))
    op.create_index("runs_parent_index", "runs", ["parent"])
