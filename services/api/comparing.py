"""One run beside another of the same shop."""

from collections import Counter
from dataclasses import replace
from typing import Literal

from flask import Blueprint, Response
from pydantic import BaseModel, Field
from werkzeug.exceptions import Conflict

from shopsched.services.api import inputs
from shopsched.services.api.documents import RUN_ID, Input
from shopsched.services.api.lookup import find_run, load_plan
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.solver_ext.report.changes import Change, classify
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Disturbance, Schedule
from shopsched.solver_ext.schema.values import Number, is_none
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.worktime.clock import Clock

routes = Blueprint("comparing", __name__, url_prefix="/v1/runs")

JobChange = Literal[
    "added",
    "removed",
    "skipped",
    "unskipped",
    "rerouted",
    "became_late",
    "became_on_time",
    "later",
    "earlier",
    "due",
]


class ComparisonQuery(Input):
    base: str | None = Field(
        None, pattern=f"^{RUN_ID}$", description="The run to compare with; by default the parent."
    )


class Figures(BaseModel):
    objective: Number
    misses: int = Field(description="The number of its violations.")
    makespan: Number
    late_jobs: int
    time_late: Number = Field(description="The jobs' tardiness, with no weights.")
    setup_time: Number
    cost: Number


class Outcome(BaseModel):
    completion: Number
    tardiness: Number
    route: str | None = Field(None, exclude_if=lambda route: route is None)


class ChangedJob(BaseModel):
    id: str
    change: JobChange = Field(description="`due` if only its tardiness differs.")
    before: Outcome | None
    after: Outcome | None


class OldPlace(BaseModel):
    """Where the base has an operation that this run has elsewhere, or not at all."""

    job: str
    operation: str
    lot: int | None = Field(None, exclude_if=is_none)
    change: Change | Literal["removed"]
    machine: str
    station: int | None
    start: Number
    end: Number


class Comparison(BaseModel):
    """`before` is the base. Its times are given in this run's unit, from this run's time 0."""

    base: str
    same_objective: bool = Field(description="Whether the two `objective`s measure the same.")
    before: Figures
    after: Figures
    open_operations: int = Field(description="Those in both runs that have not begun in this one.")
    changes: Disturbance
    jobs: list[ChangedJob]
    operations: list[OldPlace]


@routes.get("/<run_id>/comparison")
@describe({200: Comparison}, query=ComparisonQuery, problems=[409])
def get_comparison(run_id: str) -> Response:
    """Compare the best schedule so far with that of another run of the same shop."""
    base = inputs.parse_query(ComparisonQuery).base or find_run(run_id).parent
    if base is None:
        raise Conflict("The run has no parent. Name a run to compare it with, as `base`.")
    with collector_paused():
        plan = load_plan(run_id)
        return answer(compare(*plan, base, *(plan if base == run_id else load_plan(base))))


def compare(
    request: Request, schedule: Schedule, base: str, old_request: Request, old: Schedule
) -> Comparison:
    new_jobs, old_jobs = ({job.id for job in s.jobs} | s.skipped_jobs for s in (schedule, old))
    if schedule is not old and new_jobs.isdisjoint(old_jobs):
        raise Conflict("The two runs have no job in common.")
    clock, old_clock = Clock.of(request), Clock.of(old_request)
    same_clock = (clock.unit, clock.origin) == (old_clock.unit, old_clock.origin)
    if not same_clock:
        old = _on_clock(old, old_clock, clock)
    request = in_lots(request)
    changed = classify(request, old.operations, schedule.operations)
    jobs = _changed_jobs(old, schedule)
    counts = Counter(changed.values())
    delays = [
        job.after.completion - job.before.completion for job in jobs if job.before and job.after
    ]
    old_steps = set(map(key_of, old.operations))
    return Comparison(
        base=base,
        same_objective=same_clock and request.objective_weights == old_request.objective_weights,
        before=_figures(old, clock),
        after=_figures(schedule, clock),
        open_operations=sum(
            (job.id, step.id) in old_steps and not (step.fixed and step.fixed.is_fact)
            for job in request.jobs
            for step in job.steps
        ),
        changes=Disturbance(
            counts["reassigned"],
            counts["resequenced"],
            counts["shifted"],
            clock.units(clock.ticks(max([0, *delays]))),
        ),
        jobs=jobs,
        operations=_old_places(old, schedule, changed),
    )


