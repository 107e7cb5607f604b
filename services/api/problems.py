"""Every error as an RFC 9457 problem document."""

import logging
from http import HTTPStatus
from json import JSONDecodeError

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from shopsched.services.api.context import service
from shopsched.services.api.documents import FaultDocument, ProblemDocument
from shopsched.services.api.outputs import DISK_FULL
from shopsched.services.formats.draft import refusal
from shopsched.services.runs.database import DatabaseDown, DiskFull
from shopsched.services.runs.submitting import KeyReused, QueueFull
from shopsched.services.shops.editing import Refused
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, storable

log = logging.getLogger(__name__)

PROBLEM_JSON = "application/problem+json"


def problem(
    status: int, detail: str, faults: list[Fault] | None = None, retry_after: int | None = None
) -> Response:
    document = ProblemDocument(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=storable(detail),
        errors=faults and [_fault_document(fault) for fault in faults],
    )
    response = Response(document.model_dump_json(exclude_none=True), status, mimetype=PROBLEM_JSON)
    response.retry_after = retry_after
    return response


def register_problems(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.register_error_handler(InvalidRequest, _invalid)
    app.register_error_handler(KeyReused, _key_reused)
    app.register_error_handler(Refused, lambda error: problem(409, str(error)))
    app.register_error_handler(QueueFull, _queue_full)
    app.register_error_handler(DatabaseDown, _database_down)
    app.register_error_handler(Exception, _bug)


def _fault_document(fault: Fault) -> FaultDocument:
    return FaultDocument(pointer=fault.pointer, detail=fault.detail)


def _http_error(error: HTTPException) -> Response:
    response = problem(error.code or 500, error.description or error.name)
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _too_large(error: RequestEntityTooLarge) -> Response:
    if error.description == RequestEntityTooLarge.description:  # as Werkzeug's form parser has it
        return problem(413, "The form has too many fields, or one that is too long.")
    return _http_error(error)


def _invalid(error: InvalidRequest) -> Response:
    faults = error.faults
    if request.is_json and isinstance(error.__context__, JSONDecodeError):
        return problem(400, faults[0].detail)
    detail = faults[0].detail
    if len(faults) > 1:
        stop = "" if detail.endswith((".", "?")) else "."
        detail += f"{stop} And {len(faults) - 1} more: see errors."
    return problem(422, detail, faults)


def _key_reused(_error: KeyReused) -> Response:
    detail = "This Idempotency-Key was first sent with another body. Use a new key."
    return _invalid(refusal(detail))


def _queue_full(_error: QueueFull) -> Response:
    limit = service().settings.max_queued_runs
    detail = f"You have {limit} unfinished runs, which is the limit. Wait for one, or cancel one."
    return problem(429, detail, retry_after=5)


def _database_down(error: DatabaseDown) -> Response:
    log.warning("the database is down: %s", error)
    detail = "The database cannot be used just now. Try again shortly."
    return problem(503, DISK_FULL if isinstance(error, DiskFull) else detail, retry_after=2)


def _bug(error: Exception) -> Response:
    run = {"run": run_id} if (run_id := (request.view_args or {}).get("run_id")) else {}
    log.error("%s %s failed", request.method, request.url_rule, exc_info=error, extra=run)
    return problem(500, "The server failed. Its log has the details.")
