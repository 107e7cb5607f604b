"""Reads the rows and matrices that a JSON document holds into grids."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, Grid, Row, tidy
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary
from shopsched.services.formats.sheets.vocabulary.names import OF_A_JOB, OPERATIONS, STEP_OR_NAME

Record = dict[str, Cell]

ROLES = Vocabulary(OPERATIONS)
SETTINGS = ("name", "time_unit", "start", "timezone")
ONLY_IN_REQUESTS = {"solver", "objective", "calendars", "initial_schedule", "now"}
OF_MACHINES = re.compile("mach|rout|seq|机器|设备", re.IGNORECASE)
OF_TIMES = re.compile("time|dur|时", re.IGNORECASE)


def is_request(document: object) -> bool:
    """Whether it is meant as one of our own requests, which is never read as rows."""
    if not isinstance(document, dict):
        return False
    jobs = document.get("jobs")
    first = jobs[0] if isinstance(jobs, list) and jobs and isinstance(jobs[0], dict) else {}
    has_other_id = any(_role(key) == "job" or key == "name" for key in first)
    is_ours = "operations" in first and ("id" in first or not has_other_id)
    return (
        is_ours and not _has_other_machines(document, first["operations"])
    ) or not ONLY_IN_REQUESTS.isdisjoint(document)


def _has_other_machines(document: dict[str, Any], operations: Any) -> bool:
    """Jobs shaped like ours, whose operations say "machine_id" or "eligible_machines"."""
    keys = set(operations[0]) if _all(operations, dict) else set()
    is_foreign = keys.isdisjoint(["machine", "alternatives"]) and "machine" in map(_role, keys)
    return is_foreign and not _all(document.get("machines"), dict)


def read_records(document: object, name: str, budget: CellBudget) -> tuple[list[Grid], list[str]]:
    """A grid for each list of objects or of lists, named after its key; and the lists left out."""
    tables = list(_tables(name, document))
    grids = [_grid(title, rows, budget) for title, rows in tables if rows]
    if isinstance(document, dict):
        stated = [[key, document[key]] for key in SETTINGS if isinstance(document.get(key), str)]
        if stated and not name:
            grids.append(_grid("settings", [["setting", "value"], *stated], budget))
    return grids, [title for title, rows in tables if not rows]


def _grid(name: str, rows: list[list[Any]], budget: CellBudget) -> Grid:
    budget.spend(sum(map(len, rows)), rows=len(rows))
    # The first row is the header, so that row 1 is the first entry.
    numbered = (Row(number, list(map(_cell, row))) for number, row in enumerate(rows))
    return Grid([row for row in numbered if any(c != "" for c in row.cells)], name, source="key")


def _tables(name: str, value: Any) -> Iterator[tuple[str, list[list[Any]]]]:
    if _all(value, dict):
        yield name, _rows([r for entry in value for r in _flattened(name, entry)])
    elif _all(value, list) and _is_header(value[0]):
        yield name, value
    elif _all(value, list):
        yield name, _by_job(name, {f"J{number}": row for number, row in enumerate(value, start=1)})
    elif isinstance(value, dict) and value:
        yield from _tables_within(name, value)


def _tables_within(name: str, value: dict[str, Any]) -> Iterator[tuple[str, list[list[Any]]]]:
    entries, are_fields = list(value.values()), ROLES.recognised(value) > 0
    are_labels = not are_fields and (name or len({re.sub(r"\d+", "", key) for key in value}) == 1)
    if isinstance(value.get("columns"), list) and _all(value.get("data"), list):  # from pandas
        yield name, [value["columns"], *value["data"]]
    elif are_labels and _all(entries, list) and len(entries) > 1:
        yield name, _by_job(name, value)
    elif are_labels and _all(entries, dict) and len(entries) > 1:
        yield from _tables(name, [{"job": key} | entry for key, entry in value.items()])
    else:
        vectors = {key: entry for key, entry in value.items() if _is_vector(entry)}
        if ROLES.recognised(vectors) > 2 and len({len(v) for v in vectors.values()}) == 1:
            yield name, [list(vectors), *map(list, zip(*vectors.values(), strict=True))]
            vectors = {}
        for key, entry in value.items():
            if key in vectors and _role(key) in OF_A_JOB:
                yield key, [["job", key], *([f"J{n}", v] for n, v in enumerate(entry, start=1))]
            elif key in vectors:
                yield key, []
            elif key != "metadata" and not _is_blank(key, entry):
                yield from _tables(key, entry)


def _by_job(name: str, jobs: dict[str, list[Any]]) -> list[list[Any]]:
    """Each job's list holds objects, numbers, pairs of machine and time, or lists of such."""
    steps = [step for route in jobs.values() for step in route]
    if not steps:
        return []
    if _all(steps, dict) or all(_all(step, dict) for step in steps):
        routes = ([s if isinstance(s, dict) else {"choices": s} for s in r] for r in jobs.values())
        entries = ({"job": job, "operations": r} for job, r in zip(jobs, routes, strict=True))
        return _rows([record for entry in entries for record in _flattened(name, entry)])
    spell = _speller(name, steps)
    header = ["job", *(f"step {n + 1}" for n in range(max(map(len, jobs.values()))))]
    return [header, *([job, *map(spell, route)] for job, route in jobs.items())]


