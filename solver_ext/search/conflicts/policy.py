"""A start for a shop whose jobs are nearly as long as its schedule. Each thread makes its own."""

import math
from typing import NamedTuple

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Allowance, Candidate, Plan
from shopsched.solver_ext.search.conflicts.repairer import Repairer
from shopsched.solver_ext.search.dispatch.rules import Work
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.tools.arrays import Reals
from shopsched.solver_ext.tools.threads import side_by_side


class _Tuning(NamedTuple):
    """Strides and noise are in typical durations."""

    first_span: float = 0.05  # of the way from the bound to the best makespan
    last_span: float = 0.35
    least_stride: float = 0.003
    most_stride: float = 1.0
    noise: float = 0.003
    first_rise: float = 2.0  # of the weight of a clash, each time that all routes have been shifted
    last_rise: float = 0.3
    memory: float = 0.9  # what is left of the rises then
    looks: int = 20  # at each thread's plan
    speed: float = 3e6  # operations a second


_TUNING = _Tuning()


def repaired(search: ParallelSearch, plan: Plan, seconds: float) -> Candidate:
    """A new order for the plan's machines, which is far nearer to a good one than its cost says."""
    shares = 1 + Work(search.shop, search.view).even_pace()
    repairs = [_Repair(search, plan, shares) for _ in range(search.threads)]
    best = Candidate(math.inf, plan)
    for look in range(_TUNING.looks):
        begin, end = look / _TUNING.looks, (look + 1) / _TUNING.looks
        search.run(repairs, seconds / _TUNING.looks, begin=begin, end=end)
        found = side_by_side(search.pool, [repair.candidate for repair in repairs])
        search.consider(found)
        best = min(*found, best, key=lambda candidate: candidate.cost)
        if not search.seconds_left:
            break
    return best


class _Repair:
    best_cost = math.inf  # it has no valid plan

    def __init__(self, search: ParallelSearch, plan: Plan, shares: Reals) -> None:
        """At first, each operation's middle lies at its share of the span."""
        self._search = search
        self._plan, self._evaluator = plan, Evaluator(search.shop, search.view)
        self.speed = _TUNING.speed * search.shop.jobs / search.shop.operations
        self._kernel = Repairer(
            search.view, plan.option, self._span(0) * shares, _TUNING, search.seed()
        )

    def _span(self, done: float) -> float:
        search = self._search
        share = _TUNING.first_span + done * (_TUNING.last_span - _TUNING.first_span)
        cost = search.trial.bound + share * (search.best.cost - search.trial.bound)
        return cost / search.shop.weights.makespan

    def candidate(self) -> Candidate:
        order = order_by(self._search.view, self._kernel.middles())
        return self._evaluator.candidate(self._plan._replace(order=order))

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        rise = _TUNING.first_rise * (_TUNING.last_rise / _TUNING.first_rise) ** end
        return self._kernel.run(allowance, self._span(end), rise)
