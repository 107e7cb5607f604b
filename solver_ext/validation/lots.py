"""Checks what a request says of lots, before any is made."""

from collections.abc import Iterable, Iterator

from shopsched.solver_ext.schema.faults import Finding, Path, repeats
from shopsched.solver_ext.schema.jobs import Job, Operation
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots
from shopsched.solver_ext.validation.placements import PlacementChecks, unknown_lot
from shopsched.solver_ext.validation.sizes import over_limit
from shopsched.solver_ext.validation.times import TimeChecks


def too_many_lots(jobs: list[Job], lots: Lots, limits: Limits) -> str | None:
    split = [job for job in jobs if lots.are_in(job)]
    if not split:
        return None
    counts = [(lots.count(job, step), job, step) for job in jobs for step in job.steps]
    most, job, step = max(counts, key=lambda each: each[0])
    ways = sum(count * len(each.alternatives or ()) for count, _, each in counts)
    for what, total, limit in (
        ("operations", sum(count for count, _, _ in counts), limits.operations),
        ("alternatives", ways, limits.alternatives),
    ):
        if total > limit:
            largest = f"operation {step.id} of job {job.id} alone has {most:,.0f} lots"
            return f"{over_limit(total, f'{what}, with one for each lot', limit)}; {largest}"
    return None


def lot_faults(
    path: Path,
    step: Operation,
    numbers: Iterable[int],
    placed: PlacementChecks,
    times: TimeChecks,
) -> Iterator[Finding]:
    """Of a step's `lots`. `numbers` are those that it has."""
    said, known = step.lots or [], dict.fromkeys(numbers)
    if step.fixed and step.fixed.is_fact:
        yield (*path, "lots"), "its `fixed` says that it ran as one, so it cannot have `lots`"
        return
    for position, first in repeats([each.lot for each in said]):
        yield (*path, "lots", position, "lot"), f"entry {first + 1} is for the same lot"
    for position, each in enumerate(said):
        place = (*path, "lots", position)
        if each.lot not in known:
            yield (*place, "lot"), unknown_lot(step.id, each.lot, known)
        yield from times.work_point((*place, "release"), each.release)
        own = step.model_copy(update={"fixed": each.fixed, "parts": each.parts})
        yield from placed.operation(place, own)
