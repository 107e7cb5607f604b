"""The relaxations of a shop."""

from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.plan.starts import plan_of
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.dispatch.scarcity import Loads
from shopsched.solver_ext.search.dispatch.waits import waits_in
from shopsched.solver_ext.shop.derived import gathered, without
from shopsched.solver_ext.shop.kinds import GRAPH_RULES, Rule
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, firsts, indices, owners, runs
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_MOST_OPTIONS = 12  # for each operation, on average


class Relaxation(NamedTuple):
    shop: Shop
    option: Indices | None = None  # the true one for each of its own, where they differ
    resource: Indices | None = None  # that each of them stands for, or NONE

    def true_plan(self, true: Shop, view: ShopView, timed: Placement) -> Plan:
        plan = plan_of(view, timed)
        if true.is_graph:  # a paced shop's clock is not the true one
            return plan._replace(hold=np.zeros_like(plan.hold))
        if self.option is None or self.resource is None:
            return plan
        pick = np.full((true.operations, np.diff(true.need_first).max()), NONE, np.int32)
        pick[:, 0] = self.resource[timed.option]
        return plan._replace(option=self.option[timed.option], pick=pick)


def paced(shop: Shop, span: float) -> Relaxation:
    """Each machine always works, but at its mean pace over the first `span` ticks.

    Orders carry over exactly if all machines keep the same shifts and all work may pause.
    """
    worked = np.clip(shop.stretch_end, 0, span) - np.clip(shop.stretch_start, 0, span)
    share = np.append(np.bincount(owners(shop.stretch_first), worked) / span, 1.0)
    slowness = 1 / np.maximum(0.05, share[shop.machine_calendar])
    steady = without(
        shop,
        {Rule.CALENDARS, Rule.BLOCKS},
        option_duration=np.rint(shop.option_duration * slowness[shop.option_machine]),
        setup_duration=np.rint(shop.setup_duration * slowness[owners(shop.setup_first)]),
        setup_default=np.rint(shop.setup_default * slowness),
        horizon=FAR,
    )
    return Relaxation(steady)


def on_machines(shop: Shop) -> Relaxation:
    """With none of the rules that only the engine knows."""
    return Relaxation(without(shop, shop.rules - GRAPH_RULES))


def chained(shop: Shop, timed: Placement) -> Relaxation:
    """On machines, with arcs that keep a plan's order on each resource that it uses to the full.

    That is chaining (Policella et al.). A tool is taken from the start of its operation's setup.
    """
    assert timed.staffing
    eased, waits = on_machines(shop).shop, waits_in(shop, timed, shop.operation_ready)
    turns = waits.capacity >= shop.machines
    before, after = waits.awaited[turns], owners(waits.first)[turns]
    setup_start = timed.staffing.setup_start[after]
    mounts = (setup_start > -FAR) & shop.resource_is_tool[waits.capacity[turns] - shop.machines]
    arrays = gathered(
        eased, "arc", np.append(np.arange(len(shop.arc_to)), np.full(len(after), NONE))
    )
    new = slice(len(shop.arc_to), None)
    arrays["arc_from"][new], arrays["arc_to"][new] = before, after
    arrays["arc_gap"][new] = np.where(mounts, timed.start[after] - setup_start, 0)
    return Relaxation(without(eased, (), **arrays))


def on_bottlenecks(shop: Shop) -> Relaxation | None:
    """Each option keeps only its most loaded capacity. Where that is a group of people or tools,
    each unit of it takes the place of the option's machine."""
    if not len(shop.need_group):
        return None
    loads = Loads(shop)
    by_load = np.lexsort((loads.of_group[shop.need_group], owners(shop.need_first)))
    need = np.append(by_load[shop.need_first[1:] - 1], NONE)[shop.option_demand]
    is_tighter = loads.of_group[shop.need_group[need]] > loads.of_machine[shop.option_machine]
    moved = np.flatnonzero((need != NONE) & is_tighter)
    which, member = runs(shop.member_first, shop.need_group[need[moved]])
    moved, resource = moved[which], shop.member_resource[member]
    size = np.full(len(shop.resource_rate), FAR)  # of a unit: a larger one would lose capacity
    np.minimum.at(size, resource, shop.need_amount[need[moved]])
    units = np.maximum.reduceat(shop.level_capacity, shop.level_first[:-1]) // size
    if not 0 < units[resource].sum() <= _MOST_OPTIONS * shop.operations:
        return None

    stays = np.setdiff1d(np.arange(len(need)), moved)
    machines, machine = np.unique(shop.option_machine[stays], return_inverse=True)
    which, unit = runs(firsts(units), resource)
    option = np.append(stays, moved[which]).astype(np.int32)
    order = np.argsort(option, kind="stable")
    eased = on_machines(shop).shop
    arrays = gathered(eased, "option", option[order])
    arrays |= gathered(eased, "machine", np.append(machines, np.full(units.sum(), NONE)))
    arrays["option_machine"] = np.append(machine, len(machines) + unit)[order]
    arrays["option_first"] = option[order].searchsorted(shop.option_first)
    arrays["planned_option"] = np.full(shop.operations, NONE)
    lost_rate = shop.machine_rate[shop.option_machine[option]] * (
        np.arange(len(option)) >= len(stays)
    )
    arrays["option_charge"] += (lost_rate * shop.option_duration[option])[order]

    hours = [
        _unit_hours(shop, each, count * size[each], moved[resource == each])
        for each in np.flatnonzero(units).tolist()
        for count in range(1, units[each] + 1)
    ]
    stops = [number for number, each in enumerate(hours) if each.total < FAR]
    number = len(shop.stretch_first) - 1 + np.arange(len(stops))
    arrays["machine_calendar"][len(machines) + indices(stops)] = number
    calendars = [hours[each] for each in stops]
    arrays["stretch_first"] = firsts([*np.diff(shop.stretch_first), *map(len, calendars)])
    arrays["stretch_start"] = np.concatenate([shop.stretch_start, *(c.start for c in calendars)])
    arrays["stretch_end"] = np.concatenate([shop.stretch_end, *(c.end for c in calendars)])
    picked = np.append(np.full(len(stays), NONE), resource[which]).astype(np.int32)
    return Relaxation(without(eased, (), **arrays), option[order], picked[order])


def _unit_hours(shop: Shop, resource: int, amount: int, options: np.ndarray) -> Stretches:
    """While so much of the resource is there, and any of these options' machines works."""
    levels = slice(*shop.level_first[resource : resource + 2])
    begin, is_taken = shop.level_time[levels], shop.taken_resource == resource
    spare = Profile.piled(
        np.append(begin, shop.taken_start[is_taken]),
        np.concatenate((begin[1:], [FAR], shop.taken_end[is_taken])),
        np.append(shop.level_capacity[levels], -shop.taken_amount[is_taken]),
    )
    hours = spare.at_least(amount)
    calendars = np.unique(shop.machine_calendar[shop.option_machine[options]])
    if NONE not in calendars:
        stretch = runs(shop.stretch_first, calendars)[1]
        hours = hours.shared_with(
            Stretches.covering(shop.stretch_start[stretch], shop.stretch_end[stretch])
        )
    beyond = ALWAYS.within(min(shop.horizon, FAR // 2**10), FAR)  # a calendar has to end so
    return Stretches.union([hours, beyond]).within(0, FAR)
