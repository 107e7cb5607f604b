"""Dispatch rules that learn from their own plans what the time of machines and people is worth.

A plan shows what a delay costs on each of them at each time. Those Lagrangian prices give each
operation its cost to go, and so its bid. The plans that come of it correct the prices in turn.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.bounds.relaxations import times_alone
from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.auction import Auction
from shopsched.solver_ext.search.dispatch.capacities import Capacities
from shopsched.solver_ext.search.dispatch.cost_to_go import CostToGo, job_costs
from shopsched.solver_ext.search.dispatch.criticality import delay_costs
from shopsched.solver_ext.search.dispatch.grid import Grid
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.urgency import Lead, Urgency, latest_ends
from shopsched.solver_ext.search.dispatch.waits import waits_in
from shopsched.solver_ext.search.methods import PRICES
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.tools.arrays import FAR, NONE, Reals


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
    first_caution: float = 4.0  # how far before a deadline or a booking the penalties begin
    more_caution: float = 1.5  # after each miss
    lead: Lead = Lead(allowance=1.5, margin=4)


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
    setting: float  # the further weight of a setup, which takes setters even if nothing waits
    team_price: float  # how far a bid is divided by the price of its team
    notice: int  # it joins the queues this many ticks before it arrives


class PricedRules:
    """The zero vector is a sound rule, and a step of 1 in a parameter is a sizeable change."""

    method = PRICES

    def __init__(self, queues: Queues, guide: Costs, threads: int, first: Plan) -> None:
        self._shop, self._view = shop, view = queues.shop, queues.view
        self._urgency = Urgency(queues, _TUNING.lead)
        self.parameters = (9 if shop.is_graph else 11) + self._urgency.parameters
        self._evaluator, self._hold = Evaluator(shop, view), window_holds(shop)
        timed = self._evaluator.timed(first)
        busy_until = np.quantile(timed.end, 1 - _TUNING.last_share)
        self._grid = grid = Grid(shop, 1 + int(_TUNING.margin * busy_until), _TUNING.steps)
        self._capacities = capacities = Capacities(queues, grid)
        working = ((shop.option_duration * capacities.pace)[timed.option]).sum() / grid.steps
        self.servers = shop.machines if shop.is_graph else max(1.0, _TUNING.margin * working)
        """How many operations can run at once."""

        setup = _TUNING.setup_share * queues.typical_setup
        self._span = (shop.option_duration + setup) * capacities.pace
        self._duration = queues.typical_work
        self._typical = self._duration * float(np.median(capacities.pace))

        self._operation = queues.operation
        self._latest_end = latest_ends(shop)
        self._limit = np.where(
            self._latest_end < grid.times[-1],
            grid.point_of(self._latest_end) - _TUNING.first_caution * self._typical,
            np.inf,
        )
        self._penalty = max(guide.overrun, guide.overdue) * grid.times[-1] / grid.steps

        # The makespan is no sum over jobs, and penalties see to deadlines.
        self._sums = guide._replace(makespan=0.0, overdue=0.0)
        self._scoring = Scoring(view)
        self._scoring.aim(Goal(self._sums, self._sums))
        self._updates = 0
        self._job_cost = self._job_costs_in(timed)
        rate = shop.machine_rate[shop.option_machine]
        charge = guide.charges * (shop.option_charge + rate * shop.option_duration)
        gap_pace = grid.steps / grid.times[-1]
        self._costs = [
            CostToGo(view, self._job_cost, capacities, self._span, charge, gap_pace)
            for _ in range(threads)
        ]
        self._auction_by = partial(Auction, queues, self._hold, grid, capacities)
        self._auctions = list(map(self._auction_by, self._costs))

        steepest = np.diff(self._job_cost).max(axis=1)
        slope = float(np.median(steepest[steepest > 0])) if steepest.any() else 1.0
        self._least_price = _TUNING.least_price * slope * shop.jobs / shop.operations
        self._prices = self._prices_in(timed, _TUNING.first_blur)

    def plan(self, thread: int, x: Reals) -> Plan:
        auction = self._auctions[thread]
        self.reprice(x, thread)
        self.open(auction, x)
        auction.follow(auction, FAR)
        return auction.plan()

    def new_auction(self) -> Auction:
        """It goes by the first thread's prices."""
        return self._auction_by(self._costs[0])

    def reprice(self, x: Reals, thread: int = 0) -> None:
        prices = np.exp(0.35 * x[0] + 0.1 * self._shop.has_setups) * self._prices
        self._costs[thread].solve(
            prices, self._capacities.of_teams(prices), self._limit, self._penalty
        )

    def open(self, auction: Auction, x: Reals) -> None:
        auction.open(self._bidding(x), self._urgency.last_chances(x))

    def _bidding(self, x: Reals) -> Bidding:
        patience, waste, idleness, earliness, company, floor, length, notice = x[1:9]
        setting, team_price = x[9:11] if len(x) > 9 else (0, 0)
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
            setting=np.exp(0.6 * setting),
            team_price=0.03 * np.exp(team_price),
            notice=int(self._duration * max(0.0, (1.0 if setups else 0.6) + 0.3 * notice)),
        )

    def learn(self, best: Sequence[Plan]) -> None:
        timed = list(map(self._evaluator.timed, best[: _TUNING.plans]))
        if self._penalty:
            self._urgency.learn(timed[0])
            missed = timed[0].end > self._latest_end[timed[0].option]
            self._limit[missed[self._operation]] -= _TUNING.more_caution * self._typical
        if self._sums.soft_max:
            self._job_cost[:] = self._job_costs_in(timed[0])
        seen = np.mean([self._prices_in(each, _TUNING.blur) for each in timed], 0)
        self._updates += 1
        self._prices += max(_TUNING.least_update, 1 / (1 + self._updates)) * (seen - self._prices)

    def values_in(self, other: Queues) -> Reals:
        """What each job of another shop with these machines would cost at these prices."""
        shop, grid, sums = other.shop, self._grid, self._sums
        capacities, scoring = Capacities(other, grid), Scoring(other.view)
        scoring.aim(Goal(sums, sums))
        own = self._capacities.number[np.flatnonzero(capacities.number != NONE)]
        prices = np.vstack((self._prices, np.zeros(grid.steps)))[own]
        head, end, _ = times_alone(other.view)
        times = grid.time_of(np.arange(grid.steps + 1.0))
        job_cost = job_costs(scoring, shop.completions(end), 0, times)
        span = (shop.option_duration + _TUNING.setup_share * other.typical_setup) * capacities.pace
        rate = shop.machine_rate[shop.option_machine]
        charge = sums.charges * (shop.option_charge + rate * shop.option_duration)
        costs = CostToGo(
            other.view, job_cost, capacities, span, charge, grid.steps / grid.times[-1]
        )
        latest = latest_ends(shop)
        limit = np.where(latest < grid.times[-1], grid.point_of(latest), np.inf)
        table = costs.solve(prices, capacities.of_teams(prices), limit, self._penalty)

        job = shop.operation_job
        first = np.setdiff1d(
            np.arange(shop.operations), shop.arc_to[job[shop.arc_from] == job[shop.arc_to]]
        )
        to_go = table[first, np.rint(grid.point_of(head[first])).astype(int)]
        at_once = shop.job_tardiness_weight * (
            sums.tardiness * np.maximum(0, -shop.job_due) + sums.tardy_jobs * (shop.job_due < 0)
        ) + sums.earliness * shop.job_earliness_weight * np.maximum(0, shop.job_opens)
        return np.asarray(np.bincount(job[first], to_go) + at_once)

    def _job_costs_in(self, timed: Placement) -> np.ndarray:
        times = self._grid.time_of(np.arange(self._grid.steps + 1.0))
        # Jobs far below the soft maximum cost nothing, so it could otherwise only creep down.
        hope = _TUNING.hope / (1 + self._updates) ** _TUNING.fading
        return job_costs(self._scoring, self._shop.completions(timed.end), hope, times)

    def _prices_in(self, timed: Placement, blur: float) -> Reals:
        """For each capacity and step. An operation's part is shared among all its options."""
        shop, grid, capacities = self._shop, self._grid, self._capacities
        own = np.zeros(shop.operations)
        own[shop.last_operation] = self._slopes(grid.point_of(shop.completions(timed.end)))
        waits = waits_in(shop, self._view, timed, self._hold)
        order = np.lexsort((timed.end, timed.start)).astype(np.int32)
        softness = _TUNING.softness * self._duration
        worth, handed = delay_costs(self._view, timed, order, waits, own, softness)
        worth *= (self._span * capacities.share)[timed.option] / np.diff(shop.option_first)

        capacity = capacities.number[waits.capacity] - NONE
        total, count = (np.bincount(capacity, w, capacities.count + 1)[1:] for w in (handed, None))
        step = np.minimum(grid.steps - 1, grid.point_of(timed.start).astype(int))
        cell = capacities.team_of * grid.steps + step[self._operation]
        of_teams = np.bincount(cell, worth[self._operation], capacities.teams * grid.steps)
        prices = capacities.shared_out(of_teams.reshape(-1, grid.steps), total / (count + 1))
        apart = np.subtract.outer(np.arange(grid.steps), np.arange(grid.steps))
        kernel = np.exp(-0.5 * (apart / (blur * self._typical)) ** 2)
        # Not `@`: its threads would spin, and its rounding differs between processors.
        return np.asarray(np.einsum("ms,st->mt", prices, kernel / kernel.sum(axis=0)))

    def _slopes(self, completion: Reals) -> Reals:
        """Of each job's cost, around its completion. One that is early pays nothing for a delay."""
        reach, jobs = max(1, round(2 * self._typical)), np.arange(self._shop.jobs)
        middle = np.rint(completion).astype(int)
        low, high = np.maximum(0, middle - reach), np.minimum(self._grid.steps, middle + reach)
        rise = self._job_cost[jobs, high] - self._job_cost[jobs, low]
        return np.asarray(np.maximum(0, rise) / (high - low))
