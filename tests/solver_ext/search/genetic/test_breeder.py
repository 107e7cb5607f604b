import math

import numpy as np
import pytest

from benchmarks.paper_examples import WORKED_EXAMPLES, request_of
from benchmarks.shops import paper_shop
from shopsched.solver_ext.search.genetic.breeder import Breeder
from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder, mirror_of
from shopsched.solver_ext.search.genetic.generation import Generation, Matings
from shopsched.solver_ext.search.genetic.operators import Operators
from shopsched.solver_ext.search.genetic.worklist import Worklist
from tests.compiled_shops import CompiledShop
from tests.random_shops import RULES, random_shop

DECODERS = ("semi_active", "active", "full_active")


def decoder_for(case, kind):
    return ChromosomeDecoder(case.view, kind, mirror_of(case.shop))


def parents_for(case, kind, seed):
    parents = Generation(np.tile(case.shop.operation_job, (2, 1)), np.empty(2))
    operators = Operators(case.shop.jobs, case.shop.operations, seed)
    for place, genes in enumerate(parents.genes):
        operators.shuffle(genes)
        parents.costs[place] = decoder_for(case, kind).decode(genes)
    return parents


def breed(breeder, parents, seed, crossings, mutates=(False, False), places=(0, 1)):
    seeds = np.array([seed], np.uint64)
    matings = Matings(np.array([places]), np.array([crossings]), np.array([mutates]), seeds)
    offspring = Generation.empty(2, parents.genes.shape[1])
    pairs = Worklist(matings.decodings, 10**6, math.inf)
    breeder.breed(pairs, parents, matings, offspring)
    assert pairs.collect()[0] == 2 * crossings + sum(mutates)
    return list(zip(offspring.costs.tolist(), offspring.genes.tolist(), strict=True))


def all_children(case, kind, mother, father, seed, crossings):
    operators = Operators(case.shop.jobs, case.shop.operations, seed)
    for _ in range(crossings):
        operators.split_jobs()
        for keeper, donor in (mother, father), (father, mother):
            child = np.empty_like(keeper)
            operators.cross(keeper, donor, child)
            yield decoder_for(case, kind).decode(child), child.tolist()


@pytest.mark.parametrize("kind", DECODERS)
@pytest.mark.parametrize("places", [(0, 1), (1, 1)])
@pytest.mark.parametrize(
    "document", [paper_shop(), request_of(WORKED_EXAMPLES[2].routes), random_shop(3, rules=RULES)]
)
def test_the_best_two_children_that_differ_in_cost_go_on(document, places, kind):
    case = CompiledShop(document)
    breeder = Breeder(decoder_for(case, kind), 10)
    for seed in range(8):
        parents = parents_for(case, kind, seed)
        children = all_children(case, kind, *parents.genes[list(places)], seed, 10)
        best, *others = sorted(children, key=lambda child: child[0])
        second = next((child for child in others if child[0] > best[0]), others[0])
        assert breed(breeder, parents, seed, 10, places=places) == [best, second]


def test_parents_that_are_not_crossed_go_on_unless_they_mutate():
    case = CompiledShop(paper_shop())
    parents = parents_for(case, "semi_active", 0)
    decoder = decoder_for(case, "semi_active")
    mutant = parents.genes[1].copy()
    Operators(case.shop.jobs, case.shop.operations, 5).mutate(mutant)

    offspring = breed(Breeder(decoder, 0), parents, 5, 0, mutates=(False, True))

    assert offspring[0] == (parents.costs[0], parents.genes[0].tolist())
    assert offspring[1] == (decoder.decode(mutant), mutant.tolist())
    assert mutant.tolist() != parents.genes[1].tolist()


@pytest.mark.parametrize("kind", DECODERS)
def test_the_cost_is_the_checkers_objective(kind):
    for seed in range(120):
        case = CompiledShop(random_shop(seed, jobs=8, rules=RULES if seed % 2 else None))
        genes, decoder = case.shop.operation_job.copy(), decoder_for(case, kind)
        for attempt in range(2):  # a decoder forgets the chromosome before
            Operators(case.shop.jobs, len(genes), seed + attempt).shuffle(genes)
            cost = decoder.decode(genes)
        objective = case.checked_schedule(decoder.placement()).objective
        assert case.shop.objective(cost) == pytest.approx(objective), seed


def test_a_halted_decoder_skips_the_gaps_but_keeps_the_rules():
    for seed in range(20):
        case = CompiledShop(random_shop(seed, jobs=8, rules=RULES))
        decoder = decoder_for(case, "full_active")
        Breeder(decoder, 0).halt()
        cost = decoder.decode(case.shop.operation_job.copy())
        objective = case.checked_schedule(decoder.placement()).objective
        assert case.shop.objective(cost) == pytest.approx(objective)
