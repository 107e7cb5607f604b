"""Turns a timetable into the schedule that a user reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.columns.waits import first_lot_done
from shopsched.solver_ext.objectives.metrics import Outcome, metrics, objective_value, tidy
from shopsched.solver_ext.report.changes import disturbance, moves
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.lateness import explain_lateness
from shopsched.solver_ext.report.misses import MissReport
from shopsched.solver_ext.report.supplies import Supplies
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.report.warnings import (
    warnings_about_attributes,
    warnings_about_fixed_work,
    warnings_about_locations,
    warnings_about_transfers,
)
from shopsched.solver_ext.schema.jobs import EarlierPart
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.schedule import (
    Kept,
    Schedule,
    ScheduledJob,
    ScheduledOperation,
    ScheduledPart,
    Taken,
)
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import NONE, Ticks, grouped, indices
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.relays import Relay, stints_of


def build_schedule(
    timetable: Timetable,
    empty_shop: EmptyShop,
    lower_bound: float | None,
    optimal: bool,
    final: bool,
    proves: bool,
) -> Schedule:
    routes, request = timetable.routes, timetable.routes.request
    every_job = np.ones(len(timetable.completion), bool)
    crews = timetable.work, timetable.setups.crew
    counted = timetable.option, timetable.setup, timetable.head, *crews
    values = metrics(Outcome(routes, timetable.completion, every_job, *counted))
    objective = objective_value(request, values)
    supplies = Supplies(timetable)
    misses, purchases = MissReport(timetable, empty_shop, supplies), supplies.purchases()
    violations = misses.violations()
    optimal = bool(optimal) and not violations
    if lower_bound is not None:
        lower_bound = objective if optimal else min(tidy(float(lower_bound)), objective)
    rows, planned = _operations(timetable), request.initial_schedule
    for step, drawn in supplies.of_operation.items():
        rows[step].supplies = drawn
    return Schedule.model_construct(
        objective=objective,
        lower_bound=lower_bound,
        optimal=optimal,
        final=final,
        feasible=not violations,
        violations=violations,
        warnings=[
            *misses.warnings(proves=proves),
            *supplies.warnings(purchases),
            *warnings_about_attributes(routes),
            *warnings_about_locations(routes),
            *warnings_about_transfers(timetable),
            *warnings_about_fixed_work(timetable),
        ],
        metrics=values,
        operations=rows,
        jobs=_jobs(timetable, empty_shop, supplies),
        purchases=purchases or None,
        moved=moves(request, rows) if request.keep or request.minimize_changes else None,
        changes=disturbance(request, planned, rows) if planned else None,
    )


def _units(clock: Clock, ticks: Ticks) -> list[float]:
    return list((ticks / clock.per_unit).tolist())


def _dates(clock: Clock, ticks: Ticks) -> list[str | None]:
    return [None] * len(ticks) if clock.origin is None else clock.many_iso(ticks)


def _operations(timetable: Timetable) -> list[ScheduledOperation]:
    routes, clock = timetable.routes, timetable.routes.clock
    has_setup = timetable.setup > 0
    setup_start = timetable.setups.start[has_setup]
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
    rows = list(map(ScheduledOperation, *columns))
    for field, steps, values in _rare_fields(timetable):
        for step, value in zip(steps.tolist(), values, strict=True):
            setattr(rows[step], field, value)
    for step, lot in routes.lots.items():
        row = rows[step]
        (row.operation, row.lot), row.quantity = step_and_lot(lot.id), lot.quantity
    return rows


def _rare_fields(timetable: Timetable) -> Iterator[tuple[str, np.ndarray, Iterable[object]]]:
    """Each with the operations that have it, and their values."""
    routes, clock, setups = timetable.routes, timetable.routes.clock, timetable.setups
    steps = np.flatnonzero((timetable.queue != NONE) & (routes.stations[timetable.machine] > 1))
    yield "station", steps, (timetable.station[steps] + 1).tolist()
    loaded = np.flatnonzero(timetable.is_loaded)
    for _, at in grouped(timetable.machine[loaded]):
        load = np.unique(timetable.start[loaded[at]], return_inverse=True)[1]
        yield "load", loaded[at], (load + 1).tolist()
    if routes.staff.resources:
        steps, taken = np.flatnonzero(timetable.crew.astype(bool)), cache(_taken)
        yield "resources", steps, map(list, map(taken, timetable.crew[steps]))
        is_relay = np.array([isinstance(crew, Relay) for crew in timetable.crew[steps]], bool)
        steps = steps[routes.demands.has_stints[timetable.option[steps]] | is_relay]
        yield "resources", steps, _stints(timetable, steps)
        steps = np.flatnonzero(setups.crew.astype(bool))
        yield "setup_resources", steps, map(list, map(taken, setups.crew[steps]))
        yield "setup_end", steps, _units(clock, setups.end[steps])
        yield "setup_end_at", steps, _dates(clock, setups.end[steps])
    yield from _transport_fields(timetable)
    yield from _kept_fields(timetable)
    parts = {step: done for step, done in routes.parts.items() if done}
    yield "parts", indices(parts), ([_part(clock, each) for each in it] for it in parts.values())
    yield "metadata", indices(routes.metadata), routes.metadata.values()


def _transport_fields(timetable: Timetable) -> Iterator[tuple[str, np.ndarray, Iterable[object]]]:
    """Of the parts that travel to an operation, a row tells of the one that is there last."""
    routes, (before, after) = timetable.routes, timetable.flat.arcs.pairs
    if routes.locations is None:
        return
    arc = np.flatnonzero(timetable.trips)
    sender, trip = before[arc], timetable.trips[arc]
    done = first_lot_done(routes, timetable.work.only(sender), timetable.option[sender])
    leaves = done + routes.lag[sender]
    order = np.argsort(leaves + trip, kind="stable")  # the last assignment to a row stands
    steps, origin = after[arc[order]], timetable.machine[sender[order]]
    yield "transport", steps, _units(routes.clock, trip[order])
    yield "transport_start", steps, _units(routes.clock, leaves[order])
    yield "transport_from", steps, map(routes.locations.names.__getitem__, origin.tolist())


def _stints(timetable: Timetable, steps: np.ndarray) -> Iterator[list[Taken]]:
    """A stint that is handed over ends with the last work in it."""
    routes, units = timetable.routes, timetable.routes.clock.units
    legs, whose = timetable.work.only(steps).legs()
    end, handed = legs.end.copy(), np.flatnonzero(np.diff(whose) == 0)
    for working, at in legs.only(handed).by_working_time(routes):
        span, _, stops = working.pieces(legs.start[handed[at]], legs.end[handed[at]])
        end[handed[at[span]]] = stops
    pieces = list(zip(legs.start.tolist(), end.tolist(), legs.crew, strict=True))
    for _, at in grouped(whose):
        stints = stints_of(pieces[at[0] : at[-1] + 1])
        yield [
            Taken(name, n / MILLION, units(since), units(until)) for name, n, since, until in stints
        ]


def _kept_fields(timetable: Timetable) -> Iterator[tuple[str, np.ndarray, Iterable[object]]]:
    clock = timetable.routes.clock
    steps = np.flatnonzero(timetable.flat.kept.blocks[timetable.machine])
    yield "leaves", steps, _units(clock, timetable.leaves[steps])
    yield "leaves_at", steps, _dates(clock, timetable.leaves[steps])
    kept: dict[int, list[Kept]] = defaultdict(list)
    dates = _dates(clock, np.array([span.until for _, span in timetable.kept], np.int64))
    for (tool, span), until_at in zip(timetable.kept, dates, strict=True):
        since, until = clock.units(span.since), clock.units(span.until)
        kept[span.owner].append(Kept(tool, span.amount / MILLION, since, until, until_at))
    yield "kept", indices(kept), kept.values()


def _taken(crew: Crew) -> list[Taken]:
    return [Taken(name, amount / MILLION) for name, amount in crew]


def _part(clock: Clock, part: EarlierPart) -> ScheduledPart:
    start, end = clock.point(part.start), clock.closing(part.end)
    return ScheduledPart(part.machine, clock.units(start), clock.units(end))


def _spread(values: object, where: np.ndarray) -> list[Any]:
    """A column with the values at the marked places, and None elsewhere."""
    column = np.full(len(where), None)
    column[where] = values
    return list(column)


def _jobs(timetable: Timetable, empty_shop: EmptyShop, supplies: Supplies) -> list[ScheduledJob]:
    routes, clock, completion = timetable.routes, timetable.routes.clock, timetable.completion
    return list(
        map(
            ScheduledJob,
            routes.job_number,
            _units(clock, completion),
            _units(clock, np.maximum(routes.opens - completion, 0)),
            _units(clock, np.maximum(completion - routes.due, 0)),
            _dates(clock, completion),
            map(explain_lateness(timetable, empty_shop, supplies).get, range(len(completion))),
            [job.metadata for job in routes.request.jobs],
        )
    )
