"""The jobs as the sequencer moves them."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.serial.runs import Runs
from shopsched.solver_ext.schema.precedence import in_order
from shopsched.solver_ext.search.dispatch.scarcity import Loads
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Indices, Reals, firsts, grouped

_MOST_PRICED, _STEEPNESS = 64, 4  # machines; and the power of its load that a machine's price is


class Pieces(NamedTuple):
    """A piece is a job's runs. Those that other jobs wait for are a piece apart, which is first."""

    run_first: Indices
    run: Indices
    completes: Indices  # the job of which it is the last piece, or NONE
    before_first: Indices
    before: Indices  # the pieces that it waits for
    first_lot: Indices  # by operation: that of its step
    priced: Indices  # the busiest machines
    share: Reals  # of the price of time, for each of those

    @classmethod
    def of(cls, shop: Shop, runs: Runs) -> "Pieces | None":
        """None if they would wait for each other."""
        job, (tail, head) = shop.operation_job[runs.leader], runs.arcs
        last_awaited = np.full(shop.jobs, NONE)
        np.maximum.at(last_awaited, job[tail], np.where(job[tail] != job[head], tail, NONE))
        is_rest = np.arange(len(job)) > last_awaited[job]
        names, piece = np.unique(2 * job + is_rest, return_inverse=True)
        is_last = np.diff(names // 2, append=NONE) != 0
        parted = np.flatnonzero(~is_last)
        arcs = np.append(piece[runs.arcs], (parted, parted + 1), axis=1)
        after, before = np.unique(arcs[::-1, arcs[0] != arcs[1]], axis=1).astype(np.int32)
        waits = {each: before[at].tolist() for each, at in grouped(after)}
        if len(in_order(len(names), waits)) < len(names):
            return None
        return cls(
            firsts(np.bincount(piece)),
            np.argsort(piece, kind="stable").astype(np.int32),
            np.where(is_last, names // 2, NONE).astype(np.int32),
            firsts(np.bincount(after, minlength=len(names))),
            np.ascontiguousarray(before),
            _first_lots(shop, runs),
            *_shares(shop),
        )

    def by(self, key: Reals) -> Indices:
        """By rising key, but each with all that it waits for."""
        order, is_listed = list[int](), np.zeros(len(key), bool)
        stack = np.argsort(key, kind="stable")[::-1].tolist()
        while stack:
            before = self.before[slice(*self.before_first[stack[-1] : stack[-1] + 2])]
            if len(missing := before[~is_listed[before]]):
                stack += missing[np.argsort(-key[missing], kind="stable")].tolist()
            elif not is_listed[piece := stack.pop()]:
                order.append(piece)
                is_listed[piece] = True
        return np.array(order, np.int32)


def _first_lots(shop: Shop, runs: Runs) -> Indices:
    """Neighbours in a job that have the same machines to choose from are taken for lots."""
    first, count = shop.option_first[:-1], np.diff(shop.option_first)
    lowest, highest = (
        each.reduceat(shop.option_machine, first) for each in (np.minimum, np.maximum)
    )
    is_alike = ~np.diff([shop.operation_job, count, lowest, highest]).any(axis=0)
    number, place = np.arange(shop.operations), np.argsort(runs.operations)
    first_lot = np.maximum.accumulate(np.where(np.append(False, is_alike), 0, number))
    return np.where(place[first_lot] < place, first_lot, number).astype(np.int32)


def _shares(shop: Shop) -> tuple[Indices, Reals]:
    load = Loads(shop).of_machine + 1e-9
    busiest = np.argsort(-load, kind="stable")[:_MOST_PRICED]
    share = (load[busiest] / load.max()) ** _STEEPNESS
    return busiest.astype(np.int32), share / share.sum()
