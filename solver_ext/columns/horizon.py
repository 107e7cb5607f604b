"""A rough idea of when the work will be done, which says how far to lay out weekly shifts."""

import math
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import longest_setup
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest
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
    if not routes.calendars.weeks:
        return FAR
    expected, day = outlook(routes, fixed_end), routes.clock.per_day
    days = scale * (math.ceil((expected.end + expected.length - routes.now) / day) + 14)
    end = routes.now + days * day
    if scale > 1 and (days > _MOST_DAYS or shifts_in(routes, end) > _MOST_SHIFTS):
        detail = "the shifts, downtime and setups leave too little time for the work to end"
        raise InvalidRequest([Fault("/machines", f"{detail} within the reach of a calendar")])
    return end


def shifts_in(routes: Routes, end: float) -> float:
    """About how many shifts all machines together work from `now` to `end`."""
    weeks = (end - routes.now) / (7 * routes.clock.per_day)
    return weeks * sum(week.shifts_a_week for week in routes.calendars.weeks.values())


def outlook(routes: Routes, fixed_end: int) -> Outlook:
    settled = max(routes.now, fixed_end, int(routes.release.max()))
    if routes.request.objective_weights.get("earliness_tardiness"):
        waits = (routes.earliness_weight > 0) & ~routes.is_fixed[routes.last_operation]
        settled = int(routes.opens.max(initial=settled, where=waits))
    elapsed = _least(routes, _elapsed(routes))
    shares = (elapsed / np.diff(routes.option_first))[routes.option_operation]
    length = np.bincount(routes.option_machine, shares).max() + _longest_chain(routes, elapsed)
    in_reach = settled + length - routes.now < _MOST_DAYS * routes.clock.per_day
    return Outlook(settled, float(length), _outage(routes) if in_reach else 0)


def _outage(routes: Routes) -> float:
    """The longest wait that no choice of machines avoids, for one operation or a whole load."""
    waits, longest = np.zeros(len(routes.option_machine)), 0
    operation = routes.option_operation
    is_forced = (np.diff(routes.option_first) == 1)[operation] & ~routes.is_fixed[operation]
    release = np.maximum(routes.release, routes.now)[routes.operation_job[operation]]
    for name in routes.calendars.downtime:
        if outages := routes.calendars.outages(name):
            options = np.flatnonzero(routes.option_machine == routes.machine_number[name])
            durations = routes.option_duration[options]
            ready = np.append(release[options], routes.now)
            work = np.append(durations, durations[is_forced[options]].sum())
            working = routes.calendars.with_room(name, routes.now, ready.max(), work.max())
            lost = outages.worked(working.finish(ready, work)) - outages.worked(ready)
            waits[options], longest = lost[:-1], max(longest, lost[-1])
    return float(max(longest, _least(routes, waits).max()))


def _elapsed(routes: Routes) -> Reals:
    """The time that each option takes with its setup, at the pace of its machine's week."""
    weeks = map(routes.calendars.weeks.get, routes.machine_ids)
    share = np.array([week.working_share if week else 1 for week in weeks])
    setup = np.array([longest_setup(m.setups) for m in routes.machines]) * routes.clock.per_unit
    machine = routes.option_machine
    # The longest setup is often a huge one that is meant never to happen.
    typical = np.minimum(setup[machine], 2.0 * routes.option_duration)
    return np.asarray((routes.option_duration + typical) / share[machine])


def _least(routes: Routes, by_option: Reals) -> Reals:
    """For each free operation, the least value among the options that it can take."""
    usable = np.where(routes.option_fits, by_option, np.inf)
    least = np.minimum.reduceat(usable, routes.option_first[:-1])
    return np.where(routes.is_fixed | np.isinf(least), 0, least)


def _longest_chain(routes: Routes, elapsed: Reals) -> float:
    length = np.add.reduceat(elapsed + routes.lag, routes.operation_first[:-1]).tolist()
    for job in routes.job_order if routes.after else ():
        length[job] += max((length[other] for other in routes.after.get(job, ())), default=0)
    return float(max(length))
