"""The machines and resources, with the working time that the changes give them."""

from typing import TypeVar

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.schema.plant import Worktime
from shopsched.solver_ext.schema.request import Job, Machine, Point, Request
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import Stretches

Window = tuple[Point, Point]
Worker = TypeVar("Worker", bound=Worktime)


def machines_of(request: Request, new_jobs: list[Job]) -> list[Machine]:
    """The request's machines, or where it lists none, all that old and new jobs name."""
    if request.machines:
        return request.machines
    operations = (each for job in request.jobs + new_jobs for each in job.steps)
    names = dict.fromkeys(option.machine for each in operations for option in options_of(each))
    return [Machine(id=name) for name in names if name]


def covered(windows: list[Window], clock: Clock) -> Stretches:
    starts = [clock.point(start) for start, _ in windows]
    return Stretches.covering(starts, [clock.closing(end) for _, end in windows])


def repair_window(part: Worktime, changes: Changes, clock: Clock) -> list[Window]:
    """The old downtime that `repaired` takes away, if it was down then."""
    if part.id not in changes.repaired:
        return []
    return _rest_of_downtime(part.downtime, clock.point(changes.repaired[part.id]), clock)


def new_downtime(part: Worktime, changes: Changes, clock: Clock) -> list[Window]:
    """The changes' own downtime, which their `repaired` ends too."""
    windows = changes.downtime.get(part.id, [])
    if part.id not in changes.repaired:
        return windows
    time, ended = clock.point(changes.repaired[part.id]), windows
    if repair_window(part, changes, clock):  # what begins with that repair is the next downtime
        ended = [window for window in windows if clock.point(window[0]) < time]
    cuts = covered(_rest_of_downtime(ended, time, clock), clock)
    return without(ended, cuts, clock) + [window for window in windows if window not in ended]


def _rest_of_downtime(windows: list[Window], time: int, clock: Clock) -> list[Window]:
    down = covered(windows, clock)
    ends = down.end[(down.start <= time) & (time < down.end)].tolist()
    return [(clock.units(time), clock.units(end)) for end in ends]


def with_new_hours(part: Worker, changes: Changes, clock: Clock) -> Worker:
    uptime, downtime = changes.uptime.get(part.id, []), new_downtime(part, changes, clock)
    working = [*uptime, *repair_window(part, changes, clock)]
    if not (working or downtime):
        return part
    left = without(part.downtime, covered(working, clock), clock)
    update = {"downtime": [*left, *downtime], "overtime": [*part.overtime, *uptime]}
    return part.model_copy(update=update)


def without(windows: list[Window], cuts: Stretches, clock: Clock) -> list[Window]:
    """What is left of them. The edges that stay are spelt as they were."""
    pieces = []
    for window in windows:
        begin, end = clock.point(window[0]), clock.closing(window[1])
        left = covered([window], clock).without(cuts)
        for start, stop in zip(left.start.tolist(), left.end.tolist(), strict=True):
            opening = window[0] if start == begin else clock.units(start)
            pieces.append((opening, window[1] if stop == end else clock.units(stop)))
    return pieces
