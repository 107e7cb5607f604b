"""Iterated greedy as a `Searcher`, and the shops that it suits."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.flow.iterated_greedy import IteratedGreedy
from shopsched.solver_ext.search.flow.job_order import JobOrder
from shopsched.solver_ext.search.tabu.searcher import makespan_cost, makespan_within
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices


class _Tuning(NamedTuple):
    one_way: float = 0.9  # the share of arcs that must lead downstream
    taken_out: int = 4  # jobs
    temperature: float = 0.04  # in mean durations
    patience: int = 1000  # moves of single jobs without a gain


_TUNING = _Tuning()


def flows_one_way(shop: Shop, plan: Plan) -> bool:
    """Whether each job is a route of its own, and nearly all pass the machines in one order."""
    if not shop.has_plain_routes:
        return False
    job, routes = shop.operation_job, _routes(shop, plan)
    machine = shop.option_machine[plan.option]
    progress = (np.argsort(routes) - shop.operation_first[job] + 0.5) / np.bincount(job)[job]
    stage = np.bincount(machine, progress)[machine] / np.bincount(machine)[machine]
    downstream = stage[shop.arc_from] <= stage[shop.arc_to]
    return bool(downstream.sum() >= _TUNING.one_way * len(downstream))


def flow_speed(shop: Shop) -> float:
    return (2e8 if shop.is_plain else 1e8) / (20 + shop.operations)


def _routes(shop: Shop, plan: Plan) -> Indices:
    return plan.order[np.argsort(shop.operation_job[plan.order], kind="stable")]


class FlowSearcher:
    """It keeps the machines of `plan`. Each restart builds a new order, the longest job first."""

    def __init__(self, shop: Shop, view: ShopView, plan: Plan) -> None:
        self.speed = flow_speed(shop)
        self._shop, self._plan = shop, plan
        duration = shop.option_duration[plan.option]
        work = np.bincount(shop.operation_job, duration)
        self._longest_first = np.argsort(-work, kind="stable").astype(np.int32)
        self._kernel = IteratedGreedy(
            JobOrder(view, _routes(shop, plan), plan.option),
            _TUNING.taken_out,
            _TUNING.temperature * float(duration.mean()),
            _TUNING.patience,
        )

    @property
    def best_cost(self) -> float:
        return makespan_cost(self._shop, self._kernel.best_makespan)

    def best_plan(self) -> Plan:
        order, option, hold, _ = self._plan
        place = np.argsort(self._kernel.best_order())[self._shop.operation_job[order]]
        return Plan(order[np.argsort(place, kind="stable")], option, np.zeros_like(hold))

    def restart(self, plan: Plan, seed: int) -> None:
        self._kernel.restart(self._longest_first, seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self._kernel.run(allowance, makespan_within(self._shop, enough))
