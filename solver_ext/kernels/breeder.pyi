import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.kernels.decoder import ChromosomeDecoder
from shopsched.solver_ext.kernels.generation import Generation, Matings, Seeds
from shopsched.solver_ext.kernels.worklist import Worklist
from shopsched.solver_ext.model.shop import Indices

class Breeder:
    def __init__(self, decoder: ChromosomeDecoder, most_crossings: int) -> None: ...
    def halt(self) -> None: ...
    def populate(
        self,
        places: Worklist,
        chromosome: Indices,
        shuffled: NDArray[np.bool],
        seeds: Seeds,
        population: Generation,
    ) -> None: ...
    def breed(
        self, pairs: Worklist, population: Generation, matings: Matings, offspring: Generation
    ) -> None: ...
