"""Tools that are kept `until` a later step, and those that steps which are done have left full."""

import math
from collections.abc import Iterator, Sequence

from shopsched.solver_ext.schema.jobs import Alternative, Operation
from shopsched.solver_ext.schema.keys import Key, key_of
from shopsched.solver_ext.schema.pieces import sharing_pieces
from shopsched.solver_ext.schema.request import LeftBehind, Request
from shopsched.solver_ext.schema.uses import Use


def kept_uses(step: Operation) -> list[Use]:
    """Its own, and those of its alternatives."""
    uses = [use for part in (step, *(step.alternatives or ())) for use in part.uses or ()]
    return [use for use in uses if use.until is not None]


def with_tools_left_behind(whole: Request, rest: Request) -> Request:
    """`rest` is the open work of `whole`, which has been split into lots.

    No statement says which of several tanks is full. So it is one that no fact keeps: the one that
    the old plan took to be, or else the one that it fills last.
    """
    if rest.left_behind or not any(each.kind == "tool" for each in rest.resources):
        return rest
    room = {r.id: r.capacity for r in rest.resources if isinstance(r.capacity, float | int)}
    unnamed, found = [], []
    for job, step, use, releases in _still_kept(whole, rest):
        if step.fixed and step.fixed.is_fact and step.fixed.end != step.fixed.start:
            for each in step.fixed.resources or () if use is kept_uses(step)[0] else ():
                room[each.id] = room.get(each.id, 0) - each.amount
        elif use in (step.uses or ()) and _needs_time(step):
            unnamed.append(((job, step.id), use, releases))
    wanted_from = _first_uses(rest) if unnamed else {}
    remembered = {(key_of(each), each.tool) for each in rest.memory.tools} if rest.memory else set()
    known = {holder for holder, _ in remembered}
    for holder, use, releases in sorted(unnamed, key=lambda each: each[0] not in known):
        fitness = {
            id: (room[id] >= use.amount, (holder, id) in remembered, wanted_from.get(id, math.inf))
            for id in (r.id for r in rest.resources if use.resource in (r.id, *r.skills))
        }
        tool = max(fitness, key=fitness.__getitem__)
        room[tool] -= use.amount
        found.append(LeftBehind(holder, tool, use.amount, releases))
    return rest.with_left_behind(found) if found else rest


def _still_kept(whole: Request, rest: Request) -> Iterator[tuple[str, Operation, Use, list[Key]]]:
    """By steps that are done or are facts, with the operations that have yet to release it."""
    open_jobs = {job.id: job for job in rest.jobs}
    for job in whole.jobs:
        if job.id not in open_jobs or not (holders := list(filter(kept_uses, job.operations))):
            continue
        sharing = sharing_pieces(job)
        left = {step.id: step for step in open_jobs[job.id].operations}
        for step in (s for s in holders if s.id not in left or (s.fixed and s.fixed.is_fact)):
            stated = step if step.id in left else step.model_copy(update={"fixed": None})
            for use in kept_uses(stated):
                later = (job.operations[at].id for at in sharing(step, use.until))
                if releases := [(job.id, n) for n in later if n in left and not _is_over(left[n])]:
                    yield job.id, stated, use, releases


def _needs_time(step: Operation) -> bool:
    ways: Sequence[Operation | Alternative] = step.alternatives or (step,)
    return all(way.duration or way.unit_duration for way in ways)


def _is_over(step: Operation) -> bool:
    return step.fixed is not None and step.fixed.end is not None


def _first_uses(request: Request) -> dict[str, int]:
    rows = sorted(request.initial_schedule, key=lambda row: (isinstance(row.start, str), row.start))
    uses = [(each.id, at) for at, row in enumerate(rows) for each in row.resources or ()]
    return dict(reversed(uses))