def _on_clock(schedule: Schedule, own: Clock, clock: Clock) -> Schedule:
    """What a comparison reads of a schedule, in another unit and from another time 0."""
    seconds_apart = 0 if own.origin is None or clock.origin is None else own.origin - clock.origin

    def span(time: float) -> float:
        return clock.units(round(own.ticks(time) * clock.per_second / own.per_second))

    def point(time: float) -> float:
        return clock.units(clock.ticks(span(time)) + seconds_apart * clock.per_second)

    operations = [
        replace(row, start=point(row.start), end=point(row.end), setup=span(row.setup))
        for row in schedule.operations
    ]
    jobs = [
        replace(job, completion=point(job.completion), tardiness=span(job.tardiness))
        for job in schedule.jobs
    ]
    return schedule.model_copy(update={"operations": operations, "jobs": jobs})


def _figures(schedule: Schedule, clock: Clock) -> Figures:
    return Figures(
        objective=schedule.objective,
        misses=len(schedule.violations),
        makespan=max((job.completion for job in schedule.jobs), default=0),
        late_jobs=sum(job.tardiness > 0 for job in schedule.jobs),
        time_late=clock.units(sum(clock.ticks(job.tardiness) for job in schedule.jobs)),
        setup_time=clock.units(sum(clock.ticks(row.setup) for row in schedule.operations)),
        cost=schedule.metrics.get("total_cost", 0),
    )


def _changed_jobs(old: Schedule, new: Schedule) -> list[ChangedJob]:
    before, after = _outcomes(old), _outcomes(new)
    was_out, is_out = old.skipped_jobs, new.skipped_jobs
    before = {name: outcome for name, outcome in before.items() if name not in was_out}
    after = {name: outcome for name, outcome in after.items() if name not in is_out}
    changes: dict[str, JobChange] = {
        name: "unskipped" if name in was_out else _job_change(then, now)
        for name in after | before
        if (then := before.get(name)) != (now := after.get(name))
    }
    changes |= dict.fromkeys(sorted(was_out - is_out - after.keys()), "removed")
    changes |= dict.fromkeys(sorted(is_out - was_out), "skipped")
    return [
        ChangedJob(id=name, change=change, before=before.get(name), after=after.get(name))
        for name, change in changes.items()
    ]


def _outcomes(schedule: Schedule) -> dict[str, Outcome]:
    routes = {row.job: row.route for row in schedule.operations}
    return {
        job.id: Outcome(
            completion=job.completion, tardiness=job.tardiness, route=routes.get(job.id)
        )
        for job in schedule.jobs
    }


def _job_change(before: Outcome | None, after: Outcome | None) -> JobChange:
    if before is None or after is None:
        return "added" if before is None else "removed"
    if before.route != after.route:
        return "rerouted"
    if (before.tardiness > 0) != (after.tardiness > 0):
        return "became_late" if after.tardiness else "became_on_time"
    if before.completion == after.completion:
        return "due"
    return "later" if after.completion > before.completion else "earlier"


def _old_places(
    old: Schedule, new: Schedule, changed: dict[tuple[str, str], Change]
) -> list[OldPlace]:
    """Here, work also counts as shifted if it only ends at another time, or has begun."""
    rows = {key_of(row): row for row in new.operations}
    places = []
    for was in old.operations:
        step = key_of(was)
        row = rows.get(step)
        is_same = row and (row.machine, row.start, row.end) == (was.machine, was.start, was.end)
        if step in changed or not is_same:
            places.append(
                OldPlace(
                    job=was.job,
                    operation=was.operation,
                    lot=was.lot,
                    change=changed.get(step, "shifted") if row else "removed",
                    machine=was.machine,
                    station=was.station,
                    start=was.start,
                    end=was.end,
                )
            )
    return places
