"""How long work that has its place keeps the operations that wait for it from starting."""

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.reservations import Work
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.tools.arrays import Reals, Ticks

_DUST = 1e-6


def first_lot_done(routes: Routes, work: Work, option: np.ndarray) -> Ticks:
    """The end, where all pieces move on together."""
    done, rest = work.end.copy(), after_first_lot(routes, option)
    if len(lots := np.flatnonzero(routes.transfer[routes.option_operation[option]])):
        done[lots] = _done_but_for(routes, work.only(lots), rest[lots])
    return done


def after_first_lot(routes: Routes, option: np.ndarray) -> Ticks:
    """The work that is left when an option's first lot moves on."""
    rest, lot = np.zeros(len(option), np.int64), routes.transfer[routes.option_operation[option]]
    if len(lots := np.flatnonzero(lot)):
        rest[lots] = routes.time_of(quantity_of(routes, option[lots]) - lot[lots], option[lots])
    return rest


def last_lot_begun(routes: Routes, work: Work, option: np.ndarray, lot: Reals) -> Ticks:
    return going_on_with(routes, work, routes.time_of(lot, option))


def quantity_of(routes: Routes, option: np.ndarray) -> Reals:
    return np.asarray(routes.quantity[routes.operation_job[routes.option_operation[option]]])


def going_on_with(routes: Routes, work: Work, left: Ticks) -> Ticks:
    """The last moment at which so much of the work is left."""
    begun = work.end.copy()
    for working, at in work.by_working_time(routes):
        at = at[left[at] > 0]
        whole = working.worked_between(work.start[at], work.end[at])
        at, whole = at[whole > 0], whole[whole > 0]
        begun[at] = working.latest_start(work.end[at], np.minimum(left[at], whole))
    return begun


def working_periods(routes: Routes, work: Work) -> np.ndarray:
    """Four rows: whose period it is, its start and end, and the work that is left at its start."""
    found = [np.empty((4, 0), np.int64)]
    for working, at in work.by_working_time(routes):
        span, start, end = working.pieces(work.start[at], work.end[at])
        left = working.worked_between(start, work.end[at[span]])
        found.append(np.stack((at[span], start, end, left)))
    return np.concatenate(found, axis=1)


def lots_near(count: Reals, arc: np.ndarray, to_go: Reals) -> tuple[np.ndarray, Reals]:
    """Of each arc's `count` lots, those around the one that has so many after it, by arc and by
    the lots after them. The first and the last are left out: they have rules of their own."""
    number = np.add.outer(range(-1, 3), np.floor(count[arc] - to_go)).ravel()
    arc = np.tile(arc, 4)
    last = np.ceil(count[arc] - _DUST) - 1
    return arc[last >= 2], (count[arc] - np.clip(number, 2, last))[last >= 2]


def too_soon(
    routes: Routes, arcs: Arcs, which: np.ndarray, work: Work, option: np.ndarray
) -> Ticks:
    """By how much the later operation of each of these arcs is early. All else is by operation."""
    before, after, lot = arcs.pairs[0][which], arcs.pairs[1][which], arcs.transfer[which]
    early = work.end[before] - work.start[after]
    if len(lots := np.flatnonzero(lot)):
        one, other = before[lots], after[lots]
        arrives = first_lot_done(routes, work.only(one), option[one])
        needed = last_lot_begun(routes, work.only(other), option[other], lot[lots])
        early[lots] = np.maximum(arrives - work.start[other], work.end[one] - needed)
        arc, short = _short_of_lots(routes, work, option, one, other, lot[lots])
        np.maximum.at(early, lots[arc], short)
    return np.asarray(early + arcs.gaps(which, option[before], option[after]))


def _done_but_for(routes: Routes, work: Work, rest: Ticks) -> Ticks:
    done = work.start.copy()
    for working, at in work.by_working_time(routes):
        worked = working.worked_between(work.start[at], work.end[at])
        done[at] = working.finish(work.start[at], np.maximum(worked - rest[at], 0))
    return done


def _short_of_lots(
    routes: Routes, work: Work, option: np.ndarray, one: np.ndarray, other: np.ndarray, lot: Reals
) -> tuple[np.ndarray, Ticks]:
    """How long before it is made `other` begins each lot of `one` that lies next to a pause."""
    count, clock = quantity_of(routes, option[one]) / lot, routes.clock
    making, using = (lot * routes.option_piece[option[steps]] for steps in (one, other))
    arcs, to_go, pauses = [np.arange(len(lot))], [0 * lot], np.zeros(len(lot), bool)
    for steps, lot_time, in_hand in ((one, making, 0), (other, using, 1)):
        arc, _, _, left = working_periods(routes, work.only(steps))
        arc, left = arc[lot_time[arc] > 0], left[lot_time[arc] > 0]
        arcs.append(arc)
        to_go.append(left / clock.per_unit / lot_time[arc] - in_hand)
        pauses |= np.bincount(arc, minlength=len(lot)) > 1
    arc = np.concatenate(arcs)
    arc, after = lots_near(count, arc[pauses[arc]], np.concatenate(to_go)[pauses[arc]])
    grain = clock.per_unit // 1000
    rest = np.ceil(after * making[arc] * 1000 - _DUST).astype(np.int64) * grain
    left = np.floor((after + 1) * using[arc] * 1000 + _DUST).astype(np.int64) * grain
    made = _done_but_for(routes, work.only(one[arc]), rest)
    return arc, made - going_on_with(routes, work.only(other[arc]), left)
