"""Lays a caller's options over the request that a file holds."""

from contextlib import suppress

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.schema.limits import Limits

REQUEST_OPTIONS = {"name", "start", "timezone", "time_unit"}
SOLVER_OPTIONS = {"algorithm", "time_limit", "iterations", "seed", "threads"}


def overridden(document: dict[str, object], options: ReadOptions) -> dict[str, object]:
    document = document | options.model_dump(include=REQUEST_OPTIONS, exclude_none=True)
    if options.objective is not None:
        document["objective"] = _objective(options.objective)
    overrides = options.model_dump(include=SOLVER_OPTIONS, exclude_none=True)
    solver = document.get("solver") or {}
    if overrides and isinstance(solver, dict):
        document["solver"] = solver | overrides
    return document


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
