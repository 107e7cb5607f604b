"""Lines whose stages have several machines (hybrid flow shops), and their `Searcher`."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.flow.stages import StageAnnealer
from shopsched.solver_ext.search.tabu.searcher import makespan_cost, makespan_within
from shopsched.solver_ext.shop.derived import mirrored
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Indices, owners


class _Tuning(NamedTuple):
    most_stages: int = 100
    hot: float = 0.08  # in mean durations
    cold: float = 0.015


_TUNING = _Tuning()


def stages_of(shop: Shop) -> Indices | None:
    """Of each operation, if each machine serves one stage and each route leads downstream."""
    if not shop.has_plain_routes:
        return None
    operation = owners(shop.option_first)
    stage, of_machine = np.zeros(shop.operations, np.int32), np.zeros(shop.machines, np.int32)
    while stage.max() < _TUNING.most_stages:
        np.maximum.at(of_machine, shop.option_machine, stage[operation])
        raised = np.maximum.reduceat(of_machine[shop.option_machine], shop.option_first[:-1])
        raised[shop.arc_to] = np.maximum(raised[shop.arc_to], raised[shop.arc_from] + 1)
        if (raised == stage).all():
            return stage
        stage = raised
    return None


def ways_through(shop: Shop) -> list[bool]:
    """Whether to run backwards, which is not possible where anything is given for the start."""
    has_a_start = Rule.READY_TIMES in shop.rules or (shop.machine_family != NONE).any()
    return [False] if has_a_start or (shop.option_ready > 0).any() else [False, True]


def line_speed(shop: Shop) -> float:
    return (3e8 if shop.is_plain else 1.5e8) / (50 + len(shop.option_machine))


class LineSearcher:
    """One that runs `backwards` orders the jobs as they leave the line. That is the better way
    where the bottleneck lies near its end."""

    def __init__(self, shop: Shop, view: ShopView, stage: Indices, *, backwards: bool) -> None:
        self.speed, self._backwards, self._shop = line_speed(shop), backwards, shop
        stage = stage.max() - stage if backwards else stage
        step = np.full((stage.max() + 1, shop.jobs), NONE, np.int32)
        step[stage, shop.operation_job] = np.arange(shop.operations)
        unit = max(1.0, float(shop.least_duration.mean()))
        view = ShopView(mirrored(shop)) if backwards else view
        self._kernel = StageAnnealer(view, step, _TUNING.hot * unit, _TUNING.cold * unit, unit)

    @property
    def best_cost(self) -> float:
        return makespan_cost(self._shop, self._kernel.best_makespan)

    def best_plan(self) -> Plan:
        plan = self._kernel.best_plan()
        return plan._replace(order=plan.order[::-1].copy()) if self._backwards else plan

    def restart(self, plan: Plan, seed: int) -> None:
        jobs = self._shop.operation_job[plan.order[::-1] if self._backwards else plan.order]
        entry = np.unique(jobs, return_index=True)[1]
        self._kernel.restart(np.argsort(entry).astype(np.int32), seed)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self._kernel.run(allowance, begin, end, makespan_within(self._shop, enough))
