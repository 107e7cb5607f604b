"""A decision with an order of its work: the obvious decisions, and the lists to start from."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.serial.runs import Runs
from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.search.choosing.pieces import Pieces
from shopsched.solver_ext.shop.menu import SKIP, Decision, Menu
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.tools.arrays import NONE, Flags, Indices, Reals, Ticks, indices

_SAME_MACHINE, _ANY_MACHINE = 1, 2  # as the builder's `Freedom`
_BALANCING_TURNS = 24
_CONGESTION = 2  # the power of its load by which a machine's time is priced
_WORK_COUNTS = 3  # times as much as the load that a seat has already


class Settings(NamedTuple):
    appends: bool  # each operation goes behind all work on its machine, with no engine
    reordering: float  # the share of the moves that change no choice
    shortage_price: float  # for each run that lacks material


class ChoiceList(NamedTuple):
    variant: Indices
    seat: Indices  # of every group, taken or not
    order: Indices  # of the pieces that are taken
    option: Indices  # by operation, as are the rest
    hold: Ticks
    pick: Indices
    freedom: Flags

    def decision(self, menu: Menu) -> Decision:
        seats = np.where(np.isin(menu.group_variant, self.variant), self.seat, NONE)
        return Decision(tuple(self.variant.tolist()), tuple(seats.tolist()))


def list_of(
    shop: Shop, runs: Runs, pieces: Pieces, menu: Menu, decision: Decision, timed: Placement
) -> ChoiceList:
    """In the order of a placement. What that leaves out comes last, wherever it is done soonest."""
    assert timed.staffing is not None
    is_placed = timed.option != NONE
    start = np.where(is_placed, timed.start, timed.start.max() + 1).astype(float)
    leaders = runs.leader[pieces.run_first[:-1]]
    if len(pieces.job) == shop.jobs:
        key = np.minimum.reduceat(start, shop.operation_first[:-1])[pieces.job]
    else:
        key = start[leaders]
    order = _in_order(runs, pieces, key)
    order = order[np.isin(pieces.job[order], menu.variant_job[list(decision.variant)])]
    option = np.where(is_placed, timed.option, shop.option_first[:-1]).astype(np.int32)
    freedom = np.where(is_placed, 0, _ANY_MACHINE).astype(np.uint8)
    seat = np.where(np.array(decision.seat, int) == NONE, menu.seat_first[:-1], decision.seat)
    for group, each in enumerate(seat.tolist()):
        members, options = menu.members(group), menu.options(each)
        stays = is_placed[members] & (
            shop.option_machine[option[members]] == shop.option_machine[options]
        )
        option[members[~stays]], freedom[members[~stays]] = options[~stays], _SAME_MACHINE
    hold = window_holds(shop)
    if shop.weights.earliness:
        hold = np.where(is_placed & (hold > 0), np.maximum(0, timed.start), hold)
    variant, pick = indices(decision.variant), timed.staffing.work
    return ChoiceList(variant, seat.astype(np.int32), order, option, hold, pick, freedom)


def _in_order(runs: Runs, pieces: Pieces, key: Reals) -> Indices:
    """By rising key, as far as the arcs allow."""
    if len(key) == len(runs.leader):
        return order_by(runs.view, key)
    key, order = key.copy(), list[int]()
    awaited = np.diff(pieces.before_first)
    ready = np.flatnonzero(awaited == 0).tolist()
    for piece in ready:  # none may have a lower key than what it waits for
        order.append(piece)
        for other in pieces.after[pieces.after_first[piece] : pieces.after_first[piece + 1]]:
            key[other], awaited[other] = max(key[other], key[piece]), awaited[other] - 1
            ready += [other] * int(awaited[other] == 0)
    return indices(sorted(order, key=key.__getitem__))


def as_planned(shop: Shop, menu: Menu, option: Indices, skipped: np.ndarray) -> Decision:
    """`option` is NONE for work with no row. Other jobs take their first route unless `skipped`."""
    has_rows = np.isin(menu.variant_job, shop.operation_job[option != NONE])
    is_skip = menu.variant_kind == SKIP
    return _cheapest(shop, menu, -2.0 * has_rows - is_skip * skipped[menu.variant_choice], option)


def obvious_decisions(shop: Shop, menu: Menu) -> list[Decision]:
    """With every job made: the first routes, the quickest, the best balanced and the cheapest.
    Lastly the decision that skips the most."""
    work = np.append(np.bincount(shop.operation_job, shop.least_duration), [0])[menu.variant_job]
    least_charge = np.minimum.reduceat(shop.option_charge, shop.option_first[:-1])
    charges = np.append(np.bincount(shop.operation_job, least_charge), [0])[menu.variant_job]
    is_skip, unplanned = menu.variant_kind == SKIP, np.full(shop.operations, NONE, np.int32)
    ranks = [0 * work, work, _balancing(shop, menu)]
    ranks += [menu.variant_price + shop.weights.charges * charges] * bool(shop.weights.charges)
    ranks = [np.where(is_skip, np.inf, rank) for rank in ranks] + [-1.0 * is_skip]
    return list(dict.fromkeys(_cheapest(shop, menu, rank, unplanned) for rank in ranks))


def _balancing(shop: Shop, menu: Menu) -> Reals:
    """A rank that spreads the work. In turns, some jobs take the routes whose machines are least
    loaded, where each operation counts for an equal share on all of its machines."""
    options = np.diff(shop.option_first)
    job, work = shop.operation_job.repeat(options), shop.option_duration / options.repeat(options)
    is_skip, choices = menu.variant_kind == SKIP, len(menu.variant_first) - 1
    taken, turns = menu.variant_first[:-1].copy(), min(choices, _BALANCING_TURNS)
    for turn in (
        range(3 * turns)
        if (np.diff(menu.variant_first) > 1 + is_skip[menu.variant_first[1:] - 1]).any()
        else ()
    ):
        moves = np.arange(choices) % turns == turn % turns
        stays = np.zeros(shop.jobs + 1)
        stays[menu.variant_job[taken[~moves]]] = 1
        load = np.bincount(shop.option_machine, work * stays[job], shop.machines)
        added = work * (load[shop.option_machine] + work) ** _CONGESTION
        rank = np.where(is_skip, np.inf, np.append(np.bincount(job, added), [0])[menu.variant_job])
        taken[moves] = least(menu, rank)[moves]
    return np.asarray(~np.isin(np.arange(len(is_skip)), taken), float)


def least(menu: Menu, rank: Reals) -> np.ndarray:
    """Each choice's variant of the least rank."""
    return np.lexsort((rank, menu.variant_choice))[menu.variant_first[:-1]]


