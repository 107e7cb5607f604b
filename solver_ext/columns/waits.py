"""How long work that has its place keeps the operations that wait for it from starting."""

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.takings import Work
from shopsched.solver_ext.tools.arrays import Reals, Ticks


def first_lot_done(routes: Routes, work: Work, option: np.ndarray, lot: Reals) -> Ticks:
    quantity = routes.quantity[routes.operation_job[routes.option_operation[option]]]
    rest, done = routes.time_of(quantity - lot, option), work.start.copy()
    for working, at in work.by_working_time(routes):
        worked = working.worked_between(work.start[at], work.end[at])
        done[at] = working.finish(work.start[at], np.maximum(worked - rest[at], 0))
    return done


def last_lot_begun(routes: Routes, work: Work, option: np.ndarray, lot: Reals) -> Ticks:
    last, begun = routes.time_of(lot, option), work.end.copy()
    for working, at in work.by_working_time(routes):
        at = at[last[at] > 0]
        begun[at] = working.latest_start(work.end[at], last[at])
    return begun


def too_soon(
    routes: Routes, arcs: Arcs, which: np.ndarray, work: Work, option: np.ndarray
) -> Ticks:
    """By how much the later operation of each of these arcs is early. All else is by operation."""
    before, after, lot = arcs.pairs[0][which], arcs.pairs[1][which], arcs.transfer[which]
    early = work.end[before] - work.start[after]
    if len(lots := np.flatnonzero(lot)):
        one, other = before[lots], after[lots]
        arrives = first_lot_done(routes, work.only(one), option[one], lot[lots])
        needed = last_lot_begun(routes, work.only(other), option[other], lot[lots])
        early[lots] = np.maximum(arrives - work.start[other], work.end[one] - needed)
    return np.asarray(early + routes.lag[before])
