"""Keeps the progress of lots true while their job changes."""

from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.schema.jobs import Job, Lot, Operation
from shopsched.solver_ext.schema.keys import Key, LotId, key_of
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots, has_begun, is_frozen, joined
from shopsched.solver_ext.schema.pieces import tidy
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.times import TimeChecks


def newly_begun(request: Request, schedule: Schedule, changes: Changes, limits: Limits) -> set[Key]:
    """What the changes report or the plan implies, in the jobs whose lots may change."""
    updated, times = {each.id for each in changes.update_jobs}, TimeChecks(request, limits)
    if not (changes.shop or updated) or any(times.work_point(("now",), changes.now)):
        return set()
    begun = set[Key](map(key_of, changes.actuals))
    if changes.trusts_the_plan:
        now, denied = times.clock.point(changes.now), set(map(key_of, changes.not_started))
        for row in schedule.operations:
            if times.clock.ticks(row.start) < now and (row.job, row.operation) not in denied:
                begun |= {key_of(row)} - denied
    return {key for key in begun if changes.shop or key[0] in updated}


def thawed(job: Job, lots: Lots) -> Job:
    """A step that was frozen as a whole is free once it comes to have lots."""
    steps = [
        step.model_copy(update={"fixed": None})
        if is_frozen(step) and lots.size(job, step)
        else step
        for step in job.operations
    ]
    return job.model_copy(update={"operations": steps})


def with_progress_by_lot(job: Job, lots: Lots) -> Job:
    """A step's count stands for other lots as soon as one more has finished, so it cannot stay."""
    return joined(lots.split(job), job) if lots.are_in(job) else job


def with_begun_lots_sized(job: Job, lots: Lots, begun: set[Key]) -> Job:
    """A lot that has begun keeps its pieces, so a new quantity or size falls to the others."""

    def sized(step: Operation) -> Operation:
        said = {each.lot: each for each in step.lots or ()}
        for number, (first, last) in lots.ranges(job, step).items():
            lot = said.get(number) or Lot.model_construct(lot=number)
            if first < last and (has_begun(lot) or (job.id, LotId.of(step.id, number)) in begun):
                said[number] = lot.model_copy(update={"quantity": tidy(last - first)})
        return step.model_copy(update={"lots": list(said.values())}) if said else step

    if not lots.are_in(job):
        return job
    return job.model_copy(update={"operations": list(map(sized, job.operations))})
