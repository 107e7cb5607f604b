"""Reads what has happened on the floor from a sheet in the columns of our own schedule."""

from collections.abc import Sequence

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.files import File, opened
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.reader import draft_of_actuals
from shopsched.solver_ext.replanning.changes import Actual, Changes
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.schema.values import Many, Part
from shopsched.solver_ext.validation.parsing import parse_part


class _Actuals(Part):
    actuals: Many[Actual]


def with_actuals(
    changes: Changes,
    files: Sequence[File],
    request: Request,
    schedule: Schedule,
    options: ReadOptions,
    limits: Limits,
) -> tuple[Changes, list[str]]:
    """The changes with the actuals of the files, if any. The changes' own actuals come first."""
    if not files:
        return changes, []
    if (shop := changes.shop) and (shop.time_unit, shop.start or request.start) != (
        request.time_unit,
        request.start,
    ):
        raise refusal(
            "The new shop has another `start` or `time_unit` than the sheet of actuals, "
            "which is in the old plan's. Send the actuals first, in a replan of their own."
        )
    actuals, warnings = read_actuals(
        files,
        request,
        schedule,
        changes.now,
        options,
        limits,
        all_begun=not changes.trusts_the_plan,
    )
    stated = set(map(key_of, changes.actuals))
    further = [
        each for each in actuals if stated.isdisjoint((key_of(each), (each.job, each.operation)))
    ]
    return changes.model_copy(update={"actuals": [*changes.actuals, *further]}), warnings


def read_actuals(
    files: Sequence[File],
    request: Request,
    schedule: Schedule,
    now: Point | None = None,
    options: ReadOptions = ReadOptions(),
    limits: Limits = Limits(),
    *,
    all_begun: bool = False,
) -> tuple[list[Actual], list[str]]:
    """The rows that differ from the plan, and the warnings. Raises InvalidRequest.

    With `now`, a planned end that has yet to come is not taken for a fact. With `all_begun`, a row
    that starts before `now` counts even if it is as planned.
    """
    budget = CellBudget(limits)
    found = opened(files, options, limits, budget)
    if not found.grids:
        raise refusal(
            "The file is no table of actuals, with a job, an operation and a start a row."
        )
    draft = draft_of_actuals(found.grids, (request, schedule), now, options, budget, all_begun)
    actuals = draft.parsed(lambda: parse_part(_Actuals, draft.document)).actuals
    return actuals, found.warnings + draft.warnings
