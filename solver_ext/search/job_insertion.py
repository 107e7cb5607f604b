"""Annealing for the makespan by taking whole jobs out and putting them back.

It serves where a job's steps are so tied that no single one can move. Each cooling has a start of
its own.
"""

from collections.abc import Callable
from typing import NamedTuple

from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.methods import Method
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.reinsertion import Reinsertion
from shopsched.solver_ext.search.tabu.searcher import makespan_cost, makespan_within
from shopsched.solver_ext.shop.shop import Placement


class JobInsertion(NamedTuple):
    method: Method
    new_kernel: Callable[[], Reinsertion]
    speed: float
    hot: float  # in ticks
    cold: float
    most_steps: float  # of one cooling

    def search(self, search: ParallelSearch) -> None:
        searchers = [_Searcher(search, self) for _ in range(search.threads)]
        if search.trial.best is not None:
            search.offer(plan_of(search.view, search.trial.best))
        with search.running(self.method):
            searchers[0].restart(search.best.plan, search.seed())
            search.offer(searchers[0].best_plan())
            while left := search.seconds_left:
                coolings = max(1, left * self.speed // self.most_steps)
                search.improve(searchers, [search.best.plan] * search.threads, left / coolings)


class _Searcher:
    def __init__(self, search: ParallelSearch, insertion: JobInsertion) -> None:
        self.speed, self._shop, self._view = insertion.speed, search.shop, search.view
        self._kernel, self._hot, self._cold = insertion.new_kernel(), insertion.hot, insertion.cold

    @property
    def best_cost(self) -> float:
        return makespan_cost(self._shop, self._kernel.best_makespan)

    def best_plan(self) -> Plan:
        option, start = self._kernel.best_times()
        return plan_of(self._view, Placement(option, start, start))

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        temperature = self._hot * (self._cold / self._hot) ** ((begin + end) / 2)
        return self._kernel.run(allowance, temperature, makespan_within(self._shop, enough))
