"""Writes the new request, as a document."""

from collections.abc import Iterator
from typing import Any

from shopsched.solver_ext.replanning.changes import Changes, machine_ids
from shopsched.solver_ext.replanning.machine_state import MachineState
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation, Slot, Slots, Step
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import request_document

Document = dict[str, Any]


def changed_document(request: Request, changes: Changes) -> Document:
    """The request with the changes that need no look at the plan. New jobs come last."""
    document, given = (
        request_document(request),
        changes.model_dump(by_alias=True, exclude_unset=True, include={"add_jobs", "solver"}),
    )
    removed = set(changes.remove_jobs)
    gone = removed - {job.id for job in changes.add_jobs}
    jobs = [job for job in document["jobs"] if job["id"] not in removed] + given.get("add_jobs", [])
    for job in jobs:
        if "after" in job:
            job["after"] = [other for other in job["after"] if other not in gone]

    machines = document.get("machines") or [{"id": name} for name in machine_ids(request, changes)]
    for machine in machines:
        if windows := changes.downtime.get(machine["id"]):
            machine["downtime"] = [*machine.get("downtime", []), *windows]
        machine.pop("current_setup", None)

    if changes.name is not None:
        document["name"] = changes.name
    if changes.objective not in (None, request.objective):
        document["objective"] = changes.objective
        document["solver"].pop("target", None)  # it was a value of the old objective
    if changes.solver is not None:
        document["solver"] = given["solver"]
    return document | {"now": changes.now, "jobs": jobs, "machines": machines}


def write_plan(document: Document, situation: Situation, past: Past, slots: Slots) -> None:
    """Fix the steps that have a slot, free the others, and start the search from the old plan."""
    steps = {
        (step.job.id, step.operation.id): step
        for step in situation.steps
        if not (step.is_new or step.is_removed)
    }
    rows = []
    for job in document["jobs"]:
        for operation in job["operations"]:
            if step := steps.get((job["id"], operation.get("id"))):
                machine, start = step.planned.machine, situation.clock.units(step.planned.start)
                rows.append(
                    {
                        "job": job["id"],
                        "operation": operation["id"],
                        "machine": machine,
                        "start": start,
                    }
                )
                pin = operation.pop("fixed", {})
                if step in slots:
                    operation["fixed"] = _fixed(situation, past, step, slots[step], pin)
    document |= {"initial_schedule": rows, "minimize_changes": True}


def _fixed(situation: Situation, past: Past, step: Step, slot: Slot, pin: Document) -> Document:
    units, now = situation.clock.units, situation.now
    fixed: Document = {"start": units(slot.start), "machine": slot.machine}
    if step in past.actuals:
        actual = situation.changes.actuals[past.actuals[step]]
        fixed["start"] = actual.start
        fixed |= _progress(situation, slot) if actual.end is None else {"end": actual.end}
    elif step in past.slots and step not in past.facts:
        is_reported = past.is_known_to_have_begun(step) and slot.end > now
        fixed |= {**_progress(situation, slot), "provisional": not is_reported}
    elif step.own_pin:
        fixed = {key: value for key, value in pin.items() if key not in ("setup", "setup_start")}
    else:
        fixed["provisional"] = True
    if slot.setup_start is not None:
        fixed |= {"setup": units(slot.setup), "setup_start": units(slot.setup_start)}
    return fixed


def _progress(situation: Situation, slot: Slot) -> Document:
    """The working time that it still needs, or its end where no calendar decides that."""
    time, now = situation.time, situation.now
    remaining = time.between(slot.machine, now, slot.end)
    if remaining and time.finish(slot.machine, now, remaining) == slot.end:
        return {"remaining": situation.clock.units(remaining)}
    return {"end": situation.clock.units(slot.end)}


def write_setups(
    document: Document, situation: Situation, states: dict[str, MachineState], slots: Slots
) -> None:
    """Say what each machine is set up for, where the fixed work does not tell."""
    told = {machine["id"]: machine.get("initial_family") for machine in document["machines"]}
    is_taken = set()
    for step, slot in _by_start(slots):
        if slot.end <= situation.now:
            told[slot.machine] = step.family
        elif slot.start < states[slot.machine].free_at or states[slot.machine].set_up_for is step:
            is_taken.add(slot.machine)
    for machine in document["machines"]:
        name, state = machine["id"], states.get(machine["id"])
        if state is None or name in is_taken:
            continue
        if state.setup_left or ("setups" in machine and state.family != told[name]):
            remaining = situation.clock.units(state.setup_left)
            machine["current_setup"] = {"family": state.family, "remaining": remaining}


def _by_start(slots: Slots) -> Iterator[tuple[Step, Slot]]:
    for step, slot in sorted(slots.items(), key=lambda item: item[1].start):
        if slot.takes_machine and not step.is_removed:
            yield step, slot
