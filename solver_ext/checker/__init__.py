"""Checks anyone's schedule against a request, and scores it.

It reads the request for itself. With the code that makes schedules it shares only the clock, the
calendars and the count of open pieces, so a mistake there does not repeat here.
"""

from collections import Counter
from collections.abc import Mapping
from itertools import groupby
from operator import attrgetter
from typing import Any

from shopsched.solver_ext.checker import material_rules, own_rules, resource_rules
from shopsched.solver_ext.checker.choices import Choices, parted
from shopsched.solver_ext.checker.claims import ClaimedSchedule, read_claims
from shopsched.solver_ext.checker.flow_rules import Flow
from shopsched.solver_ext.checker.kept_rules import Kept
from shopsched.solver_ext.checker.machine_rules import Sequence
from shopsched.solver_ext.checker.matching import Matching
from shopsched.solver_ext.checker.placed import PlacedRows
from shopsched.solver_ext.checker.queues import Queues
from shopsched.solver_ext.checker.scores import IdleScore, Score
from shopsched.solver_ext.checker.verdict import MOST_OF_A_KIND, Verdict, Violation, capped
from shopsched.solver_ext.schema.keys import Key, key_of
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.open_work import without_skipped
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import as_request

__all__ = ["BrokenScheduleError", "Verdict", "Violation", "check", "vouched_for"]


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
        broken, misses, score = _findings(request, claims)
    by_rule = groupby(misses, attrgetter("rule"))
    found = broken + [miss for _, same in by_rule for miss in capped(same)]
    return Verdict(
        feasible=not found,
        violations=found,
        objective=score.objective if score else None,
        metrics=score.metrics if score else {},
    )


def vouched_for(request: Request, schedule: Schedule) -> Schedule:
    """Every schedule of our own making passes through here on its way out.

    It may break no rule, and has to own up to exactly what it misses.
    """
    with collector_paused():
        broken, misses, _ = _findings(request, schedule)
    if broken:
        raise BrokenScheduleError(broken[0].detail)
    found, declared = Counter(map(_gist, misses)), Counter(map(_gist, schedule.violations))
    if untrue := declared - found:
        raise BrokenScheduleError(
            f"It declares {min(untrue, key=str)}, and misses {list(found)[:5]}."
        )
    # Like a verdict, it need list only so many of each kind.
    listed = Counter(violation.rule for violation in schedule.violations)
    for miss in misses:
        if found[_gist(miss)] > declared[_gist(miss)] and listed[miss.rule] < MOST_OF_A_KIND:
            raise BrokenScheduleError(f"It does not declare this: {miss.detail}")
    if schedule.feasible != (not misses) or (misses and schedule.optimal):
        raise BrokenScheduleError(f"`feasible` or `optimal` is wrong for {len(misses)} misses.")
    return schedule


def _findings(
    request: Request, claims: Schedule | ClaimedSchedule
) -> tuple[list[Violation], list[Violation], Score | None]:
    """The rules that are broken, the limits that are missed, and the score if it has one."""
    listed = {each.job for each in claims.skipped or ()}
    choices = Choices(request, claims.operations, listed)
    skipped = choices.declined | (listed if request.materials else set())
    lacking = list(material_rules.skipping(choices.request, skipped, choices.declined))
    request = without_skipped(choices.request, skipped)
    if not request.jobs:
        broken = Matching(request, claims.operations).faults + _hard(lacking)
        idle = IdleScore(choices.skip_cost) if choices.declined else None
        return broken + (capped(idle.misstated(claims)) if idle else []), _soft(lacking), idle
    plan = PlacedRows(request, claims.operations)
    lacking += material_rules.stocks(plan, claims.purchases)
    flow, queues = Flow(plan), Queues(plan)
    sequence = Sequence(plan, queues)
    broken = [*plan.unplaced, *own_rules.broken(plan), *flow.broken(), *queues.broken()]
    taken = resource_rules.Reservations(plan, queues, sequence) if request.resources else None
    kept = Kept(plan, queues, sequence, flow)
    broken += [*sequence.broken(), *resource_rules.broken(plan, queues, sequence, taken)]
    broken += kept.broken()
    broken += [*capped(parted(plan)), *capped(choices.misstated())]
    score = Score(plan, queues, sequence, choices) if plan.is_whole else None
    broken += capped(score.misstated(claims)) if score else []
    misses = [*kept.misses(taken), *_soft(lacking), *sequence.misses(), *flow.misses()]
    return broken + _hard(lacking), misses, score


def _hard(found: list[Violation]) -> list[Violation]:
    return capped(each for each in found if each.amount is None)


def _soft(found: list[Violation]) -> list[Violation]:
    return [each for each in found if each.amount is not None]


def _gist(miss: Violation) -> tuple[str, Key, float]:
    return miss.rule, key_of(miss), round(miss.amount or 0, 6)
