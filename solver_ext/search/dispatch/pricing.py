"""Dispatch rules that know what each machine's time is worth, and learn it from their own plans.

A plan shows what a delay costs on each machine at each time. Those prices give each operation its
cost to go, and so its bid for a machine. The plans that come of it correct the prices in turn.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.transaction import Transaction
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.auction import Auction
from shopsched.solver_ext.search.dispatch.cost_to_go import CostToGo, job_costs
from shopsched.solver_ext.search.dispatch.criticality import delay_costs
from shopsched.solver_ext.search.dispatch.grid import Grid
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks, owners


class _Tuning(NamedTuple):
    """Lengths of time are in typical durations."""

    steps: int = 64  # of the grid
    last_share: float = 0.02  # of the operations, which may end beyond the grid
    margin: float = 1.1  # on the time by which the others end
    setup_share: float = 0.5  # of a mean setup, which an operation is expected to need
    softness: float = 0.3  # see `delay_costs`
    blur: float = 3.0  # of the prices over time
    first_blur: float = 6.0
    least_update: float = 0.08  # the weight of new prices against the old
    least_price: float = 0.2  # of what a job pays for its delay, spread over its operations
    plans: int = 2  # from which each update is taken
    hope: float = 0.4  # by what share the next plan's worst lateness is expected to be less
    fading: float = 0.6  # that hope falls with this power of the updates
    first_caution: float = 4.0  # how far before a deadline or a booking the fines begin
    more_caution: float = 1.5  # after each miss


_TUNING = _Tuning()


class Bidding(NamedTuple):
    """An operation bids what it gains by starting now, less the price of the time it wastes."""

    patience: float  # the points for which it expects to wait if it is passed over
    waste: float  # the weight of all working time before it would start, its setup included
    idleness: float  # the further weight of the time until it arrives
    earliness: float  # the weight of a gain that is negative
    company: float  # the weight of what the rest of its family in the queue stands to gain
    least_price: float  # added to every machine's
    length: float  # from 0 to 1: how far a bid is divided by its own span, not the typical one
    typical_span: float
    notice: int  # it joins the queues this many ticks before it arrives


def latest_ends(shop: Shop) -> Ticks:
    """For each option, by its job's deadline and by a booking that comes next on its route."""
    deadline = shop.job_deadline[shop.operation_job].repeat(np.diff(shop.option_first))
    return np.asarray(np.minimum(shop.option_latest_end, deadline))


