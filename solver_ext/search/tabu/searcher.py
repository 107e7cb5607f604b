"""Tabu search as a `Searcher`, with the settings that suit a shop."""

import math
import random
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Plan
from shopsched.solver_ext.search.tabu.tabu_search import TabuSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR


class _Tuning(NamedTuple):
    tenure: float = 6
    more_tenure: float = 10  # at most: a step for every two jobs to a machine
    waste: float = 0.18  # see `load_weight`
    most_load_weight: float = 8.0

    # Shops differ too much for one setting, so each restart draws its own between these.
    machine_tenures: tuple[float, float] = (2.5, 10)
    load_scales: tuple[float, float] = (0.6, 3.5)  # of that weight


_TUNING = _Tuning()
SETUP_WEIGHT = 0.3  # what a tick of extra setup counts for when an operation changes machine


def tabu_speed(shop: Shop) -> float:
    size = shop.operations + 1.5 * (len(shop.option_machine) - shop.operations)
    return (3e8 if shop.is_plain else 1.5e8) / (150 + size)


def makespan_cost(shop: Shop, makespan: int) -> float:
    return shop.weights.makespan * max(makespan, shop.makespan_floor)


def makespan_within(shop: Shop, cost: float) -> int:
    return math.floor(max(0, min(FAR, cost / shop.weights.makespan + 1e-6)))


def load_weight(shop: Shop) -> float:
    """What a tick of extra work counts for when an operation changes machine.

    The estimate of a move cannot see that wasted capacity is missed later. So a typical waste is
    made to weigh a set share of a typical duration.
    """
    waste = shop.option_duration - np.repeat(shop.least_duration, np.diff(shop.option_first))
    if not waste.any():
        return 0.0
    weight = _TUNING.waste * float(shop.option_duration.mean() / waste[waste > 0].mean())
    return min(_TUNING.most_load_weight, weight)


class TabuSearcher:
    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.speed = tabu_speed(shop)
        self.zone = range(shop.operations)  # the places of the order that a restart may change
        self._shop = shop
        tenure = round(_TUNING.tenure + min(_TUNING.more_tenure, shop.jobs / shop.machines / 2))
        self._load_weight = load_weight(shop)
        self._kernel = TabuSearch(Graph(view), tenure, tenure, self._load_weight, SETUP_WEIGHT)

    @property
    def best_cost(self) -> float:
        return makespan_cost(self._shop, self._kernel.best_makespan)

    def best_plan(self) -> Plan:
        return self._kernel.best_plan()

    def restart(self, plan: Plan, seed: int) -> None:
        dice = random.Random(seed)
        tenure, scale = (
            least * (most / least) ** dice.random()
            for least, most in (_TUNING.machine_tenures, _TUNING.load_scales)
        )
        self._kernel.retune(round(tenure), scale * self._load_weight)
        self._kernel.restart(plan, seed, self.zone)

    def forget_best(self) -> None:
        self._kernel.forget_best()

    def in_order_of_time(self, plan: Plan, rng: np.random.Generator) -> Plan:
        """Any mix of earliest and latest starts gives a valid order, and each has other zones."""
        self.restart(plan, 0)
        end, tail = self._kernel.heads_and_tails()
        start, mix = end - self._shop.option_duration[plan.option], rng.random()
        key = mix * start - (1 - mix) * tail
        return plan._replace(order=plan.order[np.argsort(key[plan.order], kind="stable")])

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self._kernel.run(allowance, makespan_within(self._shop, enough))
