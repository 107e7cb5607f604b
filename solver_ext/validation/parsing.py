"""From a posted document to a request that can be scheduled, or to all that is wrong with it."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, Protocol, TypeVar

from pydantic import BaseModel, ValidationError

from shopsched.solver_ext.schema.faults import MOST_FAULTS, Finding, refusal
from shopsched.solver_ext.schema.jobs import Operation, Route
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.consistency import consistency_faults
from shopsched.solver_ext.validation.feasibility import feasibility_faults
from shopsched.solver_ext.validation.patching import PatchedDocument, without_faulty_jobs
from shopsched.solver_ext.validation.shapes import shape_faults
from shopsched.solver_ext.validation.sizes import size_faults, width_faults

Model = TypeVar("Model", bound=BaseModel)


class Routed(Protocol):
    """A job, or an update of one."""

    @property
    def operations(self) -> list[Operation] | None: ...

    @property
    def routes(self) -> list[Route] | None: ...


def parse_request(document: object, limits: Limits = Limits()) -> Request:
    """Read a request from JSON-like data, and give each operation its id.

    Raises InvalidRequest, with every fault at once.
    """
    if isinstance(document, Request):
        document = request_document(document)
    elif isinstance(document, Mapping):
        document = dict(document)
    with collector_paused():
        if oversized := list(size_faults(document, limits)):
            raise refusal(oversized, document)
        try:
            request = Request.model_validate(document)
        except ValidationError:
            raise refusal(_misshapen_faults(document, limits), document) from None
        _fill_in(request)
        findings = _enough(consistency_faults(request, limits))
        findings += _deeper_faults(request, findings, limits)
    if findings:
        raise refusal(findings, document)
    return request


def as_request(request: Request | Mapping[str, Any], limits: Limits = Limits()) -> Request:
    """A `Request` stands as it is: it has been judged already, perhaps by wider limits.

    One that was built by hand may still lack the ids of its steps.
    """
    if isinstance(request, Request) and all(s.id for job in request.jobs for s in job.steps):
        return request
    return parse_request(request, limits)


def parse_part(model: type[Model], document: object) -> Model:
    """Read any other body, with faults worded as a request's are."""
    is_strict = model.model_config.get("extra") == "forbid"
    if is_strict and (oversized := list(width_faults(document, Limits()))):
        raise refusal(oversized, document)
    try:
        with collector_paused():
            return model.model_validate(document)
    except ValidationError:
        raise refusal(_enough(shape_faults(model, document)), document) from None


def read_back(model: type[Model], document: object) -> Model:
    """Read what we stored ourselves. It was judged by the limits of its day, and is not again."""
    with collector_paused():
        return model.model_validate(document)


def request_document(request: Request) -> dict[str, Any]:
    """The request as understood, as JSON-ready data that can be posted again."""
    with collector_paused():
        document = request.model_dump(by_alias=True, exclude_defaults=True)
    document.setdefault("objective", request.objective)
    document.setdefault("time_unit", request.time_unit)
    document.setdefault("solver", {}).setdefault("algorithm", request.solver.algorithm)
    return document


def _fill_in(request: Request) -> None:
    """Complete a request that nobody else has seen yet, in place, as copying is slow."""
    vars(request)["machines"] = request.machines or None
    for job in request.jobs:
        name_steps(job)


def name_steps(job: Routed) -> None:
    """Give each step its id, in place."""
    lists = [(f"{route.id}.", route.operations) for route in job.routes or ()]
    for prefix, steps in (("", job.operations or []), *lists):
        for position, operation in enumerate(steps, 1):
            if operation.id is None:
                vars(operation)["id"] = f"{prefix}{position}"


def _misshapen_faults(document: object, limits: Limits) -> list[Finding]:
    findings = _enough(shape_faults(Request, document))
    patched = PatchedDocument(document, [path for path, _ in findings])
    request = patched.request() if len(findings) <= MOST_FAULTS else None
    if request is not None:
        _fill_in(request)
        meant = _enough(consistency_faults(request, limits))
        deeper = _deeper_faults(request, findings + meant, limits)
        findings += [each for each in meant + deeper if not patched.may_have_caused(each[0])]
    return findings


def _deeper_faults(request: Request, known: list[Finding], limits: Limits) -> list[Finding]:
    """What cannot be scheduled among the jobs in which no fault is known."""
    if len(known) > MOST_FAULTS:
        return []
    sound = without_faulty_jobs(request, [path for path, _ in known])
    return [] if sound is None else _enough(feasibility_faults(sound, limits))


def _enough(findings: Iterable[Finding]) -> list[Finding]:
    return list(islice(findings, MOST_FAULTS + 1))
