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
    if options.objective is not None:
        document["objective"] = _objective(options.objective)
    overrides = options.model_dump(include=set(OF_THE_SOLVER), exclude_none=True)
    solver = document.get("solver") or {}
    if overrides and isinstance(solver, dict):
        document["solver"] = solver | overrides
    return document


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
