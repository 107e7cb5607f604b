"""Finds where a document departs from its model, and says so in plain words."""

import json
from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from shopsched.solver_ext.schema.faults import MOST_FAULTS, Finding, Path, quoted, suggestion
from shopsched.solver_ext.schema.spelling import synonym

_UNION_TAGS = ("one", "several")
_MUST = {
    "bool_type": "be true or false",
    "dict_type": "be an object",
    "finite_number": "be a finite number",
    "float_type": "be a number",
    "greater_than": "be above {gt:g}",
    "greater_than_equal": "be at least {ge:g}",
    "int_type": "be a whole number",
    "less_than_equal": "be at most {le:,.0f}",
    "list_type": "be a list",
    "model_type": "be an object",
    "string_too_long": "have at most {max_length} characters",
    "string_type": "be text",
    "string_unicode": "be valid Unicode",
    "too_long": "have at most {max_length} entries",
    "tuple_type": "be a pair such as [0, 480]",
}


def shape_faults(kind: Any, value: object, path: Path = ()) -> Iterator[Finding]:
    """Lazily, every fault. Collections stop at their first bad item, so look at each item."""
    bare = _bare(kind)
    if get_origin(bare) is list and isinstance(value, list):
        for position, item in enumerate(value):
            yield from shape_faults(get_args(bare)[0], item, (*path, position))
    elif get_origin(bare) is dict and isinstance(value, dict) and Any not in get_args(bare):
        for key, item in value.items():
            yield from shape_faults(get_args(bare)[0], key, (*path, str(key)))
            yield from shape_faults(get_args(bare)[1], item, (*path, str(key)))
    elif failure := _failure(kind, value):
        if failure.error_count() > 10 * MOST_FAULTS:
            yield path, f"{_subject(path)} has {failure.error_count():,} faults, too many to list"
        elif isinstance(value, dict):
            yield from _object_faults(_fields(bare), failure.errors(), value, path)
        else:
            yield from (_worded(error, path, {}) for error in failure.errors())


def _failure(kind: Any, value: object) -> ValidationError | None:
    try:
        _adapter(kind).validate_python(value)
    except ValidationError as failure:
        return failure
    return None


def _object_faults(
    fields: dict[str, Any], errors: list[ErrorDetails], value: dict[Any, Any], path: Path
) -> Iterator[Finding]:
    entered = set()
    for error in errors:
        name, *deeper = error["loc"] or ("",)
        if name in entered:
            continue
        found = False
        if deeper and name in value and _has_parts(kind := fields.get(str(name))):
            entered.add(name)
            for finding in shape_faults(kind, value[name], (*path, name)):
                found = True
                yield finding
        if not found:
            yield _worded(error, path, fields)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _bare(kind: Any) -> Any:
    """The type without its annotations and without `| None`."""
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    choices = [choice for choice in get_args(kind) if choice is not NoneType]
    is_optional = get_origin(kind) in (Union, UnionType) and len(choices) == 1
    return _bare(choices[0]) if is_optional else kind


def _fields(kind: Any) -> dict[str, Any]:
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        return {}
    return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}


def _has_parts(kind: Any) -> bool:
    return get_origin(_bare(kind)) in (list, dict) or bool(_fields(_bare(kind)))


def _worded(error: ErrorDetails, path: Path, fields: dict[str, Any]) -> Finding:
    steps = [step for step in error["loc"][1:] if step not in (*_UNION_TAGS, "[key]")]
    path = (*path, *error["loc"][:1], *steps)
    subject, kind, context = _subject(path), error["type"], error.get("ctx", {})
    if kind in ("extra_forbidden", "invalid_key"):
        name = str(path[-1])
        hint = suggestion(synonym(name, fields) or name, fields)
        hint = hint or f"; the fields here are {', '.join(fields)}"
        return path, f"unknown field {quoted(name)}{hint}"
    if kind == "missing":
        return path, f"{subject} is missing"
    if kind == "too_short":
        return path, f"{subject} must not be empty"
    if kind == "literal_error":
        names = context["expected"].replace(" or ", ", ").replace("'", "")
        given = error["input"]
        hint = suggestion(given, names.split(", ")) if isinstance(given, str) else ""
        return path, f"{_shown(given)} is not one of {names}{hint}"
    if kind == "string_pattern_mismatch":
        rule = "not contain NUL" if "x00" in context["pattern"] else "be a time such as 06:00"
    elif kind in _MUST:
        rule = _MUST[kind].format(**context)
    elif kind in ("id", "point", "stations", "done"):
        rule = error["msg"].removeprefix("must ")
    else:
        return path, f"{subject}: {error['msg'].removeprefix('Value error, ')}"
    return path, f"{subject} must {rule}, not {_shown(error['input'])}"


def _subject(path: Path) -> str:
    if not path:
        return "the document"
    if isinstance(path[-1], int):
        return f"entry {path[-1] + 1} of {_subject(path[:-1])}"
    return path[-1] if path[-1].isidentifier() and len(path[-1]) < 40 else quoted(path[-1])


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, int) and abs(value) > 10**40:
        return "so large a number"
    if isinstance(value, int | float | NoneType):
        return json.dumps(value)
    if isinstance(value, list | tuple):
        return f"a list of {len(value):,}"
    return "an object" if isinstance(value, dict) else f"a {type(value).__name__}"
