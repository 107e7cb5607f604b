"""For how long a plan keeps tools and stations that other work has taken."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.tools.arrays import NONE, grouped
from shopsched.solver_ext.worktime.stretches import Stretches


class Overstep(NamedTuple):
    operation: int
    time: int
    tool: int  # the number of a resource, or NONE for the operation's station


def oversteps(table: Timetable) -> Iterator[Overstep]:
    """What lies before `now` is history."""
    return (each for each in (*_of_tools(table), *_of_stations(table)) if each.time > 0)


def intruders(table: Timetable, overstep: Overstep) -> np.ndarray:
    """The operations that come into the place while it is kept."""
    step, since = overstep.operation, table.end[overstep.operation]
    if overstep.tool == NONE:
        others, until = np.flatnonzero(table.queue == table.queue[step]), table.leaves[step]
    else:
        tool = table.routes.request.resources[overstep.tool].id
        others = np.unique(table.reservations.spans(tool)[0])
        _, since, until, _ = next(s for name, s in table.kept if (name, s.owner) == (tool, step))
    return np.asarray(others[(table.setups.start[others] < until) & (table.end[others] > since)])


def _of_tools(table: Timetable) -> Iterator[Overstep]:
    staff, now = table.routes.staff, table.routes.now

    @cache
    def overdrawn(tool: str) -> Stretches:
        return table.reservations.profile(tool).at_least(staff.peak[tool] + 1)

    for tool, span in table.kept:
        if span.until > now and overdrawn(tool):
            time = overdrawn(tool).within(max(span.since, now), span.until).total
            yield Overstep(span.owner, time, staff.number[tool])


def _of_stations(table: Timetable) -> Iterator[Overstep]:
    since = np.maximum(table.end, table.routes.now)
    if not (is_waiting := table.leaves > since).any():
        return
    begin = np.where(table.lacks_room, table.start, table.setups.start)
    for queue, steps in grouped(table.queue):
        if queue != NONE and len(waiting := steps[is_waiting[steps]]):
            taken = Stretches.covering(begin[steps], table.end[steps])
            times = taken.worked_between(since[waiting], table.leaves[waiting])
            yield from map(Overstep, waiting.tolist(), times.tolist(), [NONE] * len(waiting))
