"""A generation of the genetic algorithm, and the draws that decide the next."""

from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from shopsched.solver_ext.tools.arrays import Indices, Reals

Counts = NDArray[np.int64]
Seeds = NDArray[np.uint64]


class Generation(NamedTuple):
    genes: Indices  # one chromosome a row
    costs: Reals

    @classmethod
    def empty(cls, size: int, operations: int) -> "Generation":
        return cls(np.empty((size, operations), np.int32), np.empty(size))

    def part(self, places: slice | Counts) -> "Generation":
        return Generation(self.genes[places], self.costs[places])

    def best(self, count: int) -> "Generation":
        return self.part(self.costs.argsort(kind="stable")[:count])


class Matings(NamedTuple):
    """One row for each pair of parents. Two individuals come of it."""

    parents: Counts  # two places in the population
    crossings: Counts  # the best two of twice so many children go on; with 0, the parents do
    mutates: NDArray[np.bool]  # for each of the two that go on
    seeds: Seeds

    @property
    def decodings(self) -> Counts:
        return 2 * self.crossings + self.mutates[:, 0] + self.mutates[:, 1]


def tournament_winners(rng: RandomState, costs: Reals, pairs: int, probability: float) -> Counts:
    """Each parent is the better of two drawn with replacement, with `probability`."""
    one, other = rng.randint(len(costs), size=(2, pairs, 2), dtype=np.int64)
    better_wins = rng.random_sample((pairs, 2)) < probability
    winners: Counts = np.where((costs[one] <= costs[other]) == better_wins, one, other)
    return winners


def draw_seeds(rng: RandomState, count: int) -> Seeds:
    return rng.randint(2**64, size=count, dtype=np.uint64)
