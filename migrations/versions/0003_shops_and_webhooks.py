"""Shops with their edits and events, and webhooks with their outbox."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("runs", sa.Column("shop", sa.Text))
    op.add_column("runs", sa.Column("kind", sa.String(16)))
    op.add_column("runs", sa.Column("revision", sa.BigInteger))
    op.add_column("runs", sa.Column("published_at", MOMENT))
    op.create_index("runs_client_shop_id_index", "runs", ["client", "shop", "id"])
    op.add_column("requests", sa.Column("notes", sa.LargeBinary))
    op.add_column("trials", sa.Column("is_lent", sa.Boolean))
    _create_shops()
    _create_webhooks()


def _create_shops() -> None:
    op.create_table(
        "shops",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("client", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("clock", sa.JSON, nullable=False),
        sa.Column("now", sa.Double, nullable=False),
        sa.Column("told", sa.Double, nullable=False),
        sa.Column("stated", sa.Double, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("edited", sa.BigInteger, nullable=False),
        sa.Column("wanted", sa.BigInteger, nullable=False),
        sa.Column("urgent", sa.BigInteger, nullable=False),
        sa.Column("event_count", sa.BigInteger, nullable=False),
        sa.Column("plan", sa.String(32)),
        sa.Column("plan_revision", sa.BigInteger, nullable=False),
        sa.Column("proposal", sa.String(32)),
        sa.Column("proposal_revision", sa.BigInteger, nullable=False),
        sa.Column("replan", sa.String(32)),
        sa.Column("error", sa.Text),
        sa.Column("failures", sa.Integer, nullable=False),
        sa.Column("wake_at", MOMENT),
        sa.UniqueConstraint("client", "name"),
    )
    op.create_table(
        "outlines",
        sa.Column("shop_id", sa.String(32), _owner("shops.id"), primary_key=True),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "edits",
        sa.Column("shop_id", sa.String(32), _owner("shops.id"), primary_key=True),
        sa.Column("revision", sa.BigInteger, primary_key=True),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.String(64), nullable=False),
        sa.Column("body", sa.LargeBinary),
    )
    op.create_table(
        "events",
        sa.Column("shop_id", sa.String(32), _owner("shops.id"), primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("at", sa.Double, nullable=False),
        sa.Column("until", sa.Double),
        sa.Column("job", sa.Text),
        sa.Column("target", sa.Text),
        sa.Column("body", sa.JSON, nullable=False),
    )
    for columns in (["position"], ["revision"], ["job"], ["target"], ["status", "at"]):
        name = f"events_shop_id_{'_'.join(columns)}_index"
        op.create_index(name, "events", ["shop_id", *columns])


def _create_webhooks() -> None:
    op.create_table(
        "webhooks",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("client", sa.Text, nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("types", sa.JSON, nullable=False),
        sa.Column("secret", sa.Text, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("busy_until", MOMENT, nullable=False),
    )
    op.create_index("webhooks_client_index", "webhooks", ["client"])
    op.create_table(
        "deliveries",
        sa.Column("webhook_id", sa.String(32), _owner("webhooks.id"), primary_key=True),
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("body", sa.JSON, nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("detail", sa.Text),
        sa.Column("attempted_at", MOMENT),
        sa.Column("due_at", MOMENT),
    )
    op.create_index("deliveries_webhook_id_due_at_index", "deliveries", ["webhook_id", "due_at"])


def _owner(key: str) -> sa.ForeignKey:
    return sa.ForeignKey(key, ondelete="CASCADE")
