"""Which known name an unknown one may stand for. A wrong hint is worse than none."""

import difflib
import re
from collections.abc import Collection, Iterable

_CANDIDATES = 20
_LETTERS_A_SLIP = 4

_SYNONYMS = {
    "after": "predecessors predecessor depends_on dependencies components requires",
    "alternatives": "machines options modes eligible_machines",
    "attributes": "properties characteristics features",
    "batch_size": "batch load load_size",
    "calendar": "shift shifts availability working_hours",
    "capacity": "stations count units places",
    "downtime": "breaks maintenance breakdowns unavailable",
    "due": "delivery delivery_date",
    "duration": "time processing_time run_time length p",
    "family": "setup_family product type",
    "follows": "predecessors predecessor depends_on dependencies previous",
    "id": "name",
    "jobs": "orders work_orders",
    "lag": "delay wait min_lag transport_time",
    "location": "site hall area building",
    "machine": "work_center work_centre workstation resource",
    "max_lag": "max_wait no_wait",
    "objective": "goal minimize minimise",
    "operations": "tasks steps ops route routing",
    "pausable": "preemptive interruptible resumable",
    "quantity": "qty pieces lot_size",
    "release": "arrival ready earliest_start start",
    "resources": "operator operators worker workers people tool tools staff",
    "routes": "routings alternative_routes process_plans",
    "same_machine_as": "same_machine same_resource",
    "setups": "setup_time setup_times changeover changeovers",
    "skip_cost": "optional rejection_cost revenue",
    "tardiness_weight": "weight priority",
    "threads": "workers cores",
    "time_limit": "timeout max_time seconds",
    "transfer": "overlap",
    "transport": "travel travel_times distances",
    "unit_duration": "cycle_time unit_time time_per_unit",
    "uses": "operator operators worker workers tool tools resource resources skill skills",
}
"""By field, what other schedulers and ERP systems call it."""


def synonym(name: str, fields: Collection[str]) -> str | None:
    folded = _folded(name)
    here = (field for field in fields if field in _SYNONYMS)
    return next((field for field in here if folded in map(_folded, _SYNONYMS[field].split())), None)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that differs by a slip or two, by an added ending, or by a dropped prefix."""
    folded, by_folded = _folded(name), {_folded(other): other for other in known}
    for other in difflib.get_close_matches(folded, by_folded, _CANDIDATES, 0.4):
        is_stem = len(other) >= 3 and folded.startswith(other)
        is_last_word = re.split(r"[\W_]+", by_folded[other].casefold())[-1] == folded
        allowed = (max(len(folded), len(other)) + 1) // _LETTERS_A_SLIP
        if is_stem or is_last_word or _slips(folded, other) <= allowed:
            return by_folded[other]
    return None


def _folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold()) or name


def _slips(one: str, other: str) -> int:
    """How many letters have to be added, dropped, replaced or swapped with a neighbour."""
    rows = [list(range(len(other) + 1))]
    for i, letter in enumerate(one, 1):
        row = [i]
        for j, its_letter in enumerate(other, 1):
            least = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (letter != its_letter))
            if i > 1 and j > 1 and (letter, one[i - 2]) == (other[j - 2], its_letter):
                least = min(least, rows[-2][j - 2] + 1)
            row.append(least)
        rows.append(row)
    return rows[-1][-1]
