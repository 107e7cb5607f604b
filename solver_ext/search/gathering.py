"""Brings the lots of each step together and into the order of their numbers, where that is free."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.starts import plan_of, window_holds
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.ranking import DISTURBED, SETUP, first_ties, misses
from shopsched.solver_ext.search.trial import Trial
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Indices, Reals, grouped, owners

_MOST_PLACES = 6  # that are tried for a step
_MOST_TIMED = 20_000_000  # operations, in all the tries together
_LEAST_TRIES, _ITERATIONS_A_TRY = 30, 5  # where the search is limited by work


class LotsOfShop(NamedTuple):
    step: Indices  # of each operation. Its lots are consecutive
    quantity: Reals  # of each operation
    machine: Indices  # of each option, whatever its station
    queue: Indices  # of each option, or NONE


def gather_lots(shop: Shop, view: ShopView, lots: LotsOfShop, trial: Trial) -> None:
    """Hand the trial a tidier schedule than its best, at no higher cost."""
    gathering = _Gathering(shop, view, lots, trial)
    gathering.number_in_order()
    while gathering.move_steps():
        gathering.number_in_order()


class _Gathering:
    """Where an old plan is kept, only jobs that it lacks some work of may move."""

    def __init__(self, shop: Shop, view: ShopView, lots: LotsOfShop, trial: Trial) -> None:
        self._shop, self._view, self._lots, self._trial = shop, view, lots, trial
        is_new = np.isin(shop.operation_job, shop.operation_job[shop.planned_option == NONE])
        self._may_move = is_new | (not shop.keep)
        self._is_open = (np.bincount(lots.step)[lots.step] > 1) & self._may_move
        self._steps = [at for _, at in grouped(lots.step) if self._is_open[at[0]]]
        self._place = np.where(lots.queue == NONE, -1 - lots.machine, lots.queue)
        self._criteria = [*misses(shop), shop.weights, *first_ties(shop), SETUP]
        self._criteria += [DISTURBED] if shop.keep else []
        self._evaluator, self._eager = Evaluator(shop, view), window_holds(shop)
        self._tries = _MOST_TIMED // (shop.operations + 1000)
        if trial.iterations:
            self._tries = min(self._tries, _LEAST_TRIES + trial.iterations // _ITERATIONS_A_TRY)
        self._rank = self._rank_of(plan_of(view, trial.offers[-1].placement))
        self._now = self._evaluator.last_placement()
        self._untidiness = self._measure(self._now)

    def number_in_order(self) -> None:
        """The lots of a step trade places. Those of equal size can nearly always do so."""
        job = self._shop.operation_job
        for is_by_size in (True, False):
            source = self._in_order(is_by_size)
            jobs = np.unique(job[source != np.arange(len(source))])
            parts = [jobs] if len(jobs) else []
            for part in parts:
                if part is not jobs and not self._has_time:
                    break
                mine = np.where(np.isin(job, part), source, np.arange(len(source)))
                now = self._now
                if not self._try(self._on(self._place[now.option[mine]]), now.start[mine]):
                    parts += np.array_split(part, 2) if len(part) > 1 else []

    def move_steps(self) -> bool:
        """All lots of one step at a time, to one place. Returns whether anything has moved."""
        before = self._untidiness
        for lots in self._steps:
            if not self._has_time or self._untidiness <= self._least:
                return False
            if not self._is_tidy(lots):
                any(self._try(*move) for move in self._moves(lots))
        return self._untidiness < before

    def _moves(self, lots: np.ndarray) -> Iterator[tuple[Indices, Reals, np.ndarray]]:
        """To the turn of the first lot or of the last; and else each place's lots by themselves."""
        now = self._now
        own = self._place[now.option]
        ways = [(lots, each) for each in self._places(lots)[:_MOST_PLACES]]
        if len(used := np.unique(own[lots])) > 1:
            ways += [(lots[own[lots] == each], each) for each in used.tolist()]
        for moved, where in ways:
            place, start = own.copy(), now.start.astype(float)
            place[moved] = where
            for turn in {now.start[moved].min(), now.start[moved].max()}:
                start[moved] = turn + np.linspace(0, 0.5, len(moved))
                yield self._on(place), start, moved

    def _places(self, lots: np.ndarray) -> list[int]:
        """Those that its first lot could go to, and first those that have the most of its lots."""
        first, used = self._shop.option_first, self._place[self._now.option[lots]].tolist()
        able = self._place[first[lots[0]] : first[lots[0] + 1]].tolist()
        return sorted(dict.fromkeys(used + able), key=lambda place: -used.count(place))

    def _on(self, place: np.ndarray) -> Indices:
        """The option of each operation there. It keeps its own if that is there, or none is."""
        shop, option = self._shop, self._now.option.copy()
        operation = owners(shop.option_first)
        moves = (self._place[option] != place)[operation] & (self._place == place[operation])
        found = np.flatnonzero(moves)[::-1]
        option[operation[found]] = found
        return option

    def _in_order(self, is_by_size: bool) -> np.ndarray:
        """For each operation, the one whose place it is to take."""
        lots, start = self._lots, self._now.start
        size = lots.quantity * is_by_size
        source = np.empty(len(start), np.int64)
        source[np.lexsort((size, lots.step))] = np.lexsort((start, size, lots.step))
        return np.where(self._is_open, source, np.arange(len(start)))

    def _try(self, option: Indices, start: np.ndarray, freed: np.ndarray | None = None) -> bool:
        """First with all work as early as it can be, and then with the other work held in place."""
        held = np.maximum(0, start).astype(np.int64)
        if freed is not None:
            held[freed] = 0
        plan = Plan(order_by(self._view, start.astype(float)), option, held)
        self._tries -= 1
        if self._take(plan._replace(hold=np.where(self._may_move, self._eager, held))):
            return True
        needs_holds = self._shop.weights.earliness or not self._shop.is_graph
        return bool(needs_holds) and self._take(plan)

    def _take(self, plan: Plan) -> bool:
        rank, stays = self._rank_of(plan), ~self._may_move
        pairs = zip(rank, self._rank, strict=True)
        if not next(
            (
                new < old
                for new, old in pairs
                if not math.isclose(new, old, rel_tol=1e-13, abs_tol=1e-9)
            ),
            True,
        ):
            return False
        untidiness = self._measure(now := self._evaluator.last_placement())
        if untidiness >= self._untidiness or (now.start[stays] != self._now.start[stays]).any():
            return False
        self._rank, self._now, self._untidiness = rank, now, untidiness
        self._trial.offer(
            price(self._evaluator.costs, self._measures),
            now,
            price(self._shop.weights, self._measures),
        )
        return True

    def _rank_of(self, plan: Plan) -> list[float]:
        self._measures = self._evaluator.measures(plan)
        return [price(costs, self._measures) for costs in self._criteria]

    @property
    def _has_time(self) -> bool:
        return self._tries > 0 and not self._trial.interrupted

    @property
    def _least(self) -> tuple[int, int, int]:
        return len(self._steps), 0, 0

    def _measure(self, now: Placement) -> tuple[int, int, int]:
        """The places that the steps use, the times that other work comes between two lots, and
        the lots that start before the one that is numbered before them."""
        step, place = self._lots.step, self._place[now.option]
        order = np.lexsort((now.start, place))
        order = order[(place[order] >= 0) | self._is_open[order]]
        opens = np.append(True, (np.diff(step[order]) != 0) | (np.diff(place[order]) != 0))
        runs = (opens & self._is_open[order] & (place[order] >= 0)).sum()
        used = np.unique((place.astype(np.int64) * len(step) + step)[self._is_open])
        is_early = (np.diff(now.start) < 0) & (np.diff(step) == 0) & self._is_open[1:]
        return len(used), int(runs - (used >= 0).sum()), int(is_early.sum())

    def _is_tidy(self, lots: np.ndarray) -> bool:
        place, start = self._place[self._now.option], self._now.start
        between = (place == place[lots[0]]) & (start[lots[0]] <= start) & (start <= start[lots[-1]])
        is_alone = place[lots[0]] < 0 or between.sum() == len(lots)
        return bool(is_alone and between[lots].all() and (np.diff(start[lots]) >= 0).all())
