import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.kernels.decoder import ChromosomeDecoder
from shopsched.solver_ext.kernels.generation import Generation, Matings, Seeds
from shopsched.solver_ext.model.shop import Placement

class Breeder:
    decodings: int
    records: list[tuple[int, float, Placement]]
    def __init__(self, decoder: ChromosomeDecoder) -> None: ...
    def begin(self, allowance: int, record: float) -> None: ...
    def halt(self) -> None: ...
    def populate(
        self, population: Generation, shuffled: NDArray[np.bool], seeds: Seeds
    ) -> None: ...
    def breed(self, population: Generation, matings: Matings, offspring: Generation) -> None: ...
