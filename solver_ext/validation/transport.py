"""Checks what a request's `transport` means, and that its longest waits leave time for it."""

from collections.abc import Iterator

from shopsched.solver_ext.columns.locations import Locations
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.choices import on_route, step_path
from shopsched.solver_ext.schema.faults import Finding, quoted, repeats
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.plant import Machine, Transport
from shopsched.solver_ext.schema.precedence import steps_followed
from shopsched.solver_ext.schema.request import Operation, Request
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
    """Where either step has begun, that is past mending, and at most a miss."""
    number, clock = {machine.id: at for at, machine in enumerate(machines)}, times.clock
    locations = Locations(transport, machines, clock)

    def usable(step: Operation) -> Indices:
        has_begun = step.done or step.scrap or step.parts or (step.fixed and step.fixed.is_fact)
        names = () if has_begun else (option.machine for option in options_of(step))
        return indices(number[name] for name in names if name in number)

    routes = (
        (at, job, route) for at, job in enumerate(request.jobs) for route in job.routes or [None]
    )
    for at, job, route in routes:
        steps = (route or job).operations
        is_limited = any(step.max_lag is not None for step in steps)
        for later, followed in steps_followed(on_route(job, route)).items() if is_limited else ():
            for earlier in followed:
                most, lag = steps[earlier].max_lag, steps[earlier].lag
                if most is None or not lag <= most <= times.largest:
                    continue
                trips = locations.between(usable(steps[earlier])[:, None], usable(steps[later]))
                if trips.size and trips.min() > clock.ticks(most) - clock.ticks(lag):
                    detail = (
                        f"max_lag ({most:g}) leaves too little time{' after the lag' * bool(lag)} "
                        f"for the transport to operation {steps[later].id}, which takes "
                        f"at least {clock.spell(int(trips.min()))}"
                    )
                    yield ("jobs", at, *step_path(job, steps[earlier].id), "max_lag"), detail
