"""Reads orders that are to join a plan."""

from collections.abc import Sequence

from shopsched.services.formats.draft import Draft, refusal
from shopsched.services.formats.files import File, opened
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.reading import draft_of
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.schema.values import Many, Part
from shopsched.solver_ext.validation.parsing import parse_part

CLOCK = ("time_unit", "start", "timezone")


class _Jobs(Part):
    jobs: Many[Job]


def read_new_jobs(
    files: Sequence[File], request: Request, options: ReadOptions, limits: Limits
) -> tuple[list[Job], list[str]]:
    """The jobs, on the request's clock, and the warnings. Raises InvalidRequest.

    Only their shape is checked, since they may name the plan's machines, people and jobs.
    """
    clock = {name: getattr(request, name) for name in CLOCK}
    options = options.model_copy(update=clock)
    draft = _bare_jobs(files, options, limits) or draft_of(files, options, limits, Findings())
    document = draft.document if isinstance(draft.document, dict) else {}
    for name, own in clock.items():
        if (stated := document.get(name)) not in (None, own):
            plan = "none" if own is None else own
            raise refusal(f"The file's `{name}` is {stated}, but the plan's is {plan}.", f"/{name}")
    jobs = draft.parsed(lambda: parse_part(_Jobs, {"jobs": document.get("jobs")})).jobs
    if not jobs:
        raise refusal("The file has no job.")
    unread = [
        name for name in ("machines", "resources", "calendars", "materials") if document.get(name)
    ]
    notes = [f"Its {name} are left out: the plan keeps its own." for name in unread]
    return jobs, draft.warnings + notes


def _bare_jobs(files: Sequence[File], options: ReadOptions, limits: Limits) -> Draft | None:
    """JSON that holds one job, or a list of them, with no request around it."""
    if len(files) != 1 or files[0].content.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] not in (b"{", b"["):
        return None
    whole = opened(files, options, limits, CellBudget(limits)).whole
    document = whole and whole.document
    jobs = document if isinstance(document, list) else [document]
    are_jobs = all(
        isinstance(job, dict) and "id" in job and job.keys() & {"operations", "routes"}
        for job in jobs
    )
    return Draft({"jobs": jobs}) if are_jobs else None
