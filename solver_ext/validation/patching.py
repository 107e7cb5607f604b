"""Patches a faulty request, so that what the rest of it means can be checked as well."""

from collections.abc import Iterable
from copy import copy
from typing import Any

from pydantic import ValidationError

from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.request import Job, Operation, Request

_ASIDE = {("name",), ("objective",), ("solver",), ("initial_schedule",)}
_CALENDAR = {"shifts": [{"days": ["mon"], "from": "00:00", "to": "00:00"}]}
_STAND_INS: dict[object, object] = {  # for the fields whose absence would be a fault elsewhere
    "start": "2000-01-01",
    "operations": [{}],
    "routes": [{"id": "-", "operations": [{}]}],
    "skip_cost": 0,
    "due": 0,
    "due_window": [0, 0],
    "fixed": {"start": 0},
    "kind": "worker",
    "algorithm": "ga",
}


class PatchedDocument:
    def __init__(self, document: object, faulty: Iterable[Path]) -> None:
        self._holder: dict[Any, Any] = {"request": document}
        self._copies: set[int] = set()
        self._patched = {_place_to_patch(path) for path in faulty}
        self._operations = {path[:4] for path in self._patched if len(path) > 3}
        self._lost_steps = {
            path[:2] for path in self._patched if path[4:] == ("id",) or len(path) == 4
        }
        self._lost_resources = any(
            path == ("resources",) or path[::2] == ("resources", "skills") for path in self._patched
        )

    def request(self) -> Request | None:
        """The request with each faulty part left out or replaced, if that makes it well shaped."""
        if () in self._patched:
            return None
        for path in sorted(self._patched, key=len, reverse=True):
            self._patch(path)
        try:
            return Request.model_validate(self._holder["request"])
        except ValidationError:
            return None

    def may_have_caused(self, path: Path) -> bool:
        """Whether a fault found at `path` could be the patching's own doing."""
        if path[-1:] == ("calendar",) and ("calendars",) in self._patched:
            return True
        names_a_resource = {"uses", "resources", "setup_resources"}.intersection(path[1:])
        if names_a_resource and self._lost_resources:
            return True
        if path[-1:] == ("material",) and ("materials",) in self._patched:
            return True
        if path[-1:] == ("mixed_times",) and (*path[:2], "batch_size") in self._patched:
            return True
        if path[:1] == ("transport",) and any(each[2:] == ("location",) for each in self._patched):
            return True
        if {"follows", "same_machine_as"}.intersection(path) and path[:2] in self._lost_steps:
            return True
        is_patched = any(path[:length] in self._patched for length in range(len(path) + 1))
        return is_patched or path in self._operations

    def _patch(self, path: Path) -> None:
        parent = self._own_copy(("request", *path[:-1]))
        if parent is None:
            return
        match path:
            case ("jobs", int(job)):
                parent[job] = {"id": f"number {job + 1}", "operations": [{}]}
            case ("jobs", int(job), "id"):
                parent["id"] = f"number {job + 1}"
            case ("jobs", _, "operations", int(operation)):
                parent[operation] = {}
            case ("calendars", name):
                parent[name] = _CALENDAR
            case (
                ("start" as name,)
                | ("solver", "algorithm" as name)
                | ("resources", _, "kind" as name)
                | ("jobs", _, "operations" | "routes" | "skip_cost" | "due" | "due_window" as name)
                | ("jobs", _, "operations", _, "fixed" as name)
            ):
                parent[name] = _STAND_INS[name]
            case _ if isinstance(parent, dict):
                parent.pop(path[-1], None)

    def _own_copy(self, path: Path) -> Any:
        """The list or object at `path`, copied so that the caller's document stays as it is."""
        parent: Any = self._holder
        for step in path:
            child = parent.get(step) if isinstance(parent, dict) else parent[step]
            if not isinstance(child, list | dict):
                return None
            if id(child) not in self._copies:
                parent[step] = child = copy(child)
                self._copies.add(id(child))
            parent = child
        return parent


def _place_to_patch(path: Path) -> Path:
    match path:
        case ("jobs", _, "operations", *_):
            return path[:5]
        case ("machines" | "resources", _) | ("machines" | "resources", _, "id"):
            return path[:1]
        case ("jobs" | "machines" | "resources", *_):
            return path[:3]
        case ("calendars" | "solver", *_):
            return path[:2]
    return path[:1]


def without_faulty_jobs(request: Request, faulty: list[Path]) -> Request | None:
    """The request with each faulty job emptied. None if a fault touches the shop as a whole."""
    if any(path[:1] not in _ASIDE and (path[:1] != ("jobs",) or len(path) < 2) for path in faulty):
        return None
    numbers = {path[1] for path in faulty if path[0] == "jobs"}
    if not numbers:
        return request
    nothing = [Operation(id="1", done=True)]
    jobs = [
        Job(id=job.id, operations=nothing) if number in numbers else job
        for number, job in enumerate(request.jobs)
    ]
    return request.model_copy(update={"jobs": jobs})
