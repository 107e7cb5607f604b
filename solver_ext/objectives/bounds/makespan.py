"""Bounds on the makespan."""

import numpy as np

from shopsched.solver_ext.objectives.bounds.relaxations import preemptive_ends
from shopsched.solver_ext.objectives.bounds.relaxed import Group, RelaxedShop


def least_makespan(relaxed: RelaxedShop) -> float:
    bounds = [relaxed.shop.makespan_floor, int(relaxed.completion.max())]
    has_setups = relaxed.shop.has_setups
    for group in relaxed.groups:
        bounds.append(_with_preemption(relaxed, group))
        if len(group.operations) >= len(group.machines) > 1:
            bounds.append(_with_every_machine_starting_and_ending(relaxed, group))
        if has_setups:
            bounds.append(_with_setups(relaxed, group))
    return max(bounds)


def _with_preemption(relaxed: RelaxedShop, group: Group) -> int:
    """The group as one machine that always works on the operation with the longest tail."""
    capacity, operations = group.capacity, group.operations
    tail = relaxed.tail[operations]
    ends = preemptive_ends(
        capacity.work_by(relaxed.head[operations]), relaxed.work[operations], -tail
    )
    return int((capacity.time_for(ends) + tail).max())


def _with_every_machine_starting_and_ending(relaxed: RelaxedShop, group: Group) -> int:
    """Carlier's bound: k machines share the work, the k least heads and the k least tails."""
    machines, operations = len(group.machines), group.operations
    heads, tails = (np.sort(times[operations])[:machines] for times in (relaxed.head, relaxed.tail))
    total = sum(heads.tolist()) + int(relaxed.work[operations].sum()) + sum(tails.tolist())
    return -(-total // machines)


def _with_setups(relaxed: RelaxedShop, group: Group) -> int:
    """Every setup from time 0, or all but each machine's first from the least head."""
    capacity, operations = group.capacity, group.operations
    all_setups = relaxed.changeovers.least_time(group.machines, operations)
    later_setups = relaxed.changeovers.least_time(group.machines, operations, first_free=True)
    unused = capacity.work_by(relaxed.head[operations].min(keepdims=True))
    work = relaxed.work[operations].sum() + np.maximum(all_setups, unused + later_setups)
    return int(capacity.time_for(work)[0] + relaxed.tail[operations].min())