def _cheapest(shop: Shop, menu: Menu, rank: Reals, planned: Indices) -> Decision:
    return with_seats(shop, menu, menu.with_needs_met(least(menu, rank)), planned)


def with_seats(shop: Shop, menu: Menu, variants: list[int], planned: Indices) -> Decision:
    """Each group sits where most of it was planned, or else where it adds least to the peak."""
    is_taken = np.isin(shop.operation_job, menu.variant_job[variants])
    is_taken[menu.member_operation] = False
    options = np.diff(shop.option_first)
    shares = (is_taken / options).repeat(options) * shop.option_duration
    load = np.bincount(shop.option_machine, shares, shop.machines) + shop.machine_ready
    seats = [NONE] * len(menu.group_variant)
    for group in np.flatnonzero(np.isin(menu.group_variant, variants)).tolist():
        was = planned[menu.members(group)]

        def drawbacks(seat: int, was: Indices = was) -> tuple[float, float]:
            machine, work = (
                a[menu.options(seat)] for a in (shop.option_machine, shop.option_duration)
            )
            kept = work[(was != NONE) & (shop.option_machine[was] == machine)] + 1
            return -kept.sum(), load[machine].max() + _WORK_COUNTS * work.sum()

        seats[group] = seat = min(menu.seats(group), key=drawbacks)
        np.add.at(
            load, shop.option_machine[menu.options(seat)], shop.option_duration[menu.options(seat)]
        )
    return Decision(tuple(variants), tuple(seats))
