"""Finds what makes a sound request impossible to schedule. Any other has a schedule."""

from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.materials import Materials
from shopsched.solver_ext.columns.pins import Pins
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import Demand, spell_needs
from shopsched.solver_ext.columns.variants import Variants
from shopsched.solver_ext.schema.faults import Finding, listed
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import place_of
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.uses import MOST_NEEDS
from shopsched.solver_ext.schema.values import spell_amount
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.validation.bookings import booking_faults
from shopsched.solver_ext.validation.choices import shared_machine_faults
from shopsched.solver_ext.validation.materials import total_faults
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.time_range import fixed_time_range_faults, time_range_faults


def feasibility_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    variants = Variants(request)
    rest = variants.request
    findings = _open_work_faults(rest, limits) if rest.jobs else ()
    if rest is request:
        yield from findings
        return
    numbers, seen = {job.id: number for number, job in enumerate(request.jobs)}, set()
    for path, detail in findings:
        if path[:1] == ("jobs",) and len(path) > 1:
            job = rest.jobs[int(path[1])]
            stated = variants.by_id[job.id].job
            path = ("jobs", numbers[stated.id], *path[2:])
            if path[2:3] == ("operations",) and len(path) > 3:
                path = (*path[:2], *place_of(job.operations[int(path[3])], stated, path[4:]))
                if (path, kind := detail.partition(":")[0]) in seen:  # of another lot
                    continue
                seen.add((path, kind))
        yield path, detail


def _open_work_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    routes = Routes(request)
    arcs = Arcs(routes)
    if oversized := list(_size_faults(routes, arcs, limits)):
        yield from oversized
        return
    unstaffed = list(_setup_faults(routes))
    yield from unstaffed or _option_faults(routes)
    pins = Pins(routes)
    too_far = list(fixed_time_range_faults(pins, limits))
    yield from too_far
    if not too_far:
        fixed = FixedWork(pins)
        yield from booking_faults(routes, arcs, fixed)
        yield from shared_machine_faults(routes, fixed)
        yield from total_faults(materials := Materials(routes, fixed))
        yield from time_range_faults(routes, fixed, materials, limits)


def _size_faults(routes: Routes, arcs: Arcs, limits: Limits) -> Iterator[Finding]:
    stations = routes.stations[routes.option_machine].astype(np.int64)
    for what, count, limit in (
        ("machines", len(routes.machines), limits.machines),
        (
            "alternatives, with one for each station",
            stations[stations > 1].sum(),
            limits.alternatives,
        ),
        ("pairs of operations of which one waits for the other", arcs.count, limits.arcs),
    ):
        if count > limit:
            yield ("jobs",), over_limit(count, what, limit)
    needs = np.array(list(map(len, routes.demands.distinct)))[routes.demands.of_option]
    most = np.maximum.reduceat(needs, routes.option_first[:-1])
    for operation in np.flatnonzero(most > MOST_NEEDS).tolist():
        what = "uses, with those of its alternative and its machine"
        yield routes.path(operation), over_limit(most[operation], what, MOST_NEEDS)


def _setup_faults(routes: Routes) -> Iterator[Finding]:
    for machine, demand in enumerate(routes.demands.of_setup):
        if demand and routes.staff.working_crew(routes.machine_ids[machine], demand, (), 1) is None:
            detail = f"no setup can be done: {_unmet(routes, machine, demand)}"
            yield ("machines", machine, "setups", "uses"), detail


def _option_faults(routes: Routes) -> Iterator[Finding]:
    fits = np.logical_or.reduceat(routes.option_fits, routes.option_first[:-1])
    for operation in np.flatnonzero(~fits).tolist():
        options = range(*routes.option_first[operation : operation + 2])
        fields, reasons = zip(*(_obstacle(routes, option) for option in options), strict=True)
        path = routes.path(operation)
        if set(fields) == {"pausable"}:
            detail = (
                f"it may not pause, and fits no stretch of working time: it needs {listed(reasons)}"
            )
            yield (*path, "pausable"), detail
        else:
            said = [
                f"without a pause it needs {reason}" if field == "pausable" else reason
                for field, reason in zip(fields, reasons, strict=True)
            ]
            is_own = len(set(fields)) == 1 and getattr(routes.operations[operation], fields[0])
            yield (
                (*path, fields[0]) if is_own else path,
                f"it can never run: {listed(list(dict.fromkeys(said)))}",
            )


def _obstacle(routes: Routes, option: int) -> tuple[str, str]:
    """The field that keeps an option from being taken, and how."""
    demands, machine = routes.demands, int(routes.option_machine[option])
    name, demand = routes.machine_ids[machine], demands.distinct[demands.of_option[option]]
    if routes.option_is_too_large[option]:
        operation = routes.option_operation[option]
        size = routes.operations[operation].size or routes.quantity[routes.operation_job[operation]]
        most = spell_amount(routes.batch_size[machine])
        too_large = f"its size is {size:,.15g}, and {name} takes {most} at most"
        has_pieces = routes.quantity[routes.operation_job[operation]] > 1
        return "size", too_large + ", which is less than one piece" * bool(has_pieces)
    if demands.crew(machine, demand) is None:
        return "uses", _unmet(routes, machine, demand)
    need = routes.clock.spell(int(routes.option_duration[option]))
    longest = routes.clock.spell(demands.longest_stretch(machine, demand, FAR))
    with_whom = f" with {spell_needs(demand)}" if demand else ""
    return "pausable", f"{need} on {name}{with_whom} (longest stretch {longest})"


def _unmet(routes: Routes, machine: int, demand: Demand) -> str:
    staff, name, asked = routes.staff, routes.machine_ids[machine], spell_needs(demand)
    if shortage := staff.shortage(demand):
        most = spell_amount(staff.supply(shortage[0]))
        return f"on {name} it needs {spell_needs([shortage])}, and there is at most {most}"
    if next(staff.crews(demand, lambda crew: True), None) is None:
        return f"on {name} it needs {asked}, and the resources do not have the capacity for that"
    if staff.working_crew(name, demand, (), 1) is None:
        members = staff.members[demand[0][0]]
        who = f" ({listed(members)})" if len(demand) == 1 and len(members) > 1 else ""
        return f"{name} never works at the same time as {asked}{who}"
    setup = spell_needs(routes.demands.of_setup[machine])
    return f"on {name} it holds {asked} during its setup, which needs {setup} besides"
