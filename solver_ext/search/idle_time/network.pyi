from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.tools.arrays import Ticks

CURVE: np.dtype[Any]
NODE: np.dtype[Any]
LINK: np.dtype[Any]
ALL_SLOPES: int

class Network:
    def __init__(self, curves: NDArray[Any], nodes: NDArray[Any], links: NDArray[Any]) -> None: ...
    def optimize(self, most_visits: int) -> bool: ...
    def times(self) -> Ticks: ...
