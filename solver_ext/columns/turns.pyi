from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from shopsched.solver_ext.tools.arrays import Indices, Reals

class Turns:
    def __init__(
        self,
        count: int,
        before: np.ndarray,
        after: np.ndarray,
        flows: Iterable[tuple[int, int, int]],
        supplied: ArrayLike,
    ) -> None: ...
    def by(self, key: Reals) -> tuple[Indices, Indices]: ...
