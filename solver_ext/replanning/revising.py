"""The changes that need no look at the plan: to jobs, counts, working time and settings."""

from typing import Any

from shopsched.solver_ext.replanning.changes import Changes
from shopsched.solver_ext.replanning.counts import Counts
from shopsched.solver_ext.replanning.hours import Worker, machines_of, with_new_hours
from shopsched.solver_ext.replanning.lots import thawed, with_begun_lots_sized, with_progress_by_lot
from shopsched.solver_ext.replanning.restating import (
    Notes,
    memory_of,
    restated,
    with_progress,
)
from shopsched.solver_ext.schema.keys import key_of, step_and_lot
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.schema.memory import Memory, ToolMemory
from shopsched.solver_ext.schema.open_work import Key, no_longer_waiting
from shopsched.solver_ext.schema.request import Job, Operation, Point, Request
from shopsched.solver_ext.worktime.clock import Clock

Document = dict[str, Any]

_DAYS_OF_HISTORY = 7


class Revision:
    """`stated` is the old request, or the new `shop` with the old one's progress. `revised` makes
    the rest of the changes to that."""

    def __init__(self, old: Request, changes: Changes, begun: set[Key]) -> None:
        self.changes, self._clock = changes, Clock.of(old)
        # Only a replan sets `minimize_changes` for itself, so any other request is a statement.
        memory = old.memory or (Memory() if old.minimize_changes else memory_of(old))
        self.notes: Notes = {key_of(each): each for each in memory.steps}
        self.old = old = self._with_lots_held(old, begun)
        self.lots = Lots(changes.shop or old, self._whole)
        self.stated = old.model_copy(update={"memory": memory})
        if changes.shop:
            self.stated = restated(old, changes.shop, memory, self.notes, self.lots)
        self.added = [job.model_copy(update=_route(job.operations)) for job in changes.add_jobs]
        self._updates = {each.id: each.values() for each in changes.update_jobs}
        routes = {each.id: each.operations for each in changes.update_jobs if each.operations}
        self.rerouted = [
            job.model_copy(update=self._updates[job.id] | _route(routes[job.id]))
            for job in self.stated.jobs
            if job.id in routes
        ]
        self.machines = machines_of(self.stated, self.added + self.rerouted)

    def _with_lots_held(self, old: Request, begun: set[Key]) -> Request:
        """What has begun stays as it is: a lot keeps its pieces, and a whole step gets no lots."""
        lots, changes, jobs = Lots(old), self.changes, []
        changing = {each.id for each in changes.update_jobs}
        self._whole: set[Key] = set()
        for job in old.jobs:
            job = with_progress_by_lot(job, lots)
            if changes.shop or job.id in changing:
                job = with_begun_lots_sized(job, lots, begun)
                steps = (each for each in job.operations if (job.id, each.id) in begun)
                self._whole |= {(job.id, each.id) for each in steps if not lots.size(job, each)}
            jobs.append(job)
        return old.model_copy(update={"jobs": jobs})

    def kept_whole(self, revised: Request) -> set[Key]:
        """The steps that would now have lots, had they not begun as one."""
        lots, jobs = Lots(revised), revised.jobs if self._whole else []
        steps = {(job.id, s.id) for job in jobs for s in job.operations if lots.size(job, s)}
        return steps & self._whole

    def revised(self, changes: Changes) -> Request:
        """By the changes once they are checked, and name their lots. New jobs come last."""
        self.changes, self.counts = changes, Counts(changes, self.notes, self.lots)
        removed = set(self.changes.remove_jobs)
        for key in [key for key in self.notes if key[0] in removed]:
            del self.notes[key]
        jobs = [with_progress_by_lot(j, self.lots) for j in self._kept_jobs(removed) + self.added]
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
            "materials": list({m.id: m for m in stated.materials + changes.materials}.values()),
            "initial_schedule": [],
            "keep": None,
            "minimize_changes": True,
            "memory": None,
        }
        return stated.model_copy(update=update)

    def memory(self, steps: set[Key], tools: list[ToolMemory]) -> Document:
        memory = self.stated.memory or Memory()
        steps = steps | {(job, step_and_lot(operation)[0]) for job, operation in steps}
        notes = [note for key, note in self.notes.items() if key in steps]
        notes = [n for n in notes if (n.start, n.release, n.share) != (None, None, 1)]
        update = {"steps": notes, "stocks": [], "tools": tools}
        return memory.model_copy(update=update).model_dump(exclude_defaults=True)

    def _kept_jobs(self, removed: set[str]) -> list[Job]:
        rerouted, jobs = {job.id: job for job in self.rerouted}, []
        for job in (job for job in self.stated.jobs if job.id not in removed):
            if job.id in rerouted:
                job = with_progress(rerouted[job.id], job, self.notes, self._clock, self.lots)
            elif job.id in self._updates:
                job = job.model_copy(update=self._updates[job.id])
                job = thawed(job, self.lots) if self.lots.are_in(job) else job
            elif job.id not in self.counts.jobs and self._is_long_over(job):
                route = [Operation.model_construct(id=s.id, done=True) for s in job.operations]
                job = job.model_copy(update={"operations": route, "lot_size": None})
            jobs.append(self.counts.written_into(job) if job.id in self.counts.jobs else job)
        return jobs

    def _is_long_over(self, job: Job) -> bool:
        """Then it keeps no more than its ids, so that history does not weigh on every replan."""
        job = self.lots.split(job) if job.operations[-1].lots else job
        last, solver = job.operations[-1].fixed, self.changes.solver or self.stated.solver
        if last is None or last.provisional or solver.algorithm == "ga":
            return False
        steps = (each for each in job.operations if each.done is not True)
        return all(self._is_history(each.fixed.end if each.fixed else None) for each in steps)

    def _is_history(self, end: Point | None) -> bool:
        """Where the plan is trusted, clients rely on all of the past staying in the schedule."""
        if end is None or self.changes.trusts_the_plan:
            return False
        clock = self._clock
        return clock.closing(end) < clock.point(self.changes.now) - _DAYS_OF_HISTORY * clock.per_day

    def _with_hours(self, part: Worker) -> Worker:
        recent = {
            field: [window for window in getattr(part, field) if not self._is_history(window[1])]
            for field in ("downtime", "overtime")
        }
        return with_new_hours(part.model_copy(update=recent), self.changes, self._clock)


def _route(steps: list[Operation]) -> dict[str, object]:
    ids = ({"id": each.id or str(position)} for position, each in enumerate(steps, 1))
    return {"operations": [s.model_copy(update=i) for s, i in zip(steps, ids, strict=True)]}
