"""Dispatch rules. Each is a vector of parameters, so that the search can learn one for the shop.

The zero vector is a sound classic rule, and a step of 1 in a parameter is a sizeable change.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.paths import longest_paths
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.dispatcher import Dispatcher
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.scarcity import scarcity
from shopsched.solver_ext.search.dispatch.urgency import Lead, Urgency
from shopsched.solver_ext.search.methods import PRIORITY_RULES
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Reals

_DEADLINE_WEIGHT = 4.0  # of a job that has one, over that of the heaviest job
_LEAD = Lead(allowance=3, margin=30)  # wary, since the first plan may be the only one


class Rule(NamedTuple):
    """A free machine takes the waiting operation with the least

    rank + slack_rate * (time until urgent_at) + wait_rate * (time until it could start).
    """

    rank: Reals
    urgent_at: Reals
    slack_rate: float
    wait_rate: float
    notice: int  # an operation joins the queue this long before it arrives
    foresight: int = 0  # and may be taken this long before its people and tools are free


class WastePrices(NamedTuple):
    """What waste costs where people and tools are shared, since it is not the machine's alone."""

    work_price: float = 1  # see `Builder`
    setup_price: float = 1
    setup_rate: float = 3  # what a typical duration of setup adds to a score


class Work:
    """What each operation, and the rest of its job, needs on its fastest machines."""

    def __init__(self, shop: Shop, view: ShopView) -> None:
        self.job = shop.operation_job
        self._view, self._across_jobs = view, shop.minds_makespan_only
        counts = np.diff(shop.option_first)
        self.duration = shop.least_duration.astype(float)
        self.typical = max(1.0, float(self.duration.mean()))
        self.left = longest_paths(view, self.duration, 1, self._across_jobs)
        self.after = self.left - self.duration
        self.whole = np.maximum.reduceat(self.left, shop.operation_first[:-1])[self.job]
        self.steps_after = self.rest_of_job(np.ones(shop.operations)) - 1

        load = np.bincount(shop.option_machine, shop.option_duration / np.repeat(counts, counts))
        met = np.add.reduceat(load[shop.option_machine], shop.option_first[:-1]) / counts
        self.crowding = np.clip((met - met.mean()) / (met.std() + 1), -3, 3)
        if len(shop.need_group):
            self.crowding = np.clip(4 * np.log(scarcity(shop)), -5, 5)

    def even_pace(self) -> Reals:
        """The middle of each operation, where every job runs from -1 to 0."""
        return np.asarray((self.duration / 2 - self.left) / (self.whole + 1))

    def rest_of_job(self, values: Reals) -> Reals:
        """The sum over each operation and those after it."""
        return longest_paths(self._view, values, 0, self._across_jobs)

    def left_by_crowding(self, emphasis: float) -> Reals:
        """The work left, where that on busy machines counts for more."""
        return self.rest_of_job(self.duration * np.exp(0.3 * emphasis * self.crowding))


class RuleFamily(Protocol):
    parameters: int

    def rule(self, x: Reals) -> Rule: ...


class MostWorkLeft:
    """For makespan."""

    parameters = 6

    def __init__(self, shop: Shop, work: Work) -> None:
        self._work = work
        self._has_setups = shop.has_setups

    def rule(self, x: Reals) -> Rule:
        haste, crowding, steps, length, impatience, notice = x
        work = self._work
        rank = (
            (1 + haste) * work.duration
            - work.left_by_crowding(crowding)
            - 0.3 * steps * work.typical * work.steps_after
            + 0.2 * length * work.whole
        )
        ticks = int(work.typical * max(0, 0.3 * notice))
        wait_rate = np.exp(2 + impatience) if ticks or self._has_setups else 0.0
        return Rule(rank, rank, 0.0, wait_rate, ticks, foresight=ticks)


