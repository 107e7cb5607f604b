"""Runs the annealer of choices on each thread, and says what the best of them has decided."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.misses import with_miss_prices
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.serial.runs import Runs
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.annealing.goals import typical_change, with_slopes
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.choosing.annealer import ChoiceAnnealer
from shopsched.solver_ext.search.choosing.lists import Settings, list_of
from shopsched.solver_ext.search.choosing.pieces import Pieces, forms_a_line, goes_job_by_job
from shopsched.solver_ext.search.choosing.stages import SMALL, Stage
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.measures import MISSES
from shopsched.solver_ext.shop.menu import SKIP, Decision, Menu
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView


class _Tuning(NamedTuple):
    """Temperatures are in typical changes. The threads take the heats in turn."""

    line_heats: tuple[float, ...] = (0.5, 0.25)
    line_cold: float = 0.02
    small_heats: tuple[float, ...] = (2.0, 0.5)
    heats: tuple[float, ...] = (0.05, 0.01)
    cold: float = 0.005
    skips_a_change: float = 0.4  # a typical change is at most so much of the mean `skip_cost`
    passing_heats: tuple[float, ...] = (0.25, 0.15)
    reordering: float = 0.5  # of the moves, in a line or a small shop
    quench: float = 0.08  # of the time, in which the best list is rid of needless detours
    preference: float = 1e-4  # for an earlier route, and for making a job


_TUNING = _Tuning()


class Proposal(NamedTuple):
    decision: Decision
    placement: Placement  # it means nothing for the variants that are not taken


@dataclass
class _Stepper:
    kernel: ChoiceAnnealer
    speed: float

    @property
    def best_cost(self) -> float:
        return self.kernel.best_cost

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self.kernel.run(allowance, begin, end, enough)


class ChoiceSearch:
    """Where a plan is being kept only choices change, at the menu's prices."""

    def __init__(self, shop: Shop, menu: Menu, threads: int, seed: int) -> None:
        self._keeps = shop.keeps_plan
        self._shop = shop = without(shop, (), keep=None)
        self._runs = _runs_of(shop)
        if not goes_job_by_job(shop, self._runs):  # begun jobs wait for each other's tools
            self._shop = shop = without(shop, {Rule.KEPT_TOOLS})
            self._runs = _runs_of(shop)
        self._view, self._threads = ShopView(shop), threads
        self._rng = np.random.default_rng(seed % 2**64)
        self._unit = typical_change(shop.weights, shop)
        if (prices := menu.variant_price[menu.variant_kind == SKIP]).any():
            self._unit = min(self._unit, _TUNING.skips_a_change * float(prices.mean()))
        rank = np.arange(len(menu.variant_job)) - menu.variant_first[menu.variant_choice]
        preference = _TUNING.preference * self._unit * (rank + (menu.variant_kind == SKIP))
        self._menu = menu.with_prices(variant=preference)
        self._is_small = shop.operations <= SMALL
        self._is_line = not self._keeps and forms_a_line(shop)

    def improve(
        self,
        decision: Decision,
        timed: Placement,
        trial: Trial,
        seconds: float,
        stage: Stage,
    ) -> Proposal:
        """One cooling on each thread, from that decision and the order of those times."""
        shop, runs = self._shop, self._runs
        pieces = Pieces.of(shop, runs, whole_jobs=stage.whole_jobs)
        kernels = self._kernels(pieces)
        start = list_of(shop, runs, pieces, self._menu, decision, timed)
        heats, cold = _TUNING.small_heats if self._is_small else _TUNING.heats, _TUNING.cold
        if stage.whole_jobs or stage.is_hot:
            heats = _TUNING.line_heats if stage.whole_jobs else _TUNING.passing_heats
            cold = _TUNING.line_cold
        for kernel, hot in zip(kernels, cycle(heats)):
            kernel.restart(
                start, hot * self._unit, cold * self._unit, int(self._rng.integers(2**63))
            )
        work = np.isin(shop.operation_job, self._menu.variant_job[start.variant]).sum()
        speed = 1e8 / (100 + work) if self._is_line else 6e6 / (10 + work)
        with ThreadPoolExecutor(self._threads) as pool:
            search = ParallelSearch(
                shop=shop,
                view=self._view,
                trial=trial,
                budget=Budget(trial, speed=speed, threads=self._threads, useful=seconds),
                evaluator=self._evaluator,
                rng=self._rng,
                pool=pool,
                threads=self._threads,
                reserve=0.0,
            )
            steppers, seconds = [_Stepper(each, speed) for each in kernels], search.budget.seconds
            search.run(steppers, (1 - _TUNING.quench) * seconds)
            for kernel in kernels:
                frozen = _TUNING.preference * self._unit / 10
                kernel.restart(kernel.best(start)[0], frozen, frozen, search.seed())
            search.run(steppers, search.budget.left)
        best, placement = min(kernels, key=lambda kernel: kernel.best_cost).best(start)
        return Proposal(best.decision(self._menu), placement)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._shop, self._view)

    def _kernels(self, pieces: Pieces) -> list[ChoiceAnnealer]:
        shop, menu = self._shop, self._menu
        costs = with_miss_prices(shop, abs(menu.variant_price).sum() + menu.seat_price.sum())
        # A slope would reward every skip, since it counts only the jobs that are made.
        guide = shop.weights if menu.has_skips else with_slopes(shop.weights, shop)
        goal = Goal(costs, guide._replace(**{name: getattr(costs, name) for name in MISSES}))
        reordering = _TUNING.reordering if self._is_line or self._is_small else 0
        dearest = max(*costs, abs(menu.variant_price).sum(), self._unit * shop.operations)
        settings = Settings(self._is_line, 0 if self._keeps else reordering, 1000 * dearest)
        return [
            ChoiceAnnealer(shop, self._view, self._runs, menu, pieces, goal, settings)
            for _ in range(self._threads)
        ]


def _runs_of(shop: Shop) -> Runs:
    """All routes together may have no order in which their material lasts."""
    return Runs(ample := without(shop, {Rule.MATERIAL}), ShopView(ample))
