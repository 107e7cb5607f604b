import numpy as np

from shopsched.solver_ext.tools.arrays import Reals

class Allotter:
    def __init__(
        self, claims: tuple[np.ndarray, ...], deliveries: tuple[np.ndarray, ...]
    ) -> None: ...
    def anneal(self, order: np.ndarray, steps: int, hot: float, seed: int) -> Reals: ...
