"""Answers: from models and rows to responses."""

import json

from flask import Response, g
from pydantic import BaseModel

from shopsched.services.api.context import service
from shopsched.services.api.documents import Links, Run
from shopsched.services.runs import queries
from shopsched.services.runs.queries import Row, is_feasible
from shopsched.services.runs.tables import UNFINISHED, Status

JSON = "application/json"
NO_WORKER = "No worker is alive, so this run waits. Start one with `shopsched worker`."
DISK_FULL = "The database's disk is full, so nothing can be saved until space is freed on it."
_PATIENCE = 1.5  # seconds, within which an idle worker has begun a run


def answer(document: BaseModel | dict[str, object], status: int = 200) -> Response:
    if isinstance(document, BaseModel):
        return Response(document.model_dump_json(), status, mimetype=JSON)
    text = json.dumps(document, ensure_ascii=False, separators=(",", ":"))
    return Response(text, status, mimetype=JSON)


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def run_document(row: Row) -> Run:
    run = Run(**row._mapping, feasible=is_feasible(row), links=_links(row.id))
    run.warnings += [each for each in row.schedule_warnings or [] if each not in run.warnings]
    if run.status in UNFINISHED and service().is_disk_full():
        run.warnings.append(DISK_FULL)
    elif run.status in UNFINISHED and not row.live_workers:
        run.warnings.append(NO_WORKER)
    elif run.status == Status.QUEUED and (row.present - row.created_at).total_seconds() > _PATIENCE:
        run.warnings.append(_what_is_waited_for())
    return run


def _what_is_waited_for() -> str:
    if "queue" not in g:  # once for a whole list of runs
        with service().database.reading() as db:
            g.queue = [queries.count_trials(db, status) for status in UNFINISHED]
    queued, running = g.queue
    return (
        f"This run waits for a worker to have a free slot. Trials running: {running:,};"
        f" queued, with its own: {queued:,}. Clients and their runs take turns."
    )


def _links(run_id: str) -> Links:
    run = f"/v1/runs/{run_id}"
    return Links(
        self=run,
        page=f"/runs/{run_id}",
        request=f"{run}/request",
        schedule=f"{run}/schedule",
        statistics=f"{run}/statistics",
        gantt=f"{run}/gantt.svg",
        csv=f"{run}/schedule.csv",
        xlsx=f"{run}/schedule.xlsx",
        cancel=f"{run}/cancel",
        reschedule=f"{run}/reschedule",
        comparison=f"{run}/comparison",
    )
