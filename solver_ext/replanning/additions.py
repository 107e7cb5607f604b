"""More machines and people. They only add to what the plan may use, so it stays valid."""

from collections.abc import Iterator
from functools import partial

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import Changes, NewMachine
from shopsched.solver_ext.replanning.hours import machines_of
from shopsched.solver_ext.report.vessels import vessels
from shopsched.solver_ext.schema.choices import with_steps
from shopsched.solver_ext.schema.faults import Finding, Names, quoted
from shopsched.solver_ext.schema.jobs import Alternative, Operation
from shopsched.solver_ext.schema.plant import Machine, Resource
from shopsched.solver_ext.schema.request import Request

_OF_ONE_MACHINE = {"downtime", "overtime", "current_setup", "station_setups", "metadata"}


def addition_faults(request: Request, changes: Changes) -> Iterator[Finding]:
    machines = {machine.id for machine in machines_of(request, [])}
    pools = {resource.id: resource for resource in request.resources}
    skills = {skill for each in request.resources + changes.add_resources for skill in each.skills}
    for number, new in enumerate(changes.add_machines):
        if new.like not in machines:
            detail = f"unknown machine {quoted(new.like)}{Names(machines).hint(new.like)}"
            yield ("add_machines", number, "like"), detail
        if new.id in machines or new.id in pools or new.id in skills:
            yield ("add_machines", number, "id"), f"the name {quoted(new.id)} is taken"
        machines.add(new.id)
    for number, resource in enumerate(changes.add_resources):
        path, pool = ("add_resources", number), pools.setdefault(resource.id, resource)
        teams = resource.capacity if isinstance(resource.capacity, dict) else {}
        if resource.id in machines or resource.id in skills:
            yield (*path, "id"), f"the name {quoted(resource.id)} is taken"
        elif pool is not resource and resource.model_fields_set != {"id", "capacity"}:
            detail = f"there is a {quoted(resource.id)} already; to add to it, give only a capacity"
            yield (*path, "id"), detail
        elif isinstance(pool.capacity, dict) != bool(teams):
            form = "one number" if teams else "a number for each calendar"
            yield (*path, "capacity"), f"{resource.id} has {form}, so give the same"
        for calendar in (resource.calendar, *teams):
            if calendar is not None and calendar not in request.calendars:
                yield path, f"unknown calendar {quoted(calendar)}"


def with_additions(request: Request, changes: Changes) -> Request:
    machines, jobs = {each.id: each for each in machines_of(request, [])}, request.jobs
    resources = {each.id: each for each in request.resources}
    tool_of = {machine: tool for tool, machine in vessels(request).items()}
    for new in changes.add_machines:
        model = machines[new.like].model_dump(by_alias=True, exclude=_OF_ONE_MACHINE)
        place = machines[new.like].location or (new.like if request.transport else None)
        machines[new.id] = Machine.model_validate(model | {"id": new.id, "location": place})
        own = {}
        if tool := tool_of.get(new.like):
            own[tool] = tool_of[new.id] = f"{new.id} (full)"
            resources[own[tool]] = resources[tool].model_copy(update={"id": own[tool]})
        jobs = [with_steps(job, partial(_also_on, new, own)) for job in jobs]
    for each in changes.add_resources:
        resources[each.id] = _joined(resources[each.id], each) if each.id in resources else each
    parts = {"machines": list(machines.values()), "resources": list(resources.values())}
    return request.model_copy(update={"jobs": jobs, **parts})


def _also_on(new: NewMachine, own_tools: dict[str, str], step: Operation) -> Operation:
    """It may run on the new machine just as on that machine's model, but with its own tank."""
    if all(way.machine != new.like for way in options_of(step)):
        return step

    def copy(way: Alternative) -> Alternative:
        uses = way.uses and [
            use.model_copy(update={"resource": own_tools.get(use.resource, use.resource)})
            for use in way.uses
        ]
        return way.model_copy(update={"machine": new.id, "uses": uses})

    moved = () if step.alternatives else ("machine", "duration", "unit_duration", "uses")
    ways = step.alternatives or [Alternative(**{name: getattr(step, name) for name in moved})]
    fixed = step.fixed and step.fixed.model_copy(
        update={"machine": step.fixed.machine or ways[0].machine}
    )
    copies = [copy(way) for way in ways if way.machine == new.like]
    update = {"alternatives": ways + copies, "fixed": fixed}
    return step.model_copy(update=dict.fromkeys(moved) | update)


def _joined(pool: Resource, more: Resource) -> Resource:
    had, added = pool.capacity, more.capacity
    if isinstance(had, dict) and isinstance(added, dict):
        teams = had | {name: had.get(name, 0) + number for name, number in added.items()}
        return pool.model_copy(update={"capacity": teams})
    assert not isinstance(had, dict) and not isinstance(added, dict)
    return pool.model_copy(update={"capacity": had + added})
