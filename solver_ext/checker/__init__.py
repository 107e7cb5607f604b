"""Checks anyone's schedule against a request, and scores it.

It reads the request for itself. With the code that makes schedules it shares only the clock and
the calendars, so a mistake there does not repeat here.
"""

from collections.abc import Mapping
from typing import Any

from shopsched.solver_ext.checker import job_rules, machine_rules, scores
from shopsched.solver_ext.checker.claims import read_claims
from shopsched.solver_ext.checker.placed import PlacedRows
from shopsched.solver_ext.checker.verdict import Verdict, Violation, capped
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import as_request

__all__ = ["Verdict", "Violation", "check", "vouched_for"]


class BrokenScheduleError(RuntimeError):
    """The checker has refused a schedule of ours. That is a bug, never the request's fault."""


def check(
    request: Request | Mapping[str, Any],
    schedule: Schedule | Mapping[str, Any],
    limits: Limits = Limits(),
) -> Verdict:
    """Every rule that a schedule breaks, and its objective.

    A row needs only `job`, `operation`, `machine` and `start`. Whatever else the schedule states
    is verified. Raises InvalidRequest, with pointers into the schedule, if it cannot be read.
    """
    request = as_request(request, limits)
    with collector_paused():
        claims = (
            schedule if isinstance(schedule, Schedule) else read_claims(request, schedule, limits)
        )
        plan = PlacedRows(request, claims.operations)
        sequence = machine_rules.Sequence(plan)
        found = [*plan.unplaced, *job_rules.broken(plan), *sequence.broken()]
        if not plan.is_whole:
            return Verdict(feasible=False, violations=found, objective=None, metrics={})
        score = scores.Score(plan, sequence.setup)
        found += capped(score.misstated(claims))
    return Verdict(
        feasible=not found, violations=found, objective=score.objective, metrics=score.metrics
    )


def vouched_for(request: Request, schedule: Schedule) -> Schedule:
    """Every schedule of our own making passes through here on its way out."""
    if violations := check(request, schedule).violations:
        raise BrokenScheduleError(violations[0].detail)
    return schedule
