import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.kernels.decoder import ChromosomeDecoder
from shopsched.solver_ext.model.shop import Placement
from shopsched.solver_ext.search.generation import Matings, Population, Seeds

class Breeder:
    decodings: int
    records: list[tuple[int, float, Placement]]
    def __init__(self, decoder: ChromosomeDecoder) -> None: ...
    def begin(self, allowance: int, record: float) -> None: ...
    def halt(self) -> None: ...
    def populate(
        self, population: Population, shuffled: NDArray[np.bool], seeds: Seeds
    ) -> None: ...
    def breed(self, population: Population, matings: Matings, offspring: Population) -> None: ...
