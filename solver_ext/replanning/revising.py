"""The changes that need no look at the plan: to jobs, working time and settings."""

from collections.abc import Iterator
from typing import Any, TypeVar

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.schema.plant import Worktime
from shopsched.solver_ext.schema.request import Job, Machine, Point, Request
from shopsched.solver_ext.validation.parsing import request_document
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import Stretches

Document = dict[str, Any]
Window = tuple[Point, Point]
Worker = TypeVar("Worker", bound=Worktime)


def machines_of(request: Request, new_jobs: list[Job]) -> list[Machine]:
    """The request's machines, or where it lists none, all that old and new jobs name."""
    if request.machines:
        return request.machines
    operations = (each for job in request.jobs + new_jobs for each in job.operations)
    names = dict.fromkeys(option.machine for each in operations for option in options_of(each))
    return [Machine(id=name) for name in names if name]


def covered(windows: list[Window], clock: Clock) -> Stretches:
    starts = [clock.point(start) for start, _ in windows]
    return Stretches.covering(starts, [clock.closing(end) for _, end in windows])


def revised(request: Request, changes: Changes) -> Request:
    """The old jobs, removed ones too, with their new values, and the new working time."""
    clock, updates = Clock.of(request), {each.id: each.values() for each in changes.update_jobs}
    return request.model_copy(
        update={
            "jobs": [
                j.model_copy(update=updates[j.id]) if j.id in updates else j for j in request.jobs
            ],
            "machines": [
                _with_new_hours(m, changes, clock) for m in machines_of(request, changes.add_jobs)
            ],
            "resources": [_with_new_hours(each, changes, clock) for each in request.resources],
        }
    )


def revised_document(request: Request, changes: Changes) -> Document:
    """From a `revised` request. New jobs come last, and no machine has a current setup."""
    document = request_document(request)
    given = changes.model_dump(by_alias=True, exclude_unset=True, include={"add_jobs", "solver"})
    removed = set(changes.remove_jobs)
    gone = removed - {job.id for job in changes.add_jobs}
    jobs = [job for job in document["jobs"] if job["id"] not in removed] + given.get("add_jobs", [])
    for waiting in (each for job in jobs for each in (job, *job["operations"])) if gone else ():
        if waiting.get("after"):
            waiting["after"] = [other for other in waiting["after"] if other not in gone]
    for machine in document["machines"]:
        machine.pop("current_setup", None)
        machine.pop("station_setups", None)
    for field in ("initial_schedule", "keep"):
        document.pop(field, None)

    if changes.name is not None:
        document["name"] = changes.name
    if changes.objective not in (None, request.objective):
        document["objective"] = changes.objective
        document["solver"].pop("target", None)  # it was a value of the old objective
    if changes.solver is not None:
        document["solver"] = given["solver"]
    return document | {"now": changes.now, "jobs": jobs}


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
    left = [piece for window in ended for piece in _without(window, cuts, clock)]
    return left + [window for window in windows if window not in ended]


def _rest_of_downtime(windows: list[Window], time: int, clock: Clock) -> list[Window]:
    down = covered(windows, clock)
    ends = down.end[(down.start <= time) & (time < down.end)].tolist()
    return [(clock.units(time), clock.units(end)) for end in ends]


def _with_new_hours(part: Worker, changes: Changes, clock: Clock) -> Worker:
    uptime, downtime = changes.uptime.get(part.id, []), new_downtime(part, changes, clock)
    working = [*uptime, *repair_window(part, changes, clock)]
    if not (working or downtime):
        return part
    cuts = covered(working, clock)
    left = [piece for window in part.downtime for piece in _without(window, cuts, clock)]
    update = {"downtime": [*left, *downtime], "overtime": [*part.overtime, *uptime]}
    return part.model_copy(update=update)


def _without(window: Window, cuts: Stretches, clock: Clock) -> Iterator[Window]:
    """What is left of a window. The edges that stay are spelt as they were."""
    begin, end = clock.point(window[0]), clock.closing(window[1])
    left = covered([window], clock).without(cuts)
    for start, stop in zip(left.start.tolist(), left.end.tolist(), strict=True):
        yield (
            window[0] if start == begin else clock.units(start),
            window[1] if stop == end else clock.units(stop),
        )
