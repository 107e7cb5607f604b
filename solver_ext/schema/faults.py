"""What is wrong with a request, and where."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from shopsched.solver_ext.schema.spelling import nearest

MOST_FAULTS = 1000
_LONGEST_QUOTE = 60
_LONGEST_STEP = 200
_MOST_LISTED = 12
_MOST_COMPARED = 20_000
_OWNERS = {
    "jobs": "job",
    "add_jobs": "job",
    "routes": "route",
    "operations": "operation",
    "machines": "machine",
    "resources": "resource",
    "materials": "material",
}

Path = tuple[str | int, ...]
Finding = tuple[Path, str]
"""A fault that has yet to be given its pointer, and the name of its job."""


class Fault(NamedTuple):
    pointer: str  # RFC 6901; empty for the whole document
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class InvalidRequest(ValueError):
    """A request that is refused, with every fault that was found in it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = [Fault(*map(storable, fault)) for fault in faults]
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def fault_at(path: Path, detail: str) -> Fault:
    steps = (
        storable(str(step)[:_LONGEST_STEP]).replace("~", "~0").replace("/", "~1") for step in path
    )
    return Fault("".join(f"/{step}" for step in steps), detail)


def refusal(findings: Sequence[Finding], document: object) -> InvalidRequest:
    """The findings as faults, each beginning with the job or machine that it is about."""
    faults = []
    for path, detail in findings[:MOST_FAULTS]:
        owners = ", ".join(_owners(path, document))
        named = f"{owners[:1].upper()}{owners[1:]}: {detail}" if owners else detail
        faults.append(fault_at(path, named))
    if len(findings) > MOST_FAULTS:
        faults.append(Fault("", f"there are more faults than these {MOST_FAULTS:,}"))
    return InvalidRequest(faults)


def _owners(path: Path, part: Any) -> Iterator[str]:
    for field, step in pairwise(("", *path)):
        try:
            part = part[step]
        except (LookupError, TypeError):
            return
        if field == "calendars":
            yield f"calendar {str(step)[:_LONGEST_STEP]}"
        elif isinstance(step, int) and isinstance(part, dict):
            if job := _id(part.get("job")):
                yield f"job {job}"
            elif field == "lots" and (lot := _id(part.get("lot"))):
                yield f"lot {lot}"
            elif field in _OWNERS and (field != "resources" or path[0] == field):
                position = str(step + 1) if field == "operations" else f"number {step + 1}"
                yield f"{_OWNERS[str(field)]} {_id(part.get('id')) or position}"


def _id(value: object) -> str | None:
    if type(value) is int and abs(value) < 10**40:
        return str(value)
    return value[:_LONGEST_STEP] if isinstance(value, str) else None


def storable(text: str) -> str:
    """The text with NUL and lone surrogates spelt out, so that any log or store takes it."""
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")


def quoted(text: str) -> str:
    shown = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
    return f'"{storable(shown)}"'


def listed(names: Sequence[str]) -> str:
    """The names as a sentence has them, and only the first few of many."""
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def repeats(keys: Sequence[Hashable]) -> list[tuple[int, int]]:
    """The position of each key that came before, with that of its first appearance."""
    if len(set(keys)) == len(keys):
        return []
    first: dict[Hashable, int] = {}
    return [(at, first[key]) for at, key in enumerate(keys) if first.setdefault(key, at) != at]


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a sentence that offers the known name that `name` is likeliest a slip for."""
    match = nearest(name[:_LONGEST_QUOTE], known)
    return "" if match is None else f"; did you mean {quoted(match)}?"


class Names:
    """Names that others refer to. Hints dry up before their search could slow a refusal."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        self._hints: dict[str, str] = {}

    def hint(self, name: str) -> str:
        if name not in self._hints and (len(self._hints) + 1) * len(self.known) <= _MOST_COMPARED:
            self._hints[name] = suggestion(name, self.known)
        return self._hints.get(name, "")
