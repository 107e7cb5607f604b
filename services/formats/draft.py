"""What every reader produces, and how it refuses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from shopsched.solver_ext.schema.faults import Fault, InvalidRequest


@dataclass(frozen=True)
class Draft:
    """A request document that has yet to be validated."""

    document: object
    warnings: list[str] = field(default_factory=list)
    explain: Callable[[list[Fault]], list[Fault]] = list
    """Turns the document's faults, if any, into all faults of the file, each at its place there."""
    objective: str | None = None
    """For a run whose files and options state none. A shop keeps the one that it has."""


def refusal(detail: str, pointer: str = "") -> InvalidRequest:
    return InvalidRequest([Fault(pointer, detail)])


def listing(items: Iterable[object], most: int = 20) -> str:
    shown = [str(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")
