"""Promises: how soon a new job can be done, if it is to make no other job late or later."""

from collections.abc import Iterator
from itertools import count

from shopsched.services.formats.draft import faults_moved, refusal
from shopsched.services.shops.documents import Promise
from shopsched.services.shops.floor import Document
from shopsched.services.shops.replanning import Replanning
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.restating import Notes, share_of
from shopsched.solver_ext.schema.choices import (
    all_routes,
    may_be_skipped,
    on_routes,
    routes_taken,
    with_steps,
)
from shopsched.solver_ext.schema.faults import Names, listed, quoted
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.memory import Memory
from shopsched.solver_ext.schema.open_work import open_work, with_times
from shopsched.solver_ext.schema.request import Job, Operation, Request, Solver
from shopsched.solver_ext.schema.schedule import Skipped
from shopsched.solver_ext.schema.values import LONGEST_ID
from shopsched.solver_ext.supplied import Supplied

_OF_THE_JOB = {"operations", "routes", "quantity", "lot_size", "family", "attributes"}
_OF_THE_JOB |= {"tardiness_weight", "earliness_weight"}
_OF_THIS_ORDER = {"fixed", "parts", "done", "scrap", "lots", "after", "release", "metadata"}


def promise(replanning: Replanning, wish: Promise, solver: Document) -> tuple[Request, Document]:
    """The request that finds the date, and the new job. `solver` may hold a replan's `solver`.

    Only the new job's lateness costs, and it is due now. Every other job gets its due date as a
    deadline, or its present completion if that is later.
    """
    replanning.catch_up()
    job, warnings = _job(wish, replanning.request)
    clock = replanning.line.clock
    ends = {each.id: clock.point(each.completion) for each in replanning.schedule.jobs}
    skipped, place = replanning.schedule.skipped_jobs, "/job" if wish.job else "/like"
    with faults_moved("/add_jobs/0", place):
        replanning.add({"add_jobs": [job], **solver})
    replanning.warnings += warnings
    request = replanning.request

    def with_its_part(each: Job) -> Job:
        if each.id == job["id"]:
            dates = {"due": request.now, "due_window": None}
            return each.model_copy(update=dates | {"tardiness_weight": 1})
        points = (each.due_window[1] if each.due_window else each.due, each.deadline)
        dues = [clock.closing(point) for point in points if point is not None]
        end, skip_cost = (
            ends.get(each.id),
            0 if each.id in skipped and may_be_skipped(each) else None,
        )
        limit = clock.units(max(min(dues), end)) if dues and end is not None else each.deadline
        return each.model_copy(
            update={"deadline": limit, "tardiness_weight": 0, "skip_cost": skip_cost}
        )

    search = request.solver if request.solver.algorithm == "hybrid" else Solver()
    update = {
        "name": f"Promise for {job['id']}",
        "jobs": list(map(with_its_part, request.jobs)),
        "objective": "total_tardiness",
        "solver": search.model_copy(update={"target": None}),
        "keep": request.keep and "nothing",  # whose ties go to the plan that disturbs least
    }
    request = request.model_copy(update=update)
    losses = [
        [each.reason for each in left_out if each.job not in skipped]
        for left_out in _without_material(request, job["id"])
    ]
    if all(losses):
        detail = "there will never be enough material for it, beside the jobs that are planned"
        raise refusal(f"{detail}. {losses[0][0]}", place)
    return request, job


def _without_material(request: Request, new: str) -> Iterator[list[Skipped]]:
    """The jobs that are left out, for each route of the new one."""
    taken = routes_taken(request, request.initial_schedule)
    for route in all_routes(next(job for job in request.jobs if job.id == new)):
        decided = on_routes(request, taken | ({new: route} if route else {}))
        yield Supplied.of(open_work(decided)).skipped


def as_promised(job: Document, completion: float | None) -> Document:
    """The edit that takes the job on, and holds every later plan to the date."""
    due = {} if job.keys() & {"due", "due_window"} else {"due": completion}
    return {"add_jobs": [{"deadline": completion} | job | due]}


def _job(wish: Promise, request: Request) -> tuple[Document, list[str]]:
    if (wish.job is None) == (wish.like is None):
        raise refusal("Give either a `job`, or `like` with a job's id.")
    stated = wish.model_dump(include={"id", "quantity"}, exclude_none=True)
    if wish.job:
        return wish.job.model_dump(
            by_alias=True, exclude_defaults=True, exclude={"skip_cost"}
        ) | stated, []
    jobs, like = {job.id: job for job in request.jobs}, wish.like or ""
    if like not in jobs:
        raise refusal(f"unknown job {quoted(like)}{Names(jobs).hint(like)}", "/like")
    if not all(step.machine or step.alternatives for step in jobs[like].steps):
        raise refusal("it is long over, so its route is no longer known", "/like")
    model, names = jobs[like], (f"{like[: LONGEST_ID - 20]} copy {n}" for n in count(1))
    notes: Notes = {key_of(each): each for each in (request.memory or Memory()).steps}

    def afresh(step: Operation) -> Operation:
        """An interrupted step has only the time of its rest."""
        whole = with_times(step, *[1 / share_of(notes, (like, step.id))] * 3)
        return whole.model_copy(update=dict.fromkeys(_OF_THIS_ORDER) | {"lot_size": lots(step)})

    def lots(step: Operation) -> float | None:
        is_larger = (wish.quantity or 0) > model.quantity
        return step.lot_size or (_batch_for(step, model) if is_larger else None)

    job = with_steps(model, afresh).model_dump(
        by_alias=True, exclude_defaults=True, include=_OF_THE_JOB
    )
    job = {"id": next(name for name in names if name not in jobs), "family": like} | job | stated
    unscaled = [
        step.id or ""
        for step in model.steps
        if wish.quantity not in (None, model.quantity)
        and not (lots(step) or model.lot_size)
        and not any(option.unit_duration for option in options_of(step))
    ]
    says = f"No time for each piece is known of operations {listed(unscaled)}, so they take as long"
    return job, [f"{says} as for the {model.quantity:g} of {like}."] if unscaled else []


def _batch_for(step: Operation, job: Job) -> float | None:
    """A larger order fills more tanks, which the step has to empty one by one."""
    for earlier in job.steps:
        uses = (use for way in (earlier, *(earlier.alternatives or ())) for use in way.uses or ())
        if any(use.until == step.id for use in uses):
            return earlier.lot_size
    return None
