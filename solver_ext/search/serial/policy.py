"""The search for a shop that the graph cannot time: dispatching, a beam, and then annealing."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.goals import fitting_change, with_slopes
from shopsched.solver_ext.search.dispatch.beam import suits_beam
from shopsched.solver_ext.search.dispatch.first_plans import first_plans
from shopsched.solver_ext.search.dispatch.rules import weighs_jobs
from shopsched.solver_ext.search.methods import LIST_ANNEALING
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed
from shopsched.solver_ext.search.separating import separate_families
from shopsched.solver_ext.search.sequencing.policy import sequence_jobs, suits_sequencing
from shopsched.solver_ext.search.serial.breeding import breed, suits_breeding
from shopsched.solver_ext.search.serial.melting import is_poor_start, melt, suits_melting
from shopsched.solver_ext.tools.arrays import FAR


class _Tuning(NamedTuple):
    """A sweep is one step of annealing for each operation. Temperatures are in typical changes."""

    least_dispatching: float = 0.05  # of the time
    most_dispatching: float = 0.97
    learning: float = 0.15  # of that time, where a beam follows
    wary_learning: float = 0.4  # likewise, where it has to learn how early to book ahead

    # With so many sweeps, annealing gets most of the time; with five times as many, its full heat.
    sweeps_for_makespan: float = 20
    sweeps_for_sums: float = 600
    pull: float = 1.5  # its time against that of dispatching is then the square of this
    hot: float = 2.0
    cold: float = 0.1  # of the first temperature
    tied: float = 0.4  # the temperatures grow with this power of the operations in a run
    rounds: int = 6  # after each, all threads go on from the best of them


_TUNING = _Tuning()


def search_by_lists(search: ParallelSearch, is_fitting: bool = False) -> None:
    """If it `is_fitting`, it has a relaxation's plan, which only needs fitting to the rules."""
    shop = search.shop
    needed = _TUNING.sweeps_for_sums if weighs_jobs(shop) else _TUNING.sweeps_for_makespan
    ease = search.seconds_left * annealing_speed(shop) / shop.operations / needed
    share = max(
        _TUNING.least_dispatching, _TUNING.most_dispatching / (1 + (_TUNING.pull * ease) ** 2)
    )
    share = _TUNING.least_dispatching if is_fitting else share
    share = share if LIST_ANNEALING.may_search(shop) else 1.0
    until = (1 - share) * search.seconds_left
    learning = _TUNING.wary_learning if shop.has_limits else _TUNING.learning
    learning = learning if suits_beam(shop) else 1.0
    learning = _TUNING.learning if suits_sequencing(shop) else learning
    starts, beam = first_plans(search, learning * share * search.seconds_left)
    separate_families(search, starts[0])
    if suits_sequencing(shop) and not is_fitting:
        sequence_jobs(search, until)
    if beam and search.seconds_left > until:
        separate_families(search, beam.best(search.seconds_left - until).plan)
    if search.seconds_left and not search.is_too_late and LIST_ANNEALING.may_search(shop):
        tied = np.append(shop.arc_to[shop.arc_max_gap < FAR], shop.release_operation)
        runs = max(1, shop.operations - len(np.unique(tied)))
        heat = sqrt(min(1.0, ease / 5)) * (shop.operations / runs) ** _TUNING.tied
        with search.running(LIST_ANNEALING):
            _anneal(search, _without_holds(search, has_time=ease > 1), starts, _TUNING.hot * heat)


def _without_holds(search: ParallelSearch, *, has_time: bool) -> Plan:
    """Those of dispatching stand in annealing's way. Unless there is time to make up for it, the
    ones stay that the best plan's times depend on."""
    shop, plan, least = search.shop, search.best.plan, window_holds(search.shop)
    if has_time and not shop.has_limits:
        return plan._replace(hold=least)
    return Builder(shop, search.view).loosened(plan, least)


def _anneal(search: ParallelSearch, plan: Plan, others: list[Plan], heat: float) -> None:
    shop, costs = search.shop, search.evaluator.costs
    goal = Goal(costs, with_slopes(costs, shop))
    searchers = [AnnealingSearcher(shop, search.view, goal, 0, 0) for _ in range(search.threads)]

    def warm_up() -> float:
        """Give the searchers the usual temperatures, and return the first."""
        hot = heat * fitting_change(goal.guide, shop, search.best.cost - search.trial.bound)
        for searcher in searchers:
            searcher.hot, searcher.cold = hot, _TUNING.cold * hot
        return hot

    breeds, least = suits_breeding(search), window_holds(shop)
    others = [other._replace(hold=least) for other in others]
    if suits_melting(search):
        warm_up()
        if is_poor_start(search, searchers, plan):
            others = melt(search, searchers, warm_up())
            plan = search.best.plan
    if breeds and search.seconds_left:
        breed(search, searchers, [plan, *others], warm_up())
        return
    for done in range(_TUNING.rounds):
        if not search.seconds_left:
            return
        warm_up()
        for searcher in searchers:
            searcher.restart(plan, search.seed())
        seconds = search.seconds_left / (_TUNING.rounds - done)
        search.advance(searchers, seconds, done / _TUNING.rounds, (done + 1) / _TUNING.rounds)
        leader = min(searchers, key=lambda searcher: searcher.kernel.mean_value)
        plan = leader.kernel.current_plan()
