"""A simpler shop that is searched first, in place of the true one, by a stronger search.

For makespan, a paced one has no calendars or bookings, so that tabu search can work on it. Its
order carries over well: exactly, if all machines keep the same shifts and all work may pause.
A shop whose people, loads and longest waits hardly bind is searched as a graph without them.
"""

import time

import numpy as np

from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.search.serial.slack import without_slack_rules
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Reals, owners

_SHARE = 0.6  # of the time, or of the iterations
_LOOKS = 100  # at its best plan, at most


def has_paced_stand_in(shop: Shop) -> bool:
    """An earlier plan changes which orders are good, and so does overlap."""
    if shop.has_fixed_lengths or shop.has_overlaps or shop.keeps_plan or not shop.is_graph:
        return False
    return shop.minds_makespan_only and shop.operations > 50


class StandIn:
    """Improvements in its `trial` are timed under the true rules and offered to the real one."""

    def __init__(
        self, shop: Shop, view: ShopView, real: Trial, simpler: Shop, share: float
    ) -> None:
        self._real, self._true_shop, self._evaluator = real, shop, Evaluator(shop, view)
        self._share, self._counted, self._next_look = share, 0, 0.0
        self._seen: Placement | None = None
        self.shop, self.view = simpler, ShopView(simpler)
        seconds = share * real.seconds_left
        self.trial = Trial(
            deadline=real.deadline if real.iterations else time.monotonic() + seconds,
            iterations=real.iterations and max(1, int(share * real.iterations)),
            bound=lower_bound(self.shop, self.view),
            cancelled=lambda: real.good_enough or real.cancelled(),
            report=self._report,
        )

    @classmethod
    def of(cls, shop: Shop, view: ShopView, real: Trial) -> "StandIn | None":
        if has_paced_stand_in(shop):
            span = max(1.0, real.bound / shop.weights.makespan)
            return cls(shop, view, real, _paced(shop, span), _SHARE)
        if easing := without_slack_rules(shop, view):
            return cls(shop, view, real, *easing)
        return None

    def pass_on(self) -> None:
        if self.trial.best is None or self.trial.best is self._seen:
            return
        self._seen = self.trial.best
        plan, evaluator = plan_of(self.view, self._seen), self._evaluator
        if self._true_shop.is_graph:  # a paced stand-in's clock is not the true one
            plan = plan._replace(hold=np.zeros_like(plan.hold))
        measures = evaluator.measures(plan)
        cost, bare_cost = price(evaluator.costs, measures), price(self._true_shop.weights, measures)
        if not at_most(self._real.cost, cost):
            self._real.offer(cost, evaluator.last_placement(), bare_cost)

    def _report(self, trial: Trial) -> None:
        if trial.best is not None and trial.fraction >= self._next_look:
            self._next_look = trial.fraction + 1 / _LOOKS
            self.pass_on()
        self._real.advance(trial.evaluations - self._counted, self._share * trial.fraction)
        self._counted = trial.evaluations


def _paced(shop: Shop, span: float) -> Shop:
    """Each machine always works, but at its mean pace over the first `span` ticks."""
    slowness = 1 / np.maximum(0.05, _working_share(shop, span))
    return without(
        shop,
        {Rule.CALENDARS, Rule.BLOCKS},
        option_duration=np.rint(shop.option_duration * slowness[shop.option_machine]),
        setup_duration=np.rint(shop.setup_duration * slowness[owners(shop.setup_first)]),
        setup_default=np.rint(shop.setup_default * slowness),
        horizon=FAR,
    )


def _working_share(shop: Shop, span: float) -> Reals:
    worked = np.clip(shop.stretch_end, 0, span) - np.clip(shop.stretch_start, 0, span)
    totals = np.bincount(owners(shop.stretch_first), worked)
    return np.asarray(np.append(totals / span, 1.0)[shop.machine_calendar])
