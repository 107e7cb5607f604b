"""How the machines spend their time in a schedule."""

import numpy as np

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import MachineUse, Schedule, ScheduledOperation
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock


def machine_use(request: Request, schedule: Schedule) -> list[MachineUse]:
    """Each machine's working time from `now` to the end of the schedule, split by its use."""
    clock = Clock.of(request)
    calendars = Calendars(request, clock)
    now = clock.point(request.now)
    end = max(now, clock.ticks(max(row.end for row in schedule.operations)))
    rows: dict[str, list[ScheduledOperation]] = {name: [] for name in _machine_ids(request)}
    for row in schedule.operations:
        rows[row.machine].append(row)
    uses = []
    for name, its_rows in rows.items():
        working = calendars.stretches(name, now, end)
        times = [
            (row.start if row.setup_start is None else row.setup_start, row.start, row.end)
            for row in its_rows
        ]
        worked = working.worked(clock.many_ticks(times).reshape(-1, 3))
        setups = clock.many_ticks([row.setup for row in its_rows])
        setup = int(np.minimum(worked[:, 1] - worked[:, 0], setups).sum())
        busy = int((worked[:, 2] - worked[:, 1]).sum())
        uses.append(
            MachineUse(
                id=name,
                busy=clock.units(busy),
                setup=clock.units(setup),
                idle=clock.units(max(0, working.total - busy - setup)),
                utilisation=round(busy / working.total, 4) if working.total else 0,
            )
        )
    return uses


def bottleneck(machines: list[MachineUse]) -> str | None:
    """The machine with the least share of its working time to spare. None if none has work."""
    used = [machine for machine in machines if machine.busy]
    if not used:
        return None
    return min(used, key=lambda use: (use.idle / (use.busy + use.setup + use.idle), -use.busy)).id


def _machine_ids(request: Request) -> list[str]:
    if request.machines is not None:
        return [machine.id for machine in request.machines]
    operations = (operation for job in request.jobs for operation in job.operations)
    names = (option.machine or "" for each in operations for option in options_of(each))
    return list(dict.fromkeys(names))
