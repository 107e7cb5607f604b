"""Learns a dispatch rule for the shop by the cross-entropy method."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.dispatch.queues import Abandoned
from shopsched.solver_ext.search.methods import Method
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.tools.arrays import Reals
from shopsched.solver_ext.tools.threads import side_by_side


class Sampling(NamedTuple):
    generation: int = 12
    parents: int = 4
    first_spread: float = 0.7
    spread_update: float = 0.12
    mean_update: float = 0.7


BROAD = Sampling()
BRISK = Sampling(generation=4, parents=2, first_spread=0.4, mean_update=0.4)
"""For rules that gain more by `Rules.learn` than by their parameters."""


class _Tuning(NamedTuple):
    widest: float = 8.0  # no parameter strays further from 0
    operations_a_meeting: int = 10_000  # that a thread dispatches, at most, before they meet
    nominal_seconds: float = 8e-7  # for one rule and one operation
    overhead: int = 200  # of one rule, in operations


_TUNING = _Tuning()
ENGINE_SLOWNESS = 7  # how many times as long dispatching takes where the graph cannot time it


class Rules(Protocol):
    """A family of rules, each of which is a vector of parameters."""

    method: Method
    parameters: int

    def plan(self, thread: int, x: Reals) -> Plan: ...

    def learn(self, best: Sequence[Plan]) -> None:
        """Take note of a generation's best plans."""


class Learner:
    def __init__(
        self,
        search: ParallelSearch,
        rules: Rules,
        evaluators: list[Evaluator],
        sampling: Sampling = BROAD,
    ) -> None:
        self._sampling = sampling
        self._search, self._rules, self._evaluators = search, rules, evaluators
        self.mean = np.zeros(rules.parameters)
        self._spread = np.full(rules.parameters, sampling.first_spread)
        self.standing = np.inf  # the mean cost of the last generation's parents

    def generation(self, until: float) -> list[Candidate]:
        """Sample rules, and move towards the best. Stops when only `until` seconds are left."""
        with self._search.running(self._rules.method):
            return self._generation(until)

    def _generation(self, until: float) -> list[Candidate]:
        search, sampling = self._search, self._sampling
        count = max(sampling.generation, search.threads)
        samples = search.rng.normal(self.mean, self._spread, (count, len(self.mean)))
        samples[0] = self.mean
        batch = search.threads * max(1, _TUNING.operations_a_meeting // search.shop.operations)
        found: list[Candidate] = []
        for first in range(0, len(samples), batch):
            found += self._tried(samples[first : first + batch], until)
            if search.seconds_left <= until:
                return found
        best = np.argsort([each.cost for each in found], kind="stable")[: sampling.parents]
        spread = np.sqrt(((samples[best] - self.mean) ** 2).mean(axis=0))
        self._spread += sampling.spread_update * (spread - self._spread)
        self.mean += sampling.mean_update * (samples[best].mean(axis=0) - self.mean)
        self.mean = np.clip(self.mean, -_TUNING.widest, _TUNING.widest)
        self._rules.learn([found[index].plan for index in best])
        self.standing = float(np.mean([found[index].cost for index in best]))
        return found

    def _tried(self, samples: Reals, until: float) -> list[Candidate]:
        def work(thread: int, share: Reals) -> list[Candidate]:
            found, judge = [], self._evaluators[thread]
            with suppress(Abandoned):
                for x in share:
                    found.append(judge.candidate(self._rules.plan(thread, x)))
            return found

        search = self._search
        shares = np.array_split(samples, min(search.threads, len(samples)))
        tasks = [partial(work, *share) for share in enumerate(shares)]
        found = [candidate for share in side_by_side(search.pool, tasks) for candidate in share]
        size = len(shares[0]) * (search.shop.operations + _TUNING.overhead)
        slowness = 1 if search.shop.is_graph else ENGINE_SLOWNESS
        # Few iterations are not to be used up before the search has made any.
        allowed = max(0.0, search.seconds_left - until) + _TUNING.nominal_seconds
        search.budget.charge(min(allowed, _TUNING.nominal_seconds * slowness * size), 0)
        search.consider(found)
        return found
