"""A shop that stands in for one with calendars or bookings, so that tabu search can work on it.

For makespan tabu search is far stronger than annealing, and the order that it finds carries over
well: exactly, if all machines keep the same shifts and all work may pause.
"""

import time

import numpy as np

from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Reals, owners

_SHARE = 0.6  # of the time, or of the iterations


def has_stand_in(shop: Shop) -> bool:
    """An earlier plan changes which orders are good, and so does overlap."""
    if shop.has_fixed_lengths or shop.has_overlaps or shop.keeps_plan or not shop.is_graph:
        return False
    return shop.minds_makespan_only and shop.operations > 50


class StandIn:
    """Each improvement in its `trial` is timed under the true rules and offered to the real one."""

    def __init__(self, shop: Shop, view: ShopView, real: Trial) -> None:
        self._real, self._evaluator = real, Evaluator(shop, view)
        self._evaluated: object = None
        self._counted = 0
        self.shop = _without_rules(shop, span=max(1.0, real.bound / shop.weights.makespan))
        self.view = ShopView(self.shop)
        seconds = _SHARE * real.seconds_left
        self.trial = Trial(
            deadline=real.deadline if real.iterations else time.monotonic() + seconds,
            iterations=real.iterations and max(1, int(_SHARE * real.iterations)),
            bound=lower_bound(self.shop, self.view),
            cancelled=lambda: real.good_enough or real.cancelled(),
            report=self._pass_on,
        )

    def _pass_on(self, trial: Trial) -> None:
        if trial.best is not None and trial.best is not self._evaluated:
            self._evaluated = trial.best
            order, option, hold, _ = plan_of(self.view, trial.best)
            cost = self._evaluator.candidate(Plan(order, option, np.zeros_like(hold))).cost
            if not at_most(self._real.cost, cost):
                self._real.offer(cost, self._evaluator.graph.placement())
        self._real.advance(trial.evaluations - self._counted, _SHARE * trial.fraction)
        self._counted = trial.evaluations


def _without_rules(shop: Shop, span: float) -> Shop:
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
