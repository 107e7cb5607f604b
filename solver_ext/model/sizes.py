"""Refuses an oversized document before any time or memory is spent on its parts."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from shopsched.solver_ext.model.faults import Finding
from shopsched.solver_ext.model.limits import Limits


def over_limit(count: float, what: str, limit: float) -> str:
    return f"there are {count:,.0f} {what}, and the limit is {limit:,.0f}"


def size_faults(document: object, limits: Limits) -> Iterator[Finding]:
    jobs = _entries([document], "jobs")
    operations = _entries(jobs, "operations")
    for field, what, count, limit in (
        ("jobs", "operations", max(len(jobs), len(operations)), limits.operations),
        ("jobs", "alternatives", len(_entries(operations, "alternatives")), limits.alternatives),
        ("machines", "machines", len(_entries([document], "machines")), limits.machines),
    ):
        if count > limit:
            yield (field,), over_limit(count, what, limit)


def _entries(parents: Iterable[object], field: str) -> list[Any]:
    lists = [parent.get(field) for parent in parents if isinstance(parent, dict)]
    return list(chain.from_iterable(each for each in lists if isinstance(each, list)))
