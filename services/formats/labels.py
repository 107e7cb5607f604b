"""How things are named and ordered wherever people read them."""

import re
from collections import Counter

from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

UNIT_SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}
MISSED = {
    "deadline": "deadline",
    "max_lag": "longest wait",
    "order": "booking",
    "forbidden_changeover": "changeover ban",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def objective_label(request: Request) -> str:
    if isinstance(request.objective, str):
        return request.objective
    terms = request.objective.items()
    return " + ".join(name if weight == 1 else f"{weight:g} × {name}" for name, weight in terms)


def missed_label(schedule: Schedule) -> str | None:
    """The line that stands above a plan which misses something."""
    if schedule.feasible:
        return None
    counts = Counter(violation.rule for violation in schedule.violations)
    missed = [
        f"{count} {MISSED.get(rule, 'rule')}{'s' * (count > 1)}" for rule, count in counts.items()
    ]
    return f"NOT FEASIBLE: this is the nearest plan found. It breaks {listed(missed) or 'a rule'}."


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts M2 before M10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def fit_for_xml(text: str) -> str:
    """Replaces the characters that XML cannot hold even when escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)
