"""All routes of a request side by side, each as a job of its own."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.horizon import outlook
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.choices import has_routes, on_route, open_routes, route_of
from shopsched.solver_ext.schema.jobs import Job, Operation, Route
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.same_machine import (
    confined,
    machine_fixed,
    machine_groups,
    machines_listed,
)
from shopsched.solver_ext.tools.arrays import FAR


class Variant(NamedTuple):
    """One way to make a job."""

    job: Job
    route: Route | None
    id: str


def _variants_of(job: Job) -> list[Variant]:
    """One with no rival has the job's own id. No request can have an id with a NUL."""
    routes = open_routes(job)
    return [Variant(job, r, f"{job.id}\0{r.id}" if r and routes[1:] else job.id) for r in routes]


class Variants:
    """`request` is open work with one job for each of `by_id`.

    A route that can never be finished is left out, unless its job has no other.
    """

    def __init__(self, request: Request) -> None:
        self._stated = request
        if not has_routes(request):
            self.by_id = {job.id: Variant(job, None, job.id) for job in request.jobs}
            self.request = _on_common_machines(open_work(request))
            return
        every = [each for job in request.jobs for each in _variants_of(job)]
        self._lay_out(every)
        if self.request.jobs and (stuck := _never_finished(self.request)):
            able = {each.job.id for each in every if each.id not in stuck}
            self._lay_out([v for v in every if v.id not in stuck or v.job.id not in able])

    def id_of(self, job: Job, step: str) -> str:
        """That of the variant which has the step."""
        rival = f"{job.id}\0{route.id}" if (route := route_of(job, step)) else job.id
        return rival if rival in self.by_id else job.id

    def _lay_out(self, variants: list[Variant]) -> None:
        self.by_id, ids = {each.id: each for each in variants}, defaultdict(list)
        for name, each in self.by_id.items():
            ids[each.job.id].append(name)
        jobs = [_as_a_job(each, ids) for each in variants]
        owner = {(v.job.id, s.id): name for name, v in self.by_id.items() for s in _steps(v)}
        rows = [
            row.model_copy(update={"job": owner[row.job, row.operation]})
            for row in self._stated.initial_schedule
            if (row.job, row.operation) in owner
        ]
        request = self._stated.model_copy(update={"jobs": jobs, "initial_schedule": rows})
        self.request = _on_common_machines(open_work(request))


def _steps(variant: Variant) -> list[Operation]:
    return (variant.route or variant.job).operations


def _as_a_job(variant: Variant, ids: dict[str, list[str]]) -> Job:
    """What waits for a job waits for each of its routes."""
    job = on_route(variant.job, variant.route)
    if variant.id != job.id:
        job = job.model_copy(update={"id": variant.id, "family": job.family or job.id})
    if all(ids[name] == [name] for name in awaited_jobs(job)):
        return job

    def after(names: list[str]) -> dict[str, list[str]]:
        return {"after": [each for name in names for each in ids[name]]}

    steps = [s.model_copy(update=after(s.after)) if s.after else s for s in job.operations]
    return job.model_copy(update={**after(job.after), "operations": steps})


def in_service(routes: Routes) -> np.ndarray:
    """By option. A machine that retires before all work can be over is not to be counted on."""
    needed_until = routes.now
    if (routes.option_retires < FAR).any():
        expected = outlook(routes, routes.now)
        needed_until = int(min(expected.settled + expected.length, FAR - 1))
    return np.asarray((routes.option_retires > needed_until) | (routes.option_duration == 0))


def _never_finished(request: Request) -> set[str]:
    routes = Routes(request)
    is_usable = routes.option_fits & in_service(routes)
    can_run = np.logical_or.reduceat(is_usable, routes.option_first[:-1])
    return {routes.operation_job_ids[step] for step in np.flatnonzero(~can_run).tolist()}


def _on_common_machines(request: Request) -> Request:
    """Steps that share a machine keep only the options that all of them have."""
    if not any(vars(step)["same_machine_as"] for job in request.jobs for step in job.operations):
        return request
    jobs = []
    for job in request.jobs:
        steps = list(job.operations)
        for group in machine_groups(steps):
            able = (
                [m] if (m := machine_fixed(steps[at])) else machines_listed(steps[at])
                for at in group
            )
            if common := set.intersection(*map(set, able)):
                for at in (at for at in group if steps[at].fixed is None):
                    steps[at] = confined(steps[at], common)
        jobs.append(job.model_copy(update={"operations": steps}))
    return request.model_copy(update={"jobs": jobs})
