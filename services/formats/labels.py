"""How things are named and ordered wherever people read them."""

import re
from collections import Counter
from collections.abc import Iterable

from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, Supply

UNIT_SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}
MISSED = {
    "deadline": "deadline",
    "max_lag": "longest wait",
    "order": "booking",
    "material": "material date",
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
    skipped = [v.job or "" for v in schedule.violations if v.rule == "material" and not v.operation]
    counts = Counter(v.rule for v in schedule.violations if v.rule != "material" or v.operation)
    missed = [
        f"{count} {MISSED.get(rule, 'rule')}{'s' * (count > 1)}" for rule, count in counts.items()
    ]
    faults = [f"leaves out {listed(skipped)} for want of material"] if skipped else []
    faults += [f"breaks {listed(missed) or 'a rule'}"] if missed or not skipped else []
    return f"NOT FEASIBLE: this is the nearest plan found. It {', and '.join(faults)}."


def supplies_label(supplies: Iterable[Supply]) -> str:
    """Such as "Bar × 10 from stock, Bar × 5 from PO-7"."""

    def source(each: Supply) -> str:
        if each.source == "job":
            return f"job {each.job}"
        return each.receipt or ("stock" if each.source == "stock" else f"a {each.source}")

    return ", ".join(
        f"{each.material} × {each.amount:.12g} from {source(each)}" for each in supplies
    )


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts M2 before M10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def fit_for_xml(text: str) -> str:
    """Replaces the characters that XML cannot hold even when escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)
