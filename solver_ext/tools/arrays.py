"""Flat arrays, and the one way in which they are grouped.

An array `x_first` slices the `x_*` arrays: item i owns the entries from `x_first[i]` up to
`x_first[i + 1]`.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]
Reals = NDArray[np.float64]
Flags = NDArray[np.uint8]

NONE = -1
FAR = 2**60
"""Later than any time in a schedule, and still safe to add to one."""


def indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.int32)


def firsts(sizes: Iterable[int] | np.ndarray) -> Indices:
    """Where each of several consecutive groups begins, and where the last one ends."""
    counts = sizes if isinstance(sizes, np.ndarray) else indices(sizes)
    return np.append(0, np.cumsum(counts)).astype(np.int32)


def owners(first: Indices) -> Indices:
    """The group of each item: the inverse of `firsts`."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def grouped(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each distinct key, with the positions at which it stands, in order."""
    order = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, first[1:]), strict=False)
