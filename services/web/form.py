"""What the pages' forms offer."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from shopsched.services.formats.options import ReadOptions
from shopsched.solver_ext.schema import objectives


class Choice(NamedTuple):
    title: str
    summary: str


EXAMPLES = {
    "machine-shop": Choice("A week in a machine shop", "Shifts, setters, due dates and a furnace"),
    "paper": Choice("The paper's shop", "Ten jobs on ten machines"),
}

KEEPING = {
    "order": Choice("Keep the order of work", "Only times shift, where possible."),
    "most": Choice("Keep most of the plan", "Work moves where it clearly pays."),
    "nothing": Choice("Plan afresh", "The best plan, whatever moves."),
}

SHOP_PAGES = {
    "shop": "Plan",
    "floor": "Floor",
    "capacity": "Capacity",
    "what-if": "What if",
    "promise": "Promise",
    "update": "Update from export",
}

OBJECTIVES = {name: offer.title for name, offer in objectives.OBJECTIVES.items()}


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    hint: str
    choices: list[str]


def _choices(schema: dict[str, Any]) -> list[str]:
    return ["true", "false"] if schema.get("type") == "boolean" else schema.get("enum", [])


def further_options() -> list[Option]:
    """Every option of an upload that has no field of its own, since a refusal may ask for any."""
    return [
        Option(
            name=name,
            label=name.replace("_", " ").capitalize(),
            hint=schema["description"],
            choices=[choice for kind in schema.get("anyOf", []) for choice in _choices(kind)],
        )
        for name, schema in ReadOptions.model_json_schema()["properties"].items()
        if name not in ("objective", "time_limit")
    ]
