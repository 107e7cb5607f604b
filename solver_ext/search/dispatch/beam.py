"""Beam search over the auction: many partial plans move on through time, and the best survive.

A node's children bid with random errors, and run a little way ahead. There the prices say what
the rest will cost, so no child has to run to the end. The beam settles large choices, such as which
jobs are given up and which families run together, which annealing can hardly change.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Allowance, Candidate
from shopsched.solver_ext.search.dispatch.auction import Auction
from shopsched.solver_ext.search.dispatch.learning import ENGINE_SLOWNESS
from shopsched.solver_ext.search.dispatch.pricing import PricedRules
from shopsched.solver_ext.search.dispatch.queues import Abandoned
from shopsched.solver_ext.search.methods import BEAM
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks


class _Tuning(NamedTuple):
    sight: float = 4.5  # operations for each machine, that a child runs ahead
    engine_sight: float = 2.7  # likewise, where each takes longer
    stride: float = 0.3  # of that way, which a survivor keeps
    longest_stride: float = 0.67  # where time is short
    noise: float = 0.5  # the largest error of a bid's gain
    brood: int = 10  # children for each survivor
    least_children: int = 16  # of a stage
    widest: int = 256
    most_options: int = 2_000_000  # on all nodes of a stage, which bounds memory
    tilt: float = 0.7  # the time of a stage grows with this power of the stages left
    nominal_seconds: float = 9e-7  # for one operation
    call_seconds: float = 4e-4  # with shorter calls, threads queue for the interpreter
    review_seconds: float = 2e-6  # of `Beam._review`, for one operation
    reviewing: float = 0.15  # of the time, at most
    least_with_earliness: int = 800  # operations; with fewer, a plain shop is better annealed


_TUNING = _Tuning()


class _Child(NamedTuple):
    outlook: float
    parent: int
    seed: int


def suits_beam(shop: Shop) -> bool:
    """Its outlook is a sum over the jobs, and blind to the makespan."""
    weights = shop.weights
    if weights.earliness and shop.is_plain and shop.operations < _TUNING.least_with_earliness:
        return False
    sums = weights.tardiness + weights.max_tardiness + weights.tardy_jobs + weights.completion
    return sums * shop.jobs > weights.makespan and BEAM.may_search(shop)


class Beam:
    def __init__(
        self, search: ParallelSearch, rules: PricedRules, x: Reals, judge: Evaluator
    ) -> None:
        """`x` is the one of the rules by which all nodes bid. `judge` prices finished plans."""
        self._search, self._rules, self._x, self._judge = search, rules, x, judge
        self._slowness = 1 if search.shop.is_graph else ENGINE_SLOWNESS
        sight = _TUNING.sight if search.shop.is_graph else _TUNING.engine_sight
        self._sight = min(search.shop.operations / 3, sight * rules.servers)
        speed = 1 / (_TUNING.nominal_seconds * self._slowness * self._sight)
        self._expanders = [_Expander(rules.new_auction(), speed) for _ in range(search.threads)]

    def best(self, seconds: float) -> Candidate:
        """One pass from the first operation to the last. More time makes the beam wider."""
        with self._search.running(BEAM), suppress(Abandoned):
            return self._search_stages(seconds)
        return self._search.best

    def _search_stages(self, seconds: float) -> Candidate:
        search, operations = self._search, self._search.shop.operations
        until = max(0.0, search.seconds_left - seconds)
        children = seconds * sum(expander.speed for expander in self._expanders)
        stages = min(operations / (_TUNING.stride * self._sight), children / _TUNING.least_children)
        stages = max(2, int(stages))
        widest = min(_TUNING.widest, _TUNING.most_options // len(search.shop.option_machine))
        width = max(1, min(widest, round(children / stages / _TUNING.brood)))
        stride = operations / stages
        sight = max(self._sight, stride / _TUNING.longest_stride)
        shares = np.arange(stages, 0, -1) ** _TUNING.tilt

        review = (
            _TUNING.review_seconds * self._slowness * operations / (_TUNING.reviewing * seconds)
        )
        between_reviews = math.ceil(stages * review)

        nodes, spare, found = [self._rules.new_auction()], list[Auction](), list[Candidate]()
        self._rules.open(nodes[0], self._x)
        self._rules.reprice(self._x)
        for stage in range(stages):
            if search.seconds_left <= until:
                break
            if stage % between_reviews == 0:
                finished, starts = self._review(nodes[0])
                found.append(finished)
            cut, horizon = (
                int(starts[min(operations, round(stage * stride + ahead))])
                for ahead in (stride, sight)
            )
            length = (search.seconds_left - until) * shares[stage] / shares[stage:].sum()
            if survivors := self._children(nodes, horizon, length)[:width]:
                spare += [self._rules.new_auction() for _ in range(len(survivors) - len(spare))]
                for node, child in zip(spare, survivors, strict=False):
                    node.follow(nodes[child.parent], cut, _TUNING.noise, child.seed)
                nodes, spare = spare[: len(survivors)], nodes + spare[len(survivors) :]
        return min([*found, self._finished(nodes[0])], key=lambda candidate: candidate.cost)

    def _review(self, node: Auction) -> tuple[Candidate, Ticks]:
        """Finish a node, and correct the prices by its plan.

        With the plan come the times by which each number of its operations has begun.
        """
        finished = self._finished(node)
        starts = np.sort(self._judge.last_placement().start)
        self._rules.learn([finished.plan])
        self._rules.reprice(self._x)
        return finished, np.append(starts + 1, [FAR])

    def _children(self, nodes: list[Auction], horizon: int, seconds: float) -> list[_Child]:
        """The best come first. Two with the same outlook are taken to be the same."""
        for index, expander in enumerate(self._expanders):
            parents = (turn % len(nodes) for turn in count(index, len(self._expanders)))
            expander.aim(nodes, parents, horizon, self._search.seed())
        for _ in self._search.time_slices(self._expanders, seconds, -math.inf):
            pass
        found = {child.outlook: child for expander in self._expanders for child in expander.found}
        return sorted(found.values())

    def _finished(self, node: Auction) -> Candidate:
        auction = self._expanders[0].auction
        auction.follow(node, FAR)
        found = self._judge.candidate(auction.plan())
        self._search.consider([found])
        return found


class _Expander:
    """Makes children of the nodes in turn, on one thread."""

    best_cost = math.inf  # it finishes no plan

    def __init__(self, auction: Auction, speed: float) -> None:
        self.auction, self.speed = auction, speed
        self._litter = math.ceil(_TUNING.call_seconds * speed)

    def aim(self, nodes: list[Auction], parents: Iterator[int], horizon: int, seed: int) -> None:
        self._nodes, self._parents, self._horizon, self._seed = nodes, parents, horizon, seed
        self.found: list[_Child] = []

    def run(self, allowance: Allowance, begin: float, end: float, enough: float) -> int:
        deadline, steps = time.monotonic() + allowance.seconds, 0
        while steps < allowance.steps and time.monotonic() < deadline:
            parent, seed = next(self._parents), self._seed + len(self.found)
            size = min(self._litter, allowance.steps - steps)
            node = self._nodes[parent]
            outlooks = self.auction.outlooks(node, self._horizon, _TUNING.noise, seed, size)
            self.found += map(_Child, outlooks, repeat(parent), count(seed))
            steps += size
        return steps
