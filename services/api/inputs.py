"""Queries, bodies and uploads: from what was sent to checked values."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from flask import request
from pydantic import BaseModel
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, UnsupportedMediaType

from shopsched.services.api.context import service
from shopsched.services.formats.json_text import load_json
from shopsched.services.formats.options import ReadOptions
from shopsched.services.runs.submitting import Idempotency
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, fault_at, storable
from shopsched.solver_ext.validation.parsing import parse_part

IDEMPOTENCY_KEY = "[ -~]{1,255}"
_LONGEST_FILE_NAME = 200

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Upload:
    content: bytes
    options: ReadOptions
    name: str | None = None


def parse_query(model: type[Model]) -> Model:
    return _parse_fields(model, request.args)


def parse_body(model: type[Model]) -> Model:
    if not request.is_json:
        raise UnsupportedMediaType("Send JSON, with the header Content-Type: application/json.")
    return parse_part(model, load_json(_raw_body(), service().settings.limit))


def read_upload() -> Upload:
    """Any other body than a multipart form is the file itself."""
    if request.mimetype != "multipart/form-data":
        content = _raw_body()
        if request.is_json and b"{" not in content:
            load_json(content, service().settings.limit)  # refuses it as JSON, not as a sheet
        return Upload(content, parse_query(ReadOptions))
    files = request.files.getlist("file")
    if len(files) != 1 or len(request.files) != 1:
        raise BadRequest("A form needs one file, in the field `file` (curl -F file=@orders.csv).")
    fields = MultiDict([*request.args.items(multi=True), *request.form.items(multi=True)])
    name = storable(files[0].filename or "")[:_LONGEST_FILE_NAME]
    return Upload(files[0].read(), _parse_fields(ReadOptions, fields), name or None)


def idempotency(content: bytes, details: BaseModel) -> Idempotency | None:
    key = request.headers.get("Idempotency-Key")
    if key is None:
        return None
    if not re.fullmatch(IDEMPOTENCY_KEY, key):
        raise BadRequest("An Idempotency-Key is 1 to 255 printable ASCII characters.")
    # Defaults are left out, so that a retry still matches after an upgrade that adds a field.
    digest = hashlib.sha256(details.model_dump_json(exclude_defaults=True).encode())
    digest.update(content)
    return Idempotency(key, digest.hexdigest())


@contextmanager
def faults_under(pointer: str) -> Iterator[None]:
    try:
        yield
    except InvalidRequest as error:
        faults = (Fault(pointer + fault.pointer, fault.detail) for fault in error.faults)
        raise InvalidRequest(faults) from None


def _raw_body() -> bytes:
    if request.content_encoding not in (None, "identity"):
        raise UnsupportedMediaType("Send the body as it is, with no Content-Encoding.")
    return request.get_data(cache=False)


def _parse_fields(model: type[Model], fields: MultiDict[str, str]) -> Model:
    if repeated := [name for name, values in fields.lists() if len(set(values)) > 1]:
        raise InvalidRequest(fault_at((name,), "It is given twice; keep one.") for name in repeated)
    # A browser sends the fields that were left blank, too.
    return parse_part(model, {name: value for name, value in fields.items() if value})
