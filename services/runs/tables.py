"""The tables. Bodies stand apart from the rows that are polled, listed and swept."""

import json
import secrets
import time
import zlib
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa

from shopsched.solver_ext.schema.schedule import Misses
from shopsched.solver_ext.tools.collector import collector_paused


class Status(StrEnum):
    """Of a run, and of a trial."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Kind(StrEnum):
    """Of a run that belongs to a shop."""

    REPLAN = "replan"
    SCENARIO = "scenario"


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone, and PostgreSQL answers in the session's."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def new_id() -> str:
    """Microseconds and then chance, so that ids sort by age and serve as the list's cursor."""
    return f"{time.time_ns() // 1000:013x}{secrets.token_hex(10)}"[:32]


def pack(document: object) -> bytes:
    """A body as it is stored. This is slow for a large shop: do it before the transaction."""
    text = json.dumps(document, separators=(",", ":"), allow_nan=False)
    return zlib.compress(text.encode(), level=1)


def unpack(body: bytes) -> Any:
    with collector_paused():
        return json.loads(zlib.decompress(body))


metadata = sa.MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_index",
    }
)

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),  # sorts by age
    sa.Column("client", sa.Text, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("parent", sa.String(32)),  # no foreign key: a run outlives its parent
    sa.Column("sync", sa.JSON(none_as_null=True)),  # what a new `shop` did to the parent's jobs
    sa.Column("objective_name", sa.Text, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.String(64)),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    sa.Column("progress", sa.Double, nullable=False, default=0.0),
    sa.Column("objective", sa.Double),
    sa.Column("lower_bound", sa.Double),
    sa.Column("has_misses", sa.Boolean),  # these two are of its best schedule
    sa.Column("schedule_warnings", sa.JSON),
    sa.Column("error", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("started_at", Moment),
    sa.Column("served_at", Moment),  # when a worker last took one of its trials
    sa.Column("finished_at", Moment),
    sa.Column("shop", sa.Text),  # its name
    sa.Column("kind", sa.String(16)),
    sa.Column("revision", sa.BigInteger),  # of the shop, once the request has been made
    sa.Column("published_at", Moment),
    sa.UniqueConstraint("client", "idempotency_key"),
    sa.Index(None, "client", "id"),
    sa.Index(None, "status", "client", "id"),
    sa.Index(None, "client", "served_at"),
    sa.Index(None, "finished_at"),
    sa.Index(None, "parent"),
    sa.Index(None, "client", "shop", "id"),
)

requests = sa.Table(
    "requests",
    metadata,
    sa.Column("run_id", sa.ForeignKey(runs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.Column("notes", sa.LargeBinary),  # what a shop has to remember of this run
)

trials = sa.Table(
    "trials",
    metadata,
    sa.Column("run_id", sa.ForeignKey(runs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),  # in `request.solver.trials()`
    sa.Column("seed", sa.BigInteger, nullable=False),
    sa.Column("decoder", sa.String(16)),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("token", sa.String(32)),  # set while running, and new at every claim
    sa.Column("lease_expires_at", Moment),
    sa.Column("is_lent", sa.Boolean),  # its slot also ran a shop's trial at the last beat
    sa.Column("deaths", sa.Integer, nullable=False, default=0),
    sa.Column("progress", sa.Double, nullable=False, default=0.0),
    sa.Column("objective", sa.Double),  # of its saved schedule
    sa.Column("lower_bound", sa.Double),
    *(sa.Column(name, sa.Double, nullable=False, server_default="0") for name in Misses._fields),
    sa.Column("warnings", sa.JSON),
    sa.Column("seconds", sa.Double, nullable=False, default=0.0),
    sa.Column("evaluations", sa.BigInteger, nullable=False, default=0),
    sa.Column("history", sa.JSON, nullable=False, default=list),
    sa.Index(None, "status", "run_id", "position"),
)

schedules = sa.Table(
    "schedules",
    metadata,
    sa.Column("run_id", sa.String(32), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("machine_use", sa.LargeBinary, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(
        ["run_id", "position"], [trials.c.run_id, trials.c.position], ondelete="CASCADE"
    ),
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),  # host/chance
    sa.Column("alive_until", Moment, nullable=False),
)

counters = sa.Table(
    "counters",
    metadata,
    sa.Column("name", sa.String(32), primary_key=True),
    sa.Column("value", sa.BigInteger, nullable=False),
)

# A shop's times are seconds on its own time line: see `services/shops/timeline.py`.
shops = sa.Table(
    "shops",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("client", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("settings", sa.JSON, nullable=False),
    sa.Column("clock", sa.JSON, nullable=False),
    sa.Column("now", sa.Double, nullable=False),  # the later of `told` and the events that count
    sa.Column("told", sa.Double, nullable=False),  # the latest time of any edit
    sa.Column("stated", sa.Double, nullable=False),  # the time of the last statement
    sa.Column("revision", sa.BigInteger, nullable=False, default=0),
    sa.Column("edited", sa.BigInteger, nullable=False, default=0),  # the last revision by an edit
    sa.Column("wanted", sa.BigInteger, nullable=False, default=0),  # the last that needs a replan
    sa.Column("urgent", sa.BigInteger, nullable=False, default=0),  # the last that cuts one short
    sa.Column("event_count", sa.BigInteger, nullable=False, default=0),
    sa.Column("plan", sa.String(32)),
    sa.Column("plan_revision", sa.BigInteger, nullable=False, default=0),
    sa.Column("proposal", sa.String(32)),
    sa.Column("proposal_revision", sa.BigInteger, nullable=False, default=0),
    sa.Column("replan", sa.String(32)),  # the one that is queued or running
    sa.Column("error", sa.Text),
    sa.Column("failures", sa.Integer, nullable=False, default=0),  # of replans, in a row
    sa.Column("wake_at", Moment),  # when to replan even with no news
    sa.UniqueConstraint("client", "name"),
)

outlines = sa.Table(
    "outlines",
    metadata,
    sa.Column("shop_id", sa.ForeignKey(shops.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),  # the names that events may use
)

edits = sa.Table(  # the ERP's statements and the planner's changes
    "edits",
    metadata,
    sa.Column("shop_id", sa.ForeignKey(shops.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("revision", sa.BigInteger, primary_key=True),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.String(64), nullable=False),
    sa.Column("body", sa.LargeBinary),  # until it has long been in the plan
)

events = sa.Table(
    "events",
    metadata,
    sa.Column("shop_id", sa.ForeignKey(shops.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("position", sa.BigInteger, nullable=False),  # in the order of arrival
    sa.Column("revision", sa.BigInteger, nullable=False),  # at which it got its status
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("at", sa.Double, nullable=False),  # for a void, the shop's time when it came
    sa.Column("until", sa.Double),
    sa.Column("job", sa.Text),
    sa.Column("target", sa.Text),
    sa.Column("body", sa.JSON, nullable=False),
    sa.Index(None, "shop_id", "position"),
    sa.Index(None, "shop_id", "revision"),
    sa.Index(None, "shop_id", "job"),
    sa.Index(None, "shop_id", "target"),
    sa.Index(None, "shop_id", "status", "at"),
)

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("client", sa.Text, nullable=False),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("types", sa.JSON, nullable=False),
    sa.Column("secret", sa.Text, nullable=False),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("busy_until", Moment, nullable=False),  # a courier's lease
    sa.Index(None, "client"),
)

deliveries = sa.Table(
    "deliveries",
    metadata,
    sa.Column("webhook_id", sa.ForeignKey(webhooks.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("id", sa.String(32), primary_key=True),  # sorts by age
    sa.Column("body", sa.JSON, nullable=False),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("detail", sa.Text),
    sa.Column("attempted_at", Moment),
    sa.Column("due_at", Moment),  # while it is pending
    sa.Index(None, "webhook_id", "due_at"),
)
