"""Routes that make, follow and end runs."""

import logging
from collections.abc import Callable

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict

from shopsched.services.api import inputs
from shopsched.services.api.access import current_client
from shopsched.services.api.context import service
from shopsched.services.api.documents import MAX_WAIT_SECONDS, ListQuery, Run, RunList, WaitQuery
from shopsched.services.api.lookup import find_run, find_run_in, load_plan, wait_for_end
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer, no_content, run_document
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.overrides import objective_warnings
from shopsched.services.formats.reading import read_request
from shopsched.services.runs import lifecycle, queries, submitting
from shopsched.services.runs.submitting import Idempotency, Submission
from shopsched.solver_ext.replanning import Changes, replan
from shopsched.solver_ext.schema.request import Request

log = logging.getLogger(__name__)
routes = Blueprint("runs", __name__, url_prefix="/v1/runs")

_CANCEL_WAIT_SECONDS = 2


@routes.post("")
@describe({202: Run}, query=ReadOptions, body=Request, upload=True)
def submit_run() -> Response:
    """Ask for a schedule.

    The body is a JSON request, or a sheet or benchmark file: raw, or in the form field `file`.
    Several `files`, or a zip, are the tables of one shop. Options go in the query or the form.
    """
    upload = inputs.read_upload()

    def prepare() -> Submission:
        request, warnings = read_request(upload.files, upload.options, service().settings.limit)
        return Submission(request, warnings + objective_warnings(request))

    return queue_run(prepare, inputs.idempotency(upload.identity(), upload.options))


@routes.post("/<run_id>/reschedule")
@describe(
    {202: Run}, query=inputs.ReplanQuery, body=Changes, form=inputs.ActualsForm, problems=[409]
)
def reschedule_run(run_id: str) -> Response:
    """Plan again from this run's schedule, after the shop has changed.

    To send files, post a form: the JSON in `changes`, a sheet of actuals in `file`, and the files
    of a new shop in `shop`. Options override the changes, and what neither sets stays as it is.
    """
    posted = inputs.read_changes()

    def prepare() -> Submission:
        old, schedule = load_plan(run_id)
        news, notes = posted.beside(old, lambda: schedule)
        request, warnings, sync = replan(old, schedule, news, service().settings.limit)
        submission = Submission(request, notes + warnings, parent=run_id)
        submission.run["sync"] = sync and sync.model_dump()
        return submission

    return queue_run(prepare, posted.idempotency(run_id))


@routes.get("")
@describe({200: RunList}, query=ListQuery)
def list_runs() -> Response:
    """List your runs, newest first."""
    query = inputs.parse_query(ListQuery)
    with service().database.reading() as db:
        rows = queries.list_runs(
            db,
            current_client(),
            query.status,
            query.cursor,
            query.limit + 1,
            parent=query.parent,
            shop=query.shop,
            kind=query.kind,
        )
    page = [run_document(row) for row in rows[: query.limit]]
    return answer(RunList(runs=page, next=page[-1].id if len(rows) > len(page) else None))


@routes.get("/<run_id>")
@describe({200: Run}, query=WaitQuery)
def get_run(run_id: str) -> Response:
    """Get a run's status.

    With `wait`, the answer comes as soon as the run ends. A server that is stopping, or has too
    many waiting, answers at once, with `Retry-After`.
    """
    seconds = min(inputs.parse_query(WaitQuery).wait, MAX_WAIT_SECONDS)
    run = find_run(run_id)
    waited = wait_for_end(run, seconds)
    response = answer(run_document(waited or run))
    if waited is None:
        response.retry_after = 1
    return response


@routes.post("/<run_id>/cancel")
@describe({200: Run})
def cancel_run(run_id: str) -> Response:
    """Stop a run and keep its best schedule. A run that has ended stays as it is."""
    find_run(run_id)
    with service().database.writing() as db:
        lifecycle.cancel(db, run_id)
    log.info("cancel requested", extra={"run": run_id, "client": current_client()})
    run = find_run(run_id)
    return answer(run_document(wait_for_end(run, _CANCEL_WAIT_SECONDS) or run))


@routes.delete("/<run_id>")
@describe({204: None}, problems=[409])
def delete_run(run_id: str) -> Response:
    """Delete a run, with its request and schedule. This stops it if it is running.

    A shop's plan and its proposal cannot be deleted.
    """
    find_run(run_id)
    with service().database.writing() as db:
        if not lifecycle.delete(db, run_id):
            raise Conflict(
                "This run is a shop's plan or proposal. Delete the shop to be rid of it."
            )
    log.info("run deleted", extra={"run": run_id, "client": current_client()})
    return no_content()


def queue_run(prepare: Callable[[], Submission], idempotency: Idempotency | None) -> Response:
    client, database = current_client(), service().database
    room = service().settings.max_queued_runs
    # Asking first spares a repeat or a refusal the work of reading the body.
    with database.reading() as db:
        earlier = submitting.admit(db, client, idempotency, room)
    if earlier:
        row = find_run(earlier)
    else:
        submission = prepare()
        with database.writing() as db:
            run_id = submitting.submit(db, client, submission, idempotency, room)
            # Read before the commit, so that no outage after it turns a stored run into a 503.
            row = find_run_in(db, run_id)
        service().wake_workers()
        log.info("run accepted", extra={"run": run_id, "client": client})
    run = run_document(row)
    response = answer(run, 202)
    response.location = run.links.self
    return response
