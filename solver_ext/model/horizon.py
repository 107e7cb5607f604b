"""A rough idea of when the work will be done, which says how far to lay out weekly shifts."""

import math
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.model.calendars import out_of_shifts
from shopsched.solver_ext.model.clock import LAST_MOMENT
from shopsched.solver_ext.model.routes import Routes
from shopsched.solver_ext.model.setups import longest_setup
from shopsched.solver_ext.model.shop import FAR, Reals

_MOST_SHIFTS = 40_000_000  # more would take gigabytes


class Outlook(NamedTuple):
    """In ticks after time 0."""

    settled: float  # the last release, fixed work and wanted delay are past
    length: float  # about how long the free work takes

    @property
    def end(self) -> float:
        return self.settled + self.length


def horizon(routes: Routes, fixed_end: int, scale: int) -> int:
    """How far to lay out shifts: generously, and in proportion to `scale`."""
    if not routes.calendars.weeks:
        return FAR
    expected, day = outlook(routes, fixed_end), routes.clock.per_day
    days = math.ceil((expected.end + expected.length - routes.now) / day) + 14
    end = routes.now + scale * days * day
    if scale > 1 and (not routes.clock.is_datable(end) or shifts_in(routes, end) > _MOST_SHIFTS):
        raise out_of_shifts()
    return min(end, routes.clock.at(LAST_MOMENT))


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
    delay = routes.calendars.delay
    lost = np.array([delay(name, routes.now, settled + length) for name in routes.machine_ids])
    return Outlook(settled + _least(routes, lost[routes.option_machine]).max(), float(length))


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
