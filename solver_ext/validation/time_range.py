"""Refuses work that would reach too far: for exact sums, for dates, or for laying out shifts."""

from collections.abc import Iterator

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.horizon import Outlook, longest_out_of_service, outlook, shifts_in
from shopsched.solver_ext.columns.materials import Materials
from shopsched.solver_ext.columns.pins import Pins
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import longest_setup
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.schema.faults import Finding, Path
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.worktime.clock import LAST_MOMENT, MOST_TICKS
from shopsched.solver_ext.worktime.relays import legs_of

_MOST_IN_A_SUM = 2**62


def fixed_time_range_faults(pins: Pins, limits: Limits) -> Iterator[Finding]:
    """The work whose end cannot even be worked out, as the shifts would have to go too far."""
    routes, demands = pins.routes, pins.routes.demands
    if not routes.calendars.shifts_a_week:
        return
    work: list[tuple[Path, int, Crew, int, int]] = []
    for row in np.flatnonzero(~pins.has_end).tolist():
        machine, stated = int(pins.machine[row]), pins.stated_crew(row)
        for option in pins.options[row]:
            crew = stated or demands.crew(machine, demands.distinct[demands.of_option[option]])
            need = int(pins.work(np.array([option]), np.array([row]))[0])
            work.append((pins.path(row, "start"), machine, crew or (), int(pins.ready[row]), need))
    work += [
        (("machines", number, field), number, (), routes.now, routes.clock.ticks(setup.remaining))
        for number, machine in enumerate(routes.machines)
        for field, setups in (
            ("current_setup", [machine.current_setup]),
            ("station_setups", machine.station_setups),
        )
        for setup in filter(None, setups)
    ]
    for path, machine, crew, ready, need in work:
        hours = routes.calendars.ordinary.hours(routes.machine_ids[machine], crew)
        ready = max(ready, legs_of(crew)[-1][0])
        if hours.has_shifts:
            end = ready + need / (hours.working_share or 1)
            if detail := _too_far(routes, ready, limits) or _too_far(routes, end, limits):
                yield path, f"it reaches {detail}"


def time_range_faults(
    routes: Routes, fixed: FixedWork, materials: Materials, limits: Limits
) -> Iterator[Finding]:
    fixed_end = int(fixed.end.max(initial=max(routes.now, materials.settled)))
    if overflow := list(_overflow_faults(routes, fixed_end)):
        yield from overflow
    elif routes.clock.origin is not None:
        expected = outlook(routes, fixed_end)
        if detail := _too_far(routes, expected.end, limits):
            path, cause = _chief_cause(routes, fixed, materials, expected)
            yield path, f"{cause} would take the schedule {detail}"
        elif (shifts := shifts_in(routes, expected.end)) > limits.calendar_shifts:
            what = "shifts of all machines and resources until the work can be done"
            yield ("machines",), over_limit(shifts, what, limits.calendar_shifts)


def _too_far(routes: Routes, time: float, limits: Limits) -> str | None:
    days = abs(time - routes.now) / routes.clock.per_day
    if routes.calendars.shifts_a_week and days > limits.calendar_days:
        limit = f"the limit with calendars is {limits.calendar_days:,} days"
        return f"about {days:,.0f} days from now, and {limit}"
    return None if routes.clock.is_datable(time) else f"past the year {LAST_MOMENT.year}"


def _chief_cause(
    routes: Routes, fixed: FixedWork, materials: Materials, expected: Outlook
) -> tuple[Path, str]:
    is_outage = expected.outage > max(expected.length, expected.settled - routes.now)
    if is_outage and (out := longest_out_of_service(routes)):
        return out[1], "waiting out its downtime"
    if expected.length >= expected.settled - routes.now:
        operation = routes.option_operation[routes.option_duration.argmax()]
        return routes.path(operation), "the work, of which this is the longest,"
    if routes.release.max() >= expected.settled:
        return ("jobs", int(routes.release.argmax()), "release"), "its release"
    if routes.step_release.max() >= expected.settled:
        return (*routes.path(int(routes.step_release.argmax())), "release"), "its release"
    for job in np.flatnonzero(routes.opens == expected.settled).tolist():
        field = "due" if routes.request.jobs[job].due_window is None else "due_window"
        return ("jobs", job, field), "not being early"
    for number, supplies in enumerate(materials.supplies):
        if supplies[-1][0] >= expected.settled:
            return ("materials", number), "waiting for it"
    return fixed.pins.path(int(fixed.end.argmax()), "start"), "this fixed work"


def _overflow_faults(routes: Routes, fixed_end: int) -> Iterator[Finding]:
    """Suppose the worst: one operation at a time, each at its slowest, after every wait."""
    setup = routes.clock.many_ticks([longest_setup(machine.setups) for machine in routes.machines])
    slowest = np.maximum.reduceat(
        routes.option_duration + setup[routes.option_machine], routes.option_first[:-1]
    )
    waits = [int(each.end.max(initial=0)) for each in routes.calendars.downtime.values()]
    settled = max(routes.now, fixed_end, int(routes.step_release.max()), *waits)
    needs = np.where(routes.is_fixed, 0, slowest) + routes.lag
    if routes.locations is not None:
        arcs = Arcs(routes)
        longest = np.zeros_like(needs)
        np.maximum.at(longest, arcs.pairs[0], arcs.trip_ranges.most)
        needs += longest
    end = settled + float(needs.sum(dtype=np.float64))
    if routes.request.objective_weights.get("earliness_tardiness"):
        end += max(0, int(routes.opens.max()) - settled)
    most = min(MOST_TICKS, _MOST_IN_A_SUM // len(routes.release) + min(routes.now, 0))
    if end > most:
        total, limit = routes.clock.spell(int(end)), routes.clock.spell(max(most, 0))
        detail = f"all times may add up to {total}, and sums are exact only up to {limit}"
        yield routes.path(int(needs.argmax())), f"{detail}; this operation is the longest"
