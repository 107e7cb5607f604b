"""`python -m docs.fields` writes fields.md from the descriptions in the schema."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

Schema = dict[str, Any]

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
<!-- Written by `python -m docs.fields`. To change it, edit the descriptions in the schema. -->

# Fields

This page lists the fields of a [request](#request), of a replan's [changes](#changes) and of a
[schedule](#schedule), and the [options for reading files](#readoptions). [The rules](rules.md)
explain how they work together. A field in **bold** is required, and a link leads to a field's own
fields. `null` is the same as leaving a field out. An id is an integer, or a text of up to 200
characters.
"""
DOCUMENTS = (Request, Changes, Schedule, ReadOptions)


def page() -> str:
    models: dict[str, Schema] = {}
    for document in DOCUMENTS:
        schema = document.model_json_schema()
        models |= schema.get("$defs", {}) | {document.__name__: schema}
    names: list[str] = []

    def visit(name: str) -> None:
        if name not in names:
            names.append(name)
            for part in _parts(models[name]["properties"]):
                visit(part)

    for document in DOCUMENTS:
        visit(document.__name__)
    return "\n".join([INTRODUCTION, *(_section(name, models[name]) for name in names)])


def _parts(schema: object) -> Iterator[str]:
    """The models that a schema refers to."""
    if isinstance(schema, dict):
        if "$ref" in schema:
            yield schema["$ref"].rpartition("/")[2]
        schema = list(schema.values())
    if isinstance(schema, list):
        for each in schema:
            yield from _parts(each)


def _section(name: str, model: Schema) -> str:
    """Fields whose names say it all are listed in one sentence, and the others in a table."""
    plain, rows = [], []
    for key, field in model["properties"].items():
        if field.get("description") == "Ignored.":
            continue
        label = f"**`{key}`**" if key in model.get("required", ()) else f"`{key}`"
        if part := next(_parts(field), None):
            label = f"[{label}](#{part.lower()})"
        if meaning := _meaning(field):
            rows.append(f"| {label} | {meaning} |")
        else:
            plain.append(label)
    lines = [f"## {name}", ""]
    summary = [model.get("description", "").replace("\n", " ")]
    if plain:
        summary.append(f"Its fields are {', '.join(plain)}{' and the following.' if rows else '.'}")
    if any(summary):
        lines += [" ".join(summary).strip(), ""]
    if rows:
        lines += ["| field | meaning |", "|---|---|", *rows, ""]
    return "\n".join(lines)


def _meaning(field: Schema) -> str:
    sentences = [field.get("description", "")]
    if values := [value for each in field.get("anyOf", [field]) for value in each.get("enum", ())]:
        sentences.append(f"Values: {', '.join(f'`{value}`' for value in values)}.")
    if default := field.get("default"):
        text = default if isinstance(default, str) else json.dumps(default)
        sentences.append(f"Default: `{text}`.")
    return " ".join(sentences).strip()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
