"""Checks what a request's `transport` means, and that its longest waits leave time for it."""

from collections.abc import Iterator

from shopsched.solver_ext.columns.locations import Locations
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.choices import on_route, step_path
from shopsched.solver_ext.schema.faults import Finding, quoted, repeats
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.plant import Machine, Transport
from shopsched.solver_ext.schema.precedence import steps_followed
from shopsched.solver_ext.schema.request import Job, Operation, Request
from shopsched.solver_ext.tools.arrays import Indices, indices
from shopsched.solver_ext.validation.plant import PlantChecks
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.times import TimeChecks


def transport_faults(
    request: Request, times: TimeChecks, plant: PlantChecks, limits: Limits
) -> Iterator[Finding]:
    if (transport := request.transport) is None:
        return
    yield from _misnamed_locations(transport, plant)
    yield from (faults := list(_trip_faults(transport, times, limits)))
    if not faults:
        machines = request.machines or [Machine(id=x) for x in plant.machine_names.known if x]
        yield from _wait_faults(request, transport, machines, times)


def _trip_faults(transport: Transport, times: TimeChecks, limits: Limits) -> Iterator[Finding]:
    yield from times.span(("transport", "default"), transport.default)
    for number, trip in enumerate(transport.times):
        yield from times.span(("transport", "times", number, "duration"), trip.duration)
        if trip.from_ == trip.to and trip.duration:
            detail = f"there is no transport within one location; give the steps at {trip.to} a lag"
            yield ("transport", "times", number), detail
    for number, first in repeats([(trip.from_, trip.to) for trip in transport.times]):
        if (trip := transport.times[number]).duration != transport.times[first].duration:
            detail = f"the transport from {trip.from_} to {trip.to} has two different durations"
            yield ("transport", "times", number), detail
    pairs = len({name for trip in transport.times for name in (trip.from_, trip.to)}) ** 2
    if pairs > limits.setup_entries:
        yield ("transport", "times"), over_limit(pairs, "pairs of locations", limits.setup_entries)


def _misnamed_locations(transport: Transport, plant: PlantChecks) -> Iterator[Finding]:
    """Any other unknown location gets a warning at most, as a table may cover the whole site."""
    known = {each.location or each.id for each in plant.machines.values()}
    for number, trip in enumerate(transport.times):
        for field, name in (("from", trip.from_), ("to", trip.to)):
            if name not in known and (machine := plant.machines.get(name)):
                detail = f"{quoted(name)} is no location: that machine is at {machine.location}"
                yield ("transport", "times", number, field), detail


def _wait_faults(
    request: Request, transport: Transport, machines: list[Machine], times: TimeChecks
) -> Iterator[Finding]:
    number, clock = {machine.id: at for at, machine in enumerate(machines)}, times.clock
    locations = Locations(transport, machines, clock)

    def machines_of(step: Operation) -> Indices:
        return indices(number[way.machine] for way in options_of(step) if way.machine in number)

    for at, job in enumerate(request.jobs):
        for step, follower in _limited_pairs(job):
            most, lag = step.max_lag or 0, step.lag
            if not lag <= most <= times.largest:  # which is a fault already
                continue
            trips = locations.between(machines_of(step)[:, None], machines_of(follower))
            if trips.size and trips.min() > clock.ticks(most) - clock.ticks(lag):
                detail = (
                    f"max_lag ({most:g}) leaves too little time{' after the lag' * bool(lag)} "
                    f"for the transport to operation {follower.id}, which takes "
                    f"at least {clock.spell(int(trips.min()))}"
                )
                yield ("jobs", at, *step_path(job, step.id), "max_lag"), detail


def _limited_pairs(job: Job) -> Iterator[tuple[Operation, Operation]]:
    """Steps with a `max_lag`, and their followers. Once any of them has begun, a wait that is too
    long is past mending, and only a miss."""
    for route in [on_route(job, each) for each in job.routes or ()] or [job]:
        steps = route.operations
        if all(step.max_lag is None for step in steps):
            continue
        pairs = [(one, other) for other, ones in steps_followed(route).items() for one in ones]
        begun = {one for one, other in pairs if _has_begun(steps[one]) or _has_begun(steps[other])}
        for one, other in pairs:
            if steps[one].max_lag is not None and one not in begun:
                yield steps[one], steps[other]


def _has_begun(step: Operation) -> bool:
    return any(
        each.done or each.scrap or each.parts or (each.fixed and each.fixed.is_fact)
        for each in (step, *(step.lots or ()))
    )
