"""What the paper's genetic algorithm cannot honour."""

from collections.abc import Iterator

from shopsched.solver_ext.columns.setups import ANY
from shopsched.solver_ext.schema.faults import Finding, Path
from shopsched.solver_ext.schema.request import Request

_OF_A_STEP = (
    "follows",
    "after",
    "release",
    "transfer",
    "max_lag",
    "same_machine_as",
    "lot_size",
    "lots",
)
_COUNTS = ("done", "scrap")


def beyond_the_ga(request: Request) -> Iterator[Finding]:
    """One fault for each rule, where it is first used."""
    first: dict[str, Path] = {}
    for path, rule in _rules(request):
        first.setdefault(rule, path)
    for rule, path in first.items():
        yield path, f'the algorithm ga cannot honour {rule}: set "algorithm": "hybrid"'


def _rules(request: Request) -> Iterator[tuple[Path, str]]:
    if request.resources:
        yield ("resources",), "resources"
    if request.materials:
        yield ("materials",), "materials"
    if request.transport is not None:
        yield ("transport",), "transport"
    for name, calendar in request.calendars.items():
        if calendar.timezone is not None:
            yield ("calendars", name, "timezone"), "a calendar's timezone"
    for number, machine in enumerate(request.machines or ()):
        if machine.stations != 1:
            yield ("machines", number, "capacity"), "a machine's capacity"
        if machine.location is not None:
            yield ("machines", number, "location"), "a machine's location"
        if machine.blocking:
            yield ("machines", number, "blocking"), "a blocking machine"
        if machine.batch_size is not None:
            yield ("machines", number, "batch_size"), "batch_size"
        for position, change in enumerate(machine.setups.changes if machine.setups else ()):
            if change.forbidden:
                yield ("machines", number, "setups", "changes", position), "a forbidden changeover"
            if ANY in (change.from_, change.to):
                yield ("machines", number, "setups", "changes", position), "* in changes"
        if machine.setups and machine.setups.by_attribute:
            yield ("machines", number, "setups", "by_attribute"), "setups by attribute"
    with_free_work = {
        job.id for job in request.jobs if not all(each.fixed for each in job.operations)
    }
    for number, job in enumerate(request.jobs):
        if job.deadline is not None:
            yield ("jobs", number, "deadline"), "a deadline"
        for field in ("routes", "skip_cost", "lot_size"):
            if getattr(job, field) is not None:
                yield ("jobs", number, field), field
        has_free_before = not with_free_work.isdisjoint(job.after)
        for position, operation in enumerate(map(vars, job.operations)):
            for field in (*_OF_A_STEP, *filter(operation.get, _COUNTS)):
                if operation[field] is not None:
                    yield ("jobs", number, "operations", position, field), f"a step's {field}"
            if operation["fixed"] is None:
                has_free_before = True
            elif has_free_before:
                yield (
                    ("jobs", number, "operations", position, "fixed"),
                    "fixed work after free work",
                )
