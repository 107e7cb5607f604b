"""A rough idea of when the work will be done, which says how far to lay out weekly shifts."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.arcs import Arcs
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import longest_setup
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, Path
from shopsched.solver_ext.tools.arrays import FAR, Reals

_MOST_SHIFTS = 40_000_000  # more would take gigabytes
_MOST_DAYS = 100_000  # more would take many seconds


class Outlook(NamedTuple):
    """In ticks."""

    settled: float  # the last release, fixed work and wanted delay are past
    length: float  # about how long the free work takes
    outage: float  # how long some of it has to wait for a machine that is out of service

    @property
    def end(self) -> float:
        return self.settled + self.length + self.outage


def horizon(routes: Routes, fixed_end: int, scale: int) -> int:
    """How far to lay out shifts: generously, and in proportion to `scale`."""
    if not routes.calendars.shifts_a_week:
        return FAR
    expected, day = outlook(routes, fixed_end), routes.clock.per_day
    days = scale * (math.ceil((expected.end + expected.length - routes.now) / day) + 14)
    end = routes.now + days * day
    if scale > 1 and (days > _MOST_DAYS or shifts_in(routes, end) > _MOST_SHIFTS):
        place, cause = "/machines", "the shifts, downtime and setups leave"
        if out := longest_out_of_service(routes):
            place, cause = "/".join(map(str, ("", *out[1]))), f"the downtime of {out[0]} leaves"
        detail = f"{cause} too little time for the work to end within the reach of a calendar"
        raise InvalidRequest([Fault(place, detail)])
    return end


def longest_out_of_service(routes: Routes) -> tuple[str, Path] | None:
    """The id of that machine or resource, and the place of its downtime."""
    places = {name: ("machines", number) for name, number in routes.machine_number.items()}
    places |= {name: ("resources", number) for name, number in routes.staff.number.items()}
    name = max(places, key=lambda name: routes.calendars.outages(name).total)
    return (name, (*places[name], "downtime")) if routes.calendars.outages(name) else None


def shifts_in(routes: Routes, end: float) -> float:
    """About how many shifts all machines and resources work from `now` to `end`."""
    weeks = (end - routes.now) / (7 * routes.clock.per_day)
    return weeks * routes.calendars.shifts_a_week


def outlook(routes: Routes, fixed_end: int) -> Outlook:
    settled = max(routes.now, fixed_end, int(routes.step_release.max()))
    if routes.request.objective_weights.get("earliness_tardiness"):
        waits = (routes.earliness_weight > 0) & routes.is_open
        settled = int(routes.opens.max(initial=settled, where=waits))
    elapsed = _least(routes, _elapsed(routes))
    shares = (elapsed / np.diff(routes.option_first))[routes.option_operation]
    length = _heaviest_load(routes, shares) + _longest_chain(routes, elapsed)
    in_reach = settled + length - routes.now < _MOST_DAYS * routes.clock.per_day
    return Outlook(settled, float(length), _outage(routes) if in_reach else 0)


def _heaviest_load(routes: Routes, shares: Reals) -> float:
    """Of a machine, a resource or a skill, given each option's share of the elapsed time."""
    machine, demands, staff = routes.option_machine, routes.demands, routes.staff
    if routes.batch_size.any():
        room, size = routes.batch_size[machine], routes.size[routes.option_operation]
        shares = shares * np.where(room > 0, np.minimum(size / np.maximum(room, 1), 1), 1)
    loads = np.bincount(machine, shares, len(routes.machines))
    heaviest = float(
        (loads / np.maximum(routes.stations, 1)).max(initial=0, where=routes.stations > 0)
    )
    asked: dict[str, float] = defaultdict(float)
    for demand, time in zip(demands.distinct, np.bincount(demands.of_option, shares), strict=False):
        for name, amount in demand:
            asked[name] += time * amount / max(staff.supply(name), 1)
    return max([heaviest, *asked.values()])


def _outage(routes: Routes) -> float:
    """The longest wait that no choice of machine and crew avoids, for one operation or for all."""
    calendars, demands = routes.calendars, routes.demands
    if not any(map(calendars.outages, calendars.downtime)):
        return 0
    waits, longest = np.zeros(len(routes.option_machine)), 0
    operation = routes.option_operation
    is_forced = (np.diff(routes.option_first) == 1)[operation] & ~routes.is_fixed[operation]
    release = np.maximum(routes.step_release, routes.now)[operation]
    for machine, demand, options in demands.teams():
        crew = demands.crew(machine, demand) or ()
        hours = calendars.hours(routes.machine_ids[machine], crew)
        if outages := hours.outages:
            durations = routes.option_duration[options]
            ready = np.append(release[options], routes.now)
            queued = durations[is_forced[options]].sum() // (routes.stations[machine] or FAR)
            work = np.append(durations, queued)
            working = hours.with_room(routes.now, ready.max(), work.max())
            lost = outages.worked(working.finish(ready, work)) - outages.worked(ready)
            waits[options], longest = lost[:-1], max(longest, lost[-1])
    return float(max(longest, _least(routes, waits).max()))


def _elapsed(routes: Routes) -> Reals:
    """The time that each option takes with its setup, at the pace of its machine and a crew."""
    demands, share = routes.demands, np.ones(len(routes.option_machine))
    for machine, demand, options in demands.alike() if routes.calendars.shifts_a_week else ():
        crew = demands.crew(machine, demand) or ()
        hours = routes.calendars.ordinary.hours(routes.machine_ids[machine], crew)
        share[options] = hours.working_share
    setup = np.array([longest_setup(m.setups) for m in routes.machines]) * routes.clock.per_unit
    # The longest setup is often a huge one that is meant never to happen.
    typical = np.minimum(setup[routes.option_machine], 2.0 * routes.option_duration)
    return np.asarray((routes.option_duration + typical) / share)


def _least(routes: Routes, by_option: Reals) -> Reals:
    """For each free operation, the least value among the options that it can take."""
    usable = np.where(routes.option_fits, by_option, np.inf)
    least = np.minimum.reduceat(usable, routes.option_first[:-1])
    return np.where(routes.is_fixed | np.isinf(least), 0, least)


def _longest_chain(routes: Routes, elapsed: Reals) -> float:
    if routes.locations is not None:
        arcs = Arcs(routes)
        elapsed = elapsed + np.bincount(arcs.pairs[1], arcs.trip_ranges.least, len(elapsed))
    length = np.add.reduceat(elapsed + routes.lag, routes.operation_first[:-1]).tolist()
    for job in routes.job_order if routes.awaited else ():
        length[job] += max((length[other] for other in routes.awaited.get(job, ())), default=0)
    return float(max(length))
