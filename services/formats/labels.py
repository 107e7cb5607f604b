"""How things are named and ordered wherever people read them."""

import re

from shopsched.solver_ext.model.request import Request

UNIT_SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}


def objective_label(request: Request) -> str:
    if isinstance(request.objective, str):
        return request.objective
    terms = request.objective.items()
    return " + ".join(name if weight == 1 else f"{weight:g} × {name}" for name, weight in terms)


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts M2 before M10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
