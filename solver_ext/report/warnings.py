"""What a planner should know about the request and its fixed work, though the schedule is sound."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from shopsched.solver_ext.columns.routes import Routes, options_of
from shopsched.solver_ext.columns.waits import too_soon
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.report.wording import capitalised, spoken
from shopsched.solver_ext.schema.faults import Names, quoted

_MOST_OF_A_KIND = 10


def warnings_about_fixed_work(timetable: Timetable) -> list[str]:
    kinds = {"bookings with no room for their setup": _cramped(timetable)}
    if timetable.routes.request.keep is None:  # a replan has said so once, when they were news
        kinds |= {
            "facts on machines that are not listed": _unlisted(timetable),
            "facts that overlap others": _overlapping(timetable),
            "facts that are out of order": _out_of_order(timetable),
        }
    warnings = []
    for kind, found in kinds.items():
        warnings += [f"{capitalised(each)}." for each in islice(found, _MOST_OF_A_KIND)]
        if next(found, None):
            warnings.append(f"There are more {kind}.")
    return warnings


def warnings_about_attributes(routes: Routes) -> list[str]:
    """A misspelt attribute would drop its setups in silence. One that is merely idle is no news."""
    minded = dict.fromkeys(name for rules in routes.setup_rules for name in rules.attributes)
    work = range(len(routes.operations) if minded else 0)
    stated = dict.fromkeys(name for step in work for name in routes.traits(step).attributes)
    unminded = Names(name for name in stated if name not in minded)
    return [
        f"Setups go by the attribute {quoted(name)}, which no job has{unminded.hint(name)}"
        for name in minded
        if name not in stated and unminded.hint(name)
    ][:_MOST_OF_A_KIND]


def warnings_about_locations(routes: Routes) -> list[str]:
    """A misspelt location would get the default in silence. A table that has them all is sound."""
    times = routes.request.transport.times if routes.request.transport else []
    named = dict.fromkeys(name for trip in times for name in (trip.from_, trip.to))
    exist = dict.fromkeys(machine.location or machine.id for machine in routes.machines)
    unnamed = Names(name for name in exist if name not in named)
    return [
        f"`transport` names the location {quoted(name)}, where no machine is"
        + (unnamed.hint(name) or ".")
        for name in named
        if name not in exist and unnamed.known
    ][:_MOST_OF_A_KIND]


def warnings_about_transfers(timetable: Timetable) -> list[str]:
    """A load takes all its pieces at its start and gives them at its end, so it cannot overlap."""
    routes, arcs = timetable.routes, timetable.flat.arcs
    before, after = (ends[arcs.transfer > 0] for ends in arcs.pairs)
    in_load = routes.batch_size[timetable.machine] > 0
    overlaps = (in_load[before] | in_load[after]) & (timetable.start[after] < timetable.end[before])
    return [
        f"By its `transfer`, {routes.describe(step)} overlaps the next step, although one of them "
        "runs in a load. Leave out `transfer`, unless pieces can join or leave that load."
        for step in np.unique(before[overlaps])[:_MOST_OF_A_KIND].tolist()
    ]


def _cramped(timetable: Timetable) -> Iterator[str]:
    routes = timetable.routes
    for step in np.flatnonzero(timetable.lacks_room).tolist():
        setup, machine = spoken(routes.clock, int(timetable.setup[step])), timetable.machine[step]
        yield (
            f"{routes.describe(step)} is booked with no room for its setup of {setup} "
            f"on {routes.machine_ids[machine]}, which still counts in full"
        )


def _unlisted(timetable: Timetable) -> Iterator[str]:
    routes = timetable.routes
    for step in np.flatnonzero(routes.is_fact).tolist():
        listed = len(options_of(routes.operations[step]))
        if timetable.option[step] == routes.option_first[step] + listed:
            machine = routes.machine_ids[timetable.machine[step]]
            yield f"{routes.describe(step)} ran on {machine}, which is not among its machines"


def _overlapping(timetable: Timetable) -> Iterator[str]:
    routes, fixed = timetable.routes, timetable.flat.fixed
    for row, other in fixed.overlaps(fixed.in_queue_order):
        one, two = (routes.describe(fixed.operation[each]) for each in (row, other))
        yield f"{one} overlaps {two} on {routes.machine_ids[fixed.machine[row]]}"


def _out_of_order(timetable: Timetable) -> Iterator[str]:
    routes, arcs = timetable.routes, timetable.flat.arcs
    before, after = arcs.pairs
    which = np.flatnonzero(routes.is_fact[after])
    early = too_soon(routes, arcs, which, timetable.work, timetable.option)
    for arc in which[early > routes.lag[before[which]] + timetable.trips[which]].tolist():
        yield f"{routes.describe(after[arc])} began before {routes.describe(before[arc])} was over"
