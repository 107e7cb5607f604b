"""What `done` and `scrap` leave to do, as a request that has neither, with an operation a lot.

Validation, the solver, the checker and replanning all begin here, so none of them counts pieces.
"""

from collections.abc import Container, Iterable
from itertools import chain
from operator import itemgetter
from typing import Any

from shopsched.solver_ext.schema.choices import (
    may_be_skipped,
    on_routes,
    routes_taken,
    with_jobs,
    with_steps,
)
from shopsched.solver_ext.schema.jobs import Alternative, Job, Operation
from shopsched.solver_ext.schema.kept import with_tools_left_behind
from shopsched.solver_ext.schema.keys import Key as Key
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.materials import scaled
from shopsched.solver_ext.schema.pieces import LotOperation, Pieces, pieces_of
from shopsched.solver_ext.schema.precedence import awaited_jobs, in_order, steps_followed
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.same_machine import regrouped
from shopsched.solver_ext.schema.schedule import Schedule

_COUNTS, _UNCOUNTED = itemgetter("done", "scrap"), (None, None)
_SAME_MACHINE = itemgetter("same_machine_as")


def open_work(request: Request, under_way: Container[Key] = ()) -> Request:
    """Steps and jobs that are all done are left out, and the rest take the time of their pieces.

    A fact states its own time, so its own count changes nothing. The steps that are `under_way`
    stay like facts, but with the time that their count leaves. A job whose route is still
    open takes its first.
    """
    request = on_routes(request, routes_taken(request))
    split = in_lots(request, under_way)
    steps = list(chain.from_iterable(job.operations for job in request.jobs))
    if split is request and not (_has_counts(steps) or _share_machines(steps)):
        return with_tools_left_behind(request, request)
    jobs = [
        _open_job(job, under_way, may_be_skipped(stated))
        if job is not stated or _has_counts(job.operations)
        else _regrouped(job)
        for job, stated in zip(split.jobs, request.jobs, strict=True)
    ]
    rest = _with_jobs(split, jobs, {job.id for job in jobs if not job.operations})
    return with_tools_left_behind(split, rest)


def planned_work(request: Request, schedule: Schedule) -> Request:
    """The open work that a schedule has rows for."""
    decided = on_routes(request, routes_taken(request, schedule.operations))
    return without_skipped(open_work(decided), schedule.skipped_jobs)


def without_skipped(request: Request, skipped: set[str]) -> Request:
    """Of open work. A job that is left out keeps its facts, which have no date to meet."""

    def begun(job: Job) -> Job:
        facts = {at: s for at, s in enumerate(job.operations) if s.fixed and s.fixed.is_fact}
        undated = dict.fromkeys(("due", "due_window", "deadline"))
        return job.model_copy(update={"operations": _rejoined(job, facts), **undated})

    if not skipped:
        return request
    jobs = [begun(job) if job.id in skipped else job for job in request.jobs]
    return _with_jobs(request, jobs, skipped)


def _with_jobs(request: Request, jobs: list[Job], over: set[str]) -> Request:
    return with_jobs(request, [no_longer_waiting(job, over) for job in jobs if job.operations])


def no_longer_waiting(job: Job, gone: set[str]) -> Job:
    if not gone or gone.isdisjoint(awaited_jobs(job)):
        return job

    def kept(names: list[str]) -> dict[str, list[str]]:
        return {"after": [name for name in names if name not in gone]}

    job = with_steps(job, lambda s: s.model_copy(update=kept(s.after)) if s.after else s)
    return job.model_copy(update=kept(job.after))


def with_times(step: Operation, once: float, each: float, alone: float) -> Operation:
    """With factors on each `duration`, `unit_duration`, and `duration` that stands alone."""

    def times(option: Operation | Alternative) -> dict[str, Any]:
        factors = {"duration": once if option.unit_duration else alone, "unit_duration": each}
        return {
            name: float(f"{time * factor:.14g}")
            for name, factor in factors.items()
            if (time := getattr(option, name))
        }

    if not step.alternatives:
        return step.model_copy(update=times(step))
    options = [option.model_copy(update=times(option)) for option in step.alternatives]
    return step.model_copy(update={"alternatives": options})


def _has_counts(steps: Iterable[Operation]) -> bool:
    return any(map(_UNCOUNTED.__ne__, map(_COUNTS, map(vars, steps))))


