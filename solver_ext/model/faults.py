"""What is wrong with a request, and where."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

MOST_FAULTS = 1000
_LONGEST_QUOTE = 60

Path = tuple[str | int, ...]


class Fault(NamedTuple):
    pointer: str  # RFC 6901; empty for the whole document
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class InvalidRequest(ValueError):
    """A request that is refused, with every fault that was found in it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def fault_at(path: Path, detail: str) -> Fault:
    steps = (storable(str(step)).replace("~", "~0").replace("/", "~1") for step in path)
    return Fault("".join(f"/{step}" for step in steps), detail)


def storable(text: str) -> str:
    """The text with NUL and lone surrogates spelt out, so that any log or store takes it."""
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")


def quoted(text: str) -> str:
    shown = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
    return f'"{storable(shown)}"'


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    by_folded = {other.casefold(): other for other in known}
    matches = difflib.get_close_matches(
        name[:_LONGEST_QUOTE].casefold(), by_folded, n=1, cutoff=0.5
    )
    return by_folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    match = nearest(name, known)
    return "" if match is None else f"; did you mean {quoted(match)}?"
