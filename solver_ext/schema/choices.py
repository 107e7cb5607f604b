"""Routes and `skip_cost`. Once they are decided, a request is like any other."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from operator import itemgetter
from typing import Protocol

from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.jobs import Job, Lot, Operation, Route
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.request import Request

_ROUTES, _CHOICES = itemgetter("routes"), itemgetter("routes", "skip_cost")
_PROGRESS = itemgetter("fixed", "done", "scrap", "parts")
_SAME_MACHINE = itemgetter("same_machine_as")


class NamedStep(Protocol):
    @property
    def job(self) -> str: ...

    @property
    def operation(self) -> str: ...


def has_routes(request: Request) -> bool:
    return any(map(_ROUTES, map(vars, request.jobs)))


def has_choices(request: Request) -> bool:
    steps = chain.from_iterable(job.operations for job in request.jobs)
    return any(map((None, None).__ne__, map(_CHOICES, map(vars, request.jobs)))) or any(
        map(_SAME_MACHINE, map(vars, steps))
    )


def is_settled(step: Operation) -> bool:
    """Whether it has begun or is booked, so that its job has to be made, and by its route."""
    fields = vars(step)
    return any(_PROGRESS(fields)) or any(any(_PROGRESS(vars(lot))) for lot in fields["lots"] or ())


def accounts_of(step: Operation) -> list[Operation | Lot]:
    """All that may say how far it is."""
    return [step, *(step.lots or ())]


def may_be_skipped(job: Job) -> bool:
    return job.skip_cost is not None and not any(map(is_settled, job.steps))


def settled_route(job: Job) -> Route | None:
    return next((each for each in job.routes or () if any(map(is_settled, each.operations))), None)


def all_routes(job: Job) -> list[Route | None]:
    """None stands for the `operations` of a job that has no routes."""
    return list(job.routes) if job.routes else [None]


def open_routes(job: Job) -> list[Route | None]:
    """Those that it may still take."""
    return [settled] if (settled := settled_route(job)) else all_routes(job)


def route_of(job: Job, step: str | None) -> Route | None:
    return next((r for r in job.routes or () if any(s.id == step for s in r.operations)), None)


def step_path(job: Job, step: str | None) -> Path:
    """Where it stands within its job."""
    route = route_of(job, step)
    within = ("routes", [each is route for each in job.routes or ()].index(True)) if route else ()
    return *within, "operations", [each.id for each in (route or job).operations].index(step)


def on_route(job: Job, route: Route | None) -> Job:
    if route is None:
        return job
    return job.model_copy(update={"operations": route.operations, "routes": None})


def route_by_route(request: Request) -> list[Job]:
    """The jobs, each once for every route that it has."""
    return [on_route(job, route) for job in request.jobs for route in all_routes(job)]


def routes_taken(request: Request, rows: Iterable[NamedStep] = ()) -> dict[str, Route]:
    """By job with routes: the one that is settled, or else that of its rows, or else the first."""
    jobs = [job for job in request.jobs if job.routes] if has_routes(request) else []
    named = {row.job: row.operation for row in rows} if jobs else {}
    return {
        job.id: settled_route(job) or route_of(job, named.get(job.id)) or job.routes[0]
        for job in jobs
        if job.routes
    }


def on_routes(request: Request, taken: Mapping[str, Route]) -> Request:
    if not taken:
        return request
    return with_jobs(request, [on_route(job, taken.get(job.id)) for job in request.jobs])


def with_steps(job: Job, changed: Callable[[Operation], Operation]) -> Job:
    """On whichever routes they lie."""

    def steps(of: Job | Route) -> dict[str, object]:
        return {"operations": list(map(changed, of.operations))}

    routes = job.routes and [route.model_copy(update=steps(route)) for route in job.routes]
    return job.model_copy(update=steps(job) | {"routes": routes})


def with_jobs(request: Request, jobs: list[Job]) -> Request:
    """The old plan keeps only the rows of these jobs' steps."""
    steps = {(job.id, each.id) for job in jobs for each in job.steps}
    rows = [
        row
        for row in request.initial_schedule
        if (row.job, row.operation) in steps or key_of(row) in steps
    ]
    return request.model_copy(update={"jobs": jobs, "initial_schedule": rows})
