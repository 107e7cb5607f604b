"""Finds what makes a sound request impossible to schedule. Any other has a schedule."""

from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.columns.fixed_work import FixedWork, current_setup_ends
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.faults import Finding, listed
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.tools.arrays import FAR, grouped
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.time_range import fixed_time_range_faults, time_range_faults


def feasibility_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    routes = Routes(request)
    if len(routes.machines) > limits.machines:
        yield ("jobs",), over_limit(len(routes.machines), "machines", limits.machines)
    yield from _unbroken_faults(routes)
    fixed = FixedWork(routes)
    too_far = list(fixed_time_range_faults(routes, fixed, limits))
    yield from too_far
    if not too_far:
        yield from _working_time_faults(routes, fixed)
        yield from _order_faults(routes, fixed)
        yield from _overlap_faults(routes, fixed)
        yield from _current_setup_faults(routes, fixed)
        yield from time_range_faults(routes, fixed, limits)


def _unbroken_faults(routes: Routes) -> Iterator[Finding]:
    fits = np.logical_or.reduceat(routes.option_fits, routes.option_first[:-1])
    for operation in np.flatnonzero(~fits).tolist():
        options = range(*routes.option_first[operation : operation + 2])
        needs = listed([_shortfall(routes, option) for option in options])
        detail = f"it may not pause, and fits no stretch of working time: it needs {needs}"
        yield (*routes.path(operation), "pausable"), detail


def _shortfall(routes: Routes, option: int) -> str:
    machine = routes.machine_ids[routes.option_machine[option]]
    need = routes.clock.spell(int(routes.option_duration[option]))
    longest = routes.clock.spell(routes.calendars.weeks[machine].longest_stretch)
    return f"{need} on {machine} (longest stretch {longest})"


def _working_time_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    for row in np.flatnonzero(fixed.is_running & (fixed.start > routes.now)).tolist():
        yield fixed.path(row, "start"), "it has time remaining, so it must have started by `now`"
    planned = np.flatnonzero(~fixed.is_fact & (fixed.work > 0))
    for machine, positions in grouped(fixed.machine[planned]):
        rows, name = planned[positions], routes.machine_ids[machine]
        start, end = fixed.start[rows], fixed.end[rows]
        working = routes.calendars.stretches(name, int(start.min()), int(end.max()))
        begins_well = working.contains(start, start + 1)
        is_broken = ~working.contains(start, end) & ~routes.pausable[fixed.operation[rows]]
        for row in rows[~begins_well].tolist():
            when = routes.clock.spell_point(int(fixed.start[row]))
            yield fixed.path(row, "start"), f"it is fixed at {when}, when {name} does not work"
        for row in rows[begins_well & is_broken].tolist():
            yield fixed.path(row, "start"), f"it may not pause, but {name} stops before it is done"


def _order_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    end = np.full(len(routes.operations), -FAR)
    end[fixed.operation] = fixed.end
    columns = (fixed.operation, routes.operation_job[fixed.operation], fixed.start, fixed.is_fact)
    for row, (operation, job, start, is_fact) in enumerate(
        zip(*(column.tolist() for column in columns), strict=True)
    ):
        is_first = operation == routes.operation_first[job]
        for before in (
            routes.last_operation[routes.after.get(job, [])] if is_first else [operation - 1]
        ):
            lag = 0 if is_fact else routes.lag[before]  # a fact stands even if it came too soon
            if start < end[before] + lag:
                over = "and its lag are over" if lag else "is over"
                when = routes.clock.spell_point(int(end[before] + lag))
                detail = f"it is fixed to start before {routes.describe(before)} {over}, at {when}"
                yield fixed.path(row, "start"), detail


def _overlap_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    machine, start, end = fixed.machine.tolist(), fixed.start.tolist(), fixed.end.tolist()
    last = None  # of the rows so far on this machine, the one that ends last
    for row in fixed.in_machine_order.tolist():
        if last is not None and machine[last] == machine[row] and start[row] < end[last]:
            other = routes.describe(fixed.operation[last])
            until = routes.clock.spell_point(end[last])
            name = routes.machine_ids[machine[row]]
            yield fixed.path(row, "start"), f"it overlaps {other}, fixed on {name} until {until}"
        if last is None or machine[last] != machine[row] or end[row] > end[last]:
            last = row


def _current_setup_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    done = np.full(len(routes.machines), -FAR)
    ends = current_setup_ends(routes)
    done[list(ends)] = list(ends.values())
    rows = fixed.in_machine_order
    for row in rows[(fixed.end > routes.now)[rows] & (fixed.start < done[fixed.machine])[rows]]:
        name = routes.machine_ids[fixed.machine[row]]
        yield fixed.path(row, "start"), f"it clashes with the current_setup of {name}"
