"""A replan sees each job on one route and with no `skip_cost`, and then puts its choices back."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar

from shopsched.solver_ext.replanning.changes import Changes, JobUpdate, Named, Sync
from shopsched.solver_ext.replanning.converting import Conversion
from shopsched.solver_ext.replanning.hours import machines_of
from shopsched.solver_ext.schema.choices import (
    accounts_of,
    may_be_skipped,
    on_route,
    route_of,
    routes_taken,
    settled_route,
)
from shopsched.solver_ext.schema.faults import Fault, Finding, InvalidRequest
from shopsched.solver_ext.schema.jobs import Job, Lot, Operation, Route
from shopsched.solver_ext.schema.memory import Memory
from shopsched.solver_ext.schema.open_work import no_longer_waiting
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.validation.parsing import name_steps
from shopsched.solver_ext.validation.times import TimeChecks

Statement = TypeVar("Statement", Job, JobUpdate)

_UNSETTLED = dict.fromkeys(("fixed", "done", "scrap", "parts", "lots"))


def involves_choices(old: Request, changes: Changes) -> bool:
    stated = changes.shop.jobs if changes.shop else []
    jobs: list[Job | JobUpdate] = [*old.jobs, *stated, *changes.add_jobs, *changes.update_jobs]
    return any(job.routes or job.skip_cost is not None for job in jobs)


class Decided:
    """`request` and `changes` have no choices left. `jobs` have theirs, after the news."""

    def __init__(
        self, old: Request, schedule: Schedule, changes: Changes, times: TimeChecks
    ) -> None:
        self._old, self._schedule, self._times = {job.id: job for job in old.jobs}, schedule, times
        self._given = changes = changes.model_copy(
            update={
                "add_jobs": list(map(_named, changes.add_jobs)),
                "update_jobs": list(map(_named, changes.update_jobs)),
            }
        )
        self._rows: dict[str, list[ScheduledOperation]] = defaultdict(list)
        for row in schedule.operations:
            self._rows[row.job].append(row)
        self._denied = {(each.job, each.operation, each.lot) for each in changes.not_started}
        self._reports: dict[str, list[tuple[str, int, Named]]] = defaultdict(list)
        for field in ("actuals", "pin"):
            for number, entry in enumerate(getattr(changes, field)):
                self._reports[entry.job].append((field, number, entry))
        self.faults: list[Finding] = [
            ((field, number, "routes"), "give operations or routes, not both")
            for field in ("add_jobs", "update_jobs")
            for number, job in enumerate(getattr(changes, field))
            if job.operations and job.routes
        ]
        self.jobs = {job.id: job for job in self._latest()}
        self._planned = routes_taken(old, schedule.operations)
        self._taken = {job.id: self._route(job) for job in self.jobs.values() if job.routes}

        restated = self.jobs.values() if not changes.shop else ()
        machines = machines_of(old, list(restated))
        jobs = [_firm(job, self._planned.get(job.id)) for job in old.jobs]
        self.request = old.model_copy(update={"jobs": jobs, "machines": machines})
        self.changes = self._without_choices(changes)

    def as_stated(self, job: Job) -> Job:
        """With all its routes, if the changes state them."""
        stated, old = self.jobs[job.id], self._old.get(job.id)
        return stated if stated.routes and not (old and stated.routes is old.routes) else job

    def _with_choices(self, job: Job) -> Job:
        """Of a job as the replan has it."""
        stated, taken = self.jobs[job.id], self._taken.get(job.id)
        update: dict[str, object] = {"skip_cost": stated.skip_cost}
        if taken and stated.routes:
            own = taken.model_copy(update={"operations": job.operations})
            is_over = all(step.done is True for step in job.operations)
            routes = [own if each is taken else _unsettled(each) for each in stated.routes]
            update |= {"operations": [], "routes": [own] if is_over else routes}
        return job.model_copy(update=update)

    def restored(self, new: Request, sync: Sync | None) -> Request:
        ids = {job.id for job in new.jobs}
        jobs = list(map(self._with_choices, new.jobs))
        jobs = [no_longer_waiting(job, awaited_jobs(job) & self._old.keys() - ids) for job in jobs]
        touched = {job.id for job in self._given.update_jobs} | {
            job.id for job in self._given.add_jobs
        }
        out = self._schedule.skipped_jobs - touched.union(sync.changed if sync else ())
        skipped = [job.id for job in jobs if job.id in out and may_be_skipped(job)]
        memory = (new.memory or Memory()).model_copy(update={"skipped": skipped})
        return new.model_copy(
            update={"jobs": jobs, "memory": None if memory == Memory() else memory}
        )

    def completed(self, sync: Sync) -> Sync:
        """With the jobs of which only a choice has changed."""
        conversion, changed = Conversion(self._times.clock, self._times.clock), set(sync.changed)

        def choices(job: Job, taken: Route | None) -> object:
            routes = [
                (r.id, r.cost, r is taken or _unsettled(r).model_dump(exclude_defaults=True))
                for r in job.routes or ()
            ]
            return job.skip_cost, [(*head, conversion.of(steps)) for *head, steps in routes]

        stated = self._given.shop.jobs if self._given.shop else []
        for job in (job for job in stated if job.id in self._old):
            was = choices(self._old[job.id], self._planned.get(job.id))
            if was != choices(job, self._taken.get(job.id)):
                changed.add(job.id)
        return sync.model_copy(update={"changed": [job.id for job in stated if job.id in changed]})

    def pointed_back(self, error: InvalidRequest) -> InvalidRequest:
        """A refusal of `changes`, as one of those that were given."""
        given = self._given
        lists: dict[str, list[Job] | list[JobUpdate]] = {
            "/add_jobs": given.add_jobs,
            "/update_jobs": given.update_jobs,
            "/shop/jobs": given.shop.jobs if given.shop else [],
        }

        def pointer(fault: Fault) -> str:
            for place, jobs in lists.items():
                match fault.pointer.removeprefix(place).split("/"):
                    case ["", number, *rest] if number.isdigit():
                        if int(number) >= len(jobs):
                            return ""
                        job = jobs[int(number)]
                        if rest[:1] == ["operations"] and (taken := self._taken.get(job.id)):
                            ids = [each.id for each in job.routes or ()]
                            rest[:0] = (
                                ["routes", str(ids.index(taken.id))] if taken.id in ids else []
                            )
                        return "/".join([place, number, *rest])
            return fault.pointer

        return InvalidRequest(Fault(pointer(fault), fault.detail) for fault in error.faults)

    def _latest(self) -> Iterator[Job]:
        """Where a job recurs, the later counts."""
        changes, updates = self._given, {each.id: each for each in self._given.update_jobs}
        for job in changes.shop.jobs if changes.shop else self._old.values():
            values = updates[job.id].values() if job.id in updates else {}
            if values.keys() & {"operations", "routes"}:
                values = {"operations": [], "routes": None} | values
            yield job.model_copy(update=values) if values else job
        yield from changes.add_jobs

    def _route(self, job: Job) -> Route:
        """Counts and reports decide, then a plan that is trusted, then bookings, then the plan."""
        assert job.routes
        old = None if job.id in self._given.remove_jobs else self._old.get(job.id)
        steps = old.steps if old else []
        reports = self._reports[job.id] if old else []
        rows = self._rows[job.id] if old else []
        own = [] if old and job.routes is old.routes else job.steps
        begun = [step.id for step in (*own, *steps) if self._has_begun(job, step)]
        begun += [entry.operation for field, _, entry in reports if field == "actuals"]
        begun += [row.operation for row in rows if self._is_taken_as_begun(row)]
        booked = [entry.operation for field, _, entry in reports if field == "pin"]
        booked += [str(step.id) for step in own if any(each.fixed for each in accounts_of(step))]
        named = (*begun, *booked, *(row.operation for row in rows))
        taken = next(filter(None, (route_of(job, step) for step in named)), job.routes[0])
        for field, number, entry in reports:
            if (route := route_of(job, entry.operation)) and route is not taken:
                state = "has begun" if any(route_of(job, s) for s in begun) else "is booked"
                says = f"is on route {route.id}, but the job {state} on route {taken.id}"
                self.faults.append(((field, number), f"operation {entry.operation} {says}"))
        return taken

    def _has_begun(self, job: Job, step: Operation) -> bool:
        def is_reported(account: Operation | Lot) -> bool:
            lot, pin = account.lot if isinstance(account, Lot) else None, account.fixed
            if self._denied & {(job.id, step.id, lot), (job.id, step.id, None)}:
                return bool(account.parts)
            is_fact = pin is not None and pin.is_fact and not pin.provisional
            return bool(is_fact or account.done or account.scrap or account.parts)

        return any(map(is_reported, accounts_of(step)))

    def _is_taken_as_begun(self, row: ScheduledOperation) -> bool:
        changes, clock = self._given, self._times.clock
        if not changes.trusts_the_plan or any(self._times.work_point(("now",), changes.now)):
            return False
        is_denied = self._denied & {(row.job, row.operation, lot) for lot in (row.lot, None)}
        return clock.ticks(row.start) < clock.point(changes.now) and not is_denied

    def _without_choices(self, changes: Changes) -> Changes:
        """A job that leaves its planned route has not begun that, and gets an update."""
        taken, update = self._taken, dict[str, object]()
        if shop := changes.shop:
            jobs = [_firm(job, self._stated_route(job)) for job in shop.jobs]
            machines = machines_of(shop, list(self.jobs.values()))
            update["shop"] = shop.model_copy(update={"jobs": jobs, "machines": machines})
        update["add_jobs"] = [_firm(job, taken.get(job.id)) for job in changes.add_jobs]
        left = {
            name: route
            for name, route in self._planned.items()
            if name in taken and name not in changes.remove_jobs
            if not any(route_of(self.jobs[name], s.id) is taken[name] for s in route.operations)
        }
        updated = {each.id for each in changes.update_jobs}
        others = [JobUpdate(id=name) for name in left if name not in updated and not shop]
        update["update_jobs"] = [
            _firm_update(
                each, taken.get(each.id) if each.routes or (each.id in left and not shop) else None
            )
            for each in changes.update_jobs + others
        ]
        named = {(each.job, each.operation) for each in changes.actuals + changes.not_started}
        update["not_started"] = changes.not_started + [
            Named(job=name, operation=str(step.id))
            for name, route in left.items()
            for step in route.operations
            if route_of(self.jobs[name], step.id) and (name, step.id) not in named
        ]
        return changes.model_copy(update=update)

    def _stated_route(self, job: Job) -> Route | None:
        """An update may have replaced the statement's routes."""
        if job.routes is None:
            return None
        if job.routes is self.jobs[job.id].routes:
            return self._taken[job.id]
        return settled_route(job) or job.routes[0]


def _named(job: Statement) -> Statement:
    if job.routes:
        name_steps(job := job.model_copy(deep=True))
    return job


def _firm(job: Job, route: Route | None) -> Job:
    if job.skip_cost is not None:
        job = job.model_copy(update={"skip_cost": None})
    return on_route(job, route)


def _firm_update(update: JobUpdate, route: Route | None) -> JobUpdate:
    stated = update.model_fields_set - {"routes", "skip_cost"}
    fields: dict[str, Any] = {name: getattr(update, name) for name in stated}
    if route:
        fields["operations"] = route.operations
    return JobUpdate.model_construct(**fields)


def _unsettled(route: Route) -> Route:
    """Whatever was booked or assumed on it has lapsed."""
    return route.model_copy(
        update={"operations": [step.model_copy(update=_UNSETTLED) for step in route.operations]}
    )
