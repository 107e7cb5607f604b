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
explain how they work together. A field in **bold** must be there, and a link leads to a field's own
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
    """Fields whose names say it all are only listed, after the table of the others."""
    plain, rows = [], []
    for key, field in model["properties"].items():
        if field.get("description") == "Ignored.":  # the rest of a schedule's row
            continue
        label = f"**`{key}`**" if key in model.get("required", ()) else f"`{key}`"
        if part := next(_parts(field), None):
            label = f"[{label}](#{part.lower()})"
        if meaning := _meaning(field):
            rows.append(f"| {label} | {meaning} |")
        else:
            plain.append(label)
    paragraphs = [f"## {name}", model.get("description", "").replace("\n", " ")]
    if rows:
        paragraphs.append("\n".join(["| field | meaning |", "|---|---|", *rows]))
    if plain:
        listed = " and ".join(filter(None, (", ".join(plain[:-1]), plain[-1])))
        paragraphs.append(f"It {'also ' if rows else ''}has {listed}.")
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _meaning(field: Schema) -> str:
    sentences = [field.get("description", "")]
    forms = field.get("anyOf", [field.get("items", field)])
    if values := [value for form in forms for value in form.get("enum", ())]:
        sentences.append(f"Values: {', '.join(f'`{value}`' for value in values)}.")
    if examples := field.get("examples") if "pattern" in field else None:
        sentences.append(f"Example: `{examples[0]}`.")
    if default := field.get("default"):
        text = default if isinstance(default, str) else json.dumps(default)
        sentences.append(f"Default: `{text}`.")
    return " ".join(sentences).strip()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
