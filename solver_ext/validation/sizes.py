"""Refuses an oversized document before any time or memory is spent on its parts."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from shopsched.solver_ext.schema.faults import MOST_FAULTS, Finding
from shopsched.solver_ext.schema.limits import Limits

_EMPTY: dict[Any, Any] = {}


def over_limit(count: float, what: str, limit: float) -> str:
    return f"there are {count:,.0f} {what}, and the limit is {limit:,.0f}"


def size_faults(document: object, limits: Limits) -> Iterator[Finding]:
    if not isinstance(document, dict):
        return
    jobs = _entries([document], "jobs")
    routes = _entries(jobs, "routes")
    operations = _entries(jobs + routes, "operations")
    alternatives = _entries(operations, "alternatives")
    for field, what, count, limit in (
        ("jobs", "operations", max(map(len, (jobs, routes, operations))), limits.operations),
        ("jobs", "alternatives", len(alternatives), limits.alternatives),
        ("machines", "machines", len(_entries([document], "machines")), limits.machines),
        ("resources", "resources", len(_entries([document], "resources")), limits.resources),
    ):
        if count > limit:
            yield (field,), over_limit(count, what, limit)
    # The jobs' objects are at hand, which spares a walk through all their values.
    pins = [each["fixed"] for each in operations if "fixed" in each] + _entries(operations, "lots")
    listed = (
        _entries(operations, "parts")
        + _entries(operations, "uses")
        + _entries(operations, "consumes")
        + _entries(operations, "produces")
        + _entries(alternatives, "uses")
    )
    rest = {**document, "jobs": pins}
    yield from width_faults(rest, limits, chain(jobs, routes, operations, alternatives, listed))


def width_faults(
    document: object, limits: Limits, others: Iterable[dict[Any, Any]] = ()
) -> Iterator[Finding]:
    """An object so wide that a fault for each unknown field would fill the memory."""
    widest = max(limits.machines, MOST_FAULTS)  # each machine may have a calendar of its own
    width = max(map(len, chain(others, _objects(document, limits.nesting))), default=0)
    if width > widest:
        yield (), over_limit(width, "fields in one object", widest)


def _objects(document: object, depth: int) -> Iterator[dict[Any, Any]]:
    values = [document]
    for _ in range(depth):
        objects = [value for value in values if type(value) is dict]
        lists = [value for value in values if type(value) is list]
        yield from objects
        values = list(chain.from_iterable(chain(map(dict.values, objects), lists)))


def _entries(parents: list[dict[Any, Any]], field: str) -> list[dict[Any, Any]]:
    """The objects in that field of each parent. What is no object counts as an empty one."""
    lists = [each for parent in parents if isinstance(each := parent.get(field), list)]
    return [entry if type(entry) is dict else _EMPTY for entry in chain.from_iterable(lists)]
