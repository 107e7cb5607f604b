"""Coolings of the timetable, each from a start of its own."""

from typing import NamedTuple

from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.methods import NO_WAIT
from shopsched.solver_ext.search.no_wait.annealer import RigidAnnealer
from shopsched.solver_ext.search.no_wait.rigid_jobs import RigidJobs
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.tabu.searcher import makespan_cost, makespan_within
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView


class _Tuning(NamedTuple):
    fewest: int = 3  # jobs that a step takes out
    most: int = 7
    hot: float = 0.18  # in mean lengths of a job
    cold: float = 0.06
    cooling_steps: float = 20  # at most, times the cube of the jobs


_TUNING = _Tuning()


def rigid_speed(shop: Shop) -> float:
    return 2e9 / (20 + shop.jobs) ** 3


def search_rigid(rigid: RigidJobs, search: ParallelSearch) -> None:
    shop = search.shop
    searchers = [_Searcher(shop, search.view, rigid) for _ in range(search.threads)]
    longest = _TUNING.cooling_steps * shop.jobs**3 / rigid_speed(shop)
    if search.trial.best is not None:
        search.offer(plan_of(search.view, search.trial.best))
    with search.running(NO_WAIT):
        searchers[0].restart(search.best.plan, search.seed())
        search.offer(searchers[0].best_plan())
        while left := search.seconds_left:
            plans = [search.best.plan] * search.threads
            search.improve(searchers, plans, left / max(1, left // longest))


class _Searcher:
    def __init__(self, shop: Shop, view: ShopView, rigid: RigidJobs) -> None:
        self.speed = rigid_speed(shop)
        self._shop, self._view, self._rigid = shop, view, rigid
        self._kernel = RigidAnnealer(rigid, _TUNING.fewest, _TUNING.most)

    @property
    def best_cost(self) -> float:
        return makespan_cost(self._shop, self._kernel.best_makespan)

    def best_plan(self) -> Plan:
        start = self._kernel.best_starts()[self._shop.operation_job] + self._rigid.offset
        return plan_of(self._view, Placement(self._shop.option_first[:-1], start, start))

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        heat = _TUNING.hot * (_TUNING.cold / _TUNING.hot) ** ((begin + end) / 2)
        temperature = heat * float(self._rigid.length.mean())
        return self._kernel.run(allowance, temperature, makespan_within(self._shop, enough))
