"""A relaxation in which each option keeps only its most loaded capacity.

Where that is a group of people or tools, each unit of it takes the place of the option's machine.
"""

import numpy as np

from shopsched.solver_ext.search.dispatch.scarcity import Loads
from shopsched.solver_ext.search.relaxation.shops import Relaxation, on_machines
from shopsched.solver_ext.shop.derived import gathered, without
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, firsts, indices, owners, runs
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_MOST_OPTIONS = 12  # for each operation, on average


def on_bottlenecks(shop: Shop) -> Relaxation | None:
    if not len(shop.need_group):
        return None
    moved, resource, amount = _bound_by_resources(shop)
    size = np.full(len(shop.resource_rate), FAR)  # of a unit: a larger one would lose capacity
    np.minimum.at(size, resource, amount)
    units = np.maximum.reduceat(shop.level_capacity, shop.level_first[:-1]) // size
    if not 0 < units[resource].sum() <= _MOST_OPTIONS * shop.operations:
        return None

    stays = np.setdiff1d(np.arange(len(shop.option_machine)), moved)
    machines, machine = np.unique(shop.option_machine[stays], return_inverse=True)
    which, unit = runs(firsts(units), resource)
    columns = (
        np.append(stays, moved[which]),
        np.append(machine, len(machines) + unit),
        np.append(np.full(len(stays), NONE), resource[which]),
    )
    option, machine, picked = np.array(columns, np.int32)[:, np.argsort(columns[0], kind="stable")]
    eased = on_machines(shop).shop
    arrays = gathered(eased, "option", option)
    arrays |= gathered(eased, "machine", np.append(machines, np.full(units.sum(), NONE)))
    arrays["option_machine"] = machine
    arrays["option_first"] = option.searchsorted(shop.option_first)
    arrays["planned_option"] = np.full(shop.operations, NONE)
    lost_rate = shop.machine_rate[shop.option_machine[option]] * (picked != NONE)
    arrays["option_charge"] += lost_rate * shop.option_duration[option]
    hours = [
        _unit_hours(shop, each, count * size[each], moved[resource == each])
        for each in np.flatnonzero(units).tolist()
        for count in range(1, units[each] + 1)
    ]
    arrays |= _calendars(shop, arrays["machine_calendar"][: len(machines)], hours)
    return Relaxation(without(eased, (), **arrays), option, picked)


def _bound_by_resources(shop: Shop) -> tuple[np.ndarray, np.ndarray, Ticks]:
    """Each option whose tightest need is tighter than its machine, once with each resource that
    could meet that need, and the amount."""
    loads = Loads(shop)
    by_load = np.lexsort((loads.of_group[shop.need_group], owners(shop.need_first)))
    need = np.append(by_load[shop.need_first[1:] - 1], [NONE])[shop.option_demand]
    is_tighter = loads.of_group[shop.need_group[need]] > loads.of_machine[shop.option_machine]
    options = np.flatnonzero((need != NONE) & is_tighter)
    which, member = runs(shop.member_first, shop.need_group[need[options]])
    return options[which], shop.member_resource[member], shop.need_amount[need[options[which]]]


def _calendars(
    shop: Shop, of_machines: np.ndarray, hours: list[Stretches]
) -> dict[str, np.ndarray]:
    """The shop's own, and one for each unit that ever stops."""
    stopping = [number for number, each in enumerate(hours) if each.total < FAR]
    added, of_units = [hours[number] for number in stopping], np.full(len(hours), NONE)
    of_units[indices(stopping)] = len(shop.stretch_first) - 1 + np.arange(len(added))
    return {
        "machine_calendar": np.append(of_machines, of_units),
        "stretch_first": firsts([*np.diff(shop.stretch_first), *map(len, added)]),
        "stretch_start": np.concatenate([shop.stretch_start, *(each.start for each in added)]),
        "stretch_end": np.concatenate([shop.stretch_end, *(each.end for each in added)]),
    }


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
