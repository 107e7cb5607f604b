"""Checks what a well-shaped request means, one part at a time."""

from collections.abc import Iterator

from shopsched.solver_ext.schema.faults import Finding, listed, repeats
from shopsched.solver_ext.schema.lasting import LastingLimits
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.schema.request import GA_FIELDS, Request, Solver
from shopsched.solver_ext.validation.jobs import JobChecks
from shopsched.solver_ext.validation.lots import too_many_lots
from shopsched.solver_ext.validation.materials import material_faults
from shopsched.solver_ext.validation.paper import beyond_the_ga
from shopsched.solver_ext.validation.plant import PlantChecks
from shopsched.solver_ext.validation.times import TimeChecks
from shopsched.solver_ext.validation.transport import transport_faults


def consistency_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    times = TimeChecks(request, limits)
    yield from times.clock_faults
    yield from times.work_point(("now",), request.now)
    yield from _objective_faults(request, limits)
    yield from _solver_faults(request, limits)
    plant = PlantChecks(request, times, limits)
    yield from plant.faults()
    yield from material_faults(request.materials, times)
    yield from transport_faults(request, times, plant, limits)
    if excess := too_many_lots(request.jobs, Lots(request), limits):
        yield ("jobs",), excess
    else:
        yield from JobChecks(request, times, plant).faults()


def _objective_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    if not (request.jobs or isinstance(limits, LastingLimits)):
        yield ("jobs",), "jobs must not be empty"
        return
    counted = [name for name, weight in request.objective_weights.items() if weight]
    if not counted:
        yield ("objective",), "at least one weight of the objective must be above 0"
    needing = [name for name in counted if OBJECTIVES[name].needs_due_dates]
    is_undated = all(job.due is None and job.due_window is None for job in request.jobs)
    if needing and is_undated and not isinstance(limits, LastingLimits):
        detail = f"{listed(needing)} cannot be measured, as no job has a due or a due_window"
        yield ("objective",), detail


def _solver_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    solver = request.solver
    for field in ("time_limit", "replications", "threads"):
        if (getattr(solver, field) or 0) > (limit := getattr(limits, field)):
            yield ("solver", field), f"{field} is above the limit of {limit:,g}"
    if solver.algorithm != "ga":
        for field in GA_FIELDS:
            if getattr(solver, field) != Solver.model_fields[field].default:
                hint = 'set "algorithm": "ga", or leave it out, as hybrid tunes itself'
                yield ("solver", field), f"{field} belongs to the algorithm ga: {hint}"
        return
    yield from beyond_the_ga(request)
    operations = sum(len(job.operations) for job in request.jobs)
    largest = min(limits.population_size, limits.genes // max(1, operations))
    if solver.population_size > largest:
        detail = f"population_size is above the limit of {largest:,} for {operations:,} operations"
        yield ("solver", "population_size"), detail
    if solver.elites >= solver.population_size:
        yield ("solver", "elites"), f"elites ({solver.elites}) must be below population_size"
    if isinstance(solver.decoder, list):
        for position, _ in repeats(solver.decoder):
            yield ("solver", "decoder", position), f"{solver.decoder[position]} is listed twice"
