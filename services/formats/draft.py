"""What every reader produces, and how it refuses."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

from shopsched.solver_ext.schema.faults import Fault, InvalidRequest

T = TypeVar("T")


@dataclass(frozen=True)
class Draft:
    """A request document that has yet to be validated."""

    document: object
    warnings: list[str] = field(default_factory=list)
    explain: Callable[[list[Fault]], list[Fault]] = list
    """Turns the document's faults, if any, into all faults of the file, each at its place there."""
    objective: str | None = None
    """For a run whose files and options state none. A shop keeps the one that it has."""

    def parsed(self, parse: Callable[[], T]) -> T:
        """What `parse` makes of the document. All faults are raised at their places in the file."""
        try:
            result = parse()
        except InvalidRequest as error:
            raise InvalidRequest(self.explain(error.faults)) from None
        if faults := self.explain([]):
            raise InvalidRequest(faults)
        return result


def refusal(detail: str, pointer: str = "") -> InvalidRequest:
    return InvalidRequest([Fault(pointer, detail)])


@contextmanager
def faults_moved(old: str, new: str) -> Iterator[None]:
    """Faults at or under the pointer `old` are raised under `new`."""
    try:
        yield
    except InvalidRequest as error:
        raise InvalidRequest(
            Fault(new + at.removeprefix(old) if at.startswith(old) else at, detail)
            for at, detail in error.faults
        ) from None


def listing(items: Iterable[object], most: int = 20) -> str:
    shown = [str(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")
