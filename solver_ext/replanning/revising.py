"""The changes that need no look at the plan: to jobs, counts, working time and settings."""

from typing import Any

from shopsched.solver_ext.replanning.changes import Actual, Changes
from shopsched.solver_ext.replanning.hours import Worker, machines_of, with_new_hours
from shopsched.solver_ext.replanning.restating import (
    Notes,
    memory_of,
    restated,
    set_share,
    share_of,
    with_progress,
)
from shopsched.solver_ext.schema.memory import Memory
from shopsched.solver_ext.schema.open_work import Key, no_longer_waiting, pieces_of, with_times
from shopsched.solver_ext.schema.request import Job, Operation, Request
from shopsched.solver_ext.worktime.clock import Clock

Document = dict[str, Any]

_DAYS_OF_HISTORY = 7


class Revision:
    """`stated` is the old request, or the new `shop` with the old one's progress. `revised` makes
    the rest of the changes to that."""

    def __init__(self, old: Request, changes: Changes) -> None:
        self.old, self.changes, self._clock = old, changes, Clock.of(old)
        # Only a replan sets `minimize_changes` for itself, so any other request is a statement.
        memory = old.memory or (Memory() if old.minimize_changes else memory_of(old))
        self.notes: Notes = {(each.job, each.operation): each for each in memory.steps}
        self.stated = old.model_copy(update={"memory": memory})
        if changes.shop:
            self.stated = restated(old, changes.shop, memory, self.notes)
        self.added = [job.model_copy(update=_route(job.operations)) for job in changes.add_jobs]
        self._updates = {each.id: each.values() for each in changes.update_jobs}
        routes = {each.id: each.operations for each in changes.update_jobs if each.operations}
        self.rerouted = [
            job.model_copy(update=self._updates[job.id] | _route(routes[job.id]))
            for job in self.stated.jobs
            if job.id in routes
        ]
        self.machines = machines_of(self.stated, self.added + self.rerouted)
        self.counted: set[Key] = set()  # the steps whose pieces have been counted at `now`
        self.warnings: list[str] = []

    def revised(self) -> Request:
        """New jobs come last."""
        removed = set(self.changes.remove_jobs)
        for key in [key for key in self.notes if key[0] in removed]:
            del self.notes[key]
        jobs = self._kept_jobs(removed) + self.added
        gone = {job.id for job in self.old.jobs + self.stated.jobs} - {job.id for job in jobs}
        return self.with_jobs([no_longer_waiting(job, gone) for job in jobs])

    def with_jobs(self, jobs: list[Job]) -> Request:
        """Only a new `shop` states a machine's current setup."""
        changes, stated, solver = self.changes, self.stated, self.stated.solver
        if changes.objective not in (None, stated.objective):
            solver = solver.model_copy(update={"target": None})  # a value of the old objective
        unset: Document = {} if changes.shop else {"current_setup": None, "station_setups": []}
        update = {
            "name": stated.name if changes.name is None else changes.name,
            "objective": changes.objective or stated.objective,
            "solver": changes.solver or solver,
            "now": changes.now,
            "jobs": jobs,
            "machines": [self._with_hours(m).model_copy(update=unset) for m in self.machines],
            "resources": list(map(self._with_hours, stated.resources)),
            "initial_schedule": [],
            "keep": None,
            "minimize_changes": True,
            "memory": None,
        }
        return stated.model_copy(update=update)

    def memory(self, steps: set[Key]) -> Document:
        memory = self.stated.memory or Memory()
        notes = [note for key, note in self.notes.items() if key in steps]
        notes = [n for n in notes if (n.start, n.release, n.share) != (None, None, 1)]
        return memory.model_copy(update={"steps": notes}).model_dump(exclude_defaults=True)

    def _kept_jobs(self, removed: set[str]) -> list[Job]:
        changes, rerouted = self.changes, {job.id: job for job in self.rerouted}
        reports: dict[Key, Actual | None] = {
            (e.job, e.operation): None for e in changes.not_started
        }
        reports |= {(each.job, each.operation): each for each in changes.actuals}
        named = {job for job, _ in reports}
        exported = {job.id: job for job in changes.shop.jobs} if changes.shop else {}
        jobs = []
        for job in (job for job in self.stated.jobs if job.id not in removed):
            if job.id in rerouted:
                job = with_progress(rerouted[job.id], job, self.notes, self._clock)
            elif job.id in self._updates:
                job = job.model_copy(update=self._updates[job.id])
            elif job.id not in named and self._is_long_over(job):
                route = [Operation.model_construct(id=s.id, done=True) for s in job.operations]
                job = job.model_copy(update={"operations": route})
            if job.id in named:
                job = self._with_counts(job, reports, exported.get(job.id))
            jobs.append(job)
        return jobs

    def _is_long_over(self, job: Job) -> bool:
        """Then it keeps no more than its ids, so that history does not weigh on every replan."""
        last, algorithm = (
            job.operations[-1].fixed,
            (self.changes.solver or self.stated.solver).algorithm,
        )
        if self.changes.trusts_the_plan or algorithm == "ga" or last is None or last.provisional:
            return False
        ends = [each.fixed and each.fixed.end for each in job.operations if each.done is not True]
        return all(end is not None and self._is_history(end) for end in ends)

    def _is_history(self, end: Any) -> bool:
        clock = self._clock
        return clock.closing(end) < clock.point(self.changes.now) - _DAYS_OF_HISTORY * clock.per_day

    def _with_hours(self, part: Worker) -> Worker:
        if not self.changes.trusts_the_plan:
            down, extra = (
                [w for w in ws if not self._is_history(w[1])]
                for ws in (part.downtime, part.overtime)
            )
            part = part.model_copy(update={"downtime": down, "overtime": extra})
        return with_new_hours(part, self.changes, self._clock)

    def _with_counts(self, job: Job, reports: dict[Key, Actual | None], export: Job | None) -> Job:
        """A report corrects any earlier count, but not one of the same changes' `shop`."""
        job = job.model_copy(update={"operations": (steps := list(job.operations))})
        least = {each.id: each for each in export.operations} if export else {}
        for at in pieces_of(job):
            step, key = steps[at], (job.id, steps[at].id)
            if key not in reports:
                continue
            report, said = reports[key], least.get(step.id) or Operation()
            done, scrap = (step.done, step.scrap) if report else (None, None)
            if report and report.has_count:
                done = done if report.good is None else report.good
                scrap = scrap if report.scrap is None else report.scrap
                self.counted.add(key)
                if report.end is None and (share := share_of(self.notes, key)) != 1:
                    step = with_times(step, 1 / share, 1 / share, 1 / share)
                    set_share(self.notes, key, 1)
            done = (
                True
                if True in (done is True, said.done is True)
                else max(done or 0, said.done or 0)
            )
            scrap = max(scrap or 0, said.scrap or 0)
            if report and report.end is not None and done is not True:
                if report.good is not None:
                    scrap = self._lost(job, at, done, scrap)
                done = 0  # all that is not scrap has moved on
            steps[at] = step.model_copy(update={"done": done or None, "scrap": scrap or None})
        return job

    def _lost(self, job: Job, at: int, good: float, scrap: float) -> float:
        """Only the good pieces of a finished step reach the next."""
        whole = pieces_of(job)[at].whole
        if (short := whole - good - scrap) > 1e-9 * whole or not good:
            fate = f"the other {short:,.12g} count as scrap" if good else "later steps have no work"
            self.warnings.append(
                f"Job {job.id}, operation {job.operations[at].id} is finished with {good:,.12g} "
                f"good and {scrap:,.12g} scrapped of {whole:,.12g} pieces; {fate}."
            )
        return max(0, whole - good)


def _route(steps: list[Operation]) -> dict[str, object]:
    ids = ({"id": each.id or str(position)} for position, each in enumerate(steps, 1))
    return {"operations": [s.model_copy(update=i) for s, i in zip(steps, ids, strict=True)]}
