"""Steps that share a machine are parted where it leaves for good after one of them has run."""

from collections import defaultdict
from collections.abc import Iterator

from shopsched.solver_ext.replanning.revising import Document
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slots, Step
from shopsched.solver_ext.schema.same_machine import machine_groups, machines_listed
from shopsched.solver_ext.tools.arrays import FAR

_MARGIN_DAYS = 7  # by which the replan may put a step off


def part_from_retired_machines(document: Document, situation: Situation, begun: Slots) -> list[str]:
    """Takes `same_machine_as` out of those jobs, and returns the warnings."""
    warnings, stranded = [], dict(_stranded(situation, begun))
    for job in (job for job in document["jobs"] if job["id"] in stranded):
        for step in job["operations"]:
            step.pop("same_machine_as", None)
        name, machine = job["id"], stranded[job["id"]]
        warnings.append(f"Job {name} cannot stay on {machine}, so it loses its `same_machine_as`.")
    return warnings


def _stranded(situation: Situation, begun: Slots) -> Iterator[tuple[str, str]]:
    tied = {step.job.id for step in situation.kept if step.stated.same_machine_as}
    routes: dict[str, list[Step]] = defaultdict(list)
    for step in (step for step in situation.kept if step.job.id in tied):
        routes[step.job.id].append(step)
    for job, steps in routes.items():
        for group in machine_groups([step.operation for step in steps]):
            members = [steps[at] for at in group]
            waiting = [step for step in members if step not in begun]
            for machine in {begun[step].machine for step in members if step in begun}:
                out = situation.time.calendars.outages(machine)
                leaves = out.start.min(initial=FAR, where=out.end > situation.now)
                if any(
                    leaves
                    < max(step.planned.end, situation.now) + _MARGIN_DAYS * situation.clock.per_day
                    and leaves < FAR
                    and machines_listed(step.stated) != [machine]
                    for step in waiting
                ):
                    yield job, machine
