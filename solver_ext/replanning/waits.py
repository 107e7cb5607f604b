"""Waits that the news would cut, although they still hold."""

from collections.abc import Iterator

from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Slots, Step


def wait_for_skipped_steps(
    situation: Situation, step: Step, begun: Slots, reported: set[Step]
) -> None:
    """A request passes no wait on through a fact, so the step has to name what was skipped."""
    for skipped in list(_skipped_before(situation, step, begun, reported)):
        if skipped in step.before or skipped.is_removed or step.is_removed:
            continue
        if skipped.job is step.job:
            # Its longest wait was for the steps that have begun, and must not pass to this one.
            followers = [other for other in skipped.after if other.job is step.job]
            if skipped.operation.max_lag is not None and reported.issuperset(followers):
                situation.amend(skipped, max_lag=None)
            situation.amend(step, follows=[*situation.follows(step), skipped.operation.id])
        elif skipped.job.id not in (*step.job.after, *(step.operation.after or ())):
            situation.amend(step, after=[*(step.stated.after or ()), skipped.job.id])
        step.before.append(skipped)
        skipped.after.append(step)


def _skipped_before(
    situation: Situation, step: Step, begun: Slots, reported: set[Step]
) -> Iterator[Step]:
    """The unfinished steps that the reported ones before it have newly overtaken."""
    facts = [other for other in step.before if other in reported]
    for fact in facts:
        for other in fact.before if fact not in situation.history else ():
            slot = None if other in situation.interruptions else begun.get(other)
            is_overtaken = slot is None or (
                slot.end > situation.now and _overtakes(fact, begun[fact], other, slot)
            )
            was_so = _overtakes(fact, fact.planned, other, other.planned)
            if is_overtaken and (fact.job.id in situation.altered or not was_so):
                yield other
            if other in reported and other not in facts:
                facts.append(other)


def _overtakes(follower: Step, later: Slot, step: Step, slot: Slot) -> bool:
    return (later.end if step.passes_pieces_to(follower) else later.start) < slot.end


def wait_for_removed_lags(situation: Situation, begun: Slots) -> Iterator[str]:
    """What waited for a removed step keeps any lag that is running, and a part that is on its way
    goes on to the planned machine. Yields the warnings."""
    now, clock = situation.now, situation.clock
    staying = {step.job.id for step in situation.kept}
    waits: dict[tuple[str, str], int] = {}
    for step, removed in situation.waited_for:
        slot, until = begun.get(removed), now
        if slot and slot.end <= now and step not in begun:
            gap = situation.gap(removed, slot.machine, step, step.planned.machine)
            until = max(now, slot.end + gap)
        if until > max(now, situation.release(step)):
            situation.amend(step, release=clock.units(until))
        if removed.job.id not in staying:
            pair = step.job.id, removed.job.id
            waits[pair] = max(until, waits.get(pair, now))
    for (job, name), until in waits.items():
        lag = f", but for its lag until {clock.spell_point(until)}" if until > now else ""
        fate = "removed" if name in situation.changes.remove_jobs else "closed or done"
        yield f"Job {job} no longer waits for job {name}, which is {fate}{lag}."
