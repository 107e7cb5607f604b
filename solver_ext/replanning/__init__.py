"""From a plan and what has happened since, to a request that stands alone.

Claims on the floor are settled by rank: the `Past`, then the user's `Bookings`, then what is
`Held` because it is set up for or frozen. All else is left to the search.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from shopsched.solver_ext.replanning.additions import addition_faults, with_additions
from shopsched.solver_ext.replanning.changes import Changes, Sync
from shopsched.solver_ext.replanning.choices import Decided, involves_choices
from shopsched.solver_ext.replanning.converting import on_clock_of
from shopsched.solver_ext.replanning.faults import (
    ChangeChecks,
    lot_faults,
    plan_faults,
    pointed_into,
    refuse,
    schedule_faults,
)
from shopsched.solver_ext.replanning.interruptions import Interruptions
from shopsched.solver_ext.replanning.lots import newly_begun
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.restating import checked_shop, sync_of
from shopsched.solver_ext.replanning.revising import Document, Revision
from shopsched.solver_ext.replanning.settling import new_request
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.waits import wait_for_removed_lags
from shopsched.solver_ext.replanning.warnings import (
    job_warnings,
    progress_warnings,
    untidy_warnings,
)
from shopsched.solver_ext.replanning.whole_steps import ChangesByLot
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.open_work import no_longer_waiting
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import (
    as_request,
    parse_part,
    parse_request,
    request_document,
)
from shopsched.solver_ext.validation.times import TimeChecks

__all__ = ["Changes", "Sync", "replan", "reschedule"]

MOST_WARNINGS = 1000


class Replan(NamedTuple):
    request: Request
    warnings: list[str]
    sync: Sync | None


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
    return replan(request, schedule, changes, limits)[:2]


def replan(
    request: Request | Mapping[str, Any],
    schedule: Schedule | Mapping[str, Any],
    changes: Changes | Mapping[str, Any],
    limits: Limits = Limits(),
) -> Replan:
    """As `reschedule`, and with what a new `shop` has changed."""
    request = as_request(request, limits)
    if not isinstance(schedule, Schedule):
        schedule = parse_part(Schedule, schedule)
    if not isinstance(changes, Changes):
        changes = parse_part(Changes, changes)
    with collector_paused():
        refuse(schedule_faults(request, schedule), changes)
        warnings = list[str]()
        if changes.shop:
            shop, warnings = checked_shop(changes.shop, request, changes, limits)
            changes = changes.model_copy(update={"shop": shop})
            request, schedule = on_clock_of(shop, request, schedule)
        if changes.add_machines or changes.add_resources:
            refuse(addition_faults(changes.shop or request, changes), changes)
            if changes.shop:
                changes = changes.model_copy(update={"shop": with_additions(changes.shop, changes)})
            else:
                request = with_additions(request, changes)
        if not involves_choices(request, changes):
            return _revised(request, schedule, changes, limits, warnings)
        decided = Decided(request, schedule, changes, TimeChecks(request, limits))
        refuse(decided.faults, changes)
        try:
            new, warnings, sync = _revised(
                decided.request, schedule, decided.changes, limits, warnings, decided
            )
            sync = sync and decided.completed(sync)
            new = _parsed(request_document(decided.restored(new, sync)), decided.changes, limits)
        except InvalidRequest as error:
            raise decided.pointed_back(error) from None
        return Replan(new, warnings, sync)


def _revised(
    request: Request,
    schedule: Schedule,
    changes: Changes,
    limits: Limits,
    warnings: list[str],
    decided: Decided | None = None,
) -> Replan:
    revision = Revision(request, changes, newly_begun(request, schedule, changes, limits))
    refuse(
        ChangeChecks(revision, limits, decided.jobs.values() if decided else ()).faults(), changes
    )
    _check_new_routes(revision, limits, decided)
    by_lot = ChangesByLot(revision, schedule)
    warnings = [*warnings, *by_lot.warnings()]
    try:
        return _replanned(revision, by_lot.changes, schedule, limits, warnings)
    except InvalidRequest as error:
        raise by_lot.pointed_back(error) from None


def _replanned(
    revision: Revision, changes: Changes, schedule: Schedule, limits: Limits, warnings: list[str]
) -> Replan:
    revised = revision.revised(changes)
    refuse(lot_faults(revision, revised), changes)
    situation = Situation(revision, revised, schedule, limits)
    refuse(plan_faults(situation), changes)

    past = Past(situation)
    warnings = [
        *warnings,
        *revision.counts.warnings,
        *wait_for_removed_lags(situation, past.slots),
        *job_warnings(situation, past),
        *untidy_warnings(situation, past),
        *past.warnings,
    ]
    stops = Interruptions(situation, past)
    refuse(stops.faults, changes)
    new, released = new_request(revision, revised, situation, past, stops.parts, limits)
    warnings += [*stops.warnings, *released]
    if situation.algorithm == "ga" and changes.keep != "nothing":
        warnings.append("The algorithm `ga` does not honour `keep`, so open work may move.")
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"And {len(warnings) - MOST_WARNINGS:,} more."]
    warnings += progress_warnings(situation, past)
    return Replan(new, warnings, sync_of(revision.old, revision.stated) if changes.shop else None)


def _check_new_routes(revision: Revision, limits: Limits, decided: Decided | None) -> None:
    """As a shop of their own, since the old work has no place yet."""
    if jobs := revision.rerouted + revision.added:
        jobs = [decided.as_stated(job) for job in jobs] if decided else jobs
        alone = revision.with_jobs([no_longer_waiting(job, awaited_jobs(job)) for job in jobs])
        _parsed(request_document(alone) | {"objective": "makespan"}, revision.changes, limits)


def _parsed(document: Document, changes: Changes, limits: Limits) -> Request:
    try:
        return parse_request(document, limits)
    except InvalidRequest as error:
        raise pointed_into(changes, error, document) from None
