"""Refuses an oversized document before any time or memory is spent on its parts."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from shopsched.solver_ext.model.faults import MOST_FAULTS, Finding
from shopsched.solver_ext.model.limits import Limits

_CONTAINERS = frozenset({dict, list})


def over_limit(count: float, what: str, limit: float) -> str:
    return f"there are {count:,.0f} {what}, and the limit is {limit:,.0f}"


def size_faults(document: object, limits: Limits) -> Iterator[Finding]:
    yield from structure_faults(document, limits)
    jobs = _entries([document], "jobs")
    operations = _entries(jobs, "operations")
    for field, what, count, limit in (
        ("jobs", "operations", max(len(jobs), len(operations)), limits.operations),
        ("jobs", "alternatives", len(_entries(operations, "alternatives")), limits.alternatives),
        ("machines", "machines", len(_entries([document], "machines")), limits.machines),
    ):
        if count > limit:
            yield (field,), over_limit(count, what, limit)


def structure_faults(document: object, limits: Limits) -> Iterator[Finding]:
    """Depth, and objects so wide that a fault for each unknown field would fill the memory."""
    widest = max(limits.machines, MOST_FAULTS)  # each machine may have a calendar of its own
    values: Iterable[object] = [document]
    for _ in range(limits.nesting + 1):
        nested = [value for value in values if type(value) in _CONTAINERS]
        if not nested:
            return
        objects = [each for each in nested if type(each) is dict]
        if (width := max(map(len, objects), default=0)) > widest:
            yield (), over_limit(width, "fields in one object", widest)
            return
        lists = [each for each in nested if type(each) is list]
        values = chain.from_iterable(chain(map(dict.values, objects), lists))
    yield (), f"the document is nested deeper than the limit of {limits.nesting} levels"


def _entries(parents: Iterable[object], field: str) -> list[Any]:
    lists = [parent.get(field) for parent in parents if isinstance(parent, dict)]
    return list(chain.from_iterable(each for each in lists if isinstance(each, list)))
