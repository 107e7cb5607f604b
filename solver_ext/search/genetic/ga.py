"""The genetic algorithm of Zhang, Guan, Liu, Shao and Li (2008). See docs/method.md."""

import numpy as np

from shopsched.solver_ext.schema.request import Solver
from shopsched.solver_ext.search.genetic.generation import Matings, draw_seeds, tournament_winners
from shopsched.solver_ext.search.genetic.runner import GenerationRunner
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView

MOST_GENES = 40_000_000
"""In one generation, at 4 bytes each. A population that would hold more is made smaller."""


def run_ga(shop: Shop, view: ShopView, settings: Solver, threads: int, trial: Trial) -> None:
    # Unlike a Generator, a RandomState draws the same numbers in every version of NumPy.
    rng = np.random.RandomState(np.random.PCG64(settings.seed % 2**64))
    size = min(settings.population_size, max(2, MOST_GENES // max(1, shop.operations)))
    elites = min(settings.elites, size - 1)
    pairs = (size - elites + 1) // 2
    generations = settings.generations if shop.jobs > 1 else 0  # one job has one chromosome

    with GenerationRunner(shop, view, settings, threads, trial) as runner:
        population = runner.first_generation(draw_seeds(rng, size))
        for _ in range(generations):
            if runner.finished:
                break
            crossed = rng.random_sample(pairs) < settings.crossover_rate
            matings = Matings(
                parents=tournament_winners(
                    rng, population.costs, pairs, settings.tournament_probability
                ),
                crossings=crossed * settings.crossover_repeats,
                mutates=rng.random_sample((pairs, 2)) < settings.mutation_rate,
                seeds=draw_seeds(rng, pairs),
            )
            population = runner.next_generation(population, population.best(elites), matings)
