"""Lays a caller's options over the request that a file holds, or over a replan's changes."""

from contextlib import suppress

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.options import OF_ANY_RUN, OF_THE_SOLVER, ReadOptions
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import parse_part

REQUEST_OPTIONS = {"name", "start", "timezone", "time_unit"}


def overridden(document: dict[str, object], options: ReadOptions) -> dict[str, object]:
    document = document | options.model_dump(include=REQUEST_OPTIONS, exclude_none=True)
    if options.objective == "auto":
        document = with_fitting_objective(document)
    elif options.objective is not None:
        document["objective"] = _objective(options.objective)
    overrides = options.model_dump(include=set(OF_THE_SOLVER), exclude_none=True)
    solver = document.get("solver") or {}
    if overrides and isinstance(solver, dict):
        document["solver"] = solver | overrides
    return document


def with_fitting_objective(document: dict[str, object]) -> dict[str, object]:
    """Lateness, for a request that has due dates and states no objective."""
    jobs = document.get("jobs")
    is_dated = isinstance(jobs, list) and any(
        isinstance(job, dict) and (job.get("due") is not None or job.get("due_window"))
        for job in jobs
    )
    is_open = is_dated and document.get("objective") is None
    return document | {"objective": "total_tardiness"} if is_open else document


def has_due_dates(request: Request) -> bool:
    return any(job.due is not None or job.due_window for job in request.jobs)


def objective_warnings(request: Request) -> list[str]:
    """For a run, whose default is the makespan even where jobs have due dates."""
    if "objective" in request.model_fields_set or not has_due_dates(request):
        return []
    return [
        "Jobs have due dates, but no objective is stated, so the plan is made for the makespan and"
        " pays them no heed. To plan for them, choose the objective total_tardiness."
    ]


def overridden_changes(changes: Changes, options: ReadOptions, old: Request) -> Changes:
    """What neither the options nor the changes say of the solver stays as in the old request."""
    given = options.model_dump(include=set(OF_ANY_RUN), exclude_none=True)
    document: dict[str, object] = {"now": 0}
    if changes.shop and "solver" in changes.shop.model_fields_set:
        old = changes.shop
    if given.keys() & OF_THE_SOLVER:
        if changes.solver is not None:
            document["solver"] = changes.solver.model_dump(exclude_unset=True)
        elif options.algorithm in (None, old.solver.algorithm):
            limits = {"time_limit", "iterations"}
            outdated = limits if given.keys() & limits else set()
            if options.objective or changes.objective not in (None, old.objective):
                outdated = outdated | {"target"}
            document["solver"] = old.solver.model_dump(exclude_defaults=True, exclude=outdated)
    stated = parse_part(Changes, overridden(document, ReadOptions(**given)))
    fields = stated.model_fields_set - {"now"}
    return changes.model_copy(update={name: getattr(stated, name) for name in fields})


def _objective(text: str) -> object:
    if text.lstrip().startswith("{"):
        return parse_json(text, Limits())
    if "=" not in text and "," not in text:
        return text.strip()
    terms = [term.partition("=") for term in text.split(",")]
    with suppress(ValueError):
        weights = {name.strip(): float(weight) for name, _, weight in terms}
        if len(weights) == len(terms):
            return weights
    raise refusal(
        f"{quoted(text)} is not a weighted sum such as total_tardiness=10,makespan=1.", "/objective"
    )
