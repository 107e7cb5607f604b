"""Checks what `routes`, `skip_cost` and `same_machine_as` mean."""

from collections.abc import Iterator

from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.choices import all_routes, is_settled, on_route
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.jobs import Job, Route
from shopsched.solver_ext.schema.precedence import awaited_jobs, steps_followed
from shopsched.solver_ext.schema.same_machine import machine_groups, machines_listed
from shopsched.solver_ext.schema.values import LONGEST_ID


def route_faults(path: Path, job: Job, routes: list[Route]) -> Iterator[Finding]:
    if job.operations:
        yield (*path, "routes"), "give operations or routes, not both"
    for number, first in repeats([route.id for route in routes]):
        yield (*path, "routes", number, "id"), f"the job's route number {first + 1} has the same id"
    first_use: dict[str | None, int] = {}
    for number, route in enumerate(routes):
        for position, step in enumerate(route.operations):
            place = (*path, "routes", number, "operations", position, "id")
            if len(step.id or "") > LONGEST_ID:
                yield place, "give it an id, as one that is made of its route's would be too long"
            other = routes[first_use.setdefault(step.id, number)]
            if other.id != route.id:
                yield place, f"route {other.id} has a step with the same id"
    settled = [n for n, route in enumerate(routes) if any(map(is_settled, route.operations))]
    for number in settled[1:]:
        name = routes[settled[0]].id
        detail = f"route {name} has work that has begun or is booked too, and a job takes only one"
        yield (*path, "routes", number), detail


def skipping_faults(jobs: list[Job]) -> Iterator[Finding]:
    """A job that has to be made needs a route that waits for none that may be left out."""
    optional = {job.id for job in jobs if job.skip_cost is not None}
    for number, job in enumerate(jobs) if optional else ():
        if job.skip_cost is None:
            risks = [awaited_jobs(on_route(job, route)) & optional for route in all_routes(job)]
            if all(risks):
                detail = (
                    f"it comes after {listed(sorted(risks[0]))}, which may be left out, "
                    "so it needs a skip_cost too"
                )
                yield ("jobs", number, "skip_cost"), detail


def same_machine_faults(path: Path, job: Job) -> Iterator[Finding]:
    steps = job.operations
    position = {step.id or "": at for at, step in enumerate(steps)}
    for at, step in enumerate(steps):
        name, place = step.same_machine_as, (*path, "operations", at, "same_machine_as")
        if name is not None and name not in position:
            says = f"which is no step of this job{Names(position).hint(name)}"
            yield place, f"same_machine_as names {quoted(name)}, {says}"
        elif name is not None and position[name] >= at and not _follows(job, at, position[name]):
            yield place, f"same_machine_as names {quoted(name)}, which is no earlier step"
    for group in machine_groups(steps):
        members = [at for at in group if machines_listed(steps[at])]
        if members and not set.intersection(*(set(machines_listed(steps[at])) for at in members)):
            last = max(at for at in group if steps[at].same_machine_as)
            names = listed([steps[at].id or "" for at in members])
            detail = f"same_machine_as cannot be kept: steps {names} have no machine in common"
            yield (*path, "operations", last, "same_machine_as"), detail


def _follows(job: Job, step: int, other: int) -> bool:
    followed = steps_followed(job)
    reached = list(followed[step])
    for each in reached:
        reached += [at for at in followed[each] if at not in reached]
    return other in reached


def shared_machine_faults(routes: Routes, fixed: FixedWork) -> Iterator[Finding]:
    """Of open work: bookings that part a group, and groups of which no machine can run all."""
    row_of = {operation: row for row, operation in enumerate(fixed.operation.tolist())}
    for group in routes.machine_groups:
        rows = sorted(
            (row_of[s] for s in group if s in row_of),
            key=lambda row: (not fixed.pins.is_fact[row], fixed.pins.fixed[row].provisional),
        )
        faults = [each for row in rows[1:] for each in _parted(routes, fixed, rows[0], row)]
        yield from faults
        free = [step for step in group if step not in row_of]
        able = [_usable_machines(routes, step) for step in free]
        if faults or not all(able) or not free:
            continue
        if rows and (
            unable := [
                s for s, m in zip(free, able, strict=True) if fixed.machine[rows[0]] not in m
            ]
        ):
            name = routes.machine_ids[fixed.machine[rows[0]]]
            says = f"{routes.describe(unable[0])} has to run there too, and cannot"
            detail = f"it is fixed on {name}, but by same_machine_as {says}"
            yield fixed.pins.path(rows[0], "machine"), detail
        elif not set.intersection(*able):
            names = listed([routes.operation_ids[step] for step in group])
            detail = f"same_machine_as cannot be kept: no machine can run all of steps {names}"
            yield (*routes.path(group[-1]), "same_machine_as"), detail


def _usable_machines(routes: Routes, step: int) -> set[int]:
    options = slice(*routes.option_first[step : step + 2])
    return set(routes.option_machine[options][routes.option_fits[options]].tolist())


def _parted(routes: Routes, fixed: FixedWork, first: int, row: int) -> Iterator[Finding]:
    where, both_queue = (
        routes.machine_ids[fixed.machine[first]],
        fixed.pins.takes_time[[first, row]],
    )
    says = f"by same_machine_as it runs with {routes.describe(fixed.operation[first])}, on"
    if fixed.machine[row] != fixed.machine[first]:
        yield fixed.pins.path(row, "machine"), f"{says} {where}"
    elif both_queue.all() and fixed.station[row] != fixed.station[first]:
        yield (
            fixed.pins.path(row, "station"),
            f"{says} station {fixed.station[first] + 1} of {where}",
        )
