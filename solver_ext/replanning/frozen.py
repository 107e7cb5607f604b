"""What has not begun but stays where it is planned.

That is, by rank: what the user fixed, what a machine has begun to set up for, and what is frozen.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from shopsched.solver_ext.replanning.machine_state import MachineState
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation, Slot, Slots, Step


class Frozen:
    """`slots` holds every step that stays, those of the past among them."""

    def __init__(self, situation: Situation, past: Past, states: dict[str, MachineState]) -> None:
        self._situation, self._past, self._states = situation, past, states
        self._waiting = [s for s in situation.steps if s not in past.slots and not s.is_removed]
        self._booked = self._book()
        self._bookings: dict[str, list[Step]] = defaultdict(list)
        for step, slot in self._booked.items():
            if slot.takes_machine:
                self._bookings[slot.machine].append(step)
        self._previous = self._find_neighbours()

        thaw = situation.now + situation.clock.ticks(situation.changes.freeze)
        self._asked = {
            step
            for step in self._waiting
            if (situation.now < thaw and step.planned.opens < thaw) or self._is_set_up(step)
        }
        # What is held only for a later step's sake is let go if that step cannot stay.
        self.slots = self._hold(self._with_forerunners(self._asked))
        if not self._asked <= self.slots.keys():
            self.slots = self._hold(self._with_forerunners(self._asked & self.slots.keys()))

    def warnings(self) -> Iterator[str]:
        now = self._situation.now
        for step in self._waiting:
            slot, planned = self.slots.get(step), step.planned
            was_due = step.own_pin or step in self._asked or planned.opens < now
            if not was_due or planned.start < now or (slot and slot.start == planned.start):
                continue
            place = f"on {planned.machine} at {self._situation.clock.spell_point(planned.start)}"
            if slot:
                yield f"{step.label} is being set up, but downtime delays its start {place}."
            else:
                why = "fixed" if step.own_pin else "set up" if planned.opens < now else "frozen"
                yield f"{step.label} was {why} to start {place}, but cannot; it is released."

    def _is_set_up(self, step: Step) -> bool:
        return step.planned.takes_machine and self._states[step.planned.machine].set_up_for is step

    def _book(self) -> Slots:
        """The user's fixed work, where the past, the downtime and new fixed work leave it be."""
        situation, slots, booked = self._situation, dict(self._past.slots), {}
        free_at = {name: max(situation.now, s.worked_until) for name, s in self._states.items()}
        new = [step.planned for step in self._waiting if step.is_new and step.planned.takes_machine]
        for step in self._waiting:
            pin, planned = step.own_pin, step.planned
            if pin is None or planned.start < situation.now:
                continue
            slot = planned if step.is_new or pin.end is not None else self._at(step, planned.start)
            if slot is None or not (step.is_new or self._may_stay(step, slot, slots, free_at, new)):
                continue
            slots[step] = booked[step] = slot.without_setup()
            if slot.takes_machine:
                free_at[slot.machine] = slot.end
        return booked

    def _may_stay(
        self, step: Step, slot: Slot, slots: Slots, free_at: dict[str, int], new: list[Slot]
    ) -> bool:
        if step.own_pin and step.own_pin.end is not None:  # it need not wait out a lag
            ready = all(other in slots and slots[other].end <= slot.start for other in step.before)
        else:
            ready = self._situation.is_ready(step, slot.start, slots)
        if not (ready and slot.takes_machine):
            return ready
        return free_at[slot.machine] <= slot.start and not any(
            other.machine == slot.machine and other.start < slot.end and slot.start < other.end
            for other in new
        )

    def _at(self, step: Step, start: int) -> Slot | None:
        """The step on its planned machine at a time, if the calendar lets it start then."""
        situation, planned = self._situation, step.planned
        machine = planned.machine
        if start == planned.start and not situation.time.is_hit(machine, start, planned.end):
            return planned.without_setup()
        if self._first_start(step, start) != start:
            return None
        work = situation.need(step.job, step.operation, machine)
        return Slot(machine, start, situation.time.finish(machine, start, work))

    def _first_start(self, step: Step, ready: int) -> int:
        machine = step.planned.machine
        work = self._situation.need(step.job, step.operation, machine)
        return self._situation.time.first_start(
            machine, ready, 1 if step.operation.pausable else work
        )

    def _find_neighbours(self) -> dict[Step, Step | None]:
        """For each step that takes a machine, the waiting step that is planned before it there."""
        previous, last = {}, dict[str, Step]()
        for step in self._waiting:
            machine = step.planned.machine
            if step.planned.takes_machine:
                previous[step] = last.get(machine)
                if step.planned.end > self._states[machine].worked_until:
                    last[machine] = step
        return previous

    def _with_forerunners(self, asked: set[Step]) -> set[Step]:
        """A step can be held only with all that precedes it, in its job and on its machine."""
        wanted = set(asked)
        for step in reversed(self._waiting):
            if step in wanted:
                forerunners = filter(None, [*step.before, self._previous.get(step)])
                wanted.update(other for other in forerunners if other not in self._booked)
        return wanted

    def _hold(self, wanted: set[Step]) -> Slots:
        slots, states = self._past.slots | self._booked, dict(self._states)
        for step in self._waiting:
            machine, previous = step.planned.machine, self._previous.get(step)
            is_in_line = previous is None or previous in slots
            if step in self._booked:
                if is_in_line and slots[step].takes_machine:
                    slots[step] = self._booked_with_setup(step, states[machine])
            elif step in wanted and is_in_line and not step.own_pin:
                slot = self._held(step, states.get(machine))
                if slot and self._situation.is_ready(step, slot.start, slots):
                    slots[step] = slot
            if step in slots and slots[step].takes_machine:
                states[machine] = MachineState(slots[step].end, slots[step].end, step.family)
        return slots

    def _booked_with_setup(self, step: Step, state: MachineState) -> Slot:
        slot, planned, pin = self._booked[step], step.planned, step.operation.fixed
        if pin and pin.setup is not None:
            return Slot(*slot[:3], planned.setup, planned.opens)
        if step in self._asked and planned.setup:
            return self._with_setup(step, slot, state) or slot
        return slot

    def _held(self, step: Step, state: MachineState | None) -> Slot | None:
        planned = step.planned
        if planned.start < self._situation.now:
            return None
        if state is None or not planned.takes_machine:
            return planned
        start = planned.start
        if state.set_up_for is step:
            start = self._first_start(step, max(start, state.free_at))
        slot = self._at(step, start)
        if slot is None or self._is_in_the_way(slot, planned):
            return None
        return self._with_setup(step, slot, state)

    def _is_in_the_way(self, slot: Slot, planned: Slot) -> bool:
        """Whether it runs into the user's fixed work, or grows into the setup of that."""
        bookings = self._bookings[slot.machine]
        number = bisect_right(bookings, planned.start, key=lambda step: self._booked[step].end)
        if number == len(bookings):
            return False
        booking = bookings[number].planned
        return slot.end > min(booking.start, max(booking.opens, planned.end))

    def _with_setup(self, step: Step, slot: Slot, state: MachineState) -> Slot | None:
        """The slot with the setup that it needs on a machine in this state, if there is room."""
        situation, planned = self._situation, step.planned
        if state.set_up_for is step:
            fits = state.free_at <= slot.start
            return Slot(*slot[:3], planned.setup, planned.setup_start) if fits else None
        setup = situation.setup(slot.machine, state.family, step.family)
        is_clear = not situation.time.is_hit(slot.machine, planned.opens, slot.start)
        if setup == planned.setup and state.free_at <= planned.opens and is_clear:
            return planned._replace(end=slot.end)
        begins = situation.time.last_start(slot.machine, state.free_at, slot.start, setup)
        return None if begins is None else Slot(*slot[:3], setup, begins if setup else None)
