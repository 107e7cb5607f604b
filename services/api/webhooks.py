"""Routes that say where to announce the ends of runs and the new plans of shops."""

from datetime import datetime
from typing import Any, Literal, get_args

import sqlalchemy as sa
from flask import Blueprint, Response
from pydantic import BaseModel, Field
from werkzeug.exceptions import NotFound

from shopsched.services.api import inputs
from shopsched.services.api.access import current_client
from shopsched.services.api.bodies import at_most
from shopsched.services.api.context import service
from shopsched.services.api.documents import Input
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer, no_content
from shopsched.services.formats.draft import refusal
from shopsched.services.receivers import receiver_at
from shopsched.services.runs import outbox, submitting
from shopsched.services.runs.outbox import MessageType
from shopsched.services.runs.queries import Row

routes = Blueprint("webhooks", __name__, url_prefix="/v1/webhooks")

MOST_WEBHOOKS = 20  # of one client


class Subscription(Input):
    url: str = Field(max_length=2000, description="Its host must be in SHOPSCHED_WEBHOOK_HOSTS.")
    types: list[MessageType] = Field(list(get_args(MessageType)), min_length=1, max_length=10)


class Delivery(BaseModel):
    id: str = Field(description="The header `webhook-id`, which is the same in every attempt.")
    body: dict[str, Any]
    status: Literal["pending", "delivered", "failed"]
    attempts: int
    attempted_at: datetime | None
    detail: str | None = Field(description="How the last attempt ended.")


class Webhook(BaseModel):
    id: str
    url: str
    types: list[MessageType]
    created_at: datetime
    deliveries: list[Delivery] = Field(description="The latest, newest first.")


class NewWebhook(Webhook):
    secret: str = Field(description="It verifies the signatures, and is shown only this once.")


class WebhookList(BaseModel):
    webhooks: list[Webhook]


@routes.post("")
@at_most(2**14)
@describe({201: NewWebhook}, body=Subscription)
def add_webhook() -> Response:
    """Have a URL called when a run ends or a shop has a new plan."""
    wish, client = inputs.parse_body(Subscription), current_client()
    try:
        receiver_at(wish.url, service().settings.webhook_hosts)
    except ValueError as error:
        raise refusal(f"This URL cannot be called: {error}.", "/url") from None
    with service().database.writing() as db:
        submitting.take_turns(db, client)
        if len(outbox.list_webhooks(db, client)) >= MOST_WEBHOOKS:
            detail = f"You have {MOST_WEBHOOKS} webhooks, which is the limit. Delete one first."
            raise refusal(detail)
        row = _find(db, outbox.add_webhook(db, client, wish.url, sorted(set(wish.types))))
    response = answer(NewWebhook(**row._mapping, deliveries=[]), 201)
    response.location = f"{routes.url_prefix}/{row.id}"
    return response


@routes.get("")
@describe({200: WebhookList})
def list_webhooks() -> Response:
    """List your webhooks, with their last deliveries."""
    with service().database.reading() as db:
        rows = outbox.list_webhooks(db, current_client())
        return answer(WebhookList(webhooks=[_document(db, row) for row in rows]))


@routes.get("/<webhook_id>")
@describe({200: Webhook})
def get_webhook(webhook_id: str) -> Response:
    """Get a webhook, with its last deliveries."""
    with service().database.reading() as db:
        return answer(_document(db, _find(db, webhook_id)))


@routes.delete("/<webhook_id>")
@describe({204: None})
def delete_webhook(webhook_id: str) -> Response:
    """Delete a webhook, with the messages that it has not taken yet."""
    with service().database.writing() as db:
        outbox.delete_webhook(db, _find(db, webhook_id).id)
    return no_content()


def _find(db: sa.Connection, webhook_id: str) -> Row:
    for row in outbox.list_webhooks(db, current_client()):
        if row.id == webhook_id:
            return row
    raise NotFound("There is no such webhook.")


def _document(db: sa.Connection, row: Row) -> Webhook:
    latest = [Delivery(**each._mapping) for each in outbox.last_deliveries(db, row.id)]
    return Webhook(**row._mapping, deliveries=latest)
