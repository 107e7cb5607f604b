"""The steps that `same_machine_as` keeps together, and what is left of that once work has begun."""

from collections.abc import Collection, Sequence
from typing import Any

from shopsched.solver_ext.schema.jobs import Alternative, Fixed, Operation
from shopsched.solver_ext.schema.pieces import sharing_pieces


class AtStation(Alternative):
    """An option that may use only one station. No request can state one."""

    station: int


def machine_groups(steps: Sequence[Operation]) -> list[list[int]]:
    """The positions, in order, of the steps that share a machine. Unknown names are passed over."""
    tied = [(at, step) for at, step in enumerate(steps) if step.same_machine_as is not None]
    sharing, groups = sharing_pieces(steps if tied else ()), dict[int, set[int]]()
    for at, step in tied:
        for other in sharing(step, step.same_machine_as):
            small, large = sorted((groups.setdefault(n, {n}) for n in (at, other)), key=len)
            if small is not large:
                large |= small
                groups |= dict.fromkeys(small, large)
    return sorted(map(sorted, {id(group): group for group in groups.values()}.values()))


def machines_listed(step: Operation) -> list[str]:
    if step.alternatives:
        return list(dict.fromkeys(way.machine for way in step.alternatives))
    return [step.machine] if step.machine else []


def machine_fixed(step: Operation) -> str | None:
    """Where it is booked or has run, if that is known."""
    if step.fixed is None:
        return None
    return step.fixed.machine or next(iter(machines_listed(step)), None)


def confined(step: Operation, machines: Collection[str], station: int | None = None) -> Operation:
    """The step with only its options on these machines, of which it must have one."""
    if not step.alternatives and station is None:
        return step
    times: dict[str, Any] = {"duration": step.duration, "unit_duration": step.unit_duration}
    ways = step.alternatives or [Alternative.model_construct(machine=str(step.machine), **times)]
    ways = [way for way in ways if way.machine in machines]
    if station is not None:
        ways = [
            AtStation.model_construct(**dict[str, Any](vars(way), station=station)) for way in ways
        ]
    return step.model_copy(update={"alternatives": ways, "machine": None} | dict.fromkeys(times))


def regrouped(stated: Sequence[Operation], rests: dict[int, Operation]) -> dict[int, Operation]:
    """`rests` are the steps that are not all done. Each then names the first of its group.

    Facts stand. So the last that has run says where the others go, and binds only those that can.
    """
    rests = rests.copy()
    for group in machine_groups(stated):
        ran = {at: fact for at in group if (fact := _where_it_ran(stated[at], at not in rests))}
        members = open_steps = [at for at in group if at in rests]
        if ran:
            last, machine = max(ran), str(ran[max(ran)].machine)
            members = [
                at
                for at in members
                if at == last or (at not in ran and machine in machines_listed(rests[at]))
            ]
            for at in members if last not in rests else ():
                if rests[at].fixed is None:
                    rests[at] = confined(rests[at], [machine], ran[last].station)
        named = dict.fromkeys(members[1:], stated[members[0]].id) if members else {}
        for at in (at for at in open_steps if rests[at].same_machine_as != named.get(at)):
            rests[at] = rests[at].model_copy(update={"same_machine_as": named.get(at)})
    return rests


def _where_it_ran(step: Operation, is_over: bool) -> Fixed | None:
    if step.fixed and (step.fixed.is_fact or is_over) and (machine := machine_fixed(step)):
        return step.fixed.model_copy(update={"machine": machine})
    if is_over and step.parts:
        return Fixed(start=0, machine=step.parts[-1].machine)
    return None
