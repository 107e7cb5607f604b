"""Webhooks, and the messages that wait to be delivered to them.

A message is written in the transaction that makes it true, and stays due until its receiver has
taken it. So it is delivered at least once, whatever dies.
"""

import base64
import secrets
from collections.abc import Sequence
from typing import Literal

import sqlalchemy as sa

from shopsched.services.runs.database import now
from shopsched.services.runs.queries import Row, is_feasible
from shopsched.services.runs.tables import deliveries, new_id, runs, webhooks

MessageType = Literal["run.ended", "shop.planned"]

SECRET_PREFIX = "whsec_"
LISTED_DELIVERIES = 20
MOST_ATTEMPTS = 84  # which take three days
_LONGEST_PAUSE = 3600

_IS_DUE = deliveries.c.due_at <= now()


def add_webhook(db: sa.Connection, client: str, url: str, types: Sequence[MessageType]) -> str:
    webhook_id = new_id()
    secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    row = {"id": webhook_id, "client": client, "url": url, "types": types, "secret": secret}
    db.execute(webhooks.insert().values(created_at=now(), busy_until=now(), **row))
    return webhook_id


def list_webhooks(db: sa.Connection, client: str) -> Sequence[Row]:
    return db.execute(sa.select(webhooks).filter_by(client=client).order_by(webhooks.c.id)).all()


def delete_webhook(db: sa.Connection, webhook_id: str) -> None:
    db.execute(webhooks.delete().filter_by(id=webhook_id))


def last_deliveries(db: sa.Connection, webhook_id: str) -> Sequence[Row]:
    query = sa.select(deliveries).filter_by(webhook_id=webhook_id)
    return db.execute(query.order_by(deliveries.c.id.desc()).limit(LISTED_DELIVERIES)).all()


def announce(db: sa.Connection, kind: MessageType, run_id: str) -> None:
    """Write a message about the run, as it stands now, for each webhook that wants one."""
    run = db.execute(sa.select(runs, now().label("present")).filter_by(id=run_id)).one()
    listening = sa.select(webhooks.c.id, webhooks.c.types).filter_by(client=run.client)
    data = {"run": run.id, "shop": run.shop, "revision": run.revision, "status": run.status}
    data["feasible"] = is_feasible(run)
    body = {"type": kind, "timestamp": run.present.isoformat(), "data": data}
    # The lock keeps a webhook from being deleted under its new message.
    for webhook in db.execute(listening.with_for_update(read=True, key_share=True)).all():
        if kind in webhook.types:
            message = {"webhook_id": webhook.id, "id": new_id(), "body": body}
            db.execute(deliveries.insert().values(status="pending", due_at=now(), **message))


def waiting_webhooks(db: sa.Connection) -> Sequence[Row]:
    """Those with a message that is due, and that nobody is calling."""
    has_mail = sa.exists().where(deliveries.c.webhook_id == webhooks.c.id, _IS_DUE)
    return db.execute(sa.select(webhooks).where(webhooks.c.busy_until <= now(), has_mail)).all()


def take(db: sa.Connection, webhook_id: str, seconds: float) -> Row | None:
    """The webhook's next message. Nobody else calls its receiver for so long."""
    due = sa.select(deliveries).where(deliveries.c.webhook_id == webhook_id, _IS_DUE)
    free = webhooks.update().where(webhooks.c.id == webhook_id, webhooks.c.busy_until <= now())
    if not db.execute(free.values(busy_until=now(seconds))).rowcount:
        return None
    message = db.execute(due.order_by(deliveries.c.due_at, deliveries.c.id).limit(1)).first()
    if message is None:
        _free(db, webhook_id, 0)
    return message


def record(db: sa.Connection, message: Row, is_taken: bool, detail: str) -> None:
    """After a failure the message waits ever longer, and the receiver is left alone a moment."""
    _free(db, message.webhook_id, 0 if is_taken else 1)
    attempts = message.attempts + 1
    status = "delivered" if is_taken else "pending" if attempts < MOST_ATTEMPTS else "failed"
    due_at = now(min(2**message.attempts, _LONGEST_PAUSE)) if status == "pending" else None
    of_webhook = deliveries.c.webhook_id == message.webhook_id
    db.execute(
        deliveries.update()
        .where(of_webhook, deliveries.c.id == message.id)
        .values(status=status, attempts=attempts, detail=detail, attempted_at=now(), due_at=due_at)
    )
    over = (of_webhook, deliveries.c.due_at.is_(None))
    listed = sa.select(deliveries.c.id).where(*over).order_by(deliveries.c.id.desc())
    if old := db.scalars(listed.offset(LISTED_DELIVERIES)).all():
        db.execute(deliveries.delete().where(of_webhook, deliveries.c.id.in_(old)))


def _free(db: sa.Connection, webhook_id: str, after: float) -> None:
    db.execute(webhooks.update().filter_by(id=webhook_id).values(busy_until=now(after)))
