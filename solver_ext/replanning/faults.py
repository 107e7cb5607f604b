"""What is wrong with the changes, and where. Untidy facts are no fault: only nonsense is."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import NAMING, Actual, Changes, Named, Placed
from shopsched.solver_ext.replanning.hours import machines_of
from shopsched.solver_ext.replanning.revising import Document, Revision
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.schema.faults import (
    MOST_FAULTS,
    Fault,
    Finding,
    InvalidRequest,
    Names,
    Path,
    listed,
    quoted,
    refusal,
    repeats,
)
from shopsched.solver_ext.schema.keys import LotId, key_of
from shopsched.solver_ext.schema.lasting import LastingLimits
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.open_work import Key, planned_work
from shopsched.solver_ext.schema.request import Job, Operation, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.lots import too_many_lots
from shopsched.solver_ext.validation.materials import material_faults
from shopsched.solver_ext.validation.placements import unknown_lot
from shopsched.solver_ext.validation.times import TimeChecks


def schedule_faults(request: Request, schedule: Schedule) -> Iterator[Finding]:
    """Signs that the schedule was made for another request."""
    rows = {key_of(row): row for row in schedule.operations}
    machines = {machine.id for machine in machines_of(request, [])}
    resources = {resource.id for resource in request.resources}
    for job in planned_work(request, schedule).jobs:
        for operation in job.operations:
            row = rows.get((job.id, operation.id or ""))
            taken = [*(row.resources or ()), *(row.setup_resources or ())] if row else []
            if not row or row.machine not in machines or any(t.id not in resources for t in taken):
                detail = f"it has no fitting row for operation {operation.id} of job {job.id}"
                yield (), f"the schedule was not made for this request: {detail}"
                return


class ChangeChecks:
    """Finds all but the faults inside new jobs, which are found as a request's are."""

    def __init__(self, revision: Revision, limits: Limits, routed: Iterable[Job] = ()) -> None:
        self._request, self._changes = request, changes = revision.stated, revision.changes
        self._then, self._may_idle = revision.old.now, isinstance(limits, LastingLimits)
        self._times, self._limits, self._lots = TimeChecks(request, limits), limits, revision.lots
        self._listed = {job.id for job in request.jobs}
        # The floor may still report on what the same changes close, or take out of a route.
        self._versions = [
            {job.id: job for job in jobs}
            for jobs in (routed, revision.old.jobs, request.jobs, revision.rerouted)
        ]
        self._job_ids = Names([*self._versions[1], *self._versions[2]])
        self._removed, self._added = set(changes.remove_jobs), {j.id for j in changes.add_jobs}
        self._machines = Names(each.id for each in revision.machines)
        self._resources = Names(each.id for each in request.resources)
        self._routes: dict[str, dict[str, Operation]] = {}
        self._now: int | None = None  # if it can be read

    def faults(self) -> Iterator[Finding]:
        changes, times = self._changes, self._times
        yield from self._now_faults()
        yield from times.span(("freeze",), changes.freeze)
        yield from self._job_faults()
        yield from self._update_faults()
        yield from self._worktime_faults()
        yield from material_faults(changes.materials, times)
        for field in NAMING:
            yield from self._name_faults(field, getattr(changes, field))
        for number, actual in enumerate(changes.actuals):
            yield from self._actual_faults(("actuals", number), actual)
        reported = set(map(key_of, changes.actuals))
        for number, named in enumerate(changes.not_started):
            if (key := key_of(named)) in reported:
                yield ("not_started", number), f"operation {key[1]} is in `actuals` too"
        for number, stop in enumerate(changes.interrupt):
            yield from times.span(("interrupt", number, "remaining"), stop.remaining)
        for number, pin in enumerate(changes.pin):
            yield from self._pin_faults(("pin", number), pin)
        for number, named in enumerate(changes.unpin):
            operation = self._operation(named)
            if operation and not _is_booked(operation, named.lot):
                yield ("unpin", number), f"operation {key_of(named)[1]} is not booked"

    def _now_faults(self) -> Iterator[Finding]:
        clock = self._times.clock
        unreadable = list(self._times.work_point(("now",), self._changes.now))
        yield from unreadable
        if not unreadable:
            self._now = clock.point(self._changes.now)
            if self._now < (then := clock.point(self._then)):
                detail = f"it lies before the `now` of the plan, {clock.spell_point(then)}"
                hint = "; unless it is given, it is the shop's `now` or `start`"
                yield ("now",), detail + hint * bool(self._changes.shop)

    def _job_faults(self) -> Iterator[Finding]:
        for number, name in enumerate(self._changes.remove_jobs):
            yield from _unknown(("remove_jobs", number), "job", name, self._job_ids)
        kept = self._listed - self._removed
        if not (kept or self._added or self._may_idle):
            yield ("remove_jobs",), "no job would be left"
        for number, job in enumerate(self._changes.add_jobs):
            if job.id in kept:
                remedy = "use `update_jobs`, or to replace it list it in `remove_jobs` too"
                yield ("add_jobs", number, "id"), f"the plan has this job already; {remedy}"

    def _update_faults(self) -> Iterator[Finding]:
        updates, times = self._changes.update_jobs, self._times
        for number, update in enumerate(updates):
            path = ("update_jobs", number)
            yield from _unknown((*path, "id"), "job", update.id, self._job_ids)
            if update.id in self._removed:
                yield (*path, "id"), f"job {update.id} is in `remove_jobs` too"
            elif update.id in self._job_ids.known and update.id not in self._listed:
                yield (*path, "id"), f"job {update.id} is not in the new `shop`"
            yield from times.work_point((*path, "release"), update.release)
            if update.quantity and not update.operations and update.id in self._listed:
                job = self._versions[1][update.id].model_copy(update={"quantity": update.quantity})
                if excess := too_many_lots([job], self._lots, self._limits):
                    yield (*path, "quantity"), excess
        for number, first in repeats([update.id for update in updates]):
            yield ("update_jobs", number, "id"), f"the same job is at /update_jobs/{first}"

    def _worktime_faults(self) -> Iterator[Finding]:
        changes = self._changes
        known = Names([*self._machines.known, *self._resources.known])
        what = "machine or resource" if self._request.resources else "machine"
        for field, by_name in (("downtime", changes.downtime), ("uptime", changes.uptime)):
            for name, windows in by_name.items():
                yield from _unknown((field, name), what, name, known)
                for number, window in enumerate(windows):
                    yield from self._times.window((field, name, number), window)
        for name, point in changes.repaired.items():
            yield from _unknown(("repaired", name), what, name, known)
            yield from self._times.work_point(("repaired", name), point)

    def _name_faults(self, field: str, entries: Sequence[Named]) -> Iterator[Finding]:
        for number, entry in enumerate(entries):
            path = (field, number)
            if entry.job in self._added:
                yield (*path, "job"), "the job is new, so give its operation a `fixed` instead"
            elif entry.job not in self._job_ids.known:
                yield (*path, "job"), f"unknown job{self._job_ids.hint(entry.job)}"
            elif entry.job in self._removed and field == "pin":
                yield (*path, "job"), "the job is in `remove_jobs` too"
            elif self._operation(entry) is None:
                has = listed(list(self._routes[entry.job]))
                yield (
                    (*path, "operation"),
                    f"unknown operation {quoted(entry.operation)}; it has {has}",
                )
        for number, first in repeats(list(map(key_of, entries))):
            yield (field, number), f"the same operation is at /{field}/{first}"

    def _operation(self, entry: Named) -> Operation | None:
        if entry.job not in self._routes:
            jobs = [version[entry.job] for version in self._versions if entry.job in version]
            self._routes[entry.job] = {s.id or "": s for job in jobs for s in job.steps}
        return self._routes[entry.job].get(entry.operation)

    def _place_faults(self, path: Path, entry: Placed) -> Iterator[Finding]:
        if entry.machine is not None:
            yield from _unknown((*path, "machine"), "machine", entry.machine, self._machines)
        for number, each in enumerate(entry.resources or ()):
            yield from _unknown((*path, "resources", number), "resource", each.id, self._resources)
            yield from self._times.stint((*path, "resources", number), each)

    def _actual_faults(self, path: Path, actual: Actual) -> Iterator[Finding]:
        times = self._times
        yield from self._place_faults(path, actual)
        unreadable = [
            *times.work_point((*path, "start"), actual.start),
            *times.work_point((*path, "end"), actual.end),
            *times.span((*path, "remaining"), actual.remaining),
        ]
        yield from unreadable
        if actual.end is not None and actual.remaining is not None:
            yield (*path, "remaining"), "give `end` or `remaining`, not both"
        if not unreadable:
            start = times.clock.point(actual.start)
            if self._now is not None and start > self._now:
                yield (*path, "start"), "it lies after `now`, so it cannot have happened yet"
            if actual.end is not None and times.clock.closing(actual.end) < start:
                yield (*path, "end"), "it ends before it starts"

    def _pin_faults(self, path: Path, pin: Placed) -> Iterator[Finding]:
        faults = [
            *self._place_faults(path, pin),
            *self._times.work_point((*path, "start"), pin.start),
        ]
        yield from faults
        if faults:
            return
        if self._now is not None and self._times.clock.point(pin.start) < self._now:
            yield (*path, "start"), "it lies before `now`; what has happened goes in `actuals`"
        if operation := self._operation(pin):
            able = list(dict.fromkeys(each.machine or "" for each in options_of(operation)))
            if pin.machine not in (None, *able):
                yield (*path, "machine"), f"operation {operation.id} runs only on {listed(able)}"


