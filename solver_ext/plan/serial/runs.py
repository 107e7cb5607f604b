"""A run is the operations that longest waits or kept tools tie together, placed as one piece."""

from copy import copy
from weakref import WeakKeyDictionary

import numpy as np

from shopsched.solver_ext.columns.turns import Turns
from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.serial.deadlocks import Deadlocks, on_cycles
from shopsched.solver_ext.shop.derived import mirrored, restricted, without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Flags, Indices, firsts, owners

_BLENDS = 0.0, 0.1, 0.3, 0.6, 1.0  # from a wanted order to the one that is known to be sound


class Runs:
    """`view` is a shop whose operations stand for the runs, and has the arcs between them."""

    def __init__(self, shop: Shop, view: ShopView) -> None:
        # Ties lie within jobs. A stretch of a topological order holds all that lies between its
        # ends, so making each tied stretch one run closes no cycle.
        in_order = order_by(view, np.arange(shop.operations, dtype=float))
        in_order = in_order[np.argsort(shop.operation_job[in_order], kind="stable")]
        arcs = np.stack((shop.arc_from, shop.arc_to))
        ties, priorities = arcs[:, shop.arc_max_gap < FAR], arcs[:, :0]
        if deadlocks := Deadlocks(shop) if shop.keeps_tools else None:
            in_order, priorities = deadlocks.in_jobs(in_order), deadlocks.priorities
            ties = np.append(ties, deadlocks.ties, axis=1)
        # A run may need material that is made in the midst of it. Then ties have to go.
        job, makers = shop.operation_job, owners(shop.output_first)
        for kept in (ties, ties[:, ~np.isin(job[ties[0]], job[makers])]):
            self._group(in_order, kept)
            self._form(shop, np.append(arcs, priorities, axis=1), deadlocks)
            if self._find_turns(shop):
                return
        self._group(in_order, ties[:, :0])
        self._form(shop, arcs, None)
        self._find_turns(shop)

    def _group(self, operations: Indices, ties: np.ndarray) -> None:
        self.operations = operations
        place, reach = np.argsort(operations), np.arange(len(operations))
        np.maximum.at(reach, place[ties].min(axis=0), place[ties].max(axis=0))
        closes = np.maximum.accumulate(reach) == np.arange(len(operations))
        self.first = firsts(np.diff(np.flatnonzero(closes), prepend=-1))
        self.of_operation = (np.cumsum(closes) - closes)[place].astype(np.int32)
        self.leader = self.operations[self.first[:-1]]

    def _untangle(self, arcs: np.ndarray, deadlocks: Deadlocks) -> None:
        """Runs that each wait for a tool that another has to release become one."""
        is_knotted = on_cycles(len(self.leader), self.of_operation[arcs])[self.of_operation]
        knot = deadlocks.untangled(self.operations[is_knotted[self.operations]])
        rest = self.operations[~is_knotted[self.operations]]
        operations = np.append(knot, rest)
        leaders = np.append(knot[:1].repeat(len(knot)), self.leader[self.of_operation[rest]])
        self._group(operations, np.stack((leaders, operations)))

    def _form(self, shop: Shop, arcs: np.ndarray, deadlocks: Deadlocks | None) -> None:
        if deadlocks:
            self._untangle(arcs, deadlocks)
        before, after = self.of_operation[arcs]
        apart = before != after
        self.arcs = np.stack((before[apart], after[apart]))
        between = {"arc_from": before[apart], "arc_to": after[apart]}
        blank = ("arc_gap", "arc_overlaps", "arc_max_gap", "arc_transport")
        between |= dict.fromkeys(blank, np.zeros_like(between["arc_to"]))
        self._shop = without(restricted(shop, self.leader), {Rule.KEPT_TOOLS}, **between)
        self.view = ShopView(self._shop)

    def _find_turns(self, shop: Shop) -> bool:
        """Whether the runs have an order in which nothing is drawn before it is made."""
        self._turns: Turns | None = None
        if not len(shop.output_amount):
            return True
        operation = np.append(owners(shop.draw_first), owners(shop.output_first))
        material = np.append(shop.draw_material, shop.output_material)
        amount = np.append(-shop.draw_amount, shop.output_amount)
        flows = np.column_stack((self.of_operation[operation], material, amount))
        flows = flows[np.argsort(np.argsort(self.operations)[operation], kind="stable")]
        runs = self._shop
        self._turns = Turns(
            runs.operations, runs.arc_from, runs.arc_to, flows.tolist(), shop.supplied
        )
        turn = shop.operation_turn[self.operations].astype(float)
        for end in (np.maximum, np.minimum):
            order = self._turns.by(end.reduceat(turn, self.first[:-1]))[0]
            if len(order) == runs.operations:
                self._sound_place = np.argsort(order) * (shop.operations / runs.operations)
                return True
        return False

    def mirrored(self) -> "Runs":
        """The same runs for the mirrored shop."""
        other, run = copy(self), self.of_operation[self.operations]
        places = self.first[run] + self.first[run + 1] - 1 - np.arange(len(run))
        other.operations, other.view = self.operations[places], ShopView(mirrored(self._shop))
        return other

    def in_order(self, order: Indices) -> Indices:
        """The runs, each where the order has its leader, as far as arcs and stock allow."""
        place = np.argsort(order)[self.leader].astype(float)
        if self._turns is None:
            return order_by(self.view, place)
        tried = (self._turns.by((1 - b) * place + b * self._sound_place)[0] for b in _BLENDS)
        return next(runs for runs in tried if len(runs) == len(place))

    def spelt_out(self, runs: Indices) -> Indices:
        rank = np.argsort(runs)[self.of_operation[self.operations]]
        return self.operations[np.argsort(rank, kind="stable")]

    def ties(self, shop: Shop) -> np.ndarray:
        """The least and the most time from each operation's end to the next of its run."""
        place = np.argsort(self.operations)
        direct = (place[shop.arc_to] == place[shop.arc_from] + 1) & (shop.arc_overlaps == 0)
        ties = np.array([(-FAR, FAR)], "i8,i8").repeat(shop.operations)
        ties["f0"][shop.arc_from[direct]] = shop.arc_gap[direct]
        # A transport may outlast the longest wait, and no later start would mend that.
        may_be_far = (shop.arc_transport < FAR) & (
            shop.arc_gap - shop.arc_transport + shop.trip_duration.max(initial=0) > shop.arc_max_gap
        )
        most = np.where(may_be_far, FAR, np.maximum(shop.arc_gap, shop.arc_max_gap))
        ties["f1"][shop.arc_from[direct]] = most[direct]
        return ties


_KNOWN: WeakKeyDictionary[Shop, Runs] = WeakKeyDictionary()


def runs_of(shop: Shop, view: ShopView) -> Runs:
    """Every builder of a shop needs them, and with kept tools they are slow to find."""
    if shop not in _KNOWN:
        _KNOWN[shop] = Runs(shop, view)
    return _KNOWN[shop]


def rigid_options(shop: Shop) -> Flags:
    """Those that share their machine with no other, and that no calendar can pause."""
    is_steady = (shop.machine_calendar == NONE) & (shop.machine_batch_size == 0)
    may_pause = shop.has_rosters & (shop.option_demand != NONE)
    return np.asarray(is_steady[shop.option_machine] & ~may_pause, np.uint8)
