"""What each operation of a timed plan may have waited for."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.shop.lookups import arc_gaps, changeovers, ready_times
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Indices, Ticks, firsts, grouped


class Waits(NamedTuple):
    """By the operation that waits."""

    first: Indices
    awaited: Indices  # an operation, or NONE
    over: Ticks
    setup: Ticks  # the working time that has to pass after that
    capacity: Indices  # the machine; or, numbered after them, the resource; or NONE


_Part = tuple[np.ndarray, np.ndarray | int, Ticks, Ticks | int, np.ndarray | int]


def waits_in(shop: Shop, view: ShopView, placement: Placement, hold: Ticks) -> Waits:
    ready = np.maximum(ready_times(view, placement.option), hold)
    parts = [
        (np.arange(shop.operations), NONE, ready, 0, NONE),
        _for_the_job(shop, view, placement),
        _for_the_machine(shop, view, placement),
        *_for_resources(shop, placement),
    ]
    rows = [np.stack(np.broadcast_arrays(*part)) for part in parts]
    waiting, awaited, over, setup, capacity = np.concatenate(rows, axis=1)
    order = np.argsort(waiting, kind="stable")
    return Waits(
        firsts(np.bincount(waiting)),
        awaited[order].astype(np.int32),
        over[order],
        setup[order],
        capacity[order].astype(np.int32),
    )


def _for_the_job(shop: Shop, view: ShopView, now: Placement) -> _Part:
    rest = (shop.option_duration - shop.option_handover)[now.option[shop.arc_from]]
    over = now.end[shop.arc_from] + arc_gaps(view, now.option) - rest * shop.arc_overlaps
    return shop.arc_to, shop.arc_from, over, 0, NONE


def _for_the_machine(shop: Shop, view: ShopView, now: Placement) -> _Part:
    order = np.lexsort((now.start, shop.option_machine[now.option]))
    machine, family = shop.option_machine[now.option[order]], shop.option_family[now.option[order]]
    is_first, before = np.diff(machine, prepend=NONE) != 0, np.roll(order, 1)
    over = np.where(is_first, shop.machine_ready[machine], now.end[before])
    set_up_for = np.where(is_first, shop.machine_family[machine], np.roll(family, 1))
    setup = changeovers(view, machine, set_up_for, family)[0]
    return order, np.where(is_first, NONE, before), over, setup, machine


def _for_resources(shop: Shop, now: Placement) -> list[_Part]:
    """Work waits for the last before it that ended while the resource had no room to spare."""
    if now.staffing is None or not len(shop.need_group):
        return []
    users, needs = np.nonzero(now.staffing.work[: shop.operations] != NONE)
    amounts = shop.need_amount[shop.need_first[shop.option_demand[now.option[users]]] + needs]
    parts: list[_Part] = []
    for resource, at in grouped(now.staffing.work[users, needs]):
        by_start, by_end = (at[np.argsort(time[users[at]])] for time in (now.start, now.end))
        starts, ends = now.start[users[by_start]], now.end[users[by_end]]
        taken = np.append([0], amounts[by_start].cumsum())[starts.searchsorted(ends)]
        taken -= np.append([0], amounts[by_end].cumsum())[ends.searchsorted(ends)]
        levels = slice(*shop.level_first[resource : resource + 2])
        there = shop.level_capacity[levels][shop.level_time[levels].searchsorted(ends) - 1]
        freeing = users[by_end[taken + amounts[at].max() > there]]
        last = now.end[freeing].searchsorted(starts, "right") - 1
        awaited = freeing[last[last >= 0]]
        waiting = users[by_start[last >= 0]]
        parts.append((waiting, awaited, now.end[awaited], 0, shop.machines + resource))
    return parts
