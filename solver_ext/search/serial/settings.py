"""The list annealer's tuned numbers, and how it is set up for a shop."""

from typing import NamedTuple

from shopsched.solver_ext.plan.serial.builder import Builder
from shopsched.solver_ext.search.dispatch.scarcity import scarcity
from shopsched.solver_ext.search.serial.annealer import ListAnnealer
from shopsched.solver_ext.shop.derived import mirrored
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView

_FEW_RUNS = 30  # with fewer, there is time to try idle time of every kind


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
    reach: float = 30  # the usual distance of a move, in positions, at most
    far_reach: float = 400  # and the rare one


class Pace(NamedTuple):
    justify_every: int = 50  # steps
    thorough_every: int = 30  # such a step is not given up half way
    least_seen: int = 4  # runs after a move, before it may be given up
    drift_memory: float = 0.05  # the weight of each delay in their running mean
    drift_weight: float = 0.5  # the share of that mean which is expected of all later work
    missing_share: float = 0.3  # of the steps: at a run that misses something
    critical_share: float = 0.0  # at one that has no slack in the backward pass
    quench: float = 0.1  # the end of the cooling, in which the temperature falls to 0
    adapts: bool = False  # whether work that a move delays looks for other people
    packing: float = 2.0  # the price of the scarce work's mean end, in that of the makespan


_FOR_MAKESPAN = Pace(justify_every=10, critical_share=0.8, adapts=True)


def list_annealer(shop: Shop, view: ShopView) -> ListAnnealer:
    builder = Builder(shop, view)
    runs, mirror = len(builder.runs.leader), None
    if _can_run_backwards(shop):
        backward = mirrored(shop)
        mirror = Builder(backward, ShopView(backward), builder.runs.mirrored())
    shares, for_makespan = Shares(), not any(shop.weights._replace(makespan=0.0))
    shares = shares._replace(reach=min(runs, shares.reach), far_reach=min(runs, shares.far_reach))
    if shop.weights.earliness or (runs < _FEW_RUNS and not (mirror and for_makespan)):
        shares = shares._replace(hold=0.25 if shop.weights.earliness else 0.1)
    if mirror and for_makespan and runs == shop.operations:
        pace = _FOR_MAKESPAN
    else:
        pace = Pace() if mirror else Pace(justify_every=max(Pace().justify_every, runs))
    weight = scarcity(shop) * (shop.least_duration + 1e-9)
    return ListAnnealer(builder, mirror, shares, pace, weight / weight.sum())


def _can_run_backwards(shop: Shop) -> bool:
    has_fixed_work = len(shop.block_start) or len(shop.load_start) or len(shop.taken_start)
    is_one_way = shop.has_overlaps or shop.keeps_tools
    return not (len(shop.stretch_start) or shop.has_rosters or has_fixed_work or is_one_way)