def _is_booked(step: Operation, lot: int | None) -> bool:
    pins = [each.fixed for each in step.lots or () if lot in (None, each.lot)]
    return any(pin and pin.remaining is None for pin in (step.fixed, *pins))


def _unknown(path: Path, what: str, name: str, names: Names) -> Iterator[Finding]:
    if name not in names.known:
        yield path, f"unknown {what} {quoted(name)}{names.hint(name)}"


def lot_faults(revision: Revision, revised: Request) -> Iterator[Finding]:
    """A lot may be one of the old plan or of the new. A step that is long over has lost its own."""
    entries = [(f, n, each) for f in NAMING for n, each in enumerate(getattr(revision.changes, f))]
    entries = [entry for entry in entries if entry[2].lot]
    named, over = {(each.job, each.operation) for *_, each in entries}, set[Key]()
    known: dict[Key, set[int]] = {step: set() for step in named}
    for request, lots in ((revision.old, Lots(revision.old)), (revised, revision.lots)):
        for job in request.jobs if named else ():
            for step in (each for each in job.operations if (job.id, each.id) in named):
                known[job.id, step.id].update(lots.ranges(job, step))
                over |= {(job.id, step.id)} if step.done is True else set()
    for field, number, each in entries:
        if each.lot not in known[step_key := (each.job, each.operation)] and step_key not in over:
            yield (field, number, "lot"), unknown_lot(each.operation, each.lot, known[step_key])


