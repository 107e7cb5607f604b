"""What the hybrid search passes around."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.model.shop import Indices, Ticks


class Plan(NamedTuple):
    """The decisions from which a schedule follows: each operation starts as soon as it can."""

    order: Indices  # all operations, each after those it waits for; gives the machine sequences
    option: Indices  # of each operation
    hold: Ticks  # an operation does not start before this: the one source of deliberate idle time

    @classmethod
    def empty(cls) -> "Plan":
        return cls(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64))
