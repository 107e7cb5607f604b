"""The classic dispatch rules, with work counted by how scarce its people and tools are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.rules import Work, rule_family, weighs_jobs
from shopsched.solver_ext.search.serial.dispatcher import ListDispatcher
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Reals, owners

_STEEPNESS = 4  # a price is this power of the share of time that is taken


class Prices(NamedTuple):
    work: float  # see `Builder.work_price`
    setup: float
    setup_rate: float  # what a tick of setup adds to a run's score
    allowance: float  # the wait expected at each step before a deadline, in typical durations
    margin: float  # by which each job aims before its deadline or booking; likewise


_USUAL = Prices(work=1, setup=1, setup_rate=3, allowance=3, margin=30)
_MORE_CAUTION, _MOST_CAUTION = 1.5, 30.0


def scarcity(shop: Shop) -> Reals:
    """For each operation, what a tick of its machine and its resources is worth; 1 on average."""
    counts = np.diff(shop.option_first)
    work = shop.option_duration / counts.repeat(counts)
    room = np.where(shop.machine_batch_size > 0, shop.machine_batch_size, np.inf)
    filled = shop.operation_size.repeat(counts) / room[shop.option_machine]
    share = np.where(filled > 0, filled, 1)
    machine_time = np.bincount(shop.option_machine, work * share)

    demand, demands = owners(shop.need_first), len(shop.need_first)  # the last stands for none
    peak = np.maximum.reduceat(shop.level_capacity, shop.level_first[:-1]).astype(float)
    capacity = np.add.reduceat(peak[shop.member_resource], shop.member_first[:-1])
    part = shop.need_amount / np.maximum(1, capacity[shop.need_group])
    asked = np.bincount(shop.option_demand % demands, work, demands)
    group_time = np.bincount(shop.need_group, asked[demand] * part, len(capacity))

    longest = max(1.0, machine_time.max(), group_time.max(initial=0))
    of_need = (group_time[shop.need_group] / longest) ** _STEEPNESS * part
    price = (machine_time[shop.option_machine] / longest) ** _STEEPNESS * share
    price += np.bincount(demand, of_need, demands)[shop.option_demand]
    price = np.add.reduceat(price, shop.option_first[:-1]) / counts + 1e-9
    return np.asarray(0.9 * price / price.mean() + 0.1)


class ListRules:
    """For a `Learner`. The zero vector is a sound rule."""

    def __init__(self, shop: Shop, view: ShopView, threads: int) -> None:
        work = Work(shop, view)
        work.crowding = np.clip(4 * np.log(scarcity(shop)), -5, 5)
        self._family, self._hold = rule_family(shop, work), window_holds(shop)
        self._typical = work.typical
        self._unit = 1.0 if weighs_jobs(shop) else work.typical  # of a score
        self._shop, self._builder = shop, Builder(shop, view)
        runs = self._builder.runs
        self._dispatchers = [ListDispatcher(Builder(shop, view, runs)) for _ in range(threads)]
        self._caution = np.ones(shop.jobs)  # it grows for those that miss
        self.runs = len(runs.leader)
        order = np.arange(shop.operations, dtype=np.int32)
        self.begin_with(Plan(order, shop.option_first[:-1], self._hold), 0)
        self.parameters = self._family.parameters + len(Prices._fields)

    def hurry_from(self, deadline: float) -> None:
        for dispatcher in self._dispatchers:
            dispatcher.deadline = deadline

    def begin_with(self, plan: Plan, share: float) -> None:
        """From now on, only the rest of its list is dispatched."""
        self._head, self._kept = plan, int(np.clip(share, 0, 1) * self.runs)

    def plan(self, thread: int, x: Reals) -> Plan:
        return self._dispatched(self._dispatchers[thread], x)

    def hurried_plan(self, builder: Builder) -> Plan:
        """That of the plainest rule. The builder then holds it."""
        dispatcher = ListDispatcher(builder)
        dispatcher.deadline = -np.inf
        return self._dispatched(dispatcher, np.zeros(self.parameters))

    def _dispatched(self, dispatcher: ListDispatcher, x: Reals) -> Plan:
        prices = Prices(*np.exp(0.7 * x[self._family.parameters :]) * _USUAL)
        prices = prices._replace(setup_rate=prices.setup_rate * self._unit / self._typical)
        rule = self._family.rule(x[: self._family.parameters])
        rule = rule._replace(wait_rate=rule.wait_rate or self._unit / self._typical)
        # Jobs that stand in each other's way take turns at being the most cautious.
        dice = np.random.default_rng(x.view(np.uint32))
        caution = self._caution ** dice.random(self._shop.jobs)
        return dispatcher.dispatch(rule, prices, caution, self._hold, self._head, self._kept)

    def learn(self, best: Sequence[Plan]) -> None:
        shop, builder = self._shop, self._builder
        for plan in best if shop.has_deadlines or shop.can_overrun else ():
            builder.load(plan)
            option, start, end, _ = builder.placement()
            misses = (end > shop.option_latest_end[option]) | (start > shop.operation_latest_start)
            misses |= end > shop.job_deadline[shop.operation_job]
            self._caution[shop.operation_job[misses]] *= _MORE_CAUTION
            np.minimum(self._caution, _MOST_CAUTION, out=self._caution)
