"""Finds places in the machines' queues for work that the old plan does not have.

It goes by estimates, which mind calendars and setups but not people or loads. The plans that it
offers are timed and judged in full.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Reals, Ticks, grouped
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_MOST_PLACES = 300  # that are tried in one queue, besides its end
_FORBIDDEN = 2**40  # ticks that a forbidden changeover counts for


class _Queue(NamedTuple):
    """A machine's work in order, between two sentinels. Times count only its working time."""

    key: Reals
    start: Ticks
    end: Ticks
    family: Indices


class _Place(NamedTuple):
    score: float
    option: int
    position: int  # in the queue
    start: int  # in working time
    end: int


class Slotting:
    """Takes some operations out of a timed plan, and puts them back in one way or another.

    `absent` ones have no place yet, and stay behind all the rest.
    """

    def __init__(
        self,
        shop: Shop,
        view: ShopView,
        plan: Plan,
        timed: Placement,
        moved: np.ndarray,
        absent: np.ndarray,
    ) -> None:
        self._shop, self._view, self._plan, self._timed = shop, view, plan, timed
        self._operations: list[int] = plan.order[moved[plan.order]].tolist()
        self._key = np.where(absent & ~moved, FAR, timed.start).astype(float)
        staying = np.flatnonzero(~(moved | absent))
        staying = staying[np.argsort(timed.start[staying], kind="stable")]
        self._on = {m: staying[at] for m, at in grouped(shop.option_machine[timed.option[staying]])}
        self._hours: dict[int, Stretches] = {}
        self._arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for arc in np.flatnonzero(moved[shop.arc_to]).tolist():
            self._arcs[shop.arc_to[arc]].append((shop.arc_from[arc], shop.arc_gap[arc]))
        # Kept work that waits for one of them must not fall behind its neighbours for that.
        self._before = np.where(moved, np.inf, self._key)
        for operation in np.flatnonzero(moved[shop.arc_from] & ~moved[shop.arc_to]).tolist():
            source, target = shop.arc_from[operation], shop.arc_to[operation]
            self._before[source] = min(self._before[source], self._key[target])
        for operation in reversed(self._operations):
            for other, _ in self._arcs[operation]:
                self._before[other] = min(self._before[other], self._before[operation])

    def plan(self, courtesy: float) -> Plan:
        """Each takes the place with the least end, plus `courtesy` times the delay to the next."""
        shop, key, option = self._shop, self._key.copy(), self._plan.option.copy()
        end, queues = self._timed.end.copy(), dict[int, _Queue]()
        for operation in self._operations:
            arcs = self._arcs[operation]
            waits = (end[other] + gap for other, gap in arcs)
            ready = max(shop.operation_ready[operation], self._plan.hold[operation], *waits)
            after = max((key[other] for other, _ in arcs), default=-1.0)
            before = max(self._before[operation], np.nextafter(after, np.inf))
            place = min(
                self._best_place(each, ready, (after, before), courtesy, queues)
                for each in range(*shop.option_first[operation : operation + 2])
            )
            machine = shop.option_machine[place.option]
            queue, hours = queues[machine], self._working(machine)
            low, high = (
                max(after, queue.key[place.position - 1]),
                min(before, queue.key[place.position]),
            )
            wanted = float(hours.finish(np.array([0]), np.array([place.start]))[0])
            margin = min(0.25, (high - low) / 2)
            key[operation] = np.clip(wanted, low + margin, high - margin)
            option[operation] = place.option
            end[operation] = hours.finish(np.array([0]), np.array([place.end]))[0]
            queues[machine] = _with(queue, place, key[operation], shop.option_family[place.option])
        return self._plan._replace(order=order_by(self._view, key), option=option)

    def _best_place(
        self,
        option: int,
        ready: int,
        keys: tuple[float, float],
        courtesy: float,
        queues: dict[int, _Queue],
    ) -> _Place:
        shop, machine = self._shop, int(self._shop.option_machine[option])
        if machine not in queues:
            queues[machine] = self._queue(machine)
        queue, hours, family = queues[machine], self._working(machine), shop.option_family[option]
        first = int(queue.key.searchsorted(keys[0], "right"))
        last = max(first, min(int(queue.key.searchsorted(keys[1])), len(queue.key) - 1))
        position = np.append(np.arange(first, min(last, first + _MOST_PLACES)), last)
        previous, following = queue.family[position - 1], queue.family[position]
        free_at = queue.end[position - 1] + self._setups(machine, previous, family)
        start = np.maximum(free_at, hours.worked(np.array([ready])))
        end = start + shop.option_duration[option]
        delay = np.maximum(
            0, end + self._setups(machine, family, following) - queue.start[position]
        )
        delay[position == len(queue.key) - 1] = 0
        score = hours.finish(np.zeros_like(end), end) + courtesy * delay
        best = int(score.argmin())
        return _Place(score[best], option, position[best], start[best], end[best])

    def _queue(self, machine: int) -> _Queue:
        shop, timed, hours = self._shop, self._timed, self._working(machine)
        on = self._on.get(machine, np.empty(0, int))
        blocks = slice(*shop.block_first[machine : machine + 2])
        start = np.append(timed.start[on], shop.block_start[blocks])
        end = np.append(timed.end[on], shop.block_end[blocks])
        family = np.append(shop.option_family[timed.option[on]], shop.block_family[blocks])
        order, ready = np.argsort(start, kind="stable"), shop.machine_ready[machine]
        return _Queue(
            np.concatenate([[-np.inf], start[order], [np.inf]]),
            hours.worked(np.concatenate([[0], start[order], [0]])),
            hours.worked(np.concatenate([[ready], end[order], [0]])),
            np.concatenate([[shop.machine_family[machine]], family[order], [NONE]]),
        )

    def _working(self, machine: int) -> Stretches:
        shop, calendar = self._shop, int(self._shop.machine_calendar[machine])
        if calendar not in self._hours:
            span = (
                slice(*shop.stretch_first[calendar : calendar + 2])
                if calendar != NONE
                else slice(0)
            )
            hours = Stretches(shop.stretch_start[span], shop.stretch_end[span])
            self._hours[calendar] = (hours if len(hours) else ALWAYS).within(0, FAR)
        return self._hours[calendar]

    def _setups(self, machine: int, before: np.ndarray, after: np.ndarray) -> Ticks:
        shop = self._shop
        before, after = np.broadcast_arrays(before, after)
        known, named = (before != NONE) & (after != NONE), shop.named_families[machine]
        setup = np.where(known & (before != after), shop.setup_default[machine], 0)
        listed = known & (before < named) & (after < named)
        entry = shop.setup_first[machine] + before[listed] * named + after[listed]
        setup[listed] = np.where(
            shop.setup_forbidden[entry], _FORBIDDEN, shop.setup_duration[entry]
        )
        return setup


def _with(queue: _Queue, place: _Place, key: float, family: int) -> _Queue:
    """The queue with one more, which pushes back those behind it as far as it has to."""
    at, values = place.position, (key, place.start, place.end, family)
    key_, start, end, families = (
        np.insert(column, at, new) for column, new in zip(queue, values, strict=True)
    )
    idle = np.cumsum(np.maximum(0, start[at + 2 : -1] - end[at + 1 : -2]))
    push = np.maximum(0, place.end - start[at + 1] - np.append(0, idle))[: len(start) - at - 2]
    start[at + 1 : -1] += push
    end[at + 1 : -1] += push
    return _Queue(key_, start, end, families)
