"""The OpenAPI 3.1 document, made from the routes' docstrings and pydantic's JSON Schemas."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from flask import Flask
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema
from werkzeug.routing import Rule

from shopsched.services.api.access import COOKIE, View, is_public
from shopsched.services.api.documents import RUN_ID, SHOP_NAME, ProblemDocument
from shopsched.services.api.inputs import IDEMPOTENCY_KEY
from shopsched.services.api.outputs import JSON
from shopsched.services.api.problems import PROBLEM_JSON

Model = type[BaseModel]
Json = dict[str, Any]

_FILE = {"type": "string", "format": "binary"}
_IF_MATCH = {
    "name": "If-Match",
    "in": "header",
    "description": "The shop's `ETag`: the write is refused if its revision is another.",
    "schema": {"type": "string"},
}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes a retry safe: the same key and body give the same run.",
    "schema": {"type": "string", "pattern": f"^{IDEMPOTENCY_KEY}$"},
}
_HEADERS = {201: "Location", 202: "Location", 429: "Retry-After", 503: "Retry-After"}


@dataclass(frozen=True)
class Description:
    answers: Mapping[int, Model | str | None]  # by status: a model, a media type, or no body
    query: Model | None
    body: Model | None
    upload: bool
    form: Model | None  # the fields beside `file`, where they are not those of the query
    problems: Sequence[int]  # besides those that follow from the rest
    is_keyed: bool  # it takes an idempotency key, as all do that make a run

    def models(self) -> list[Model]:
        return [part for part in (*self.answers.values(), self.body) if isinstance(part, type)]


def describe(
    answers: Mapping[int, Model | str | None],
    *,
    query: Model | None = None,
    body: Model | None = None,
    upload: bool = False,
    form: Model | None = None,
    problems: Sequence[int] = (),
    is_keyed: bool = False,
) -> Callable[[View], View]:
    """Put a view into the document."""

    def attach(view: View) -> View:
        view.description = Description(answers, query, body, upload, form, problems, is_keyed)  # type: ignore[attr-defined]
        return view

    return attach


def build_document(app: Flask) -> Json:
    described = list(_described_rules(app))
    models: set[Model] = {
        ProblemDocument,
        *(m for _, _, about in described for m in about.models()),
    }
    keys, schemas = models_json_schema(
        [(model, "validation") for model in sorted(models, key=lambda model: model.__name__)],
        ref_template="#/components/schemas/{model}",
    )
    references = {model: keys[model, "validation"] for model in models}
    paths: dict[str, Json] = {}
    for rule, view, about in described:
        (method,) = (rule.methods or set()) - {"HEAD", "OPTIONS"}
        path = paths.setdefault(path_of(rule), {})
        path[method.lower()] = _operation(rule, view, about, references)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "shopsched",
            "version": version("shopsched"),
            "description": "Post a request to `/v1/runs`, wait for the run, fetch its schedule.",
        },
        "paths": paths,
        "security": [{"key": []}, {"cookie": []}] if _has_keys(app) else [],
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {
                "key": {"type": "http", "scheme": "bearer"},
                "cookie": {"type": "apiKey", "in": "cookie", "name": COOKIE},
            },
        },
    }


def path_of(rule: Rule) -> str:
    return re.sub(r"<\w+_id>", "{id}", rule.rule).replace("<name>", "{name}")


def _has_keys(app: Flask) -> bool:
    return bool(app.extensions["shopsched"].settings.keys)


def _described_rules(app: Flask) -> Iterator[tuple[Rule, Callable[..., object], Description]]:
    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if about := getattr(view, "description", None):
            yield rule, view, about


def _operation(
    rule: Rule, view: Callable[..., object], about: Description, references: dict[Model, Json]
) -> Json:
    summary, _, details = (inspect.getdoc(view) or "").partition("\n\n")
    problem = {PROBLEM_JSON: {"schema": references[ProblemDocument]}}
    answers = dict.fromkeys(_problems(rule, view, about), problem)
    answers |= {status: _content(what, references) for status, what in about.answers.items()}
    operation: Json = {
        "operationId": view.__name__,
        "tags": [rule.endpoint.partition(".")[0]],
        "summary": summary,
        "description": re.sub(r"\s+", " ", details),
        "parameters": _parameters(rule, about),
        "responses": {
            str(status): _response(status, answers[status]) for status in sorted(answers)
        },
    }
    if about.body or about.upload:
        content = _content(about.body, references) | _uploads(about)
        operation["requestBody"] = {"required": True, "content": content}
    if is_public(view):
        operation["security"] = []
    return operation


def _problems(rule: Rule, view: object, about: Description) -> list[int]:
    return [
        *about.problems,
        403,
        *([] if is_public(view) else [401, 503]),
        *([404] if rule.arguments else []),
        *([422] if about.query else []),
        *([400, 413, 415, 422] if about.body or about.upload else []),
        *([429] if 202 in about.answers else []),
    ]


def _parameters(rule: Rule, about: Description) -> list[Json]:
    name, pattern = ("name", SHOP_NAME) if "name" in rule.arguments else ("id", RUN_ID)
    schema = {"type": "string", "pattern": f"^{pattern}$"}
    return [
        *(
            [{"name": name, "in": "path", "required": True, "schema": schema}]
            if rule.arguments
            else []
        ),
        *([_IDEMPOTENCY_KEY] if about.is_keyed or 202 in about.answers else []),
        *([_IF_MATCH] if 412 in about.problems else []),
        *(
            {"name": name, "in": "query", "description": schema.pop("description", "")}
            | {"schema": schema}
            for name, schema in _fields(about.query).items()
        ),
    ]


def _fields(model: Model | None) -> dict[str, Json]:
    """The schema of each field of a query or form, where nothing is null and nothing is shared."""
    whole = model.model_json_schema() if model else {}
    fields = {}
    for name, schema in whole.get("properties", {}).items():
        field = schema.pop("anyOf", [{}])[0] | schema
        if reference := field.pop("$ref", None):
            field = whole["$defs"][reference.rpartition("/")[2]] | field
        fields[name] = {key: value for key, value in field.items() if value is not None}
    return fields


def _uploads(about: Description) -> Json:
    # A field of its own, since a `file` of another type would break code around generated clients.
    files = {"type": "array", "items": _FILE, "description": "Several files, in place of `file`."}
    fields = {"file": _FILE, "files": files, **_fields(about.form or about.query)}
    needed = (
        [n for n, f in about.form.model_fields.items() if f.is_required()] if about.form else []
    )
    form = {"type": "object", "properties": fields} | ({"required": needed} if needed else {})
    uploads = {"multipart/form-data": {"schema": form}} if about.upload or about.form else {}
    return uploads | ({"application/octet-stream": {"schema": _FILE}} if about.upload else {})


def _content(what: Model | str | None, references: dict[Model, Json]) -> Json:
    if isinstance(what, type):
        return {JSON: {"schema": references[what]}}
    if what is None:
        return {}
    if what.startswith("text/"):
        return {what: {"schema": {"type": "string"}}}
    # The second is the only kind of file that some generators of clients know.
    return {what: {"schema": _FILE}, "application/octet-stream": {"schema": _FILE}}


def _response(status: int, content: Json) -> Json:
    response: Json = {"description": HTTPStatus(status).phrase}
    if content:
        response["content"] = content
    if status in _HEADERS:
        response["headers"] = {_HEADERS[status]: {"required": True, "schema": {"type": "string"}}}
    return response
