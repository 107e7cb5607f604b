"""Dispatch rules: the first schedules, and the starting points of the search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.model.shop import FAR, Reals, Shop


class Rule(NamedTuple):
    """A free machine takes the waiting operation with the least

    rank + slack_rate * (time until urgent_at) + wait_rate * (time until it could start).
    """

    rank: Reals
    urgent_at: Reals | None = None
    slack_rate: float = 0.0
    wait_rate: float = 0.0
    notice: int = 0  # an operation joins the queue this long before it arrives


class RuleBook:
    """Makes rules for one shop. Arrays are by operation."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._job = job = shop.operation_job
        self._duration = np.minimum.reduceat(shop.option_duration, shop.option_first[:-1])
        self._typical = max(1.0, float(self._duration.mean()))
        elapsed = (self._duration + shop.lag).astype(float)
        done = np.cumsum(elapsed)
        self._work_left = done[shop.operation_first[1:] - 1][job] - done + elapsed
        self._job_work = self._work_left[shop.operation_first[:-1]][job]
        undated = float(done[-1] + shop.job_ready.max() + shop.job_due[shop.job_due < FAR].max(initial=0))
        self._due = np.minimum(shop.job_due, undated)[job].astype(float)
        self._weight = np.maximum(shop.job_tardiness_weight, 1e-9)[job]
        self._weight[shop.job_due[job] == FAR] = self._weight.min() / 2

    def rules(self, chance: np.random.Generator) -> Iterator[Rule]:
        """Endless, the most promising first."""
        weights = self._shop.weights
        dated = weights.tardiness or weights.max_tardiness or weights.tardy_jobs
        yield self.due_dates(1.5) if dated else self.most_work_left(0.0)
        while True:
            if dated:
                yield self.tardiness_cost(
                    reach=np.exp(chance.uniform(-0.5, 4)),
                    allowance=chance.uniform(1, 3),
                    horizon=chance.uniform(0, 1),
                    chance=chance,
                )
                yield self.due_dates(chance.uniform(0, 4))
            if weights.completion:
                yield self.tardiness_cost(np.inf, 0, chance.uniform(0, 1), chance)
            if weights.makespan or not (dated or weights.completion):
                rule = self.most_work_left(chance.uniform(0, 3))
                noise = chance.normal(0, self._typical * chance.uniform(0, 2), len(rule.rank))
                yield rule._replace(rank=rule.rank + noise)

    def most_work_left(self, haste: float) -> Rule:
        return Rule(haste * self._duration - self._work_left, wait_rate=10.0 * self._shop.has_setups)

    def due_dates(self, allowance: float) -> Rule:
        """Earliest operation due date, where each later step takes `allowance` times its work."""
        due = self._due - allowance * (self._work_left - self._duration)
        return Rule(due, wait_rate=10.0 * self._shop.has_setups)

    def tardiness_cost(self, reach, allowance, horizon, chance) -> Rule:
        """Apparent tardiness cost (Vepsalainen and Morton), as a logarithm, with setups."""
        work = self._duration + horizon * (self._work_left - self._duration) + 1e-3
        return Rule(
            np.log(work / self._weight),
            self._due - self._duration - allowance * (self._work_left - self._duration),
            slack_rate=1 / (reach * self._typical),
            wait_rate=np.exp(chance.uniform(0.5, 3)) / self._typical,
            notice=int(self._typical * chance.uniform(0, 0.7)),
        )
