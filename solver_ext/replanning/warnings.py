"""Warnings about the news itself: facts that stand although they break a rule, and removals."""

from collections.abc import Iterator

from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Step


def untidy_warnings(situation: Situation, past: Past) -> Iterator[str]:
    for step, slot in past.news.items():
        if not step.is_removed and (step in situation.actuals or step.is_new):
            for oddity in (
                *_in_its_route(step, slot, past),
                *_on_the_floor(situation, step, slot, past),
            ):
                yield f"{step.label} {oddity}."


def _in_its_route(step: Step, slot: Slot, past: Past) -> Iterator[str]:
    for other in step.before:
        if other not in past.slots:
            yield (
                f"has begun before {other.name}, which is therefore still planned; "
                "if that is done, report it too"
            )
        elif _is_too_soon(other, past.slots[other], step, slot):
            yield f"began before {other.name} was over; both stand"
    for other in step.after:
        is_told = other in past.news or other not in past.slots
        if not is_told and _is_too_soon(step, slot, other, past.slots[other]):
            yield f"was not over when {other.name} began; both stand"


def _is_too_soon(step: Step, slot: Slot, follower: Step, later: Slot) -> bool:
    return later.start < (slot.start if step.passes_pieces_to(follower) else slot.end)


def _on_the_floor(situation: Situation, step: Step, slot: Slot, past: Past) -> Iterator[str]:
    actual = situation.actuals.get(step)
    if actual and actual.end is not None and slot.end > situation.now:
        yield (
            f"is reported to end at {situation.clock.spell_point(slot.end)}, which is after `now`; "
            "that stands, but if it is still running, say what is `remaining`"
        )
    if not situation.options(step, slot.machine):
        yield f"ran on {slot.machine}, which it does not list; that stands"
    if others := past.floor.in_the_way(step, slot):
        for other, its_slot in others[:3]:  # of two new reports, the later one speaks
            if other not in past.news or (its_slot.start, other.label) < (slot.start, step.label):
                yield f"overlaps {other.name} on {slot.machine}; both stand"
    elif name := past.floor.lacking(step, slot):
        yield f"takes {name}, which other work has at the same time; that stands"


def job_warnings(situation: Situation, past: Past) -> Iterator[str]:
    changes = situation.changes
    replaced = {job.id for job in changes.add_jobs}.intersection(changes.remove_jobs)
    cancelled = set(changes.remove_jobs)
    removed = [step for step in situation.removed if step.job.id in cancelled]
    for name in dict.fromkeys(s.job.id for s in removed if s in past.slots or s.operation.parts):
        if name in replaced:
            yield (
                f"Job {name} had begun, and replacing it drops its progress; "
                "to change its dates, quantity or route, use `update_jobs`."
            )
    for step in removed:
        if (slot := past.slots.get(step)) and slot.end > situation.now:
            yield f"{step.label} is removed while it runs; {slot.machine} is free from `now`."
    for name in situation.time.needless_repairs:
        when = situation.clock.spell_point(situation.clock.point(changes.repaired[name]))
        yield f"{name} was not down at {when}, so `repaired` changes nothing."


def progress_warnings(situation: Situation, past: Past) -> Iterator[str]:
    """How far the plan has been believed, or how far the floor is behind it."""
    now, clock = situation.now, situation.clock
    assumed = [s for s in past.assumed if s in past.slots and not (s.is_removed or s.own_pin)]
    assumed = [s for s in assumed if not (s.operation.fixed and s.planned.end <= situation.then)]
    if assumed:
        slots = [past.slots[step] for step in assumed]
        work = sum(situation.time.between(s.team, s.start, min(s.end, now)) for s in slots)
        yield (
            f"With no report, {_operations(assumed)} taken as done or running by the plan: "
            f"{clock.spell(work)} of work. To count only reports, set `progress` to `reported`."
        )
    if situation.changes.trusts_the_plan:
        return
    steps = [step for step in situation.steps if not step.is_removed and not step.is_new]
    overdue = [s for s in steps if s.planned.start < now and s not in past.slots]
    if overdue := [s for s in overdue if not (s.stated.done or s in situation.interruptions)]:
        yield f"With no report of a start, {_operations(overdue)} overdue, and planned anew."
    if late := [
        s for s in steps if s in past.unfinished and s in past.slots and past.slots[s].end <= now
    ]:
        yield (
            f"With no report of an end, {_operations(late)} still running, and taken to end at "
            "`now`; to say more, report `good` or `remaining`."
        )


def _operations(steps: list[Step]) -> str:
    return f"{steps[0].name} is" if len(steps) == 1 else f"{len(steps):,} operations are"