def _speller(name: str, steps: list[Any]) -> Callable[[Any], Any]:
    """How to write a step of this matrix as a cell."""
    if OF_TIMES.search(name):
        return _cell
    if all(map(_are_pairs, steps)):
        way = _way_round([pair for step in steps for pair in step])
        if not way:
            raise refusal(
                "The JSON holds pairs, and nothing tells which of the two is the machine. "
                'Write them as {"machine": "M1", "duration": 5}.'
            )
        return lambda step: " / ".join(_pair(pair[::way]) for pair in step)
    if _are_pairs(steps) and not re.search("machine|机器|设备", name, re.IGNORECASE):
        way = _way_round(steps) or 1
        return lambda pair: _pair(pair[::way])
    return _machine if OF_MACHINES.search(name) else _cell


def _way_round(pairs: list[Any]) -> int:
    """1 if the machine is first, -1 if the time is, and 0 if it could be either.

    Machines are named, or numbered with no gaps.
    """

    def are_machines(side: int) -> bool:
        names = {pair[side] for pair in pairs}
        counts = [set(range(first, first + len(names))) for first in (0, 1)]
        return names in counts or all(isinstance(name, str) for name in names)

    return are_machines(0) - are_machines(1)


def _flattened(name: str, entry: dict[str, Any], depth: int = 0) -> Iterator[Record]:
    """A record for each innermost object, with the fields of those around it."""
    lists = [key for key, value in entry.items() if _all(value, dict)]
    inner = max(lists, key=lambda key: "machine" in map(_role, entry[key][0]), default=None)
    record: Record = {}
    has_parts = inner or sum(map(_is_vector, entry.values())) > 1
    for key, value in entry.items():
        is_own_id = key == "id" or (key == "name" and has_parts and not depth and "id" not in entry)
        if key != inner:
            is_shadowed = inner and key in ("status", "state") and key in entry[inner][0]
            is_owned = is_own_id and (has_parts or depth)
            header = f"{name.removesuffix('s')} {key}" if is_owned else key
            header = "order status" if is_shadowed and not depth else header
            record[header] = " > ".join(map(_pair, value)) if _are_pairs(value) else _cell(value)
    if inner is None:
        yield record
        return
    for number, child in enumerate(entry[inner], start=1):
        has_choices = any(_all(value, dict) for value in child.values())
        has_step = "id" in child or {"operation", STEP_OR_NAME} & set(map(_role, child))
        step: Record = {"step": float(number)} if has_choices and not has_step else {}
        yield from (record | step | found for found in _flattened(inner, child, depth + 1))


def _rows(records: list[Record]) -> list[list[Any]]:
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) * len(records) > 20 * sum(map(len, records)):  # no table is so sparse
        return []
    return [list(header), *([record.get(key) for key in header] for record in records)]


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if abs(value) < 1e15 else str(value)
    if isinstance(value, dict):  # machines, each with its time
        return " | ".join(map(_pair, value.items()))
    if isinstance(value, list):
        return _cell(value[0]) if len(value) == 1 else _cell(_listed(value))
    return "" if value is None else tidy(value)


def _listed(values: list[Any]) -> str:
    return f"[{', '.join(map(str, values))}]" if values else ""


def _machine(value: Any) -> Any:
    """Numbered machines are named as in a benchmark file."""
    if isinstance(value, list):
        return list(map(_machine, value))
    return f"M{value}" if type(value) is int else value


def _pair(pair: Any) -> str:
    return f"{_machine(pair[0])}({pair[1]})"


def _are_pairs(values: Any) -> bool:
    return _all(values, list) and all(len(pair) == 2 and _is_vector(pair) for pair in values)


def _is_vector(value: Any) -> bool:
    return bool(value) and type(value) is list and not any(type(v) in (list, dict) for v in value)


def _is_blank(key: str, matrix: Any) -> bool:
    """As job_shop_lib writes the release dates and due dates of a shop that has none."""
    return _role(key) in OF_A_JOB and _all(matrix, list) and not any(map(any, matrix))


def _is_header(row: list[Any]) -> bool:
    return _all(row, str) and ROLES.recognised(row) > 1


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(v, kind) for v in values)


def _role(key: str) -> str | None:
    return meaning.role if (meaning := ROLES.meaning(key)) else None