def plan_faults(situation: Situation) -> Iterator[Finding]:
    """These need the plan, which says on what machine, and what is still in it."""
    for field, entries in (("actuals", situation.actuals), ("pin", situation.pins)):
        for step, entry in entries.items():
            machine = situation.machines[entry.machine or step.planned.machine]
            if (entry.station or 1) > max(1, machine.stations):
                detail = f"{machine.id} has no station {entry.station}"
                yield (*situation.paths[field, step], "station"), detail
    for number, pin in enumerate(situation.changes.pin):
        if (named := situation.by_key.get(key := key_of(pin))) is None or named.is_removed:
            yield ("pin", number), f"operation {key[1]} is done, or has left the shop"


def fixed_steps(error: InvalidRequest, jobs: list[Document]) -> Iterator[Key]:
    """Those whose `fixed` is refused."""
    for fault in error.faults:
        match fault.pointer.split("/")[1:]:
            case ["jobs", job, "operations", step, *rest] if "fixed" in rest[:3]:
                yield _key_at(jobs[int(job)], step, rest)


def _key_at(job: Document, position: str, field: list[str]) -> Key:
    step = job["operations"][int(position)]
    if field[:1] == ["lots"] and len(field) > 1:
        return job["id"], LotId.of(step["id"], step["lots"][int(field[1])]["lot"])
    return job["id"], step["id"]


def refuse(findings: Iterable[Finding], changes: Changes) -> None:
    if found := list(islice(findings, MOST_FAULTS + 1)):
        raise refusal(found, changes.model_dump(exclude={"shop"}))


def pointed_into(changes: Changes, error: InvalidRequest, document: Document) -> InvalidRequest:
    """A refusal of a request that the changes have led to, as one of the changes."""
    return InvalidRequest(
        Fault(_pointer_into(changes, fault.pointer, document["jobs"]), fault.detail)
        for fault in error.faults
    )


def _pointer_into(changes: Changes, pointer: str, jobs: list[Document]) -> str:
    match pointer.split("/")[1:]:
        case ["jobs", job, *rest]:
            return _pointer_of_job(changes, jobs[int(job)], rest)
        case ["now" | "objective" | "solver" | "keep", *_]:
            return pointer
        case ["materials", *_] if changes.materials:
            return "/materials"
    return "/shop" * bool(changes.shop)


def _pointer_of_job(changes: Changes, job: Document, rest: list[str]) -> str:
    key = _key_at(job, rest[1], rest[2:]) if len(rest) > 1 and rest[0] == "operations" else None
    if rest[2:3] == ["lots"]:  # these entries are the replan's own
        rest = rest[:2] + rest[4:]
    for number, added in enumerate(changes.add_jobs):
        if added.id == job["id"]:
            return "/".join([f"/add_jobs/{number}", *rest])
    if key:
        for field in ("pin", "actuals", "interrupt"):
            for number, entry in enumerate(getattr(changes, field)):
                if key_of(entry) == key:
                    inner = [name for name in rest[3:4] if name in entry.model_fields_set]
                    return "/".join(["", field, str(number), *inner])
    for number, update in enumerate(changes.update_jobs):
        if update.id == job["id"]:
            if update.operations and rest[:1] in (["operations"], ["routes"]):
                return "/".join([f"/update_jobs/{number}", *rest])
            field = rest[0] if rest and rest[0] != "operations" else "quantity"
            return f"/update_jobs/{number}" + f"/{field}" * (
                field in {*update.model_fields_set, "skip_cost"}
            )
    for number, stated in enumerate(changes.shop.jobs if changes.shop else ()):
        if stated.id == job["id"]:
            return "/".join([f"/shop/jobs/{number}", *rest])
    return ""
