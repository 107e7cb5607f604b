"""Pegging ties each draw to particular supplies. Ready times and arcs then say all about stock."""

from heapq import heappop, heappush

import numpy as np

from shopsched.solver_ext.shop.derived import gathered, without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Indices, Ticks


def free_supplies(shop: Shop) -> list[list[tuple[int, int]]]:
    """By material, the times and amounts that bookings leave to free work."""
    found = []
    for material in range(shop.materials):
        own = slice(*shop.supply_first[material : material + 2])
        spare = np.minimum.accumulate(shop.supply_amount[own].cumsum()[::-1])[::-1].clip(0)
        amounts = np.diff(spare, prepend=0).tolist()
        found.append(list(zip(shop.supply_time[own].tolist(), amounts, strict=True)))
    return found


def pegged(shop: Shop, order: Indices, end: Ticks) -> Shop:
    """In that order, each operation takes what is there first, if makers end about then.

    The order has to be one in which nothing is drawn before it is made.
    """
    lots = [[(time, NONE, 0, n) for time, n in its if n] for its in free_supplies(shop)]
    ready, arcs = shop.operation_ready.copy(), set()
    has_flows = (np.diff(shop.draw_first) + np.diff(shop.output_first)) > 0
    for operation in order[has_flows[order]].tolist():
        there = 0
        for draw in range(*shop.draw_first[operation : operation + 2]):
            heap, lacking = lots[shop.draw_material[draw]], int(shop.draw_amount[draw])
            while lacking > 0 and heap:
                time, maker, lag, left = heappop(heap)
                if left > lacking:
                    heappush(heap, (time, maker, lag, left - lacking))
                lacking, there = lacking - left, max(there, time)
                if maker == NONE:
                    ready[operation] = max(ready[operation], time)
                else:
                    arcs.add((maker, operation, lag))
        done = int(max(end[operation], there + shop.least_duration[operation]))
        for output in range(*shop.output_first[operation : operation + 2]):
            lag, amount = int(shop.output_lag[output]), int(shop.output_amount[output])
            heappush(lots[shop.output_material[output]], (done + lag, operation, lag, amount))
    arrays = gathered(shop, "arc", np.append(np.arange(len(shop.arc_to)), np.full(len(arcs), NONE)))
    added = np.array(sorted(arcs), np.int64).reshape(-1, 3).T
    for name, column in zip(("arc_from", "arc_to", "arc_gap"), added, strict=True):
        arrays[name][len(shop.arc_to) :] = column
    return without(shop, {Rule.MATERIAL}, operation_ready=ready, **arrays)
