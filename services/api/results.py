"""Routes that hand out what a run has found, and that score anyone's schedule."""

import statistics
from collections.abc import Sequence

from flask import Blueprint, Response

from shopsched.services.api import inputs
from shopsched.services.api.context import service
from shopsched.services.api.documents import Check, Statistics, Summary, Trial
from shopsched.services.api.lookup import find_run, load_plan, request_of, schedule_of
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.services.api.selection import Selection
from shopsched.services.formats.draft import faults_moved
from shopsched.services.formats.gantt import gantt_svg
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from shopsched.services.runs import queries
from shopsched.services.runs.queries import is_feasible
from shopsched.services.runs.tables import UNFINISHED, unpack
from shopsched.solver_ext.checker import Verdict, check
from shopsched.solver_ext.schema.request import Decoder, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import parse_request, read_back
from shopsched.solver_ext.worktime.clock import Clock

routes = Blueprint("results", __name__, url_prefix="/v1")

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SVG = "image/svg+xml"


@routes.get("/runs/<run_id>/request")
@describe({200: Request}, problems=[409])
def get_request(run_id: str) -> Response:
    """Get the request as it was understood, fit to be posted again."""
    request = request_of(find_run(run_id))
    request.pop("memory", None)  # clients of earlier releases refuse a field that they lack
    return answer(request)


@routes.get("/runs/<run_id>/schedule")
@describe({200: Schedule}, query=Selection, problems=[409])
def get_schedule(run_id: str) -> Response:
    """Get the best schedule so far. It is `final` once the run has ended."""
    run, selection = find_run(run_id), inputs.parse_query(Selection)
    return answer(
        selection.of(schedule_of(run), lambda: Clock.of(read_back(Request, request_of(run))))
    )


@routes.get("/runs/<run_id>/schedule.csv")
@describe({200: CSV}, problems=[409])
def get_schedule_csv(run_id: str) -> Response:
    """Get the schedule as CSV."""
    return _download(schedule_csv(*load_plan(run_id)), CSV, f"schedule-{run_id}.csv")


@routes.get("/runs/<run_id>/schedule.xlsx")
@describe({200: XLSX}, problems=[409])
def get_schedule_xlsx(run_id: str) -> Response:
    """Get the schedule as a workbook."""
    return _download(schedule_xlsx(*load_plan(run_id)), XLSX, f"schedule-{run_id}.xlsx")


@routes.get("/runs/<run_id>/gantt.svg")
@describe({200: SVG}, problems=[409])
def get_gantt(run_id: str) -> Response:
    """Get the schedule as a Gantt chart."""
    return Response(gantt_svg(*load_plan(run_id)), mimetype=SVG)


@routes.get("/runs/<run_id>/statistics")
@describe({200: Statistics})
def get_statistics(run_id: str) -> Response:
    """Get the trials, their summary by decoder, and the best schedule's figures."""
    find_run(run_id)
    with service().database.reading() as db:
        trials = [
            Trial(**row._mapping, feasible=is_feasible(row))
            for row in queries.list_trials(db, run_id)
        ]
        use = queries.machine_use(db, run_id)
    decoders = dict.fromkeys(trial.decoder for trial in trials)
    summary = [_summarise(decoder, trials) for decoder in decoders]
    return answer(Statistics(summary=summary, trials=trials, **(unpack(use) if use else {})))


@routes.post("/checks")
@describe({200: Verdict}, body=Check)
def check_schedule() -> Response:
    """Check and score a schedule, whoever made it."""
    body = inputs.parse_body(Check)
    with faults_moved("", "/request"):
        request = parse_request(body.request, service().settings.limit)
    with faults_moved("", "/schedule"):
        return answer(check(request, body.schedule, service().settings.limit))


def _download(content: bytes, mimetype: str, name: str) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, mimetype=mimetype, headers=disposition)


def _summarise(decoder: Decoder | None, trials: Sequence[Trial]) -> Summary:
    ended = [
        (trial.objective, trial.seconds, trial.feasible)
        for trial in trials
        if trial.decoder == decoder
        and trial.status not in UNFINISHED
        and trial.objective is not None
    ]
    if not ended:
        return Summary(decoder=decoder, trials=0)
    objectives, seconds, feasible = zip(*ended, strict=True)
    return Summary(
        decoder=decoder,
        trials=len(ended),
        infeasible=feasible.count(False),
        best=min(objectives),
        mean=statistics.fmean(objectives),
        worst=max(objectives),
        stdev=statistics.stdev(objectives) if len(ended) > 1 else 0,
        mean_seconds=statistics.fmean(seconds),
    )
