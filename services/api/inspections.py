"""The route that tells how files would be read."""

from flask import Blueprint, Response

from shopsched.services.api import inputs
from shopsched.services.api.context import service
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.services.formats.inspection import Inspection, inspect_files
from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.schema.request import Request

routes = Blueprint("inspections", __name__, url_prefix="/v1/inspections")


@routes.post("")
@describe({200: Inspection}, query=ReadOptions, body=Request, upload=True)
def inspect_upload() -> Response:
    """Learn what is understood of some files, without solving or storing anything.

    The body and the options are those of `POST /v1/runs`. Files that it would refuse are described
    too, with their `faults`. Its `mapping` can be edited, and given as the option of that name.
    """
    upload = inputs.read_upload()
    return answer(inspect_files(upload.files, upload.options, service().settings.limit))
