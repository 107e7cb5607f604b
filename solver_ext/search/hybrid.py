"""The `hybrid` algorithm. See docs/hybrid.md."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.schema.request import Solver
from shopsched.solver_ext.search.allotting.policy import allotted, shares, suits_allotting
from shopsched.solver_ext.search.annealing.policy import search_by_annealing
from shopsched.solver_ext.search.blocking.policy import blocking_insertion
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.idle_time.policy import (
    search_with_exact_timing,
    suits_exact_timing,
)
from shopsched.solver_ext.search.keeping.policy import search_keeping, with_stranded_as_new
from shopsched.solver_ext.search.methods import ALLOTTING
from shopsched.solver_ext.search.no_wait.policy import no_wait_insertion
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.relaxation.choosing import choose_relaxation
from shopsched.solver_ext.search.relaxation.search import RelaxedSearch
from shopsched.solver_ext.search.relaxation.shops import Relaxation, without_handovers
from shopsched.solver_ext.search.searchers import annealing_speed
from shopsched.solver_ext.search.serial.policy import search_by_lists
from shopsched.solver_ext.search.tabu.policy import search_by_tabu, suits_tabu
from shopsched.solver_ext.search.tabu.searcher import tabu_speed
from shopsched.solver_ext.search.tie_breaks import break_ties, reserve_for_tie_breaks
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView

_MOST_OPERATIONS_IN_ALL = 2_000_000  # each thread has graphs of its own, so this bounds memory
_FEW_OPERATIONS = 40  # among more, what hand-overs gain outweighs the odd one that does harm
_SHARE_WITHOUT_HANDOVERS = 0.25

_Policy = Callable[[ParallelSearch], None]


def run_hybrid(shop: Shop, view: ShopView, settings: Solver, threads: int, trial: Trial) -> None:
    threads = min(threads, max(2, _MOST_OPERATIONS_IN_ALL // shop.operations))
    if shop.keep == "nothing":  # it must be no worse than the old order
        in_order = replace(shop, keep="order")
        run_hybrid(in_order, ShopView(in_order), settings, threads, trial)
    if shop.keeps_plan:

        def search_freely(free: Shop, aside: Trial) -> None:
            run_hybrid(free, ShopView(free), settings, threads, aside)

        shop, view = with_stranded_as_new(shop, view)
        keeping = partial(search_keeping, run=search_freely)
        _run(shop, view, trial, keeping, annealing_speed(shop), settings.seed, threads)
        return

    def search_instead(relaxation: Relaxation, share: float) -> Placement | None:
        relaxed = RelaxedSearch(shop, view, trial, relaxation, share)
        run_hybrid(relaxed.shop, relaxed.view, settings, threads, relaxed.trial)
        relaxed.pass_on()
        return relaxed.trial.best

    if trial.interrupted and not shop.is_graph:  # a relaxation would only delay the first plan
        _run(shop, view, trial, *_policy_for(shop, is_fitting=False), settings.seed, threads)
        return
    if shop.has_handovers and shop.operations <= _FEW_OPERATIONS and shop.pausable.all():
        search_instead(without_handovers(shop), _SHARE_WITHOUT_HANDOVERS)
    if suits_allotting(shop):
        with trial.ledger.running(ALLOTTING.name):
            first, then = shares(shop)
            ample = search_instead(Relaxation(without(shop, {Rule.MATERIAL})), first)
            goes_on = not (trial.interrupted or trial.good_enough)
            if ample and goes_on and (pegged := allotted(shop, view, ample, trial, settings.seed)):
                search_instead(Relaxation(pegged), then)
    elif choice := choose_relaxation(shop, view, trial.bound):
        with trial.ledger.running(choice.method.name):
            search_instead(choice.relaxation, choice.share)
    policy, speed = _policy_for(shop, is_fitting=suits_allotting(shop) or bool(choice))
    _run(shop, view, trial, policy, speed, settings.seed, threads)


def _policy_for(shop: Shop, *, is_fitting: bool) -> tuple[_Policy, float]:
    """With its nominal speed."""
    if suits_tabu(shop):
        return search_by_tabu, tabu_speed(shop)
    if suits_exact_timing(shop):
        return search_with_exact_timing, annealing_speed(shop)
    if shop.is_graph:
        return search_by_annealing, annealing_speed(shop)
    if insertion := no_wait_insertion(shop) or blocking_insertion(shop):
        return insertion.search, insertion.speed
    return partial(search_by_lists, is_fitting=is_fitting), annealing_speed(shop)


def _run(
    shop: Shop, view: ShopView, trial: Trial, policy: _Policy, speed: float, seed: int, threads: int
) -> None:
    budget = Budget(trial, speed=speed, threads=threads, useful=_useful_seconds(shop))
    with ThreadPoolExecutor(threads) as pool:
        search = ParallelSearch(
            shop=shop,
            view=view,
            trial=trial,
            budget=budget,
            evaluator=Evaluator(shop, view),
            rng=np.random.default_rng(seed % 2**64),
            pool=pool,
            threads=threads,
            reserve=reserve_for_tie_breaks(shop, budget.seconds),
        )
        policy(search)
        if not shop.keeps_plan:
            break_ties(search)


def _useful_seconds(shop: Shop) -> float:
    """A small shop is soon searched through."""
    if shop.is_graph and not shop.keeps_plan:  # keeping one takes two searches
        return 0.05 + (shop.operations / 30) ** 4
    return 0.1 + (shop.operations / 20) ** 4
