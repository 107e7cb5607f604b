import numpy as np
from numpy.typing import NDArray

from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder
from shopsched.solver_ext.search.genetic.generation import Generation, Matings, Seeds
from shopsched.solver_ext.search.genetic.worklist import Worklist
from shopsched.solver_ext.tools.arrays import Indices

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
