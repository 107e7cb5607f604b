"""A level that changes over time: how much of a resource there is, or how much is taken."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shopsched.solver_ext.tools.arrays import Ticks
from shopsched.solver_ext.worktime.stretches import NEVER, Stretches


class Profile(NamedTuple):
    """Each level holds from its time to the next. It is 0 before the first, and at the last."""

    time: Ticks
    level: Ticks

    @classmethod
    def piled(cls, starts: ArrayLike, ends: ArrayLike, amounts: ArrayLike) -> "Profile":
        """The sum of amounts that each last for a span."""
        edges = np.append(np.asarray(starts, np.int64), np.asarray(ends, np.int64))
        amount = np.asarray(amounts, np.int64)
        time, position = np.unique(edges, return_inverse=True)
        change = np.zeros(len(time), np.int64)
        np.add.at(change, position, np.append(amount, -amount))
        return cls(time[change != 0], np.cumsum(change[change != 0]))

    @classmethod
    def of(cls, layers: Iterable[tuple[Stretches, int]]) -> "Profile":
        parts, amounts = zip((NEVER, 0), *layers, strict=True)
        return cls.piled(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.repeat(amounts, [len(part) for part in parts]),
        )

    def at(self, time: Ticks) -> Ticks:
        return np.asarray(np.append([0], self.level)[np.searchsorted(self.time, time, "right")])

    def at_least(self, amount: int) -> Stretches:
        """When the level reaches an amount above 0."""
        steps = np.flatnonzero(self.level >= amount)
        return Stretches.covering(self.time[steps], self.time[steps + 1])

    @property
    def total(self) -> float:
        """Level times duration."""
        return float(np.dot(np.diff(self.time).astype(np.float64), self.level[:-1]))
