"""Answers: from models and rows to responses."""

import json
from collections.abc import Sequence

from flask import Response
from pydantic import BaseModel

from shopsched.services.api.context import service
from shopsched.services.api.documents import Links, Run
from shopsched.services.runs import queries
from shopsched.services.runs.queries import Row
from shopsched.services.runs.tables import Status

JSON = "application/json"
NO_WORKER = "No worker is alive, so this run waits. Start one with `shopsched worker`."


def answer(document: BaseModel | dict[str, object], status: int = 200) -> Response:
    if isinstance(document, BaseModel):
        return Response(document.model_dump_json(), status, mimetype=JSON)
    text = json.dumps(document, ensure_ascii=False, separators=(",", ":"))
    return Response(text, status, mimetype=JSON)


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def run_documents(rows: Sequence[Row]) -> list[Run]:
    documents = [Run(**row._mapping, links=_links(row.id)) for row in rows]
    if queued := [run for run in documents if run.status == Status.QUEUED]:
        with service().database.reading() as db:
            if not queries.count_live_workers(db):
                for run in queued:
                    run.warnings.append(NO_WORKER)
    return documents


def run_document(row: Row) -> Run:
    return run_documents([row])[0]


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
    )
