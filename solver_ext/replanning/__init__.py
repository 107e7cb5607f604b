"""From a plan and what has happened since, to a request that stands alone.

Claims on the floor are settled by rank: the `Past`, then the user's `Bookings`, then what is
`Held` because it is set up for or frozen. All else is left to the search.
"""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from shopsched.solver_ext.replanning.bookings import Bookings
from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.replanning.faults import (
    ChangeChecks,
    pointer_into,
    schedule_faults,
    station_faults,
)
from shopsched.solver_ext.replanning.held import Held
from shopsched.solver_ext.replanning.interruptions import Interruptions
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.revising import Document, revised, revised_document
from shopsched.solver_ext.replanning.rewriting import Rewriting
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.stations import Stations
from shopsched.solver_ext.replanning.waits import wait_for_removed_lags
from shopsched.solver_ext.replanning.warnings import job_warnings, untidy_warnings
from shopsched.solver_ext.schema.faults import MOST_FAULTS, Fault, Finding, InvalidRequest, refusal
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import as_request, parse_part, parse_request

__all__ = ["Changes", "reschedule"]

MOST_WARNINGS = 1000


def reschedule(
    request: Request | Mapping[str, Any],
    schedule: Schedule | Mapping[str, Any],
    changes: Changes | Mapping[str, Any],
    limits: Limits = Limits(),
) -> tuple[Request, list[str]]:
    """The request to solve next, and warnings about what could not stay as it was planned.

    `schedule` is one that was made for `request`, and `changes` says what has happened since.
    Each may be a JSON document. Raises `InvalidRequest`, with pointers into `changes`.
    """
    request = as_request(request, limits)
    if not isinstance(schedule, Schedule):
        schedule = parse_part(Schedule, schedule)
    if not isinstance(changes, Changes):
        changes = parse_part(Changes, changes)
    with collector_paused():
        _refuse(schedule_faults(request, schedule), changes)
        _refuse(ChangeChecks(request, changes, limits).faults(), changes)
        shop = revised(request, changes)
        document = revised_document(shop, changes)
        situation = Situation(
            request, shop, _new_jobs(document, changes, limits), schedule, changes, limits
        )
        _refuse(station_faults(situation), changes)

        past = Past(situation)
        warnings = [
            *wait_for_removed_lags(situation, past.slots),
            *job_warnings(situation, past),
            *untidy_warnings(situation, past),
            *past.warnings,
        ]
        stops = Interruptions(situation, past)
        bookings = Bookings(situation, past)
        _refuse([*stops.faults, *bookings.faults], changes)
        stations = Stations(situation, past.slots | stops.parts)
        held = Held(situation, past, bookings, stations, stops.parts)
        warnings += [*stops.warnings, *held.warnings()]
        if situation.algorithm == "ga" and changes.keep != "nothing":
            warnings.append("The algorithm `ga` does not honour `keep`, so open work may move.")

        rewriting = Rewriting(situation, past, held.slots, stops.parts)
        rewriting.write_plan(document)
        rewriting.write_waits(document)
        rewriting.write_setups(document, stations)
        if len(warnings) > MOST_WARNINGS:
            warnings[MOST_WARNINGS:] = [f"And {len(warnings) - MOST_WARNINGS:,} more."]
        return _parsed(document, changes, limits), warnings


def _refuse(findings: Iterable[Finding], changes: Changes) -> None:
    if found := list(islice(findings, MOST_FAULTS + 1)):
        raise refusal(found, changes.model_dump())


def _new_jobs(document: Document, changes: Changes, limits: Limits) -> list[Job]:
    """The jobs to add, checked as a shop of their own. The old work has no place yet."""
    if not changes.add_jobs:
        return []
    jobs = [
        job | {"after": [], "operations": [each | {"after": None} for each in job["operations"]]}
        for job in document["jobs"][-len(changes.add_jobs) :]
    ]
    parsed = _parsed(document | {"jobs": jobs, "objective": "makespan"}, changes, limits).jobs
    return [
        job.model_copy(
            update={
                "operations": [
                    each.model_copy(update={"id": numbered.id})
                    for each, numbered in zip(job.operations, alone.operations, strict=True)
                ]
            }
        )
        for job, alone in zip(changes.add_jobs, parsed, strict=True)
    ]


def _parsed(document: Document, changes: Changes, limits: Limits) -> Request:
    try:
        return parse_request(document, limits)
    except InvalidRequest as error:
        raise InvalidRequest(
            Fault(pointer_into(changes, fault.pointer, document["jobs"]), fault.detail)
            for fault in error.faults
        ) from None
