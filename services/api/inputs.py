"""Queries, bodies and uploads: from what was sent to checked values."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from flask import request
from pydantic import BaseModel, Field, WithJsonSchema, create_model
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, UnsupportedMediaType

from shopsched.services.api.context import service
from shopsched.services.formats.actuals import with_actuals
from shopsched.services.formats.files import File
from shopsched.services.formats.json_text import load_json
from shopsched.services.formats.new_shop import with_shop
from shopsched.services.formats.options import OF_ANY_RUN, OF_ANY_SHEET, ReadOptions
from shopsched.services.formats.overrides import overridden_changes
from shopsched.services.formats.text import decode_text
from shopsched.services.runs.submitting import Idempotency
from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.faults import InvalidRequest, fault_at, quoted, storable
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import parse_part

IDEMPOTENCY_KEY = "[ -~]{1,255}"
_LONGEST_FILE_NAME = 200

_Binary = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Upload:
    files: list[File]
    options: ReadOptions

    def identity(self) -> bytes:
        """What a retry repeats. Among several files, the names matter too."""
        if len(self.files) == 1:
            return self.files[0].content
        return repr([(name, hashlib.sha256(data).digest()) for name, data in self.files]).encode()


@dataclass(frozen=True)
class PostedChanges:
    """A replan's body as it came. Its files can only be read beside the plan."""

    changes: Changes
    sheet: Upload  # of actuals, with the options
    shop: Upload
    warnings: list[str]

    def beside(self, old: Request, plan: Callable[[], Schedule]) -> tuple[Changes, list[str]]:
        """The changes with what the files and options say, and all warnings."""
        sheet, limits = self.sheet, service().settings.limit
        news, read = with_shop(self.changes, self.shop.files, old, self.shop.options, limits)
        if sheet.files:
            news, notes = with_actuals(news, sheet.files, old, plan(), sheet.options, limits)
            read += notes
        return overridden_changes(news, sheet.options, old), self.warnings + read

    def idempotency(self, subject: str) -> Idempotency | None:
        attached = b"".join(
            each.identity() + each.options.model_dump_json(exclude_defaults=True).encode()
            for each in (self.sheet, self.shop)
            if each != Upload([], ReadOptions())
        )
        return idempotency(subject.encode() + attached, self.changes)


def _options(*names: str) -> dict[str, Any]:
    fields = ReadOptions.model_fields
    return {name: (fields[name].annotation, fields[name]) for name in names}


ReplanQuery = create_model("ReplanQuery", **_options(*OF_ANY_RUN))
ActualsForm = create_model(
    "ActualsForm",
    changes=(str, Field("", description="The JSON body, as text. With `shop` it may be left out.")),
    shop=(list[_Binary], Field([], description="The files of a new shop.")),
    **_options(*ReadOptions.model_fields),
)


def parse_query(model: type[Model]) -> Model:
    return _parse_fields(model, request.args)


def parse_body(model: type[Model]) -> Model:
    if not request.is_json:
        raise UnsupportedMediaType("Send JSON, with the header Content-Type: application/json.")
    return parse_part(model, load_json(_raw_body(), service().settings.limit))


def read_upload() -> Upload:
    return Upload(*read_files(ReadOptions))


def read_files(options: type[Model]) -> tuple[list[File], Model]:
    """Any other body than a multipart form is the file itself."""
    if request.mimetype != "multipart/form-data":
        content = _raw_body()
        if request.is_json and b"{" not in content:
            load_json(content, service().settings.limit)  # refuses it as JSON, not as a sheet
        return [File("", content)], parse_query(options)
    return _files(), _parse_fields(options, _form_fields())


def read_changes(model: type[Changes] = Changes) -> PostedChanges:
    no_shop = Upload([], ReadOptions())
    if request.mimetype != "multipart/form-data":
        query = request.args.copy()
        # Not refused, since callers that have always sent them must keep working.
        ignored = [name for name in request.args if name not in OF_ANY_RUN and query.poplist(name)]
        warning = (
            f"The query's {quoted(', '.join(ignored))} is ignored: a replan has no such option."
        )
        upload = Upload([], _parse_fields(ReadOptions, query))
        return PostedChanges(parse_body(model), upload, no_shop, [warning] if ignored else [])
    fields = _form_fields()
    sent = [*map(str.encode, fields.poplist("changes"))]
    sent += [file.read() for file in request.files.getlist("changes")]
    shop, limits = _uploads("shop"), service().settings.limit
    if len(sent) > 1 or not (sent or shop):
        raise BadRequest("""A form needs the field `changes` (curl -F changes='{"now": 120}').""")
    known = ReadOptions.model_fields if shop else (*OF_ANY_SHEET, *OF_ANY_RUN)
    if others := [name for name in fields if name not in known]:
        raise InvalidRequest(
            fault_at((name,), "It is no option of a replan, or of the files that it has.")
            for name in others
        )
    document, options = (
        load_json(sent[0], limits) if sent else {},
        _parse_fields(ReadOptions, fields),
    )
    if not shop:
        changes = parse_part(model, document)
        return PostedChanges(changes, Upload(_files("changes"), options), no_shop, [])
    has_actuals = request.files.keys() - {"changes", "shop", "mapping"}
    sheet = Upload(_files("changes", "shop") if has_actuals else [], options)
    return PostedChanges(_beside_a_shop(document), sheet, Upload(shop, options), [])


def _beside_a_shop(document: object) -> Changes:
    """Its `now` may be left to the shop, which has yet to be read."""
    if isinstance(document, dict) and document.get("shop") is not None:
        raise InvalidRequest([fault_at(("shop",), "It is given as files too; keep one.")])
    if not isinstance(document, dict) or document.get("now") is not None:
        return parse_part(Changes, document)
    changes = parse_part(Changes, document | {"now": 0})
    changes.model_fields_set.remove("now")
    return changes


def _files(*beside: str) -> list[File]:
    files = _uploads("file") + _uploads("files")
    if not files or request.files.keys() - {"file", "files", "mapping", *beside}:
        raise BadRequest("A form's files go in the field `file` (curl -F file=@orders.csv).")
    return files


def _uploads(field: str) -> list[File]:
    files = request.files.getlist(field)
    return [File(storable(file.filename or "")[:_LONGEST_FILE_NAME], file.read()) for file in files]


def _form_fields() -> MultiDict[str, str]:
    fields = [*request.args.items(multi=True), *request.form.items(multi=True)]
    mappings = request.files.getlist("mapping")  # the one option that may come as a file
    return MultiDict([*fields, *(("mapping", decode_text(file.read())[0]) for file in mappings)])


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


def _raw_body() -> bytes:
    if request.content_encoding not in (None, "identity"):
        raise UnsupportedMediaType("Send the body as it is, with no Content-Encoding.")
    return request.get_data(cache=False)


def _parse_fields(model: type[Model], fields: MultiDict[str, str]) -> Model:
    if repeated := [name for name, values in fields.lists() if len(set(values)) > 1]:
        raise InvalidRequest(fault_at((name,), "It is given twice; keep one.") for name in repeated)
    # A browser sends the fields that were left blank, too.
    return parse_part(model, {name: value for name, value in fields.items() if value})