class PricedRules:
    """The zero vector is a sound rule, and a step of 1 in a parameter is a sizeable change."""

    parameters = 9

    def __init__(self, shop: Shop, view: ShopView, guide: Costs, threads: int, first: Plan) -> None:
        self._shop, self._graph = shop, Graph(view)
        self._graph.load(first)
        busy_until = np.quantile(self._graph.placement().end, 1 - _TUNING.last_share)
        self._grid = grid = Grid(shop, 1 + int(_TUNING.margin * busy_until), _TUNING.steps)

        setups = np.concatenate([shop.setup_default, shop.setup_duration])
        setup = _TUNING.setup_share * setups[setups > 0].mean() if setups.any() else 0.0
        self._span = (shop.option_duration + setup) * grid.pace[shop.option_machine]
        self._duration = max(1.0, float(shop.option_duration.mean()))
        self._typical = self._duration * float(np.median(grid.pace[shop.option_machine]))

        self._operation = owners(shop.option_first)
        self._latest_end = latest_ends(shop)
        self._limit = np.where(
            self._latest_end < grid.times[-1],
            grid.point_of(self._latest_end) - _TUNING.first_caution * self._typical,
            np.inf,
        )
        self._fine = max(guide.overrun, guide.overdue) * grid.times[-1] / grid.steps

        # The makespan is no sum over jobs, and fines see to deadlines.
        self._sums = guide._replace(makespan=0.0, overdue=0.0)
        self._scoring = Scoring(view)
        self._scoring.aim(Goal(self._sums, self._sums))
        self._transaction = Transaction(self._graph, self._scoring)
        self._updates = 0
        self._job_cost = self._job_costs_in(first)
        rate = shop.machine_rate[shop.option_machine]
        charge = guide.charges * (shop.option_charge + rate * shop.option_duration)
        gap_pace = grid.steps / grid.times[-1]
        self._costs = [
            CostToGo(view, self._job_cost, self._span, charge, gap_pace) for _ in range(threads)
        ]
        self._auction_by = partial(Auction, view, first.hold, grid)
        self._auctions = list(map(self._auction_by, self._costs))

        steepest = np.diff(self._job_cost).max(axis=1)
        slope = float(np.median(steepest[steepest > 0])) if steepest.any() else 1.0
        self._least_price = _TUNING.least_price * slope * shop.jobs / shop.operations
        self._prices = self._prices_in(first, _TUNING.first_blur)

    def plan(self, thread: int, x: Reals) -> Plan:
        auction = self._auctions[thread]
        self.reprice(x, thread)
        auction.open(self.bidding(x))
        auction.follow(auction, FAR)
        return auction.plan()

    def new_auction(self) -> Auction:
        """It goes by the first thread's prices."""
        return self._auction_by(self._costs[0])

    def reprice(self, x: Reals, thread: int = 0) -> None:
        prices = np.exp(0.35 * x[0] + 0.1 * self._shop.has_setups) * self._prices
        self._costs[thread].solve(prices, self._limit, self._fine)

    def bidding(self, x: Reals) -> Bidding:
        patience, waste, idleness, earliness, company, floor, length, notice = x[1:]
        setups = self._shop.has_setups
        return Bidding(
            patience=self._typical * np.exp(0.8 * patience),
            waste=np.exp(0.6 * waste),
            idleness=max(0.0, 0.4 + 0.4 * idleness),
            earliness=np.exp(0.6 + 0.8 * earliness),
            company=setups * (0.1 + 0.08 * company),
            least_price=self._least_price * np.exp(floor),
            length=min(0.95, max(0.0, (0.0 if setups else 0.65) + 0.25 * length)),
            typical_span=self._typical,
            notice=int(self._duration * max(0.0, (1.0 if setups else 0.6) + 0.3 * notice)),
        )

    def learn(self, best: Sequence[Plan]) -> None:
        if self._fine:
            self._graph.load(best[0])
            placement = self._graph.placement()
            missed = placement.end > self._latest_end[placement.option]
            self._limit[missed[self._operation]] -= _TUNING.more_caution * self._typical
        if self._sums.soft_max:
            self._job_cost[:] = self._job_costs_in(best[0])
        seen = np.mean([self._prices_in(plan, _TUNING.blur) for plan in best[: _TUNING.plans]], 0)
        self._updates += 1
        self._prices += max(_TUNING.least_update, 1 / (1 + self._updates)) * (seen - self._prices)

    def _job_costs_in(self, plan: Plan) -> np.ndarray:
        self._graph.load(plan)
        times = self._grid.time_of(np.arange(self._grid.steps + 1.0))
        measures = self._transaction.recount()
        # Jobs far below the soft maximum cost nothing, so it could otherwise only creep down.
        hope = _TUNING.hope / (1 + self._updates) ** _TUNING.fading
        measures = measures._replace(soft_max=(1 - hope) * measures.soft_max)
        return job_costs(self._scoring, measures, times)

    def _prices_in(self, plan: Plan, blur: float) -> Reals:
        """For each machine and step. An operation's part is shared among all its machines."""
        shop, grid = self._shop, self._grid
        self._graph.load(plan)
        placement = self._graph.placement()
        own = np.zeros(shop.operations)
        own[shop.last_operation] = self._slopes(grid.point_of(shop.completions(placement.end)))
        worth = delay_costs(self._graph, own, _TUNING.softness * self._duration)
        worth *= self._span[placement.option] / np.diff(shop.option_first)

        step = np.minimum(grid.steps - 1, grid.point_of(placement.start).astype(int))
        cell = shop.option_machine * grid.steps + step[self._operation]
        prices = np.bincount(cell, worth[self._operation], shop.machines * grid.steps)
        apart = np.subtract.outer(np.arange(grid.steps), np.arange(grid.steps))
        kernel = np.exp(-0.5 * (apart / (blur * self._typical)) ** 2)
        # Not `@`: its threads would spin, and its rounding differs between processors.
        return np.asarray(
            np.einsum("ms,st->mt", prices.reshape(-1, grid.steps), kernel / kernel.sum(axis=0))
        )

    def _slopes(self, completion: Reals) -> Reals:
        """Of each job's cost, around its completion. One that is early pays nothing for a delay."""
        reach, jobs = max(1, round(2 * self._typical)), np.arange(self._shop.jobs)
        middle = np.rint(completion).astype(int)
        low, high = np.maximum(0, middle - reach), np.minimum(self._grid.steps, middle + reach)
        rise = self._job_cost[jobs, high] - self._job_cost[jobs, low]
        return np.asarray(np.maximum(0, rise) / (high - low))
