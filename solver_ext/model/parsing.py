"""From a posted document to a request that can be scheduled, or to all that is wrong with it."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from shopsched.solver_ext.model.faults import InvalidRequest, fault_at
from shopsched.solver_ext.model.limits import Limits
from shopsched.solver_ext.model.request import Request

Model = TypeVar("Model", bound=BaseModel)


def parse_part(model: type[Model], document: object) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidRequest(fault_at(e["loc"], e["msg"]) for e in error.errors()) from None


def parse_request(document: object, limits: Limits = Limits()) -> Request:
    request = parse_part(Request, document)
    for job in request.jobs:
        for position, operation in enumerate(job.operations, 1):
            if operation.id is None:
                operation.__dict__["id"] = str(position)
    return request


def request_document(request: Request) -> dict[str, Any]:
    return request.model_dump(by_alias=True, exclude_defaults=True)
