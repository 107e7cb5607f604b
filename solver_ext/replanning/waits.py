"""Waits that the news would cut, although they still hold."""

from collections.abc import Iterator

from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Slots, Step


def wait_for_skipped_steps(
    situation: Situation, step: Step, begun: Slots, reported: set[Step]
) -> None:
    """A request passes no wait on through a fact, so the step has to name what was skipped."""
    for skipped in list(_skipped_before(situation, step, begun, reported)):
        if skipped in step.before:
            continue
        if skipped.job is step.job:
            # Its longest wait was for the steps that have begun, and must not pass to this one.
            followers = [other for other in skipped.after if other.job is step.job]
            if skipped.operation.max_lag is not None and reported.issuperset(followers):
                situation.amend(skipped, max_lag=None)
            followed = [other for other in (*step.before, skipped) if other.job is step.job]
            situation.amend(step, follows=[other.operation.id for other in followed])
        elif skipped.job.id not in (*step.job.after, *(after := step.operation.after or ())):
            situation.amend(step, after=[*after, skipped.job.id])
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
            if is_overtaken and not _overtakes(fact, fact.planned, other, other.planned):
                yield other
            if other in reported and other not in facts:
                facts.append(other)


def _overtakes(follower: Step, later: Slot, step: Step, slot: Slot) -> bool:
    return (later.end if step.passes_pieces_to(follower) else later.start) < slot.end


def wait_for_removed_lags(situation: Situation, begun: Slots) -> Iterator[str]:
    """What waited for a removed job keeps any lag that is running. Yields the warnings."""
    changes, now, clock = situation.changes, situation.now, situation.clock
    gone = set(changes.remove_jobs) - {job.id for job in changes.add_jobs}
    if not gone:
        return
    over = dict.fromkeys(gone, now)
    for step, slot in begun.items():
        if step.job.id in gone and slot.end <= now:
            over[step.job.id] = max(over[step.job.id], slot.end + situation.lag(step))
    waits: dict[tuple[str, str], int] = {}
    for step in (each for each in (*situation.old.values(), *situation.new) if not each.is_removed):
        for name in filter(gone.__contains__, (*step.job.after, *(step.operation.after or ()))):
            until = now if step in begun else over[name]
            waits[step.job.id, name] = max(until, waits.get((step.job.id, name), now))
            if until > max(now, situation.release(step)):
                situation.amend(step, release=clock.units(until))
    for (job, name), until in waits.items():
        lag = f", but for its lag until {clock.spell_point(until)}" if until > now else ""
        yield f"Job {job} no longer waits for job {name}, which is removed{lag}."
