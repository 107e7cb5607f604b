"""When work stops waiting for its turn and books its place, not to miss a deadline or a booking."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import latest_starts
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks

_MORE_CAUTION, _MOST_CAUTION = 1.5, 100.0


class Lead(NamedTuple):
    """In typical durations. The earlier work books, the more it stands in the way of the rest."""

    allowance: float  # the wait that is expected at each step
    margin: float  # by which a job aims before its limit


def latest_ends(shop: Shop) -> Ticks:
    """For each option, by its job's deadline and by a booking that comes next on its route."""
    deadline = shop.job_deadline[shop.operation_job].repeat(np.diff(shop.option_first))
    return np.asarray(np.minimum(shop.option_latest_end, deadline))


class Urgency:
    """Only the engine can book ahead, so this has no `parameters` on the graph."""

    def __init__(self, queues: Queues, lead: Lead) -> None:
        self._queues, self._lead, shop = queues, lead, queues.shop
        self._latest_end = latest_ends(shop)
        limit = np.maximum.reduceat(self._latest_end, shop.option_first[:-1])
        limit = np.minimum(limit, shop.operation_latest_start)
        self._limit = np.where(limit < FAR, limit, np.inf)
        self._caution = np.ones(shop.jobs)  # it grows for those that miss
        self.parameters = 0 if shop.is_graph or (limit == FAR).all() else 2

    def last_chances(self, x: Reals) -> Reals | None:
        """By the last of a rule's parameters."""
        if not self.parameters:
            return None
        shop, typical = self._queues.shop, self._queues.typical_work
        allowance, margin = typical * np.exp(0.7 * x[-2:]) * self._lead
        # Jobs that stand in each other's way take turns at being the most cautious.
        caution = self._caution ** np.random.default_rng(x.view(np.uint32)).random(shop.jobs)
        limit = self._limit - margin * caution[shop.operation_job]
        return latest_starts(self._queues.view, limit, shop.least_duration + allowance)

    def learn(self, timed: Placement) -> None:
        shop = self._queues.shop
        is_late = timed.end > self._latest_end[timed.option]
        is_late |= timed.start > shop.operation_latest_start
        self._caution[shop.operation_job[is_late]] *= _MORE_CAUTION
        np.minimum(self._caution, _MOST_CAUTION, out=self._caution)
