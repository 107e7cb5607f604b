"""How things are named and ordered wherever people read them."""

import re

from shopsched.solver_ext.schema.request import Request

UNIT_SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def objective_label(request: Request) -> str:
    if isinstance(request.objective, str):
        return request.objective
    terms = request.objective.items()
    return " + ".join(name if weight == 1 else f"{weight:g} × {name}" for name, weight in terms)


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts M2 before M10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def fit_for_xml(text: str) -> str:
    """Replaces the characters that XML cannot hold even when escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)
