"""The one way in for a file: tells its format from its content, and ends in a request."""

from contextlib import suppress
from typing import Any, NamedTuple

from shopsched.services.formats.draft import Draft, quote, refusal
from shopsched.services.formats.instances import is_instance_file, read_instance
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.text import decode_text
from shopsched.solver_ext.model.faults import InvalidRequest
from shopsched.solver_ext.model.limits import Limits
from shopsched.solver_ext.model.parsing import parse_request
from shopsched.solver_ext.model.request import Request

__all__ = ["ReadOptions", "Reading", "read_request"]

REQUEST_OPTIONS = {"name", "start", "timezone", "time_unit"}
SOLVER_OPTIONS = {"algorithm", "time_limit", "iterations", "seed", "threads"}


class Reading(NamedTuple):
    request: Request
    warnings: list[str]


def read_request(
    content: bytes,
    options: ReadOptions = ReadOptions(),
    limits: Limits = Limits(),
    *,
    default_name: str | None = None,
) -> Reading:
    """Reads JSON, a sheet, a workbook or a benchmark file. Raises InvalidRequest.

    `default_name`, usually the file's, names a request that neither file nor options name.
    """
    draft = _draft(content, options, limits)
    document = draft.document
    if isinstance(document, dict):
        document = _with_options(document, options)
        if default_name and document.get("name") is None:
            document["name"] = default_name
    try:
        return Reading(parse_request(document, limits), draft.warnings)
    except InvalidRequest as error:
        raise InvalidRequest(list(map(draft.locate, error.faults))) from None


def _draft(content: bytes, options: ReadOptions, limits: Limits) -> Draft:
    text, warnings = decode_text(content, options.encoding)
    if not text.strip():
        raise refusal("The file is empty.")
    if text.lstrip()[0] in "{[":
        return Draft(parse_json(text, limits), warnings)
    if is_instance_file(text):
        return read_instance(text, options)
    raise refusal("The file is neither JSON nor a benchmark file.")


def _with_options(document: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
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
        f"{quote(text)} is not a weighted sum such as total_tardiness=10,makespan=1.", "/objective"
    )
