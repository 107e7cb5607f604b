"""Runs, their trials and bodies, live workers and counters."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _create_runs()
    _create_trials()
    _create_bodies()
    op.create_table(
        "workers",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("alive_until", sa.DateTime(timezone=True), nullable=False),
    )
    counters = op.create_table(
        "counters",
        sa.Column("name", sa.String(32), primary_key=True),
        sa.Column("value", sa.BigInteger, nullable=False),
    )
    op.bulk_insert(counters, [{"name": "lost_leases", "value": 0}])


def _create_runs() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("client", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("parent", sa.String(32)),
        sa.Column("objective_name", sa.Text, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.String(64)),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("objective", sa.Double),
        sa.Column("lower_bound", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("served_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.UniqueConstraint("client", "idempotency_key"),
    )
    op.create_index(None, "runs", ["client", "id"])
    op.create_index(None, "runs", ["status", "client", "id"])
    op.create_index(None, "runs", ["client", "served_at"])
    op.create_index(None, "runs", ["finished_at"])


def _create_trials() -> None:
    op.create_table(
        "trials",
        sa.Column("run_id", sa.String(32), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("decoder", sa.String(16)),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("token", sa.String(32)),
        sa.Column("lease_expires_at", sa.DateTime(timezone=True)),
        sa.Column("deaths", sa.Integer, nullable=False),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("objective", sa.Double),
        sa.Column("lower_bound", sa.Double),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.Column("evaluations", sa.BigInteger, nullable=False),
        sa.Column("history", sa.JSON, nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], ondelete="CASCADE"),
    )
    op.create_index(None, "trials", ["status", "run_id", "position"])


def _create_bodies() -> None:
    op.create_table(
        "requests",
        sa.Column("run_id", sa.String(32), primary_key=True),
        sa.Column("body", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "schedules",
        sa.Column("run_id", sa.String(32), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("machine_use", sa.LargeBinary, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "position"], ["trials.run_id", "trials.position"], ondelete="CASCADE"
        ),
    )
