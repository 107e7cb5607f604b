"""A trial on a relaxation, whose improvements are timed truly and offered to the real trial."""

import time

from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.search.relaxation.shops import Relaxation
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView

_LOOKS = 100  # at its best plan, at most


class RelaxedSearch:
    def __init__(
        self, shop: Shop, view: ShopView, real: Trial, relaxation: Relaxation, share: float
    ) -> None:
        self._real, self._true_shop, self._evaluator = real, shop, Evaluator(shop, view)
        self._relaxation, self._share, self._done_before = relaxation, share, real.fraction
        self._counted, self._next_look = 0, 0.0
        self._seen: Placement | None = None
        self.shop, self.view = self._relaxation.shop, ShopView(self._relaxation.shop)
        seconds = self._share * real.seconds_left
        self.trial = Trial(
            deadline=real.deadline if real.iterations else time.monotonic() + seconds,
            iterations=real.iterations
            and max(1, int(share * (real.iterations - real.evaluations))),
            bound=lower_bound(self.shop, self.view),
            cancelled=lambda: real.good_enough or real.cancelled(),
            report=self._report,
            ledger=real.ledger,
            is_relaxed=True,
        )

    def pass_on(self) -> None:
        if self.trial.best is None or self.trial.best is self._seen:
            return
        self._seen, evaluator = self.trial.best, self._evaluator
        if self._relaxation.is_stricter and self._seen.end.max() <= self.shop.horizon:
            self._real.offer(self.trial.cost, self._seen, self.trial.bare_cost)
        plan = self._relaxation.true_plan(self._true_shop, self.view, self._seen)
        measures = evaluator.measures(plan)
        cost, bare_cost = price(evaluator.costs, measures), price(self._true_shop.weights, measures)
        if not at_most(self._real.cost, cost):
            self._real.offer(cost, evaluator.last_placement(), bare_cost)

    def _report(self, trial: Trial) -> None:
        if trial.best is not None and trial.fraction >= self._next_look:
            self._next_look = trial.fraction + 1 / _LOOKS
            self.pass_on()
        done = self._done_before + (1 - self._done_before) * self._share * trial.fraction
        self._real.advance(trial.evaluations - self._counted, done)
        self._counted = trial.evaluations
