"""What a statement says anew of the jobs that stay, for a planner to look over."""

from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.choices import on_routes, routes_taken
from shopsched.solver_ext.schema.open_work import pieces_of
from shopsched.solver_ext.schema.request import Job, Request
from shopsched.solver_ext.worktime.clock import Clock

Value = float | str | None
Subject = Literal["quantity", "due", "deadline", "tardiness_weight", "done"]


class Difference(BaseModel):
    job: str
    field: Subject
    operation: str | None = Field(None, description="The step whose good pieces `done` counts.")
    before: Value = Field(description="A time is a date-time, where the shop has dates.")
    after: Value
    finished: bool = Field(False, description="With `done`: none of its pieces is left.")


def differences(old: Request, new: Request) -> Iterator[Difference]:
    old, new = (on_routes(each, routes_taken(each)) for each in (old, new))
    had, clocks = {job.id: job for job in old.jobs}, (Clock.of(old), Clock.of(new))
    for job in (job for job in new.jobs if job.id in had):
        before, after = map(_terms, (had[job.id], job), clocks)
        for field, value in after.items():
            if value != before[field]:
                yield Difference(job=job.id, field=field, before=before[field], after=value)
        made = _made(had[job.id])
        for step, (good, is_finished) in _made(job).items():
            was_good, was_finished = made.get(step, (0, False))
            if not was_finished and (good > was_good or is_finished):
                counts = {"before": was_good, "after": good, "finished": is_finished}
                yield Difference(job=job.id, field="done", operation=step, **counts)


def _terms(job: Job, clock: Clock) -> dict[Subject, Value]:
    def closing(point: float | str | None) -> Value:
        if point is None:
            return None
        ticks = clock.closing(point)
        return clock.units(ticks) if clock.origin is None else clock.spell_point(ticks)

    return {
        "quantity": job.quantity,
        "due": closing(job.due_window[1] if job.due_window else job.due),
        "deadline": closing(job.deadline),
        "tardiness_weight": job.tardiness_weight,
    }


def _made(job: Job) -> dict[str | None, tuple[float, bool]]:
    """By step: its good pieces, and whether it is over."""
    made = {}
    for at, (whole, left) in pieces_of(job).items():
        step = job.operations[at]
        is_over = bool(step.fixed and step.fixed.end is not None) or bool(step.done and not left)
        made[step.id] = whole - (step.scrap or 0) if is_over else step.done or 0, is_over
    return made
