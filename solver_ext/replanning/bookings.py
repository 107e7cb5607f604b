"""The user's bookings: the new ones, and the old ones where they can stay."""

from collections import ChainMap
from collections.abc import Mapping

from shopsched.solver_ext.replanning.changes import Placed
from shopsched.solver_ext.replanning.floor import Floor
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Slots, Step
from shopsched.solver_ext.schema.faults import Finding, Path
from shopsched.solver_ext.schema.lots import place_of
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.relays import has_times


class Bookings:
    """`slots` holds those that stand, without their setups. `open` are the steps not yet begun."""

    def __init__(self, situation: Situation, past: Past, barred: set[Step]) -> None:
        self._situation, self._past = situation, past
        self.open = [s for s in situation.steps if s not in past.slots and not s.is_removed]
        self.slots: Slots = {}
        self.faults: list[Finding] = []
        self._floor = Floor(situation, running_work(situation, past))
        added = {job.id: number for number, job in enumerate(situation.changes.add_jobs)}
        for step, pin in situation.pins.items():
            self._book_anew(step, pin, situation.paths["pin", step])
        for step in self.open:
            if step.job.id in added and step.own_pin:
                number = added[step.job.id]
                place = place_of(step.operation, situation.added[number], ("fixed",))
                path = "add_jobs", number, *place
                self._book_anew(step, step.own_pin, path)
        self.insisted = set(self.slots)  # these stay, or the changes are refused
        for step in situation.unpinned:
            if step in past.slots:
                detail = f"operation {step.operation.id} has begun"
                self.faults.append((situation.paths["unpin", step], detail))
        # Those of a new statement come first, but like the old ones they are no reason to refuse.
        for step in sorted(self.open, key=lambda step: not step.is_new):
            is_due = step.planned.start >= situation.now and step not in barred
            old = self.old_pin(step) if is_due and step not in self.slots else None
            if old and (slot := self._kept(step, old)):
                self._take(step, slot)

    def old_pin(self, step: Step) -> Fixed | None:
        """The user's earlier booking, unless the changes withdraw it."""
        is_withdrawn = step in self._situation.pins or step in self._situation.unpinned
        return None if is_withdrawn else step.own_pin

    def _take(self, step: Step, slot: Slot) -> None:
        self.slots[step] = slot
        self._floor.take(step, slot)

    def _book_anew(self, step: Step, pin: Placed | Fixed, path: Path) -> None:
        """What the new request will be refused for anyway is left for it to word."""
        if step in self._past.slots:
            detail = "has begun; to book its rest, list it in `interrupt` too"
            self.faults.append((path, f"operation {step.operation.id} {detail}"))
            return
        slots = [self._timed(step, seat, pin) for seat in self._floor.seats(step, pin)]
        slot = next((each for each in slots if self._can_run(step, each, pin)), slots[0])
        if name := self._floor.lacking(step, slot):
            others = [claim.step.name for claim in self._floor.in_the_way(step, slot)]
            detail = f"{name} is taken then, by {others[0] if others else 'other work that stays'}"
            self.faults.append(((*path, "start"), detail))
        self._take(step, slot)

    def _kept(self, step: Step, pin: Fixed) -> Slot | None:
        """It keeps its time and machine, with another station or crew if it has to."""
        stays = ChainMap(self.slots, self._past.slots)
        for seat in self._floor.seats(step, pin, any_crew=True):
            slot = self._timed(step, seat, pin)
            if self._can_run(step, slot, pin):
                fits = fits_its_route(self._situation, self._past, step, slot, stays)
                return slot if fits else None
        return None

    def _timed(self, step: Step, seat: Slot, pin: Placed | Fixed) -> Slot:
        if isinstance(pin, Fixed) and pin.end is not None:
            return seat._replace(end=self._situation.clock.closing(pin.end))
        situation = self._situation
        slot = situation.timed(step, seat)
        is_new = step.is_new or step in situation.pins
        if is_new and has_times(pin.resources):
            return slot
        work = situation.need(step, situation.option(step, slot))
        return self._floor.relieved(step, slot, slot.start, work)

    def _can_run(self, step: Step, slot: Slot, pin: Placed | Fixed) -> bool:
        ignores_hours = isinstance(pin, Fixed) and pin.end is not None
        on_time = ignores_hours or first_start(self._situation, step, slot) == slot.start
        return on_time and slot.end < FAR and not self._floor.lacking(step, slot)


def running_work(situation: Situation, past: Past) -> Slots:
    return {
        step: slot
        for step in situation.steps
        if (slot := past.slots.get(step)) and slot.end > situation.now and not step.is_removed
    }


def first_start(situation: Situation, step: Step, slot: Slot) -> int:
    """The first time from the slot's start on at which working time lets the step begin."""
    work = situation.need(step, situation.option(step, slot))
    return situation.time.first_start(
        slot.team, slot.start, min(work, 1) if step.operation.pausable else work
    )


def fits_its_route(
    situation: Situation, past: Past, step: Step, slot: Slot, stays: Mapping[Step, Slot]
) -> bool:
    """Whether it is in order with the steps that stay, but for any that have overtaken it."""
    pairs: list[tuple[Step, Slot | None, Step, Slot | None]]
    pairs = [(other, stays.get(other), step, slot) for other in step.before]
    pairs += [(step, slot, other, stays.get(other)) for other in step.after]
    for first, early, second, late in pairs:
        if not (early and late) or second in past.slots:
            continue
        pin = second.own_pin
        gap = situation.gap(first, early.machine, second, late.machine)
        if early.end + (0 if pin and pin.end is not None else gap) > late.start and not (
            first.passes_pieces_to(second)
            and _overlap_is_as_planned(situation, first, early, second, late)
        ):
            return False
    return True


def _overlap_is_as_planned(
    situation: Situation, first: Step, early: Slot, second: Step, late: Slot
) -> bool:
    return first.job.id not in situation.altered and all(
        slot[:5] == step.planned[:5]
        and not situation.time.is_changed(slot.team, slot.start, slot.end)
        for step, slot in ((first, early), (second, late))
    )
