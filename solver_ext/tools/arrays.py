"""Flat arrays, and the one way in which they are grouped.

An array `x_first` slices the `x_*` arrays: item i owns the entries from `x_first[i]` up to
`x_first[i + 1]`.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]
Reals = NDArray[np.float64]
Flags = NDArray[np.uint8]

_Item = TypeVar("_Item", bound=Hashable)

NONE = -1
FAR = 2**60
"""Later than any time in a schedule, and still safe to add to one."""


def indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.int32)


def firsts(sizes: Iterable[int] | np.ndarray) -> Indices:
    """Where each of several consecutive groups begins, and where the last one ends."""
    counts = sizes if isinstance(sizes, np.ndarray) else indices(sizes)
    return np.append([0], np.cumsum(counts)).astype(np.int32)


def owners(first: Indices) -> Indices:
    """The group of each item: the inverse of `firsts`."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def grouped(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each distinct key, with the positions at which it stands, in order."""
    if not len(keys):
        return iter(())
    is_small = keys.min() >= -(2**15) and keys.max() < 2**15  # numpy sorts those in linear time
    order = np.argsort(keys.astype(np.int16) if is_small else keys, kind="stable")
    ranked = keys[order]
    first = [0, *((ranked[1:] != ranked[:-1]).nonzero()[0] + 1).tolist()]
    groups = map(order.__getitem__, map(slice, first, [*first[1:], None]))
    return zip(ranked[first].tolist(), groups, strict=True)


def runs(first: Indices, items: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries that some items own, one after another, each with its item's position."""
    return spread(first[items], first[1:][items])


def spread(begin: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ranges laid end to end: the range that each number belongs to, and the number."""
    count = np.maximum(end - begin, 0)
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (begin + count - np.cumsum(count))[owner]


def numbered(items: Sequence[_Item]) -> tuple[list[_Item], Indices]:
    """The distinct items in order of appearance, and each item's place among them."""
    numbers: dict[_Item, int] = defaultdict(count().__next__)
    places = indices(map(numbers.__getitem__, items))
    return list(numbers), places