def _share_machines(steps: Iterable[Operation]) -> bool:
    return any(map(_SAME_MACHINE, map(vars, steps)))


def _regrouped(job: Job) -> Job:
    if not _share_machines(steps := job.operations):
        return job
    return job.model_copy(
        update={"operations": [*regrouped(steps, dict(enumerate(steps))).values()]}
    )


def _open_job(job: Job, under_way: Container[Key], is_skippable: bool) -> Job:
    """The counts go, so `skip_cost` has to go too where they alone say that the job has begun."""
    steps = job.operations
    if all(step.done is True for step in steps):
        return job.model_copy(update={"operations": []})
    rests: dict[int, Operation] = {}
    for at, pieces in pieces_of(job).items():
        step, is_under_way = steps[at], (job.id, steps[at].id) in under_way
        is_fact = step.fixed is not None and step.fixed.is_fact
        is_over = not pieces.left and (_has_begun(step) or job.quantity > 0)
        if isinstance(step, LotOperation) and step.is_scaled:  # it is open work already
            rests[at] = step
        elif step.done is not True and (is_fact or is_under_way or not is_over):
            is_counted = _has_begun(step) and (is_under_way or not is_fact)
            rest = _rest(step, pieces, job.quantity, is_counted=is_counted)
            if step.consumes or step.produces:
                rest = rest.model_copy(update=_portions(step, pieces, job.quantity or 1))
            rests[at] = rest
    skip_cost = job.skip_cost if is_skippable else None
    return job.model_copy(update={"operations": _rejoined(job, rests), "skip_cost": skip_cost})


def _has_begun(step: Operation) -> bool:
    return bool(step.done or step.scrap)


def _rest(step: Operation, pieces: Pieces, quantity: float, *, is_counted: bool) -> Operation:
    """Its job keeps the quantity, so each of those pieces stands for a share of a real one."""
    count = pieces.left if is_counted else pieces.whole
    update: dict[str, Any] = {"done": None, "scrap": None}
    if isinstance(step, LotOperation):
        update |= {"quantity": pieces.whole, "share": 1, "is_scaled": True}
        step = step if step.share == 1 else with_times(step, *[step.share] * 3)
    if count == quantity and not is_counted:
        return step.model_copy(update=update)
    share = count / quantity if quantity else 0
    if is_counted:
        step = with_times(step, 0, share, count / pieces.whole if count else 0)
    else:
        step = with_times(step, 1, share, 1)
    update["size"] = count if step.size is None else step.size * share
    if step.transfer:
        update["transfer"] = step.transfer / share if share else None
    return step.model_copy(update=update)


def _portions(step: Operation, pieces: Pieces, quantity: float) -> dict[str, Any]:
    """It consumes for the pieces that reach it, and produces for those that it does not spoil.

    Where only its count shows that it has begun, nothing else could say that it has had its share.
    """
    has_had = _has_begun(step) and not (step.parts or (step.fixed and step.fixed.is_fact))
    good = min(pieces.whole, max(pieces.whole - (step.scrap or 0), step.done or 0))
    return {
        "consumes": None if has_had else scaled(step.consumes, pieces.whole / quantity),
        "produces": scaled(step.produces, good / quantity),
    }


def _rejoined(job: Job, rests: dict[int, Operation]) -> list[Operation]:
    """What follows a step that is left out waits for whatever that step waited for."""
    steps, followed = job.operations, steps_followed(job)
    rests = regrouped(steps, rests)
    follows, after = dict[int, list[int]](), dict[int, list[str]]()
    for at in in_order(len(steps), followed):
        gone = [other for other in followed[at] if other not in rests]
        follows[at] = sorted({*followed[at], *chain(*map(follows.__getitem__, gone))} - set(gone))
        after[at] = list(dict.fromkeys(chain(steps[at].after or (), *map(after.__getitem__, gone))))
    # A longest wait is over once all the steps that it limited have begun.
    limited = {other for at in rests if not _has_begun(steps[at]) for other in followed[at]}
    kept, route = sorted(rests), []
    for position, at in enumerate(kept):
        is_chained = follows[at] == kept[max(0, position - 1) : position]
        update = {
            "follows": None if is_chained else [steps[other].id for other in follows[at]],
            "after": after[at] or None,
            "max_lag": steps[at].max_lag if at in limited else None,
        }
        route.append(rests[at].model_copy(update=update))
    return route
