"""The `hybrid` algorithm. See docs/hybrid.md."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np

from shopsched.solver_ext.kernels.dispatch import Dispatcher, order_by
from shopsched.solver_ext.kernels.goal import Goal
from shopsched.solver_ext.kernels.graph import Graph
from shopsched.solver_ext.kernels.plan import Plan
from shopsched.solver_ext.kernels.shop import ShopView
from shopsched.solver_ext.model.request import Solver
from shopsched.solver_ext.model.shop import Shop
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.crew import Crew
from shopsched.solver_ext.search.population import Population
from shopsched.solver_ext.search.rules import RuleBook
from shopsched.solver_ext.search.searchers import AnnealingSearcher, TabuSearcher
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.search.tune import T


def run_hybrid(shop: Shop, view: ShopView, settings: Solver, threads: int, trial: Trial) -> None:
    tabu = shop.is_plain and not any(shop.weights[1:])
    n = shop.operations
    speed = 3e8 / (n + 100) if tabu else 5e8 / (n + 100)
    budget = Budget(trial, speed=speed, threads=threads, useful=0.05 + (n / 30) ** 4)
    with ThreadPoolExecutor(threads) as pool:
        crew = Crew(shop, view, trial, budget, pool, threads, settings.seed)
        dispatcher = Dispatcher(view)
        hold = np.zeros(n, np.int64)
        if shop.weights.earliness:
            last = shop.operation_first[1:] - 1
            hold[last] = np.maximum(0, shop.job_opens - shop.option_duration[shop.option_first[last]])
        starts = [crew.offer(dispatcher.dispatch(rule, hold)) for rule in islice(RuleBook(shop).rules(crew.chance), 30)]
        starts.sort(key=lambda c: c.cost)
        if tabu:
            searchers = [TabuSearcher(shop, Graph(view)) for _ in range(threads)]
        else:
            costs = crew.judge.costs
            guide = costs._replace(near_misses=costs.tardy_jobs, completion=costs.completion + 0.1 * costs.makespan / shop.jobs)
            searchers = [AnnealingSearcher(Graph(view), Goal(costs, guide)) for _ in range(threads)]
            searchers[0].restart(starts[0].plan, 0)
            rises = searchers[0].kernel.sample_rises(300)
            typical = np.median(rises[rises > 1e-9]) if (rises > 1e-9).any() else 1.0
            for s in searchers:
                s.hot, s.cold = T.hot * typical, T.cold * typical
        child = min(T.child * n / speed, crew.seconds_left / 12 + 1e-3)
        size = max(2, min(30, round(T.size * math.sqrt(crew.seconds_left * threads / child) / 2)))
        population = Population(view, size, crew.chance)
        for i in range(0, size, threads):
            plans = [starts[(i + k) % len(starts)].plan for k in range(threads)]
            population.admit(crew.improve(searchers, plans, child * T.first), 0)
        spacing, total = T.spacing * population.mean_distance, crew.seconds_left
        while crew.seconds_left:
            children = crew.improve(searchers, [population.child() for _ in searchers], child)
            population.admit(children, spacing * crew.seconds_left / total)
