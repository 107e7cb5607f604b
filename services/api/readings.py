"""Routes that turn files into the parts of a replan's body, and start nothing."""

from flask import Blueprint, Response
from pydantic import BaseModel, Field

from shopsched.services.api import inputs
from shopsched.services.api.context import service
from shopsched.services.api.lookup import load_plan
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import JSON
from shopsched.services.formats.actuals import read_actuals
from shopsched.services.formats.new_jobs import read_new_jobs
from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.replanning.changes import Actual
from shopsched.solver_ext.schema.request import Job

routes = Blueprint("readings", __name__, url_prefix="/v1/runs/<run_id>/readings")


class ActualsOptions(ReadOptions):
    now: float | None = Field(
        None, ge=-1e12, le=1e12, description="Planned ends after this time are not taken for facts."
    )


class ReadActuals(BaseModel):
    actuals: list[Actual] = Field(description="The rows that differ from the plan.")
    warnings: list[str]


class ReadJobs(BaseModel):
    add_jobs: list[Job]
    warnings: list[str]


@routes.post("/actuals")
@describe({200: ReadActuals}, query=ActualsOptions, upload=True, problems=[409])
def read_actuals_sheet(run_id: str) -> Response:
    """Read a sheet of actuals on this run's clock, to be looked over before a replan."""
    files, options = inputs.read_files(ActualsOptions)
    limits = service().settings.limit
    actuals, warnings = read_actuals(files, *load_plan(run_id), options.now, options, limits)
    return _as_posted(ReadActuals(actuals=actuals, warnings=warnings))


@routes.post("/jobs")
@describe({200: ReadJobs}, query=ReadOptions, upload=True, problems=[409])
def read_jobs_file(run_id: str) -> Response:
    """Read new orders on this run's clock: from sheets, a request, a list of jobs, or one job."""
    files, options = inputs.read_files(ReadOptions)
    jobs, warnings = read_new_jobs(files, load_plan(run_id)[0], options, service().settings.limit)
    return _as_posted(ReadJobs(add_jobs=jobs, warnings=warnings))


def _as_posted(document: BaseModel) -> Response:
    return Response(document.model_dump_json(by_alias=True, exclude_defaults=True), mimetype=JSON)
