"""From a plan and what has happened since, to a request that stands alone."""

from collections.abc import Iterator
from itertools import islice

from shopsched.solver_ext.replanning.changes import Changes, change_faults
from shopsched.solver_ext.replanning.frozen import Frozen
from shopsched.solver_ext.replanning.machine_state import machine_states
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.rewriting import (
    Document,
    changed_document,
    write_plan,
    write_setups,
)
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.schema.faults import MOST_FAULTS, Fault, InvalidRequest, refusal
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import parse_request

__all__ = ["Changes", "reschedule"]

MOST_WARNINGS = 1000


def reschedule(
    request: Request, schedule: Schedule, changes: Changes, limits: Limits = Limits()
) -> tuple[Request, list[str]]:
    """The request to solve next, and warnings about what could not stay as it was planned.

    `schedule` is one that was made for `request`. Raises InvalidRequest, with pointers into
    `changes`.
    """
    with collector_paused():
        if findings := list(islice(change_faults(request, changes, limits), MOST_FAULTS + 1)):
            raise refusal(findings, changes.model_dump())
        document = changed_document(request, changes)
        new_jobs = _new_jobs(document, changes, limits)
        situation = Situation(request, schedule, changes, new_jobs, limits)
        past = Past(situation)
        if past.faults:
            raise refusal(past.faults, None)
        states = machine_states(situation, past)
        frozen = Frozen(situation, past, states)
        write_plan(document, situation, past, frozen.slots)
        write_setups(document, situation, states, frozen.slots)
        warnings = [*_removal_warnings(situation, past), *past.warnings, *frozen.warnings()]
        if len(warnings) > MOST_WARNINGS:
            warnings[MOST_WARNINGS:] = [f"And {len(warnings) - MOST_WARNINGS:,} more."]
        return _parsed(document, changes, limits), warnings


def _new_jobs(document: Document, changes: Changes, limits: Limits) -> list[Job]:
    """The jobs to add, checked as a shop of their own. The old work has no place yet."""
    if not changes.add_jobs:
        return []
    jobs = [job | {"after": []} for job in document["jobs"][-len(changes.add_jobs) :]]
    alone = document | {"jobs": jobs, "objective": "makespan", "initial_schedule": []}
    return _parsed(alone, changes, limits).jobs


def _parsed(document: Document, changes: Changes, limits: Limits) -> Request:
    try:
        return parse_request(document, limits)
    except InvalidRequest as error:
        raise InvalidRequest(
            Fault(_cause(fault.pointer, document["jobs"], changes), fault.detail)
            for fault in error.faults
        ) from None


def _cause(pointer: str, jobs: list[Document], changes: Changes) -> str:
    """The place in the changes that answers to a place in the new request."""
    first_new = len(jobs) - len(changes.add_jobs)
    match pointer.split("/")[1:]:
        case ["jobs", job, *rest] if int(job) >= first_new:
            return "/".join(["/add_jobs", str(int(job) - first_new), *rest])
        case ["jobs", job, "operations", operation, "fixed", *_] if changes.actuals:
            key = jobs[int(job)]["id"], jobs[int(job)]["operations"][int(operation)]["id"]
            keys = [(actual.job, actual.operation) for actual in changes.actuals]
            return f"/actuals/{keys.index(key)}" if key in keys else "/actuals"
        case ["now" | "objective" | "solver", *_]:
            return pointer
    return ""


def _removal_warnings(situation: Situation, past: Past) -> Iterator[str]:
    removed = set(situation.changes.remove_jobs)
    gone = removed - {job.id for job in situation.changes.add_jobs}
    for job in situation.request.jobs + situation.changes.add_jobs:
        for other in job.after:
            if other in gone and job.id not in gone:
                yield f"Job {job.id} no longer waits for job {other}, which is removed."
    for step, slot in past.slots.items():
        if step.is_removed and slot.end > situation.now:
            yield f"{step.label} is removed while it runs; {slot.machine} is free from `now`."
