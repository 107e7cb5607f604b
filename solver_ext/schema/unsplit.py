"""Open work with the lots of a step as one operation again, where that takes the same time."""

from collections.abc import Container
from typing import Any

from shopsched.solver_ext.schema.jobs import Job, Operation, options_of
from shopsched.solver_ext.schema.kept import kept_uses
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.lots import by_step
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.schema.precedence import steps_followed
from shopsched.solver_ext.schema.request import Request


def unsplit(request: Request) -> Request | None:
    """Its plans are plans of the request, with those lots back to back. None if it is the same."""
    ovens = {machine.id for machine in request.machines or () if machine.batch_size}
    blocking = {machine.id for machine in request.machines or () if machine.blocking}
    holding = {job for each in request.left_behind for job, _ in each.releases}
    jobs = [
        job if job.id in holding or _holds_on(job, blocking) else _unsplit(job, ovens)
        for job in request.jobs
    ]
    if all(job is was for job, was in zip(jobs, request.jobs, strict=True)):
        return None
    fresh: dict[str, Any] = {"initial_schedule": [], "keep": None, "minimize_changes": False}
    return request.model_copy(update={"jobs": jobs, **fresh})


def _holds_on(job: Job, blocking: Container[str]) -> bool:
    """Then each lot keeps a tool or a station of its own, for which a whole step leaves no room."""
    ways = (way for step in job.operations for way in options_of(step))
    return any(map(kept_uses, job.operations)) or any(way.machine in blocking for way in ways)


def _unsplit(job: Job, ovens: Container[str]) -> Job:
    steps = job.operations
    if not any(isinstance(each, LotOperation) for each in steps):
        return job
    followed, groups = steps_followed(job), by_step(job)
    hurried = {
        steps[at].id for at in followed for n in followed[at] if steps[n].max_lag is not None
    }
    whole = {
        each.id: name
        for name, lots in groups.items()
        if len(lots) > 1 and all(_is_plain(lot, ovens) and lot.id not in hurried for lot in lots)
        if len(set(map(_places, lots))) == 1
        for each in lots
    }
    if not whole:
        return job
    follows: dict[str | None, dict[str | None, None]] = {}
    for at, step in enumerate(steps):
        names = (whole.get(steps[other].id, steps[other].id) for other in followed[at])
        follows.setdefault(whole.get(step.id, step.id), {}).update(dict.fromkeys(names))
    route = []
    for name, lots in groups.items():
        for step in [_as_one(lots)] if lots[0].id in whole else lots:
            partner = whole.get(step.same_machine_as, step.same_machine_as)
            ties = {"follows": list(follows[step.id]), "same_machine_as": partner}
            ties |= {"same_machine_as": None} if partner == name else {}
            route.append(step.model_copy(update=ties))
    return job.model_copy(update={"operations": route})


def _places(lot: Operation) -> tuple[tuple[str | None, int | None], ...]:
    return tuple((way.machine, getattr(way, "station", None)) for way in options_of(lot))


def _is_plain(lot: Operation, ovens: Container[str]) -> bool:
    """Whether it is free, and all that it takes goes by the piece."""
    ways, portions = options_of(lot), [*(lot.consumes or ()), *(lot.produces or ())]
    return not (
        lot.fixed
        or lot.parts
        or lot.max_lag is not None
        or lot.cost
        or any(way.duration or way.cost or way.machine in ovens for way in ways)
        or any(each.amount for each in portions)
    )


def _as_one(lots: list[Operation]) -> Operation:
    """Each lot's times stand for a share of the job's pieces, so they add up."""

    def summed(parts: Any, field: str) -> Any:
        total = sum(getattr(each, field) or 0 for each in parts)
        return parts[0].model_copy(update={field: total or getattr(parts[0], field)})

    fields = vars(summed(lots, "unit_duration")) | {"id": step_and_lot(lots[0].id)[0]}
    if fields["alternatives"]:
        ways = zip(*(lot.alternatives or () for lot in lots), strict=True)
        fields["alternatives"] = [summed(each, "unit_duration") for each in ways]
    for side in ("consumes", "produces"):
        portions = zip(*filter(None, (getattr(lot, side) for lot in lots)), strict=True)
        fields[side] = [summed(each, "unit_amount") for each in portions] or None
    if transfers := [lot.transfer for lot in lots if lot.transfer]:
        fields["transfer"] = 1 / sum(1 / each for each in transfers)
    fields["after"] = list(dict.fromkeys(name for lot in lots for name in lot.after or ())) or None
    return Operation.model_construct(**{name: fields[name] for name in Operation.model_fields})
