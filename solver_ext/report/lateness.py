"""Why a job is late: what its time went to, and whether it ever had a chance."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from operator import itemgetter

import numpy as np

from shopsched.solver_ext.report.causes import causes
from shopsched.solver_ext.report.chains import Readiness, critical_chains, readiness
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.supplies import Supplies
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.report.wording import spoken
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.schedule import Cause, CauseName, Lateness, Wait
from shopsched.solver_ext.tools.arrays import NONE

_SHOWN = 3
_LOST: dict[CauseName, str] = {
    "queue": "in the queue at {}",
    "setup": "to setups on {}",
    "off_shift": "outside the shifts of {}",
    "downtime": "to downtime of {}",
    "lag": "to lags",
    "transport": "to transport",
    "component": "waiting for job {}",
    "resource": "waiting for {}",
    "material": "waiting for {}",
    "held": "being held back",
}


def explain_lateness(
    timetable: Timetable, empty_shop: EmptyShop, supplies: Supplies
) -> dict[int, Lateness]:
    """The reasons of the late jobs, by job number."""
    routes, clock = timetable.routes, timetable.routes.clock
    late = np.flatnonzero(timetable.completion > routes.due).tolist()
    if not late:
        return {}
    ready = readiness(timetable)
    by_job = causes(timetable, critical_chains(timetable, ready, supplies, late))
    held_by = _holders(timetable, ready)
    since = np.where(routes.is_fixed, ready.time, np.maximum(ready.time, routes.now))
    waited = np.maximum(timetable.start - np.maximum(since, supplies.there), 0).tolist()
    machine, first = timetable.machine.tolist(), routes.operation_first.tolist()
    completion, due = timetable.completion.tolist(), routes.due.tolist()
    jobs, spell, reasons = routes.request.jobs, cache(partial(spoken, clock)), {}
    for job in late:
        by_machine: dict[str, int] = defaultdict(int)
        for operation in range(first[job], first[job + 1]):
            if waited[operation]:
                by_machine[routes.machine_ids[machine[operation]]] += waited[operation]
        waits = sorted(by_machine.items(), key=itemgetter(1), reverse=True)[:_SHOWN]
        earliest = empty_shop.completions[job]
        why = _losses(by_job[job], lambda time: spell(clock.ticks(time)))
        if not routes.is_open[job]:
            why.append("all its operations are fixed")
        elif earliest > due[job]:
            why.append(f"even in an empty shop it would be {spell(earliest - due[job])} late")
        elif not why:
            why.append("it never waited, but ran on machines that take longer than others")
        reasons[job] = Lateness(
            "late_in_empty_shop" if earliest > due[job] else "waiting",
            clock.units(earliest),
            [Wait(name, clock.units(time)) for name, time in waits],
            f"Job {jobs[job].id} is {spell(completion[job] - due[job])} late: {'; '.join(why)}.",
            held_by.get(job),
            by_job[job],
        )
    return reasons


def _holders(timetable: Timetable, ready: Readiness) -> dict[int, str]:
    """By job, the one in an `after` that held it up last."""
    routes, job = timetable.routes, timetable.routes.operation_job
    held = (ready.awaited != NONE) & (job[ready.awaited] != job)
    steps = np.flatnonzero(held & (routes.is_fixed | (ready.time > routes.now)))
    steps = steps[np.argsort(ready.time[steps], kind="stable")]
    pairs = zip(job[steps].tolist(), job[ready.awaited[steps]].tolist(), strict=True)
    return {waiting: routes.request.jobs[awaited].id for waiting, awaited in pairs}


def _losses(causes: list[Cause], spell: Callable[[float], str]) -> list[str]:
    """The time before its release was never the shop's to lose, so it is told apart."""
    told, lost = [], []
    for each in [each for each in causes[: _SHOWN + 1] if each.cause != "work"][:_SHOWN]:
        if each.cause == "release":
            told.append(f"its release came only after {spell(each.time)}")
        else:
            who = each.machine or each.resource or each.job or each.material
            lost.append(f"{spell(each.time)} {_LOST[each.cause].format(who)}")
    return [f"it lost {listed(lost)}", *told] if lost else told
