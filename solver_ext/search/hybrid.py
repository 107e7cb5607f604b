"""The `hybrid` algorithm. See docs/hybrid.md."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from shopsched.solver_ext.kernels.goal import Goal
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.request import Solver
from shopsched.solver_ext.model.shop import Shop
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.evolution import evolve
from shopsched.solver_ext.search.first_plans import first_plans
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
        starts = first_plans(crew)
        if crew.seconds_left:
            search = _search_by_tabu if suits_tabu(shop) else _search_by_annealing
            search(crew, starts)
        break_ties(crew)


def _search_by_tabu(crew: Crew, starts: list[Candidate]) -> None:
    searchers = [TabuSearcher(crew.shop, crew.view) for _ in range(crew.threads)]
    child_seconds = min(T.child * crew.shop.operations / searchers[0].speed, crew.seconds_left / T.least)
    evolve(crew, searchers, starts, child_seconds)


def _search_by_annealing(crew: Crew, starts: list[Candidate]) -> None:
    shop, costs = crew.shop, crew.judge.costs
    goal = Goal(costs, with_slopes(costs, shop))
    searchers = [AnnealingSearcher(shop, crew.view, goal) for _ in range(crew.threads)]
    unit = typical_change(goal.guide, shop)
    for searcher in searchers:
        searcher.hot, searcher.cold = T.hot * unit, T.cold * unit
    def hook():
        for searcher in searchers:
            searcher.hot = T.reheat * unit
    child_seconds = min(T.achild * shop.operations / searchers[0].speed, crew.seconds_left / T.aleast)
    evolve(crew, searchers, starts, child_seconds, hook)
