"""What a statement says anew of the jobs and deliveries that stay, for a planner to look over."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.choices import on_routes, routes_taken
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.lots import in_lots, is_finished
from shopsched.solver_ext.schema.pieces import pieces_of, tidy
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
    old, new = (in_lots(on_routes(each, routes_taken(each))) for each in (old, new))
    had, clocks = {job.id: job for job in old.jobs}, (Clock.of(old), Clock.of(new))
    for job in (job for job in new.jobs if job.id in had):
        before, after = map(_terms, (had[job.id], job), clocks)
        for field, value in after.items():
            if value != before[field]:
                yield Difference(job=job.id, field=field, before=before[field], after=value)
        made = _made(had[job.id])
        for step, (good, is_over) in _made(job).items():
            was_good, was_finished = made.get(step, (0, False))
            if not was_finished and (good > was_good or is_over):
                counts = {"before": was_good, "after": good, "finished": is_over}
                yield Difference(job=job.id, field="done", operation=step, **counts)


def moved_deliveries(old: Request, new: Request) -> Iterator[str]:
    """An export overwrites the date that a planner has given a delivery, so they should see it."""
    before, after = _deliveries(old), _deliveries(new)
    for (material, receipt), dates in after.items():
        had = before.get((material, receipt), dates)
        gone, come = ([x for x in a if x not in b] for a, b in ((had, dates), (dates, had)))
        if gone and come:
            yield f"Receipt {receipt} of {material} moves from {listed(gone)} to {listed(come)}."


def _deliveries(request: Request) -> dict[tuple[str, str], list[str]]:
    """The dates of the lines of each purchase order."""
    clock, dates = Clock.of(request), defaultdict(list)
    for material in request.materials:
        for receipt in (each for each in material.receipts if each.id):
            dates[material.id, str(receipt.id)].append(clock.spell_point(clock.point(receipt.at)))
    return dates


def _terms(job: Job, clock: Clock) -> dict[Subject, Value]:
    def closing(point: float | str | None) -> Value:
        if point is None or not clock.is_datable(ticks := clock.closing(point)):
            return None  # ERPs write the year 9999 for no date
        return clock.units(ticks) if clock.origin is None else clock.iso(ticks)

    return {
        "quantity": job.quantity,
        "due": closing(job.due_window[1] if job.due_window else job.due),
        "deadline": closing(job.deadline),
        "tardiness_weight": job.tardiness_weight,
    }


def _made(job: Job) -> dict[str, tuple[float, bool]]:
    """By step, over all its lots: the good pieces, and whether it is over."""
    made: dict[str, tuple[float, bool]] = {}
    for at, (whole, left) in pieces_of(job).items():
        lot = job.operations[at]
        is_over = is_finished(lot) or bool(lot.done and not left)
        good = whole - (lot.scrap or 0) if is_over else lot.done or 0
        so_far, are_over = made.get(step := step_and_lot(lot.id)[0], (0, True))
        made[step] = tidy(so_far + good), are_over and is_over
    return made
