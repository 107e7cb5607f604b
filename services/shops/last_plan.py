"""The plan that a replan goes on from."""

from typing import NamedTuple, TypeVar

from shopsched.services.shops.breakdowns import Breakdowns
from shopsched.services.shops.floor import steps_of
from shopsched.services.shops.intake import Outline
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.choices import with_steps
from shopsched.solver_ext.schema.jobs import Lot
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.request import Operation, PlannedRow, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.schema.uses import Assigned
from shopsched.solver_ext.worktime.relays import has_times

_Work = TypeVar("_Work", Operation, Lot)


class Plan(NamedTuple):
    request: Request
    schedule: Schedule
    breakdowns: Breakdowns  # the floor's, as its request has them


def rewound(request: Request, schedule: Schedule, line: Timeline, now: float) -> Request:
    """The plan as of an earlier time, for when the time has gone back past every stored plan."""

    def freed(step: _Work) -> _Work:
        pin = step.fixed
        if isinstance(step, Operation) and step.lots:
            step = step.model_copy(update={"lots": list(map(freed, step.lots))})
        if pin and (pin.is_fact or pin.provisional):
            last = line.seconds(pin.start if pin.end is None else pin.end)
            if last > now or not pin.is_fact:
                return step.model_copy(update={"fixed": None})
        return step

    jobs = [with_steps(j, freed) for j in request.jobs]
    rows = [PlannedRow.model_validate(row) for row in schedule.operations]
    return request.model_copy(
        update={"now": line.point(now), "jobs": jobs, "initial_schedule": rows, "keep": "order"}
    )


def as_last_planned(request: Request, plan: Plan, shop_line: Timeline) -> list[PlannedRow]:
    """What is to be kept is the plan that the floor has seen, and not a quick one in between."""
    old, new, steps = shop_line.of(plan.request), shop_line.of(request), steps_of(request)
    planned = {key_of(row): row for row in plan.schedule.operations}
    stations, resources = (outline := Outline.of(request)).machines, set(outline.resources)
    rows = []
    for row in request.initial_schedule:
        if (was := planned.get(key_of(row))) is None:
            continue
        machines = {option.machine for option in options_of(steps[key_of(row)])}
        crew = {each.id for each in (*(was.resources or ()), *(was.setup_resources or ()))}
        if (
            was.machine in machines
            and (was.station or 1) <= stations[was.machine]
            and crew <= resources
        ):
            times = {"start": was.start, "end": None if row.end is None else was.end}
            times["setup_start"] = was.setup_start if was.setup_resources else None
            update = {k: None if t is None else new.point(old.seconds(t)) for k, t in times.items()}
            row = PlannedRow.model_validate(was).model_copy(update=update)
            if has_times(row.resources):
                stints = [_moved(each, old, new) for each in row.resources or ()]
                row = row.model_copy(update={"resources": stints})
        rows.append(row)
    return rows


def _moved(stint: Assigned, old: Timeline, new: Timeline) -> Assigned:
    times = stint.model_dump(include={"start", "end"}, exclude_none=True)
    return stint.model_copy(update={name: new.point(old.seconds(t)) for name, t in times.items()})