class TardinessCost:
    """For everything else: the logarithm of Vepsäläinen and Morton's apparent tardiness cost."""

    parameters = 10

    def __init__(self, shop: Shop, work: Work) -> None:
        weights, dated = shop.weights, shop.job_due < FAR
        late = weights.tardiness + weights.max_tardiness + weights.tardy_jobs / work.typical
        weight = late * shop.job_tardiness_weight * dated + weights.completion
        binding = shop.job_deadline < FAR
        weight = np.where(binding, _DEADLINE_WEIGHT * (weight.max() or 1.0), weight)
        due = np.minimum(shop.job_due, shop.job_deadline)
        least = weight[weight > 0].min() / 4 if weight.any() else 1.0
        never = due[due < FAR].max(initial=0) + work.duration.sum()
        self._work = work
        self._log_weight = np.log(np.maximum(weight, least))[work.job]
        self._log_whole = np.log(work.whole + 1)
        self._due = np.minimum(due, never)[work.job] - work.duration
        self._minds_slack = late > 0 or bool(binding.any())

    def rule(self, x: Reals) -> Rule:
        haste, rest, length, weight, crowding, allowance, steps, reach, impatience, notice = x
        work = self._work
        left = work.left_by_crowding(0.7 + crowding)
        rank = (
            (1 + 0.3 * haste) * np.log(work.duration + 0.1 * work.typical)
            + (0.6 + 0.5 * rest) * np.log(left + 0.5 * work.typical)
            + (0.2 + 0.4 * length) * self._log_whole
            - (1.2 + 0.4 * weight) * self._log_weight
        )
        lead = (1.5 + 0.5 * allowance) * work.after + 0.5 * steps * work.typical * work.steps_after
        return Rule(
            rank,
            self._due - lead,
            slack_rate=self._minds_slack / (work.typical * np.exp(2 + reach)),
            wait_rate=np.exp(1.8 + 0.7 * impatience) / work.typical,
            notice=int(work.typical * max(0, 0.3 + 0.3 * notice)),
        )


def weighs_jobs(shop: Shop) -> bool:
    """Whether the jobs' own completions count for more than the makespan."""
    weights = shop.weights
    by_job = weights.tardiness + weights.max_tardiness + weights.tardy_jobs + weights.completion
    return by_job * shop.jobs > weights.makespan or bool((shop.job_deadline < FAR).any())


def rule_family(shop: Shop, work: Work) -> RuleFamily:
    return (TardinessCost if weighs_jobs(shop) else MostWorkLeft)(shop, work)


class ClassicRules:
    """The plans of the shop's `rule_family`, for a `Learner`."""

    method = PRIORITY_RULES

    def __init__(self, queues: Queues, threads: int) -> None:
        shop = queues.shop
        work, hold = Work(shop, queues.view), window_holds(shop)
        self._family, self._has_engine = rule_family(shop, work), not shop.is_graph
        self._rate = 1 / work.typical if weighs_jobs(shop) else 1.0  # of a score, for a tick
        self._dispatchers = [Dispatcher(queues, hold) for _ in range(threads)]
        self._urgency = Urgency(queues, _LEAD)
        self._evaluator = Evaluator(shop, queues.view) if self._urgency.parameters else None
        self.parameters = self._family.parameters + self._urgency.parameters
        self.parameters += self._has_engine * len(WastePrices())

    def plan(self, thread: int, x: Reals) -> Plan:
        rule = self._family.rule(x[: self._family.parameters])
        if not self._has_engine:
            return self._dispatchers[thread].dispatch(rule)
        prices = WastePrices(*np.exp(0.7 * x[self._family.parameters :][:3]) * WastePrices())
        return self._dispatchers[thread].dispatch(
            rule._replace(wait_rate=rule.wait_rate or self._rate),
            prices._replace(setup_rate=self._rate * prices.setup_rate),
            self._urgency.last_chances(x),
        )

    def learn(self, best: Sequence[Plan]) -> None:
        if self._evaluator:
            for plan in best:
                self._urgency.learn(self._evaluator.timed(plan))
