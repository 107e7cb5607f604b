"""Checks what a well-shaped request means, one part at a time."""

from collections.abc import Iterator

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.setups import named_families
from shopsched.solver_ext.schema.faults import Finding, Names, Path, listed, quoted, repeats
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.schema.request import GA_FIELDS, Machine, Request, Setups, Solver
from shopsched.solver_ext.validation.jobs import JobChecks
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.times import TimeChecks
from shopsched.solver_ext.worktime.clock import is_bare_date, is_moment


def consistency_faults(request: Request, limits: Limits) -> Iterator[Finding]:
    times = TimeChecks(request, limits)
    yield from times.clock_faults
    yield from times.work_point(("now",), request.now)
    yield from _objective_faults(request)
    yield from _solver_faults(request, limits)
    yield from _calendar_faults(request)
    yield from _machine_faults(request, times, limits)
    yield from JobChecks(request, times).faults()


def _objective_faults(request: Request) -> Iterator[Finding]:
    counted = [name for name, weight in request.objective_weights.items() if weight]
    if not counted:
        yield ("objective",), "at least one weight of the objective must be above 0"
    needing = [name for name in counted if OBJECTIVES[name].needs_due_dates]
    if needing and all(job.due is None and job.due_window is None for job in request.jobs):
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
    operations = sum(len(job.operations) for job in request.jobs)
    largest = min(limits.population_size, limits.genes // operations)
    if solver.population_size > largest:
        detail = f"population_size is above the limit of {largest:,} for {operations:,} operations"
        yield ("solver", "population_size"), detail
    if solver.elites >= solver.population_size:
        yield ("solver", "elites"), f"elites ({solver.elites}) must be below population_size"
    if isinstance(solver.decoder, list):
        for position, _ in repeats(solver.decoder):
            yield ("solver", "decoder", position), f"{solver.decoder[position]} is listed twice"


def _calendar_faults(request: Request) -> Iterator[Finding]:
    if request.start is None and any(machine.calendar for machine in request.machines or ()):
        yield ("start",), "start is missing: a calendar needs the date-time of time 0"
    for name, calendar in request.calendars.items():
        if not any(shift.days for shift in calendar.shifts):
            users = [machine.id for machine in request.machines or () if machine.calendar == name]
            stopped = f", so nothing could run on {listed(users)}" if users else ""
            detail = f"it has no working time{stopped}{_jobs_needing(request, set(users))}"
            yield ("calendars", name, "shifts"), detail
        for position, shift in enumerate(calendar.shifts):
            if shift.from_.startswith("24"):
                path = ("calendars", name, "shifts", position, "from")
                yield path, "a shift cannot begin at 24:00; write 00:00 and the next day"
        for position, day in enumerate(calendar.holidays):
            if not (is_bare_date(day) and is_moment(day)):
                detail = f"holiday {quoted(day)} is not a date such as 2027-01-01"
                yield ("calendars", name, "holidays", position), detail


def _jobs_needing(request: Request, machines: set[str]) -> str:
    jobs = [
        job.id
        for job in (request.jobs if machines else ())
        if any(option.machine in machines for each in job.operations for option in options_of(each))
    ]
    return f" (needed by {listed(jobs)})" if jobs else ""


def _machine_faults(request: Request, times: TimeChecks, limits: Limits) -> Iterator[Finding]:
    machines, calendars = request.machines or [], Names(request.calendars)
    for number, first in repeats([machine.id for machine in machines]):
        yield ("machines", number, "id"), f"the machine at /machines/{first} has the same id"
    for number, machine in enumerate(machines):
        yield from _one_machine(("machines", number), machine, calendars, times)
    entries = sum(len(named_families(machine.setups)) ** 2 for machine in machines)
    if entries > limits.setup_entries:
        what = "pairs of families in the machines' setup tables"
        yield ("machines",), over_limit(entries, what, limits.setup_entries)


def _one_machine(
    path: Path, machine: Machine, calendars: Names, times: TimeChecks
) -> Iterator[Finding]:
    if (name := machine.calendar) is not None and name not in calendars.known:
        yield (*path, "calendar"), f"unknown calendar {quoted(name)}{calendars.hint(name)}"
    for position, window in enumerate(machine.downtime):
        yield from times.window((*path, "downtime", position), window)
    if machine.setups is not None:
        yield from _setup_faults((*path, "setups"), machine.setups, times)
    if machine.current_setup is not None:
        remaining = machine.current_setup.remaining
        yield from times.span((*path, "current_setup", "remaining"), remaining)


def _setup_faults(path: Path, setups: Setups, times: TimeChecks) -> Iterator[Finding]:
    yield from times.span((*path, "default"), setups.default)
    for position, change in enumerate(setups.changes):
        if change.forbidden and change.duration:
            yield (*path, "changes", position, "duration"), "a forbidden change has no duration"
        elif change.duration > times.largest:
            yield from times.span((*path, "changes", position, "duration"), change.duration)
    for position, first in repeats([(change.from_, change.to) for change in setups.changes]):
        change = setups.changes[position]
        if change.duration != setups.changes[first].duration:
            detail = f"the change from {change.from_} to {change.to} has two different durations"
            yield (*path, "changes", position), detail
