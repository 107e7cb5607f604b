"""Bounds on the makespan."""

import numpy as np

from shopsched.solver_ext.objectives.bounds.capacity import Group
from shopsched.solver_ext.objectives.bounds.relaxations import preemptive_ends
from shopsched.solver_ext.objectives.bounds.relaxed import RelaxedShop


def least_makespan(relaxed: RelaxedShop) -> float:
    bounds = [relaxed.shop.makespan_floor, int(relaxed.completion.max())]
    has_setups = relaxed.shop.has_setups
    for group in relaxed.groups:
        bounds.append(_with_preemption(relaxed, group))
        if len(group.operations) >= len(group.machines) > 1:
            bounds.append(_with_every_machine_starting_and_ending(relaxed, group))
        if has_setups and len(group.machines):
            bounds.append(_with_setups(relaxed, group))
    bounds += [_with_whole_loads(relaxed, group) for group in relaxed.ovens()]
    return max(bounds)


def _with_preemption(relaxed: RelaxedShop, group: Group) -> int:
    """The group as one machine that always works on the operation with the longest tail."""
    capacity, operations = group.capacity, group.operations
    tail = relaxed.tail[operations]
    ends = preemptive_ends(capacity.work_by(relaxed.head[operations]), group.work, -tail)
    return int((capacity.time_for(ends) + tail).max())


def _with_every_machine_starting_and_ending(relaxed: RelaxedShop, group: Group) -> int:
    """Carlier's bound: k machines share the work, the k least heads and the k least tails."""
    machines, operations = len(group.machines), group.operations
    heads, tails = (np.sort(times[operations])[:machines] for times in (relaxed.head, relaxed.tail))
    total = sum(heads.tolist()) + int(group.work.sum()) + sum(tails.tolist())
    return -(-total // machines)


def _with_setups(relaxed: RelaxedShop, group: Group) -> int:
    """Every setup from time 0, or all but each machine's first from the least head."""
    capacity, operations = group.capacity, group.operations
    all_setups = relaxed.changeovers.least_time(group.machines, operations)
    later_setups = relaxed.changeovers.least_time(group.machines, operations, first_free=True)
    unused = capacity.work_by(relaxed.head[operations].min(keepdims=True))
    work = group.work.sum() + np.maximum(all_setups, unused + later_setups)
    return int(capacity.time_for(work)[0] + relaxed.tail[operations].min())


def _with_whole_loads(relaxed: RelaxedShop, group: Group) -> int:
    """A load takes its full time however empty it is, and mixes no families.

    Where it may mix times, it is best for the longest work to go together.
    """
    shop, operations = relaxed.shop, group.operations
    kinds = np.stack(
        (shop.option_family[shop.option_first[operations]], shop.least_duration[operations])
    )
    (family, duration), kind = np.unique(kinds, axis=1, return_inverse=True)
    size = np.zeros(len(duration), object)  # Python's integers, which do not overflow
    np.add.at(size, kind, shop.operation_size[operations].astype(object))
    room = int(shop.machine_batch_size[group.machines[0]])
    if shop.machine_mixes[group.machines[0]]:
        for shorter in np.flatnonzero(family[:-1] == family[1:])[::-1].tolist():
            size[shorter] -= -size[shorter + 1] % room
    loads = -(-size // room)
    unused = group.capacity.work_by(relaxed.head[operations].min(keepdims=True))
    work = unused + int(np.dot(loads, duration))
    return int(group.capacity.time_for(work)[0] + relaxed.tail[operations].min())
