"""The `hybrid` algorithm. See docs/hybrid.md."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from shopsched.solver_ext.kernels.goal import Goal
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.request import Solver
from shopsched.solver_ext.model.shop import Shop
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.descent import descend
from shopsched.solver_ext.search.evolution import evolve
from shopsched.solver_ext.search.first_plans import even_pace, first_plans
from shopsched.solver_ext.search.goals import typical_change, with_slopes
from shopsched.solver_ext.search.judge import Judge
from shopsched.solver_ext.search.population import Candidate
from shopsched.solver_ext.search.searchers import (
    AnnealingSearcher,
    TabuSearcher,
    annealing_speed,
    suits_tabu,
    tabu_speed,
)
from shopsched.solver_ext.search.tie_breaks import break_ties, reserve_for_tie_breaks
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.search.tune import T


def run_hybrid(shop: Shop, view: ShopView, settings: Solver, threads: int, trial: Trial) -> None:
    speed = tabu_speed(shop) if suits_tabu(shop) else annealing_speed(shop)
    useful = 0.05 + (shop.operations / 30) ** 4  # a small shop is soon searched through
    budget = Budget(trial, speed=speed, threads=threads, useful=useful)
    with ThreadPoolExecutor(threads) as pool:
        crew = Crew(
            shop=shop,
            view=view,
            trial=trial,
            budget=budget,
            judge=Judge(shop, view),
            chance=np.random.default_rng(settings.seed % 2**64),
            pool=pool,
            threads=threads,
            reserve=reserve_for_tie_breaks(shop, budget.seconds),
        )
        search = _search_by_tabu if suits_tabu(shop) else _search_by_annealing
        search(crew, crew.seconds_left * speed / shop.operations)
        break_ties(crew)


def _search_by_tabu(crew: Crew, steps_per_operation: float) -> None:
    starts = first_plans(crew, T.tfirst * crew.seconds_left)
    if not crew.seconds_left:
        return
    if steps_per_operation < T.starved:
        descend(crew, _most_promising(crew, [starts[0].plan, even_pace(crew)]))
    else:
        searchers = [TabuSearcher(crew.shop, crew.view) for _ in range(crew.threads)]
        share = min(T.child / steps_per_operation, 1 / T.least)
        evolve(crew, searchers, starts, share * crew.seconds_left)


def _most_promising(crew, plans):
    searchers = [TabuSearcher(crew.shop, crew.view) for _ in range(crew.threads)]
    plans = plans * crew.threads
    seconds = T.probe * crew.seconds_left
    found = crew.improve(searchers, plans[:crew.threads], seconds)
    if crew.threads == 1:
        found += crew.improve(searchers, plans[1:], seconds)
    return min(found, key=lambda c: c.cost)


def _search_by_annealing(crew: Crew, steps_per_operation: float) -> None:
    shop, costs = crew.shop, crew.judge.costs
    plenty = steps_per_operation / (steps_per_operation + T.half)
    starts = first_plans(crew, (0.03 + T.afirst * (1 - plenty)) * crew.seconds_left)
    if not crew.seconds_left:
        return
    goal = Goal(costs, with_slopes(costs, shop))
    searchers = [AnnealingSearcher(shop, crew.view, goal) for _ in range(crew.threads)]
    unit = typical_change(goal.guide, shop)
    for searcher in searchers:
        searcher.hot, searcher.cold = T.hot * unit, T.cold * unit
    def hook():
        for searcher in searchers:
            searcher.hot = T.reheat * unit
    if steps_per_operation < T.astarved:
        crew.improve(searchers, [starts[0].plan] * crew.threads, crew.seconds_left)
    else:
        share = min(T.achild / steps_per_operation, 1 / T.aleast)
        evolve(crew, searchers, starts, share * crew.seconds_left, hook)
