"""Turns the schedule of a decided request into one of the request that had the choices."""

import math
from dataclasses import replace

from shopsched.solver_ext.objectives.metrics import objective_value, tidy
from shopsched.solver_ext.report.changes import disturbance
from shopsched.solver_ext.schema.choices import all_routes, may_be_skipped, on_route, routes_taken
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.jobs import Job
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, Skipped


def with_choices(request: Request, decided: Schedule) -> Schedule:
    """Its `lower_bound` and `optimal` are left to the caller."""
    rows, made = decided.operations, {row.job for row in decided.operations}
    routes = {job: route for job, route in routes_taken(request, rows).items() if job in made}
    rows = [replace(row, route=routes[row.job].id) if row.job in routes else row for row in rows]
    cost = decided.metrics["total_cost"] + math.fsum(route.cost for route in routes.values())
    metrics = decided.metrics | {"total_cost": tidy(cost)}
    declined = [job for job in request.jobs if job.id not in made and may_be_skipped(job)]
    objective = objective_value(request, metrics)
    if declined:
        objective = tidy(objective + math.fsum(job.skip_cost or 0 for job in declined))
    update: dict[str, object] = {"objective": objective, "metrics": metrics, "operations": rows}
    if any(job.skip_cost is not None for job in request.jobs):
        out = decided.skipped_jobs | {job.id for job in declined}
        entries = {job.id: _skipped(job, out) for job in declined}
        entries |= {each.job: each for each in decided.skipped or ()}
        update["skipped"] = [entries[job.id] for job in request.jobs if job.id in entries]
    if request.initial_schedule:
        update["changes"] = disturbance(request, request.initial_schedule, rows)
    return decided.model_copy(update=update)


def _skipped(job: Job, out: set[str]) -> Skipped:
    cost = f"{job.skip_cost:,.12g}"
    awaited = [awaited_jobs(on_route(job, route)) & out for route in all_routes(job)]
    if all(awaited):
        why = f"it comes after {listed(sorted(awaited[0]))}, which is left out. That costs {cost}"
    elif job.deadline is None:
        why = f"no way was found to make it for less than its skip_cost of {cost}"
    else:
        why = f"no way was found to meet its deadline for less than its skip_cost of {cost}"
    return Skipped(job.id, f"Job {job.id} is left out: {why}.")
