"""The search for a shop that the graph cannot time: dispatch rules, and then annealing."""

import time
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.annealing.goals import fitting_change, with_slopes
from shopsched.solver_ext.search.dispatch.first_plans import opening_plans
from shopsched.solver_ext.search.dispatch.learning import Learner
from shopsched.solver_ext.search.dispatch.rules import weighs_jobs
from shopsched.solver_ext.search.dispatch.thrift import thrifty_plans
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import AnnealingSearcher, annealing_speed
from shopsched.solver_ext.search.separating import separate_families
from shopsched.solver_ext.search.serial.rules import ListRules
from shopsched.solver_ext.shop.measures import MISSES


class _Tuning(NamedTuple):
    """A sweep is one step of annealing for each operation. Temperatures are in typical changes."""

    least_dispatching: float = 0.05  # of the time
    most_dispatching: float = 0.9
    learning: float = 0.25  # of that time, before any of the best plan is kept
    mending: float = 0.7  # likewise, while that misses something
    large: int = 3000  # operations, beyond which the first plan is made in a hurry
    most_kept: float = 0.9
    # A longer pass only settles on its first luck, so more time goes to further passes.
    least_pass_seconds: float = 5
    pass_seconds: float = 1e-5  # for the square of the operations

    # With so many sweeps, annealing gets half of the time; with five times as many, its full heat.
    sweeps_for_makespan: float = 20
    sweeps_for_sums: float = 600
    hot: float = 2.0
    cold: float = 0.1  # of the first temperature
    tied: float = 0.4  # the temperatures grow with this power of the operations in a run
    rounds: int = 6  # after each, all threads go on from the best of them


_TUNING = _Tuning()


def search_by_lists(search: ParallelSearch) -> None:
    shop = search.shop
    needed = _TUNING.sweeps_for_sums if weighs_jobs(shop) else _TUNING.sweeps_for_makespan
    ease = search.seconds_left * annealing_speed(shop) / shop.operations / needed
    share = max(_TUNING.least_dispatching, _TUNING.most_dispatching / (1 + ease))
    rules = ListRules(shop, search.view, search.threads)
    separate_families(search, _dispatch(search, rules, share * search.seconds_left))
    if search.seconds_left and not search.is_too_late:
        heat = sqrt(min(1.0, ease / 5)) * (shop.operations / rules.runs) ** _TUNING.tied
        _anneal(search, _TUNING.hot * heat)


def _dispatch(search: ParallelSearch, rules: ListRules, seconds: float) -> Plan:
    until = max(0.0, search.seconds_left - seconds)
    began = time.monotonic()
    if search.shop.operations > _TUNING.large:
        first = search.evaluator.made_by(rules.hurried_plan)
    else:
        rules.hurry_from(search.trial.deadline)
        first = rules.plan(0, np.zeros(rules.parameters))
    first = min(opening_plans(search, first), key=lambda candidate: candidate.cost).plan
    rules.hurry_from(search.trial.deadline - (time.monotonic() - began))
    if search.seconds_left <= until or search.is_too_late:
        return first
    thrifty_plans(search)
    evaluators = [Evaluator(search.shop, search.view) for _ in range(search.threads)]
    least_miss = min(filter(None, (getattr(evaluators[0].costs, m) for m in MISSES)), default=inf)
    for evaluator in evaluators if search.shop.has_forbidden else ():
        evaluator.costs = evaluator.costs._replace(forbidden=least_miss)  # the easiest to mend
    enough = max(_TUNING.least_pass_seconds, _TUNING.pass_seconds * search.shop.operations**2)
    passes, start = max(1, int(seconds / enough)), evaluators[0].candidate(first)
    each = seconds / passes
    results = [
        _pass(search, rules, evaluators, start, least_miss, each, until + later * each)
        for later in reversed(range(passes))
    ]
    return min(results, key=lambda candidate: candidate.cost).plan


def _pass(
    search: ParallelSearch,
    rules: ListRules,
    evaluators: list[Evaluator],
    best: Candidate,
    least_miss: float,
    seconds: float,
    until: float,
) -> Candidate:
    """Ever more of the best plan is kept, so that the luck of many rules adds up."""
    learner = Learner(search, rules, evaluators)
    while (left := search.seconds_left) > until:  # read once: a cancel may end it at any time
        done = 1 - (left - until) / seconds
        share = _TUNING.most_kept * max(0.0, done - _TUNING.learning) / (1 - _TUNING.learning)
        is_stuck = best.cost >= 2 * least_miss and done < _TUNING.mending
        rules.begin_with(best.plan, 0 if is_stuck else share)
        best = min(best, *learner.generation(until), key=lambda candidate: candidate.cost)
    return best


def _anneal(search: ParallelSearch, heat: float) -> None:
    shop, costs, plan = search.shop, search.evaluator.costs, search.best.plan
    goal = Goal(costs, with_slopes(costs, shop))
    searchers = [AnnealingSearcher(shop, search.view, goal, 0, 0) for _ in range(search.threads)]
    for done in range(_TUNING.rounds):
        if not search.seconds_left:
            return
        hot = heat * fitting_change(goal.guide, shop, search.best.cost - search.trial.bound)
        for searcher in searchers:
            searcher.hot, searcher.cold = hot, _TUNING.cold * hot
            searcher.restart(plan, search.seed())
        seconds = search.seconds_left / (_TUNING.rounds - done)
        search.advance(searchers, seconds, done / _TUNING.rounds, (done + 1) / _TUNING.rounds)
        leader = min(searchers, key=lambda searcher: searcher.kernel.mean_value)
        plan = leader.kernel.current_plan()
