"""Turns a timetable into the schedule that a user reads."""

from typing import Any

import numpy as np

from shopsched.solver_ext.objectives.metrics import Outcome, metrics, objective_value, tidy
from shopsched.solver_ext.report.lateness import EmptyShop, explain_lateness
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.schedule import Move, Schedule, ScheduledJob, ScheduledOperation
from shopsched.solver_ext.tools.arrays import Ticks
from shopsched.solver_ext.worktime.clock import Clock


def build_schedule(
    timetable: Timetable,
    empty_shop: EmptyShop,
    lower_bound: float | None,
    optimal: bool,
    final: bool,
) -> Schedule:
    request = timetable.routes.request
    every_job = np.ones(len(timetable.completion), bool)
    values = metrics(
        Outcome(
            timetable.routes, timetable.completion, every_job, timetable.option, timetable.setup
        )
    )
    objective = objective_value(request, values)
    if lower_bound is not None:
        lower_bound = objective if optimal else min(tidy(float(lower_bound)), objective)
    rows = _operations(timetable)
    return Schedule.model_construct(
        objective=objective,
        lower_bound=lower_bound,
        optimal=bool(optimal),
        final=final,
        metrics=values,
        operations=rows,
        jobs=_jobs(timetable, empty_shop),
        moved=_moves(timetable, rows) if request.minimize_changes else None,
    )


def _units(clock: Clock, ticks: Ticks) -> list[float]:
    return list((ticks / clock.per_unit).tolist())


def _dates(clock: Clock, ticks: Ticks) -> list[str | None]:
    return [None] * len(ticks) if clock.origin is None else clock.many_iso(ticks)


def _operations(timetable: Timetable) -> list[ScheduledOperation]:
    routes, clock = timetable.routes, timetable.routes.clock
    has_setup = timetable.setup > 0
    setup_start = timetable.setup_start[has_setup]
    columns = (  # in the order of a row's fields
        routes.operation_job_ids,
        routes.operation_ids,
        map(routes.machine_ids.__getitem__, timetable.machine.tolist()),
        _units(clock, timetable.start),
        _units(clock, timetable.end),
        _units(clock, timetable.setup),
        _spread(_units(clock, setup_start), has_setup),
        _dates(clock, timetable.start),
        _dates(clock, timetable.end),
        _spread(_dates(clock, setup_start), has_setup),
        routes.operation_names,
        _spread(True, routes.is_fixed),
    )
    return list(map(ScheduledOperation, *columns))


def _spread(values: object, where: np.ndarray) -> list[Any]:
    """A column with the values at the marked places, and None elsewhere."""
    column = np.full(len(where), None)
    column[where] = values
    return list(column)


def _jobs(timetable: Timetable, empty_shop: EmptyShop) -> list[ScheduledJob]:
    routes, clock, completion = timetable.routes, timetable.routes.clock, timetable.completion
    return list(
        map(
            ScheduledJob,
            routes.job_number,
            _units(clock, completion),
            _units(clock, np.maximum(routes.opens - completion, 0)),
            _units(clock, np.maximum(completion - routes.due, 0)),
            _dates(clock, completion),
            map(explain_lateness(timetable, empty_shop).get, range(len(completion))),
        )
    )


def _moves(timetable: Timetable, rows: list[ScheduledOperation]) -> list[Move]:
    routes, clock = timetable.routes, timetable.routes.clock
    moves = []
    for planned in routes.request.initial_schedule:
        row = rows[routes.operation_number[planned.job, planned.operation]]
        old = planned.machine, clock.units(clock.point(planned.start))
        if old != (row.machine, row.start):
            moves.append(Move(row.job, row.operation, *old, row.machine, row.start))
    return moves
