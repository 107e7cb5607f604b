"""Ends forbidden changeovers by putting other work between the two families.

That work may have to wait for days, as between two bookings, so no small move would find it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.paths import order_by
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.parallel import ParallelSearch
from shopsched.solver_ext.shop.lookups import arc_gaps, changeovers, ready_times
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, Indices, owners

_TRIES = 12  # for each changeover
_NOMINAL_SECONDS = 3e-6  # of a try, for each operation
_SHARE = 0.5  # of the time that is left, at most


class _Changeover(NamedTuple):
    machine: int
    time: int  # at which the work before it ends
    room: int  # until the work after it, if that is booked
    between: Indices  # the options that could separate the two


def separate_families(search: ParallelSearch, plan: Plan) -> None:
    """Offer the search what comes of the plan."""
    shop, until, before = search.shop, (1 - _SHARE) * search.seconds_left, np.inf
    best = search.offer(plan)
    while shop.has_forbidden and best.cost < before and not search.is_too_late:
        before = best.cost
        for changeover in _forbidden(shop, search.view, search.evaluator.placement(best.plan)):
            for tried in _separated(search, best.plan, changeover):
                if search.seconds_left <= until:
                    return
                best = min(best, search.offer(tried), key=lambda candidate: candidate.cost)
                search.budget.charge(_NOMINAL_SECONDS * shop.operations, 0)


def _forbidden(shop: Shop, view: ShopView, now: Placement) -> Iterator[_Changeover]:
    machine_of = shop.option_machine[now.option]
    for machine in np.unique(owners(shop.setup_first)[shop.setup_forbidden > 0]).tolist():
        free, blocks = machine_of == machine, slice(*shop.block_first[machine : machine + 2])
        order = np.argsort(np.r_[now.start[free], shop.block_start[blocks]], kind="stable")
        family = np.r_[shop.option_family[now.option[free]], shop.block_family[blocks]][order]
        family = np.r_[shop.machine_family[machine], family]
        ends = np.r_[now.end[free], shop.block_end[blocks]][order]
        ends = np.r_[shop.machine_ready[machine], ends]
        bookings = np.r_[np.full(free.sum(), FAR), shop.block_start[blocks]][order]
        options = np.flatnonzero(shop.option_machine == machine)
        third = shop.option_family[options]
        for place in np.flatnonzero(changeovers(view, machine, family[:-1], family[1:])[1]):
            allowed = ~changeovers(view, machine, family[place], third)[1]
            allowed &= ~changeovers(view, machine, third, family[place + 1])[1]
            yield _Changeover(machine, ends[place], bookings[place] - ends[place], options[allowed])


def _separated(search: ParallelSearch, plan: Plan, changeover: _Changeover) -> Iterator[Plan]:
    """All else is held in place. Work that is near in time, and ends its job, is tried first."""
    shop, now = search.shop, search.evaluator.placement(plan)
    options = changeover.between
    operations = owners(shop.option_first)[options]
    ready = ready_times(search.view, now.option)
    np.maximum.at(ready, shop.arc_to, now.end[shop.arc_from] + arc_gaps(search.view, now.option))
    wait = np.maximum(0, ready[operations] - changeover.time)
    completion = shop.completions(now.end)[shop.operation_job[operations]]
    apart = np.abs(now.start[operations] - changeover.time) + completion - now.end[operations]
    fits = wait + shop.option_duration[options] <= changeover.room
    position = np.argsort(plan.order).astype(float)
    is_behind = (shop.option_machine[now.option] == changeover.machine) & (
        now.start >= changeover.time
    )
    for index in np.flatnonzero(fits)[np.argsort((wait + apart)[fits], kind="stable")[:_TRIES]]:
        moved, key = operations[index], position.copy()
        option, hold = now.option.copy(), now.start.copy()
        key[moved] = position[is_behind].min(initial=shop.operations) - 0.5
        option[moved], hold[moved] = options[index], changeover.time
        yield plan._replace(order=order_by(search.view, key), option=option, hold=hold)
