"""The list annealer's tuned numbers, and how it is set up for a shop."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.search.serial.annealer import ListAnnealer
from shopsched.solver_ext.search.serial.rules import scarcity
from shopsched.solver_ext.shop.derived import mirrored
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView



class Shares(NamedTuple):
    """How often each kind of move is drawn, in turn and where it applies. The rest are shifts."""

    restore: float = 0.3
    option: float = 0.3
    people: float = 0.15
    load: float = 0.4
    hold: float = 0.01
    campaign: float = 0.2
    swap: float = 0.4

    free_option: float = 0.7  # of changes of option: the builder may find a better one
    earlier: float = 0.6  # of shifts
    rival: float = 0.5  # of shifts: past the next work on the same machine
    reach: float = 30  # in positions
    far_reach: float = 200


class Pace(NamedTuple):
    justify_every: int = 50  # steps
    thorough_every: int = 30  # such a step is not given up half way
    least_seen: int = 4  # runs after a move, before it may be given up
    drift_memory: float = 0.05
    drift_weight: float = 0.5
    critical_share: float = 0.8
    quench: float = 0.1
    adapts: int = 1
    packing: float = 2.0
    work_price: float = 1.0
    setup_price: float = 1.0


def list_annealer(shop: Shop, view: ShopView) -> ListAnnealer:
    builder = Builder(shop, view)
    runs = len(builder.runs.leader)
    is_timeless = not len(shop.stretch_start) and len(shop.level_time) == len(shop.resource_rate)
    mirror = None
    if is_timeless and not (len(shop.block_start) or len(shop.taken_start) or shop.has_overlaps):
        backward = mirrored(shop)
        mirror = Builder(backward, ShopView(backward), builder.runs.mirrored())
    shares = Shares(reach=min(runs, 30), far_reach=min(runs, 400))
    if shop.weights.earliness or runs < 30:
        shares = shares._replace(hold=0.25 if shop.weights.earliness else 0.1)
    pace = Pace(justify_every=50 if mirror else max(50, runs))
    weight = scarcity(shop) * (shop.least_duration + 1e-9)
    return ListAnnealer(builder, mirror, shares, pace, weight / weight.sum())
