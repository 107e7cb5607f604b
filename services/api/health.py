"""Liveness and readiness."""

from contextlib import suppress

from flask import Blueprint, Response

from shopsched.services.api.access import public
from shopsched.services.api.context import service
from shopsched.services.api.documents import Health, Readiness
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.services.runs import queries, upkeep
from shopsched.services.runs.broker import BrokerDown
from shopsched.services.runs.database import Database, DatabaseDown, DiskFull

routes = Blueprint("health", __name__)

_PROBE_SECONDS = 3


@routes.get("/healthz")
@public
@describe({200: Health})
def get_health() -> Response:
    """Say that the API is alive."""
    return answer(Health())


@routes.get("/readyz")
@public
@describe({200: Readiness, 503: Readiness})
def get_readiness() -> Response:
    """Say which parts are up: 503 if the database or the broker is down, read-only or full."""
    parts = Readiness(database="down", broker="down", workers=None)
    probe = service().prober.submit(_count_workers, service().database)
    try:
        parts.workers = probe.result(_PROBE_SECONDS)
        parts.database = "up"
    except (DatabaseDown, TimeoutError) as error:
        parts.disk_full = isinstance(error, DiskFull)
    probe.cancel()
    with suppress(BrokerDown):
        if broker := service().broker:
            broker.probe()
        parts.broker = "up"
    if parts.database == parts.broker == "up":
        return answer(parts)
    response = answer(parts, 503)
    response.retry_after = 2
    return response


def _count_workers(database: Database) -> int:
    database.require_room()
    with database.reading() as db:
        upkeep.try_writing(db)
        return queries.count_live_workers(db)
