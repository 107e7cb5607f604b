"""When whole jobs are sequenced, and for how long."""

import math
from itertools import cycle
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.plan.serial.runs import Runs, runs_of
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.annealing.goals import fitting_change, with_slopes
from shopsched.solver_ext.search.methods import SEQUENCING
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.search.searchers import annealing_speed
from shopsched.solver_ext.search.sequencing.pieces import Pieces
from shopsched.solver_ext.search.sequencing.sequencer import ENTRY, Sequencer
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR


class _Tuning(NamedTuple):
    trial: float = 0.06  # of the time: for a first pass, which shows whether more will pay
    least: float = 0.3  # of the time, if they will
    clear_lead: float = 0.75  # times what dispatching costs: it then gets all of the beam's time
    windows: tuple[int, ...] = (5, 6, 7, 8, 6, 10)  # in jobs, for each pass and thread in turn
    passes: int = 3
    heat: float = 0.6  # in typical changes
    least_jobs: int = 4


class Moves(NamedTuple):
    hindsight: int = 10  # a job starts no sooner than the first of so many before it
    swap: float = 0.4  # of the moves; the others shift a job
    repick: float = 0.3  # of them: the job that moves picks its machines in another way
    spread: float = 0.2  # of those ways: each lot picks its own
    setup_price: float = 2  # on average: what a tick of setup adds to a start, in that choice
    foresight: float = 10  # typical durations, within which a job is nearly late


_TUNING, _MOVES = _Tuning(), Moves()


def suits_sequencing(shop: Shop) -> bool:
    return shop.keeps_tools and shop.jobs >= _TUNING.least_jobs and SEQUENCING.may_search(shop)


def sequence_jobs(search: ParallelSearch, until: float) -> None:
    """It has the time `until` so many seconds are left, as far as it beats the best plan so far."""
    if not search.seconds_left or search.is_too_late:
        return
    runs = runs_of(search.shop, search.view)
    if (pieces := Pieces.of(search.shop, runs)) is None or len(pieces.completes) < 2:
        return
    with search.running(SEQUENCING):
        sequence, rival = _JobSequence(search, runs, pieces), search.best.cost
        sequence.improve(_TUNING.trial * search.seconds_left)
        if sequence.cost < rival:
            seconds = max(search.seconds_left - until, _TUNING.least * search.seconds_left)
            seconds /= 1 if sequence.cost < _TUNING.clear_lead * rival else 2
            for _ in range(_TUNING.passes):
                sequence.improve(seconds / _TUNING.passes)


class _JobSequence:
    """The best order of whole jobs so far. It begins by due date."""

    def __init__(self, search: ParallelSearch, runs: Runs, pieces: Pieces) -> None:
        self._search, shop, costs = search, search.shop, search.evaluator.costs
        self._goal = goal = Goal(costs, with_slopes(costs, shop))
        builders = (Builder(shop, search.view) for _ in range(search.threads))
        self._passes = [
            _Pass(shop, Sequencer(shop, each, pieces, window_holds(shop), goal, _MOVES))
            for each in builders
        ]
        job = shop.operation_job[runs.leader[pieces.run[pieces.run_first[:-1]]]]
        ready = np.maximum.reduceat(shop.operation_ready, shop.operation_first[:-1])
        due = np.minimum(shop.job_due, shop.job_deadline)
        turn = np.where(due < FAR, np.maximum(due, ready), ready + FAR // 2**20)
        self._entries = np.zeros(len(job), ENTRY)
        self._entries["piece"] = pieces.by(turn[job])
        self._entries["setup_price"] = _MOVES.setup_price
        self._windows, self.cost = cycle(_TUNING.windows), math.inf

    def improve(self, seconds: float) -> None:
        """Each thread takes a window through the list once."""
        search = self._search
        if not search.seconds_left or search.is_too_late:
            return
        gap = search.best.cost - search.trial.bound
        heat = _TUNING.heat * fitting_change(self._goal.guide, search.shop, gap)
        for each in self._passes:
            each.kernel.restart(self._entries, next(self._windows), heat, search.seed())
        search.run(self._passes, min(seconds, search.seconds_left))
        for each in self._passes:
            entries, plan = each.kernel.result()
            if (cost := search.offer(plan).cost) < self.cost:
                self.cost, self._entries = cost, entries


class _Pass:
    best_cost = math.inf  # it is known only at the end

    def __init__(self, shop: Shop, kernel: Sequencer) -> None:
        self.kernel = kernel
        window = min(shop.jobs, max(_TUNING.windows)) * shop.operations / shop.jobs
        self.speed = min(annealing_speed(shop), 2e6 / window)

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        return self.kernel.run_on(allowance, begin, end)
