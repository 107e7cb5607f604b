"""What one search has found, and whether it should go on."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsched.solver_ext.search.ledger import Ledger
from shopsched.solver_ext.shop.shop import Placement

HISTORY_POINTS = 200
_MOST_OFFERS = 16
_TOLERANCE = 1e-13


def at_most(cost: float, limit: float) -> bool:
    """Compare two costs, forgiving the rounding of weighted sums."""
    return cost <= limit or math.isclose(cost, limit, rel_tol=_TOLERANCE, abs_tol=1e-9)


class Offer(NamedTuple):
    cost: float
    placement: Placement


@dataclass(kw_only=True)
class Trial:
    """An algorithm offers its schedules here, and asks here when to stop. Not thread-safe.

    Costs are in the shop's own terms (see `Shop.cost`), and times are from `time.monotonic`.
    """

    started: float = field(default_factory=time.monotonic)
    deadline: float = math.inf
    iterations: int | None = None
    target: float = -math.inf
    bound: float = -math.inf
    cancelled: Callable[[], bool] = lambda: False
    report: Callable[["Trial"], None] = lambda trial: None
    ledger: Ledger = field(default_factory=Ledger)
    is_relaxed: bool = False  # its gains are then no real ones

    best: Placement | None = None
    cost: float = math.inf  # with the prices of what it misses
    bare_cost: float = math.inf  # without
    afresh: float = math.inf  # the least bare cost that is known with no old plan to keep
    evaluations: int = 0
    fraction: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)
    offers: tuple[Offer, ...] = ()  # the first, ever more of the later ones, and last the best

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def optimal(self) -> bool:
        return self.best is not None and at_most(self.cost, self.bound)

    @property
    def good_enough(self) -> bool:
        return self.best is not None and at_most(self.cost, max(self.bound, self.target))

    @property
    def interrupted(self) -> bool:
        return self.seconds_left <= 0 or self.cancelled()

    def offer(self, cost: float, placement: Placement, bare_cost: float | None = None) -> None:
        """Keep a schedule unless it costs more than the best. It must not be changed afterwards."""
        if not at_most(cost, self.cost):
            return
        before, self.bare_cost = self.bare_cost, cost if bare_cost is None else bare_cost
        if self.best is not None and not self.is_relaxed:
            self.ledger.credit(before - self.bare_cost)
        if not at_most(self.cost, cost):
            self._record(self.bare_cost)
        self.best, self.cost = placement, cost
        earlier = self.offers[::2] if len(self.offers) == _MOST_OFFERS else self.offers
        self.offers = *earlier, Offer(cost, placement)
        self.report(self)

    def advance(self, evaluations: int, fraction: float) -> None:
        """Count more work, and say how much of the planned work is done."""
        self.evaluations += evaluations
        self.fraction = min(1.0, max(self.fraction, fraction))
        self.report(self)

    def _record(self, cost: float) -> None:
        if len(self.history) == HISTORY_POINTS:
            self.history = self.history[::2]
        self.history.append((time.monotonic() - self.started, cost))
