"""An old plan whose times still hold, as bookings around which new work can be scheduled.

The search cannot always find those times again: its plans do not say when a setter does a setup.
"""

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.compiled import compile_supplied
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.jobs import Fixed, Job, Operation
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.supplied import Supplied


def with_old_times_booked(request: Request) -> Request | None:
    """None unless there are new jobs, and `initial_schedule` is a sound plan for all the others."""
    request = open_work(request)
    planned = set(map(key_of, request.initial_schedule))
    old = [
        job
        for job in request.jobs
        if all(each.fixed or (job.id, each.id) in planned for each in job.operations)
    ]
    ids = {job.id for job in old}
    if len(old) in (0, len(request.jobs)) or not all(ids >= awaited_jobs(job) for job in old):
        return None
    rows = [row for row in request.initial_schedule if row.job in ids]
    schedule = _as_planned(request.model_copy(update={"jobs": old, "initial_schedule": rows}))
    if schedule is None:
        return None
    places = {key_of(row): row for row in schedule.operations}

    def booked(job: Job) -> Job:
        steps = [_booked(each, places[job.id, str(each.id)]) for each in job.operations]
        return job.model_copy(update={"operations": steps})

    jobs = [booked(job) if job.id in ids else job for job in request.jobs]
    return request.model_copy(update={"jobs": jobs, "initial_schedule": [], "keep": None})


def _as_planned(request: Request) -> Schedule | None:
    if (supplied := Supplied.of(request)).skipped:
        return None
    compiled = compile_supplied(supplied)
    while (placement := compiled.placement(request.initial_schedule)) is not None:
        if compiled.covers(placement):
            schedule = compiled.schedule(placement, lower_bound=None, optimal=False, final=False)
            return schedule if check(request, schedule).feasible else None
        try:
            compiled = compiled.widened()
        except InvalidRequest:
            break
    return None


def _booked(operation: Operation, row: ScheduledOperation) -> Operation:
    pin = operation.fixed
    if pin and (pin.is_fact or pin.setup is not None):
        return operation
    names = ["start", "machine", "station", "resources"]
    if row.setup_resources:  # only a setup that takes people could be placed in another way
        names += ["setup", "setup_start", "setup_end", "setup_resources"]
    fixed = Fixed.model_construct(**{name: getattr(row, name) for name in names})
    return operation.model_copy(update={"fixed": fixed})
