"""Runs one searcher on each thread, in step, and keeps the best plan that any has found."""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.methods import Method
from shopsched.solver_ext.search.searchers import Searcher, Stepper
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.threads import side_by_side

SLICE_SECONDS = 0.025
"""How often the threads meet. They share nothing in between, so no race can change a result."""

_NEGLIGIBLE = 1e-6
_TIMINGS, _GRACE_SECONDS = 6, 0.5
_NO_PLAN = Candidate(math.inf, Plan.empty())
_Outcome = tuple[int, Candidate]  # the steps taken, and what they found


@dataclass(kw_only=True)
class ParallelSearch:
    shop: Shop
    view: ShopView
    trial: Trial
    budget: Budget
    evaluator: Evaluator
    rng: np.random.Generator
    pool: ThreadPoolExecutor
    threads: int
    reserve: float  # seconds of the budget that are kept back for the tie-breaks
    best: Candidate = _NO_PLAN

    @property
    def seconds_left(self) -> float:
        """For lowering the cost."""
        left = self.budget.left - self.reserve
        return left if left > _NEGLIGIBLE and not self.trial.good_enough else 0.0

    @property
    def is_too_late(self) -> bool:
        """To begin another stage. Each times the plan several times, which on a huge list takes
        seconds."""
        spare = 0.0 if self.trial.interrupted else self.trial.seconds_left
        return _TIMINGS * self.evaluator.seconds > spare + _GRACE_SECONDS

    def running(self, method: Method) -> AbstractContextManager[None]:
        return self.trial.ledger.running(method.name)

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def offer(self, plan: Plan) -> Candidate:
        """Judge a plan, and hand it to the trial if it is the best yet."""
        candidate = self.evaluator.candidate(plan)
        if not at_most(self.best.cost, candidate.cost):
            self.best = candidate
            if not at_most(self.trial.cost, candidate.cost):
                self.hand_in(plan)
        return candidate

    def hand_in(self, plan: Plan) -> None:
        measures, evaluator = self.evaluator.measures(plan), self.evaluator
        self.trial.offer(
            price(evaluator.costs, measures),
            evaluator.last_placement(),
            price(self.shop.weights, measures),
        )

    def consider(self, candidates: Iterable[Candidate]) -> None:
        """Offer the cheapest of some plans whose costs are known."""
        leader = min(candidates, key=lambda candidate: candidate.cost, default=_NO_PLAN)
        if not at_most(self.best.cost, leader.cost):
            self.offer(leader.plan)

    def improve(
        self, searchers: Sequence[Searcher], plans: Sequence[Plan], seconds: float
    ) -> list[Candidate]:
        """Lower the cost of each plan for so long. The searchers take them in turn.

        A searcher with several plans does them all in one time slice, so keep those short.
        """
        if len(plans) <= len(searchers):
            searchers = searchers[: len(plans)]
            for searcher, plan in zip(searchers, plans, strict=True):
                searcher.restart(plan, self.seed())
            self.advance(searchers, seconds)
            return [Candidate(searcher.best_cost, searcher.best_plan()) for searcher in searchers]

        turns = math.ceil(len(plans) / len(searchers))
        seconds = max(min(turns * seconds, self.seconds_left), _NEGLIGIBLE)

        def work(searcher: Searcher, queue: Sequence[Plan], seed: int) -> list[_Outcome]:
            allowance = self.budget.allowance(seconds, searcher.speed).split(turns)
            outcomes = []
            for index, plan in enumerate(queue):
                searcher.restart(plan, seed + index)
                steps = searcher.run(allowance, 0.0, 1.0, self._enough)
                outcomes.append((steps, Candidate(searcher.best_cost, searcher.best_plan())))
            return outcomes

        tasks = [
            partial(work, searcher, plans[index * turns : (index + 1) * turns], self.seed())
            for index, searcher in enumerate(searchers)
        ]
        outcomes = [outcome for queue in side_by_side(self.pool, tasks) for outcome in queue]
        self.budget.charge(seconds, sum(steps for steps, _ in outcomes))
        self.consider(found := [candidate for _, candidate in outcomes])
        return found

    def advance(
        self, searchers: Sequence[Searcher], seconds: float, begin: float = 0.0, end: float = 1.0
    ) -> None:
        """As `time_slices`, for searchers that work on the objective: each new best is offered."""
        seconds = min(seconds, self.seconds_left)
        for _ in self.time_slices(searchers, seconds, self._enough, begin, end):
            leader = min(searchers, key=lambda searcher: searcher.best_cost)
            if not at_most(self.best.cost, leader.best_cost):
                self.offer(leader.best_plan())

    def run(
        self,
        searchers: Sequence[Stepper],
        seconds: float,
        enough: float = -math.inf,
        begin: float = 0.0,
        end: float = 1.0,
    ) -> None:
        """As `time_slices`, with nothing to do when they meet."""
        for _ in self.time_slices(searchers, seconds, enough, begin, end):
            pass

    def time_slices(
        self,
        searchers: Sequence[Stepper],
        seconds: float,
        enough: float,
        begin: float = 0.0,
        end: float = 1.0,
    ) -> Iterator[float]:
        """Take the searchers from the fraction `begin` of their search to `end`, in so long.

        Stops once one has a cost of `enough`. Each time that they meet, yields the fraction.
        """
        seconds = max(seconds, _NEGLIGIBLE)  # so that every call uses up some of the budget
        until, done = self.budget.spent + seconds, begin
        while (left := min(until - self.budget.spent, self.budget.left)) > _NEGLIGIBLE / 2:
            length = left / math.ceil(left / SLICE_SECONDS)
            reached = end - (end - begin) * (left - length) / seconds
            tasks = [
                partial(s.run, self.budget.allowance(length, s.speed), done, reached, enough)
                for s in searchers
            ]
            self.budget.charge(length, sum(side_by_side(self.pool, tasks)))
            yield (done := reached)
            if any(at_most(searcher.best_cost, enough) for searcher in searchers):
                return

    @property
    def _enough(self) -> float:
        return max(self.trial.bound, self.trial.target)
