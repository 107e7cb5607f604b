"""`python -m docs.fields` writes fields.md from the descriptions in the schema."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

Schema = dict[str, Any]

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
<!-- Written by `python -m docs.fields`. To change it, edit the descriptions in the schema. -->

# Fields

This page lists the fields of a [request](#request), of a replan's [changes](#changes) and of a
[schedule](#schedule). [The rules](rules.md) show them in examples, and a running server describes
even the smallest parts at `/docs`.

A field in **bold** must be there. A field that is only named means what its name says, or the same
as further up. `null` is the same as leaving a field out. An id is an integer, or a text of up to
200 characters.
"""
DOCUMENTS = (Request, Changes, Schedule)
SECTIONS = {
    "Request": "Request",
    "Job": "Job",
    "Operation": "Operation",
    "Fixed": "Fixed work",
    "Machine": "Machine",
    "Setups": "Setups",
    "Resource": "Resource",
    "Use": "Use",
    "Material": "Material",
    "Solver": "Solver",
    "Changes": "Changes",
    "Actual": "Actual",
    "Schedule": "Schedule",
    "ScheduledOperation": "Row",
}
"""The headings of the models that get a table. Of any other, the fields are only named."""


def page() -> str:
    models: dict[str, Schema] = {}
    for document in DOCUMENTS:
        schema = document.model_json_schema()
        models |= schema.get("$defs", {}) | {document.__name__: schema}
    explained: set[str] = set()
    return "\n".join([INTRODUCTION, *(_section(name, models, explained) for name in SECTIONS)])


def _section(name: str, models: dict[str, Schema], explained: set[str]) -> str:
    """A row that is in `explained` already is not given again."""
    model, named, rows = models[name], [], []
    for label, field in _fields(model):
        meaning = _meaning(field, models)
        row = f"| {label} | {meaning} |"
        if meaning and row not in explained:
            rows.append(row)
        else:
            named.append(label)
    explained.update(rows)
    paragraphs = (
        f"## {SECTIONS[name]}",
        model.get("description", "").replace("\n", " "),
        "\n".join(["| field | meaning |", "|---|---|", *rows]),
        named and f"It also has {_listed(named)}.",
    )
    return "\n\n".join(each for each in paragraphs if each) + "\n"


def _fields(model: Schema) -> Iterator[tuple[str, Schema]]:
    """Each field with its label, which links to the section of its own fields."""
    for key, field in model["properties"].items():
        if field.get("description") == "Ignored.":  # the rest of a schedule's row
            continue
        label = f"**`{key}`**" if key in model.get("required", ()) else f"`{key}`"
        if heading := SECTIONS.get(_part(field)):
            label = f"[{label}](#{heading.lower().replace(' ', '-')})"
        yield label, field


def _part(schema: object) -> str:
    """The name of the model that a field holds, if any."""
    if isinstance(schema, dict):
        return schema.get("$ref", "").rpartition("/")[2] or _part(list(schema.values()))
    return next(filter(None, map(_part, schema)), "") if isinstance(schema, list) else ""


def _meaning(field: Schema, models: dict[str, Schema]) -> str:
    description, forms = field.get("description", ""), field.get("anyOf", [field])
    sentences = [description]
    if (part := _part(field)) and part not in SECTIONS:
        subject = "It" if any("$ref" in form for form in forms) else "An entry"
        sentences.append(f"{subject} has {_listed(label for label, _ in _fields(models[part]))}.")
    values = [f"`{value}`" for form in forms for value in form.get("enum", ())]
    if not all(value in description for value in values):
        sentences.append(f"Give {_listed(values, 'or')}.")
    if default := field.get("default"):
        text = default if isinstance(default, str) else json.dumps(default)
        sentences.append(f"The default is `{text}`.")
    return " ".join(sentences).strip()


def _listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
