"""Runs one searcher on each thread, in step, and keeps the best plan that any has found."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.values import Candidate, Plan
from shopsched.solver_ext.search.budget import Budget
from shopsched.solver_ext.search.searchers import Searcher
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.threads import side_by_side

SLICE_SECONDS = 0.025
"""How often the threads meet. They share nothing in between, so no race can change a result."""

_NEGLIGIBLE = 1e-6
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

    def improve(
        self, searchers: Sequence[Searcher], plans: Sequence[Plan], seconds: float
    ) -> list[Candidate]:
        """Let each searcher lower the cost of its plan for so long."""
        for searcher, plan in zip(searchers, plans, strict=True):
            searcher.restart(plan, self.seed())
        for _ in self.improving(searchers, seconds):
            pass
        return [Candidate(searcher.best_cost, searcher.best_plan()) for searcher in searchers]

    def improve_in_turn(
        self, searchers: Sequence[Searcher], queues: Sequence[Sequence[Plan]], seconds: float
    ) -> list[Candidate]:
        """For very short searches: each searcher does a queue of plans in one time slice."""
        seconds = max(min(seconds, self.seconds_left), _NEGLIGIBLE)
        enough = max(self.trial.bound, self.trial.target)

        def work(searcher: Searcher, plans: Sequence[Plan], seed: int) -> list[_Outcome]:
            allowance = self.budget.allowance(seconds, searcher.speed).split(len(plans))
            outcomes = []
            for index, plan in enumerate(plans):
                searcher.restart(plan, seed + index)
                steps = searcher.run(allowance, 0.0, 1.0, enough)
                outcomes.append((steps, Candidate(searcher.best_cost, searcher.best_plan())))
            return outcomes

        tasks = [partial(work, *job, self.seed()) for job in zip(searchers, queues, strict=True)]
        outcomes = [outcome for queue in side_by_side(self.pool, tasks) for outcome in queue]
        self.budget.charge(seconds, sum(steps for steps, _ in outcomes))
        found = [candidate for _, candidate in outcomes]
        leader = min(found, key=lambda candidate: candidate.cost)
        if not at_most(self.best.cost, leader.cost):
            self.offer(leader.plan)
        return found

    def improving(self, searchers: Sequence[Searcher], seconds: float) -> Iterator[float]:
        """As `time slices`, for searchers that work on the objective: each new best is offered."""
        enough = max(self.trial.bound, self.trial.target)
        for done in self.time_slices(searchers, min(seconds, self.seconds_left), enough):
            leader = min(searchers, key=lambda searcher: searcher.best_cost)
            if not at_most(self.best.cost, leader.best_cost):
                self.offer(leader.best_plan())
            yield done

    def time_slices(
        self, searchers: Sequence[Searcher], seconds: float, enough: float
    ) -> Iterator[float]:
        """Run the searchers until one has a cost of `enough`, or for so long.

        Each time that they meet, yields the fraction of the time that has passed.
        """
        seconds = max(seconds, _NEGLIGIBLE)  # so that every call uses up some of the budget
        end, done = self.budget.spent + seconds, 0.0
        while (left := min(end - self.budget.spent, self.budget.left)) > _NEGLIGIBLE / 2:
            length = left / math.ceil(left / SLICE_SECONDS)
            reached = 1 - (left - length) / seconds
            tasks = [
                partial(s.run, self.budget.allowance(length, s.speed), done, reached, enough)
                for s in searchers
            ]
            self.budget.charge(length, sum(side_by_side(self.pool, tasks)))
            yield (done := reached)
            if any(at_most(searcher.best_cost, enough) for searcher in searchers):
                return
