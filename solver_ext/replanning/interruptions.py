"""Running work that is stopped at `now`, or has to wait for new downtime."""

from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.restating import set_share, share_of
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Slots, Step
from shopsched.solver_ext.schema.faults import Finding
from shopsched.solver_ext.schema.jobs import EarlierPart
from shopsched.solver_ext.schema.open_work import with_times
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.tools.arrays import FAR


class Interruptions:
    """Takes the stopped steps out of the past's slots, and leaves each with its rest to do.

    `parts` holds what was done of them.
    """

    def __init__(self, situation: Situation, past: Past) -> None:
        self._situation, self._past = situation, past
        self.parts: Slots = {}
        self._shares: dict[Step, float] = {}  # of each stopped step, how much is left
        self.faults: list[Finding] = []
        self.warnings: list[str] = []
        for step, stop in situation.interruptions.items():
            slot, path = past.slots.get(step), situation.paths["interrupt", step]
            if slot is None:
                detail = "has not begun by the plan; if it has, report it in `actuals` too"
                self.faults.append((path, f"operation {step.operation.id} {detail}"))
            elif stop.remaining is not None:
                self._stop(step, slot, situation.clock.ticks(stop.remaining))
            elif slot.end > situation.now:
                self._stop(step, slot, situation.left(slot))
            else:
                detail = "is over by `now`; if it is not, say what is `remaining`"
                self.faults.append((path, f"operation {step.operation.id} {detail}"))
        for step in situation.steps:
            slot = past.slots.get(step)
            if (
                slot
                and slot.end > situation.now
                and not step.is_removed
                and (not step.is_new or step in situation.actuals)
            ):
                self._see_to(step, slot)

    def _see_to(self, step: Step, slot: Slot) -> None:
        situation, time = self._situation, self._situation.time
        if slot.end == FAR:
            self._stop(step, slot, situation.left(slot))
            name = time.retired(slot.team, situation.now)
            fate = "has left the shop" if name in time.gone else "is down for a year or more"
            says = f"is interrupted, as {name} {fate}; its rest is planned anew"
        elif feeder := self._stopped_feeder(step, slot):
            self._stop(step, slot, self._left_behind(feeder, step, slot))
            says = (
                f"is interrupted, as its pieces come from {feeder.name}; its rest is planned anew"
            )
        elif slot.left is not None and (down := time.stopped(slot.team, situation.now, slot.end)):
            state = "is running" if step.operation.pausable else "may not pause"
            says = (
                f"{state}, but has to wait for {down}, and will end at "
                f"{situation.clock.spell_point(slot.end)}; to plan its rest anew, use `interrupt`"
            )
        else:
            return
        self.warnings.append(f"{step.label} {says}.")

    def _stopped_feeder(self, step: Step, slot: Slot) -> Step | None:
        """What was reported of a step stands, and a load has all its pieces."""
        is_told = step in self._past.news or self._past.is_known_to_have_begun(step)
        if is_told or self._situation.machines[slot.machine].batch_size:
            return None
        return next((s for s in step.before if s in self.parts and s.passes_pieces_to(step)), None)

    def _left_behind(self, feeder: Step, step: Step, slot: Slot) -> int:
        """Its slot may hold a wait for pieces, which is no work. It cannot be ahead of them."""
        situation = self._situation
        need = situation.need(step, situation.option(step, slot))
        by_time = need - situation.time.between(slot.team, slot.start, situation.now)
        return min(situation.left(slot), max(by_time, round(need * self._shares[feeder])))

    def _stop(self, step: Step, slot: Slot, left: int) -> None:
        situation, stated = self._situation, step.stated
        units, part = situation.clock.units, slot._replace(end=min(slot.end, situation.now))
        need = situation.need(step, situation.option(step, slot))
        done = EarlierPart(machine=part.machine, start=units(part.start), end=units(part.end))
        parts = [*(stated.parts or ()), *([done] if part.takes_time else [])]
        if isinstance(stated, LotOperation):
            step.stated = stated.model_copy(
                update={"share": stated.share * left / (need or left or 1)}
            )
        elif not need:  # it has no time to take a share of
            rest = {"duration": units(left), "unit_duration": None}
            ways = [each.model_copy(update=rest) for each in stated.alternatives or ()]
            situation.amend(step, **({"alternatives": ways} if ways else rest), done=None)
        elif left != need:
            step.stated = with_times(stated, left / need, left / need, left / need)
            share = share_of(situation.notes, step.key) * left / need
            set_share(situation.notes, step.key, share or 1)
        situation.amend(step, parts=parts or None, fixed=None)
        self.parts[step], self._shares[step] = part, min(1, left / need) if need else 1
        del self._past.slots[step]
