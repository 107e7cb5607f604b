"""Answers: from models and rows to responses."""

import json

from flask import Response
from pydantic import BaseModel

from shopsched.services.api.context import service
from shopsched.services.api.documents import Links, Run
from shopsched.services.runs.queries import Row, is_feasible
from shopsched.services.runs.tables import UNFINISHED

JSON = "application/json"
NO_WORKER = "No worker is alive, so this run waits. Start one with `shopsched worker`."
DISK_FULL = "The database's disk is full, so nothing can be saved until space is freed on it."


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
    return run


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
