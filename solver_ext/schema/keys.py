"""How an operation is known within the solver, where each lot of a step is one of its own."""

from typing import Any, Protocol, Self

Key = tuple[str, str | None]
"""A job's id, and its operation's."""


class LotId(str):
    """The id of a lot. It holds a NUL, as no user's id can, and in a sentence it reads "2 (lot 3)".

    Documents give the step as `operation` and the number as `lot`: see `key_of` and `named`.
    """

    __slots__ = ()

    @classmethod
    def of(cls, step: str | None, lot: int) -> Self:
        return cls(f"{step}\0{lot}")

    def __format__(self, spec: str) -> str:
        return format("{} (lot {})".format(*step_and_lot(self)), spec)


class Naming(Protocol):
    """A row, a report or anything else that names an operation."""

    @property
    def job(self) -> str | None: ...
    @property
    def operation(self) -> str | None: ...
    @property
    def lot(self) -> int | None: ...


def operation_id(step: str | None, lot: int | None) -> str:
    return step or "" if lot is None else LotId.of(step, lot)


def key_of(entry: Naming) -> tuple[str, str]:
    return entry.job or "", operation_id(entry.operation, entry.lot)


def step_and_lot(operation: str | None) -> tuple[str, int | None]:
    step, _, lot = (operation or "").partition("\0")
    return step, int(lot) if lot else None


def named(key: Key) -> dict[str, Any]:
    """The fields by which a document names it."""
    step, lot = step_and_lot(key[1])
    return {"job": key[0], "operation": step} | ({} if lot is None else {"lot": lot})
