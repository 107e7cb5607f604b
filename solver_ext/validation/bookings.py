"""Finds bookings that cannot be kept. A fact stands whatever it clashes with."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.pins import current_setup_end
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.staff import hands_over, spell_needs
from shopsched.solver_ext.columns.waits import too_soon
from shopsched.solver_ext.schema.faults import Finding, listed
from shopsched.solver_ext.schema.values import spell_amount
from shopsched.solver_ext.tools.arrays import grouped
from shopsched.solver_ext.worktime.relays import Relay, everyone_in, legs_of


def booking_faults(routes: Routes, arcs: Arcs, fixed: FixedWork) -> Iterator[Finding]:
    pins = fixed.pins
    for row in np.flatnonzero(pins.is_running & (fixed.start > routes.now)).tolist():
        yield pins.path(row, "start"), "it has time remaining, so it must have started by `now`"
    for row in np.flatnonzero(fixed.is_stuck).tolist():
        machine, crew = routes.machine_ids[fixed.machine[row]], spell_needs(fixed.crew[row])
        yield pins.path(row, "start"), f"it never ends: {machine} and {crew} are not there together"
    if len(booked := np.flatnonzero(~pins.is_fact & (fixed.start < fixed.end))):
        yield from _crew_faults(routes, fixed, booked)
        yield from (off_hours := list(_working_time_faults(routes, fixed, booked)))
        yield from _load_faults(routes, fixed, booked)
        yield from _overlap_faults(routes, fixed)
        yield from _current_setup_faults(routes, fixed)
        if not off_hours:  # one on a retired machine would be followed for centuries
            yield from _capacity_faults(routes, fixed)
    if not pins.is_fact.all():
        yield from _order_faults(routes, arcs, fixed)


def _crew_faults(routes: Routes, fixed: FixedWork, booked: np.ndarray) -> Iterator[Finding]:
    demands, meets = routes.demands, cache(routes.staff.meets)
    for row in booked.tolist() if routes.staff.resources else ():
        crew, demand = fixed.crew[row], demands.distinct[demands.of_option[fixed.option[row]]]
        stated = [each.id for each in fixed.pins.fixed[row].resources or ()]
        if not (meets(crew, demand) and set(stated) <= set(everyone_in(crew))):
            lack = f"{listed(stated)} cannot be part of that" if stated else "that is never there"
            if isinstance(crew, Relay) and not any(map(hands_over, demand)):
                lack = "only a need with `handover` can pass from one person to another"
            path = fixed.pins.path(row, "resources" if stated else "start")
            yield path, f"it needs {spell_needs(demand)}, and {lack}"


def _working_time_faults(routes: Routes, fixed: FixedWork, booked: np.ndarray) -> Iterator[Finding]:
    for working, positions in fixed.work.only(booked).by_working_time(routes):
        rows = booked[positions]
        start, end = fixed.start[rows], fixed.end[rows]
        begins_well = working.contains(start, start + 1)
        is_broken = ~working.contains(start, end) & ~routes.pausable[fixed.operation[rows]]
        for row in rows[~begins_well].tolist():
            time = int(fixed.start[row])
            when, absent = routes.clock.spell_point(time), _absent(routes, fixed, row, time + 1)
            yield (
                fixed.pins.path(row, "start"),
                f"it is fixed at {when}, when {absent} does not work",
            )
        for row in rows[begins_well & is_broken].tolist():
            absent = _absent(routes, fixed, row, int(fixed.end[row]))
            yield (
                fixed.pins.path(row, "start"),
                f"it may not pause, but {absent} stops before it is done",
            )


def _absent(routes: Routes, fixed: FixedWork, row: int, end: int) -> str:
    """The first of its machine and crew that stops between its start and then."""
    return next(
        name
        for since, until, crew in legs_of(fixed.crew[row], int(fixed.start[row]), end)
        for name, amount in ((routes.machine_ids[fixed.machine[row]], 1), *crew)
        if routes.calendars.stretches(name, since, until, amount).total < until - since
    )


def _load_faults(routes: Routes, fixed: FixedWork, booked: np.ndarray) -> Iterator[Finding]:
    loaded = routes.batch_size[fixed.machine] > 0
    rows = np.flatnonzero(loaded & (fixed.start < fixed.end))
    for _, positions in grouped(fixed.pins.head[rows]) if loaded[booked].any() else ():
        load = sorted(rows[positions].tolist(), key=lambda row: not fixed.pins.is_fact[row])
        first, total, machine = load[0], 0, fixed.machine[load[0]]
        name, most = routes.machine_ids[machine], spell_amount(routes.batch_size[machine])
        shares = f"it starts on {name} with {routes.describe(fixed.operation[first])}"
        for row in load:
            total += int(routes.size[fixed.operation[row]])
            if fixed.pins.is_fact[row]:
                continue
            own, other = (routes.state(machine, fixed.operation[each]) for each in (row, first))
            if own != other:
                unlike = "is of another family" if own[0] != other[0] else "has other attributes"
                yield fixed.pins.path(row, "start"), f"{shares}, which {unlike}"
            elif fixed.end[row] != fixed.end[first]:
                yield fixed.pins.path(row, "start"), f"{shares}, which needs another time"
            elif total > routes.batch_size[machine]:
                yield (
                    fixed.pins.path(row, "start"),
                    f"it takes its load to {spell_amount(total)}, and {name} takes {most} at most",
                )


def _order_faults(routes: Routes, arcs: Arcs, fixed: FixedWork) -> Iterator[Finding]:
    """Two bookings that contradict each other. One that other work makes late is only a miss."""
    (before, after), is_booked = arcs.pairs, routes.is_fixed & ~routes.is_fact
    which = np.flatnonzero(is_booked[before] & is_booked[after])
    work, option = fixed.by_operation()
    early = too_soon(routes, arcs, which, work, option)
    for arc, time in zip(which[early > 0].tolist(), early[early > 0].tolist(), strict=True):
        over = "and its lag are over" if routes.lag[before[arc]] else "is over"
        if arcs.trip_ranges.least[arc]:
            over = "is over and its part has arrived"
        over = "can pass on its pieces" if arcs.transfer[arc] else over
        when = routes.clock.spell_point(int(work.start[after[arc]]) + time)
        detail = f"it is fixed to start before {routes.describe(before[arc])} {over}, at {when}"
        yield (*routes.path(after[arc]), "fixed", "start"), detail


def _overlap_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    rows = fixed.in_queue_order
    for row, other in fixed.overlaps(rows[~fixed.is_history[rows]]):
        until = routes.clock.spell_point(int(fixed.loads.end[other]))
        name = routes.machine_ids[fixed.machine[row]]
        detail = (
            f"it overlaps {routes.describe(fixed.operation[other])}, fixed on {name} until {until}"
        )
        is_full = fixed.pins.station[row] < 0
        yield (
            fixed.pins.path(row, "start"),
            detail + ", and no other station is free" * bool(is_full),
        )


def _current_setup_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    rows, done_at = fixed.in_queue_order, cache(partial(current_setup_end, routes))
    for row in rows[(fixed.end > routes.now)[rows] & ~fixed.is_history[rows]].tolist():
        done = done_at(int(fixed.machine[row]), int(fixed.station[row]))
        if done is not None and fixed.start[row] < done:
            name = routes.machine_ids[fixed.machine[row]]
            yield fixed.pins.path(row, "start"), f"it clashes with the current_setup of {name}"


def _capacity_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    reservations = fixed.reservations(np.flatnonzero(~fixed.is_history))
    for name in reservations:
        (row, start, end, _), taken = reservations.spans(name), reservations.profile(name)
        capacity = routes.calendars.capacity(name, int(start.min()), int(end.max()))
        times = np.union1d(taken.time, capacity.time)
        over = (capacity.at(times) > 0) & (taken.at(times) > capacity.at(times))
        blamed = set()
        for time in times[over & ~np.append(False, over[:-1])].tolist():
            active = np.flatnonzero((start <= time) & (time < end))
            *others, last = row[active[np.argsort(start[active], kind="stable")]].tolist()
            # Alone it seems too much only where it waits further than shifts are laid out.
            if not others or last in blamed:
                continue
            blamed.add(last)
            holders = listed([routes.describe(fixed.operation[other]) for other in others])
            detail = (
                f"at {routes.clock.spell_point(time)} it needs {name}, which is taken by {holders}"
            )
            yield fixed.pins.path(last, "start"), detail
