"""Turns a timetable into the schedule that a user reads."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from shopsched.solver_ext.model.clock import Clock
from shopsched.solver_ext.model.lateness import EmptyShop, explain_lateness
from shopsched.solver_ext.model.objective import metrics, objective_value, tidy
from shopsched.solver_ext.model.schedule import Move, Schedule, ScheduledJob, ScheduledOperation
from shopsched.solver_ext.model.shop import Ticks
from shopsched.solver_ext.model.timetable import Timetable


def build_schedule(
    timetable: Timetable,
    empty_shop: EmptyShop,
    lower_bound: float | None,
    optimal: bool,
    final: bool,
) -> Schedule:
    request = timetable.routes.request
    values = metrics(timetable.routes, timetable.completion, int(timetable.setup.sum()))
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


def _dates(clock: Clock, ticks: Ticks) -> Iterable[str | None]:
    return repeat(None) if clock.origin is None else clock.many_iso(ticks)


def _operations(timetable: Timetable) -> list[ScheduledOperation]:
    routes, clock = timetable.routes, timetable.routes.clock
    rows = list(
        map(
            ScheduledOperation,
            [job.id for job in routes.request.jobs for _ in job.operations],
            [operation.id or "" for operation in routes.operations],
            map(routes.machine_ids.__getitem__, timetable.machine.tolist()),
            _units(clock, timetable.start),
            _units(clock, timetable.end),
            _units(clock, timetable.setup),
        )
    )
    for row, operation in zip(rows, routes.operations, strict=True):
        row.name, row.fixed = operation.name, operation.fixed is not None or None
    with_setup = np.flatnonzero(timetable.setup)
    setup_start = timetable.setup_start[with_setup]
    for number, start in zip(with_setup.tolist(), _units(clock, setup_start), strict=True):
        rows[number].setup_start = start
    if clock.origin is not None:
        times = np.stack([timetable.start, timetable.end, timetable.setup_start], axis=1)
        dates = iter(clock.many_iso(times.ravel()))
        for row, start_at, end_at, setup_start_at in zip(rows, dates, dates, dates, strict=True):
            row.start_at, row.end_at = start_at, end_at
            row.setup_start_at = setup_start_at if row.setup else None
    return rows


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
