from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest

from shopsched.solver_ext.search.genetic.operators import Operators

GENES = [0, 0, 0, 1, 2, 2, 3, 3, 3, 3]


def shuffled(operators):
    genes = np.array(GENES, np.int32)
    operators.shuffle(genes)
    return genes


def pox(keeper, donor, first_set):
    donated = (gene for gene in donor if gene not in first_set)
    return [gene if gene in first_set else next(donated) for gene in keeper]


def test_shuffling_gives_every_order_about_equally_often():
    operators, seen = Operators(3, 3), Counter()
    for _ in range(3000):
        genes = np.arange(3, dtype=np.int32)
        operators.shuffle(genes)
        seen[tuple(genes)] += 1
    assert seen.keys() == set(permutations(range(3)))
    assert min(seen.values()) > 430


@pytest.mark.parametrize("seed", range(20))
def test_both_children_come_of_one_split_of_the_jobs(seed):
    operators = Operators(4, len(GENES), seed)
    mother, father = shuffled(operators), shuffled(operators)
    daughter, son = np.empty((2, len(GENES)), np.int32)
    operators.split_jobs()
    operators.cross(mother, father, daughter)
    operators.cross(father, mother, son)

    splits = [first_set for size in (1, 2, 3) for first_set in combinations(range(4), size)]
    possible = [(pox(mother, father, each), pox(father, mother, each)) for each in splits]
    assert (list(daughter), list(son)) in possible
    assert sorted(daughter) == sorted(son) == GENES


def test_every_split_occurs_but_those_with_an_empty_set():
    operators, children = Operators(4, 4), set()
    mother, father, child = np.array([[0, 1, 2, 3], [1, 2, 3, 0], [0] * 4], np.int32)
    for _ in range(300):
        operators.split_jobs()
        operators.cross(mother, father, child)
        children.add(tuple(child))
    splits = [first_set for size in (1, 2, 3) for first_set in combinations(range(4), size)]
    assert children == {tuple(pox(mother, father, each)) for each in splits}
    assert tuple(father) not in children


def test_a_mutation_is_any_one_swap_or_any_one_move():
    def swapped(one, other):
        genes = list(range(5))
        genes[one], genes[other] = other, one
        return tuple(genes)

    def moved(source, target):
        genes = list(range(5))
        genes.insert(target, genes.pop(source))
        return tuple(genes)

    operators, seen = Operators(5, 5), set()
    for _ in range(1000):
        genes = np.arange(5, dtype=np.int32)
        operators.mutate(genes)
        seen.add(tuple(genes))
    assert seen == {how(*pair) for how in (swapped, moved) for pair in permutations(range(5), 2)}


def test_mutations_keep_a_chromosome_valid():
    operators = Operators(4, len(GENES))
    genes = shuffled(operators)
    for _ in range(500):
        operators.mutate(genes)
        assert sorted(genes) == GENES
