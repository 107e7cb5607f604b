"""What has happened since a plan was made, and what is wrong with such a report."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import (
    Alternative,
    Job,
    Objective,
    Operation,
    Request,
    Solver,
)
from shopsched.solver_ext.schema.values import Id, Many, Part, Point, Real, Span, Text, Weight
from shopsched.solver_ext.validation.times import TimeChecks


class Named(Part):
    """An operation of the plan."""

    job: Id
    operation: Id


class Actual(Named):
    """A report from the floor. With neither `end` nor `remaining` it takes its usual time."""

    machine: Id | None = Field(None, description="By default the planned one.")
    start: Point
    end: Point | None = None
    remaining: Span | None = Field(None, description="It is running, and needs this from `now`.")


class Interruption(Named):
    """Running work stops at `now`, and its rest is planned anew."""

    remaining: Span | None = Field(
        None, description="Working time left on its machine; by default what the plan says."
    )


class Pin(Named):
    """Books an operation, as its `fixed` would."""

    machine: Id | None = Field(None, description="By default the planned one.")
    start: Point


class JobUpdate(Part):
    """New values for a job. A field that is left out stays, and null takes a date away."""

    id: Id
    due: Point | None = None
    due_window: tuple[Point, Point] | None = None
    deadline: Point | None = None
    release: Point | None = None
    tardiness_weight: Weight | None = None
    earliness_weight: Weight | None = None
    quantity: Real | None = Field(None, ge=0, le=1e12)


class Changes(Part):
    """What has changed since the plan was made."""

    now: Point = Field(description="What the plan has finished or running by then stays.")
    add_jobs: Many[Job] = Field([], description="They may wait for jobs of the plan.")
    remove_jobs: Many[Id] = Field([], description="Remove and add the same id to replace a job.")
    update_jobs: Many[JobUpdate] = Field([], description="What is done or running stays so.")
    downtime: dict[Id, Many[tuple[Point, Point]]] = Field(
        {}, fail_fast=True, description="By machine or resource, in addition to what it has."
    )
    uptime: dict[Id, Many[tuple[Point, Point]]] = Field(
        {}, fail_fast=True, description="It works then, whatever its calendar and downtime said."
    )
    repaired: dict[Id, Point] = Field(
        {}, fail_fast=True, description="Its downtime ends then, and its calendar holds again."
    )
    actuals: Many[Actual] = Field([], description="They override the plan.")
    interrupt: Many[Interruption] = Field([], description="Running work that stops at `now`.")
    pin: Many[Pin] = Field([], description="Operations to book.")
    unpin: Many[Named] = Field([], description="Booked operations to set free.")
    freeze: Span = Field(0, description="Work that is planned to begin this soon does not move.")
    keep: Literal["order", "most", "nothing"] = Field(
        "most", description="How much of the old plan to keep."
    )
    name: Text | None = Field(None, description="Replaces the request's.")
    objective: Objective | None = Field(None, description="Replaces the request's.")
    solver: Solver | None = Field(None, description="Replaces the request's.")


def options_of(operation: Operation) -> dict[str, Operation | Alternative]:
    if operation.alternatives:
        return {alternative.machine: alternative for alternative in operation.alternatives}
    return {operation.machine: operation} if operation.machine else {}


def machine_ids(request: Request, changes: Changes) -> list[str]:
    """The request's machines, or where it lists none, all that old and new jobs name."""
    if request.machines:
        return [machine.id for machine in request.machines]
    operations = (each for job in request.jobs + changes.add_jobs for each in job.operations)
    return list(dict.fromkeys(machine for each in operations for machine in options_of(each)))


def change_faults(request: Request, changes: Changes, limits: Limits) -> Iterator[Finding]:
    """All but the faults inside new jobs, which are found as a request's are."""
    times = TimeChecks(request, limits)
    unreadable = list(times.work_point(("now",), changes.now))
    yield from unreadable
    now = None if unreadable else times.clock.point(changes.now)
    before = times.clock.point(request.now)
    if now is not None and now < before:
        yield ("now",), f"it lies before the `now` of the plan, {times.clock.spell_point(before)}"
    yield from times.span(("freeze",), changes.freeze)
    yield from _job_faults(request, changes)
    yield from _downtime_faults(request, changes, times)
    yield from _actual_faults(request, changes)
    for number, actual in enumerate(changes.actuals):
        yield from _actual_time_faults(("actuals", number), actual, times, now)


def _job_faults(request: Request, changes: Changes) -> Iterator[Finding]:
    jobs = Names(job.id for job in request.jobs)
    for number, job_id in enumerate(changes.remove_jobs):
        if job_id not in jobs.known:
            yield ("remove_jobs", number), f"unknown job {quoted(job_id)}{jobs.hint(job_id)}"
    kept = jobs.known.keys() - changes.remove_jobs
    if not kept and not changes.add_jobs:
        yield ("remove_jobs",), "no job would be left"
    for number, job in enumerate(changes.add_jobs):
        if job.id in kept:
            detail = "the plan has this job already; to replace it, list it in `remove_jobs` too"
            yield ("add_jobs", number, "id"), detail


def _downtime_faults(request: Request, changes: Changes, times: TimeChecks) -> Iterator[Finding]:
    machines = Names(machine_ids(request, changes) if changes.downtime else ())
    for machine, windows in changes.downtime.items():
        if machine not in machines.known:
            yield (
                ("downtime", machine),
                f"unknown machine {quoted(machine)}{machines.hint(machine)}",
            )
        for number, window in enumerate(windows):
            yield from times.window(("downtime", machine, number), window)


def _actual_faults(request: Request, changes: Changes) -> Iterator[Finding]:
    jobs = {job.id: job for job in request.jobs}
    names, added = Names(jobs), {job.id for job in changes.add_jobs}
    routes = {
        job_id: {each.id or "": each for each in jobs[job_id].operations}
        for job_id in {actual.job for actual in changes.actuals} & jobs.keys()
    }
    for number, actual in enumerate(changes.actuals):
        path = ("actuals", number)
        if actual.job in added:
            yield (*path, "job"), "the job is new, so give its operation a `fixed` instead"
        elif actual.job not in jobs:
            yield (*path, "job"), f"unknown job{names.hint(actual.job)}"
        elif actual.operation not in (route := routes[actual.job]):
            detail = f"unknown operation {quoted(actual.operation)}; it has {listed(list(route))}"
            yield (*path, "operation"), detail
        elif actual.machine not in (None, *(able := list(options_of(route[actual.operation])))):
            yield (*path, "machine"), f"operation {actual.operation} runs only on {listed(able)}"
    for number, first in repeats([(each.job, each.operation) for each in changes.actuals]):
        yield ("actuals", number), f"the same operation is reported at /actuals/{first}"


def _actual_time_faults(
    path: Path, actual: Actual, times: TimeChecks, now: int | None
) -> Iterator[Finding]:
    unreadable = [
        *times.work_point((*path, "start"), actual.start),
        *times.work_point((*path, "end"), actual.end),
        *times.span((*path, "remaining"), actual.remaining),
    ]
    yield from unreadable
    if actual.end is not None and actual.remaining is not None:
        yield (*path, "remaining"), "give `end` or `remaining`, not both"
    if not unreadable:
        start = times.clock.point(actual.start)
        if now is not None and start > now:
            yield (*path, "start"), "it lies after `now`, so it cannot have happened yet"
        if actual.end is not None and times.clock.closing(actual.end) < start:
            yield (*path, "end"), "it ends before it starts"
