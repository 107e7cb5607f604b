"""What has not begun, is not booked, and stays all the same: set up for, or frozen."""

from collections import defaultdict
from collections.abc import Iterator

from shopsched.solver_ext.columns.staff import spell_needs
from shopsched.solver_ext.replanning.bookings import (
    Bookings,
    first_start,
    fits_its_route,
    running_work,
)
from shopsched.solver_ext.replanning.floor import Floor
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.stations import Stations
from shopsched.solver_ext.replanning.steps import Place, Slot, Slots, Step
from shopsched.solver_ext.tools.arrays import FAR


class Held:
    """`slots` holds every step that stays: those of the past and the bookings too.

    New downtime has `delayed` some. Those that are `trapped` are let go: all, until that is known.
    """

    def __init__(
        self,
        situation: Situation,
        past: Past,
        bookings: Bookings,
        stations: Stations,
        stopped: Slots,
        barred: set[Step],
        trapped: set[Step] | None,
    ) -> None:
        self._situation, self._past, self._stations = situation, past, stations
        self._bookings, self._booked, self._barred = bookings, bookings.slots, barred
        moved = {*situation.pins, *situation.unpinned, *stopped}
        self._in_line = [step for step in bookings.open if not (step.is_new or step in moved)]
        self._previous = self._find_neighbours()
        self._asked = self._find_asked()
        wanted = self._with_forerunners(self._asked)
        self.delayed = {step: slot for step in wanted if (slot := self._delayed(step))}
        self._trapped = set(self.delayed) if trapped is None else trapped
        # What is held only for a later step's sake is let go if that step cannot stay.
        self.slots = self._hold(wanted)
        if not self._asked <= self.slots.keys():
            self.slots = self._hold(self._with_forerunners(self._asked & self.slots.keys()))

    def warnings(self) -> Iterator[str]:
        now = self._situation.now
        for step in (*self._in_line, *(s for s in self._bookings.open if s.is_new and s.own_pin)):
            slot, planned = self.slots.get(step), step.planned
            if planned.start < now or not (
                step.own_pin or step in self._asked or planned.opens < now
            ):
                continue
            place = f"on {planned.machine} at {self._situation.clock.spell_point(planned.start)}"
            if slot is None:
                why = "fixed" if step.own_pin else "set up" if planned.opens < now else "frozen"
                hitch = "downtime would hold it up" if step in self._trapped else "cannot"
                yield f"{step.label} was {why} to start {place}, but {hitch}; it is released."
            elif slot.start != planned.start:
                yield f"{step.label} is being set up, but downtime delays its start {place}."
            elif slot.crew != planned.crew and not step.is_new:
                yield f"{step.label} stays fixed {place}, but now with {spell_needs(slot.crew)}."

    def cut_short(self) -> set[Step]:
        """Those held in a load of mixed times without the member that makes it so long."""
        situation, loads = self._situation, defaultdict(list)
        for step in (step for step in self._in_line if step in self.slots):
            if situation.machines[step.planned.machine].mixed_times:
                loads[step.planned.place, step.planned.start].append(step)
        return {
            step
            for load in loads.values()
            if not any(situation.sets_length_of_load(each) or each in self._booked for each in load)
            for step in load
        }

    def _find_neighbours(self) -> dict[Step, Step | None]:
        """For each step in a queue, the open step that is planned before it there."""
        previous, last = {}, dict[Place, Step]()
        for step in self._in_line:
            planned = step.planned
            if planned.takes_time and self._situation.machines[planned.machine].stations:
                previous[step] = last.get(planned.place)
                if planned.end > self._stations[planned.place].worked_until:
                    last[planned.place] = step
        return previous

    def _find_asked(self) -> set[Step]:
        situation, asked = self._situation, set[Step]()
        thaw = situation.now + situation.clock.ticks(situation.changes.freeze)
        for step in self._in_line:
            planned, previous = step.planned, self._previous.get(step)
            shares_load = previous in asked and previous and previous.planned.start == planned.start
            if (
                shares_load
                or (situation.now < thaw and planned.opens < thaw)
                or self._stations.is_set_up_for(step)
            ):
                asked.add(step)
        return asked

    def _with_forerunners(self, asked: set[Step]) -> set[Step]:
        """A step is held only with all that precedes it, in its job and on its station."""
        wanted = set(asked)
        for step in reversed(self._in_line) if asked else ():
            if step in wanted and step not in self._booked:
                wanted.update(filter(None, [*step.before, self._previous.get(step)]))
        return wanted.intersection(self._in_line)

    def _retimed(self, step: Step) -> Slot:
        """Its planned slot, or the first after it that the changes allow."""
        situation, slot = self._situation, step.planned.bare()
        if self._stations.is_set_up_for(step):
            slot = slot._replace(start=max(slot.start, self._stations[slot.place].free_at))
        is_changed = situation.time.is_changed(slot.team, slot.start, slot.end)
        if is_changed or slot.start != step.planned.start or step.job.id in situation.altered:
            return situation.timed(step, slot._replace(start=first_start(situation, step, slot)))
        return slot

    def _delayed(self, step: Step) -> Slot | None:
        planned, time = step.planned, self._situation.time
        teams = planned.team, (planned.machine, planned.setup.crew if planned.setup else ())
        since = max(self._situation.now, planned.opens)
        if step.own_pin or not any(time.stopped(team, since, planned.end) for team in teams):
            return None
        return slot if (slot := self._retimed(step)).end > planned.end else None

    def _hold(self, wanted: set[Step]) -> Slots:
        slots = self._past.slots | self._booked
        floor = Floor(self._situation, running_work(self._situation, self._past) | self._booked)
        for step in self._in_line:
            previous = self._previous.get(step)
            if step in self._booked:
                slots[step] = self._booking_with_setup(step, floor)
            elif step in wanted and not (
                step.own_pin or step in self._trapped or step in self._barred
            ):
                is_next = all(other in slots for other in filter(None, [*step.before, previous]))
                if is_next and (slot := self._held(step, previous, slots, floor)):
                    slots[step] = slot
                    floor.take(step, slot)
        return slots

    def _booking_with_setup(self, step: Step, floor: Floor) -> Slot:
        """Its setup is settled once it has begun, or if the user settled it."""
        slot, pin = self._booked[step], step.operation.fixed
        if slot.place != step.planned.place:
            return slot
        if self._stations.is_set_up_for(step):
            settled = self._with_begun_setup(step, slot)
            if settled is None or floor.lacking(step, settled):
                return slot
            floor.take(step, settled._replace(end=slot.start + 1, crew=()))
            return settled
        return slot._replace(setup=step.planned.setup) if pin and pin.setup is not None else slot

    def _held(self, step: Step, previous: Step | None, slots: Slots, floor: Floor) -> Slot | None:
        situation, planned = self._situation, step.planned
        if planned.start < max(situation.now, situation.release(step)) or not situation.options(
            step, planned.machine
        ):
            return None
        shares_load = previous is not None and previous.planned.start == planned.start
        slot = self._retimed(step)
        if previous and shares_load:
            slot = situation.timed(step, slot._replace(start=slots[previous].start))
        elif slot.start != planned.start and not self._stations.is_set_up_for(step):
            return None
        if slot.end == FAR or slot.takes_time != planned.takes_time:
            return None
        if not fits_its_route(situation, self._past, step, slot, slots):
            return None
        found = (
            self._with_setup(step, slot, floor)
            if step in self._previous and not shares_load
            else slot
        )
        return None if found is None or floor.lacking(step, found) else found

    def _with_setup(self, step: Step, slot: Slot, floor: Floor) -> Slot | None:
        """The slot with its setup, if there is room for that and for a booking's after it.

        Only a setup that is as planned is settled. Any other is the search's to place.
        """
        situation, planned, state = self._situation, step.planned, self._stations[slot.place]
        before, after = floor.neighbours(slot.place, slot.start)
        if after and not (
            slot.end == planned.end and not after.step.is_new and self._bookings.old_pin(after.step)
        ):
            work = situation.setup(slot.machine, step.traits, after.step.traits)
            if (
                work is None
                or situation.time.finish((slot.machine, ()), slot.end, work) > after.slot.start
            ):
                return None
        traits, free_at = state.traits, state.free_at
        if before and before.step not in self._past.slots:
            traits, free_at = before.step.traits, before.slot.end
        elif self._stations.is_set_up_for(step):
            return self._with_begun_setup(step, slot)
        work, setup = situation.setup(slot.machine, traits, step.traits), planned.setup
        if work is None or free_at > slot.start:
            return None
        if (
            setup
            and setup.work == work
            and free_at <= setup.start
            and not situation.time.is_changed((slot.machine, setup.crew), setup.start, setup.end)
        ):
            return slot._replace(setup=setup)
        setups = situation.machines[slot.machine].setups
        needs_people = work and (
            (setups and setups.uses) or situation.staff.tools & dict(slot.crew).keys()
        )
        has_room = situation.time.finish((slot.machine, ()), free_at, work) <= slot.start
        return slot if has_room and not needs_people else None

    def _with_begun_setup(self, step: Step, slot: Slot) -> Slot | None:
        state, setup = self._stations[slot.place], step.planned.setup
        if setup is None or state.free_at > slot.start:
            return None
        if state.setup_left and setup.crew:
            setup = setup._replace(end=state.free_at)
        return slot._replace(setup=setup if setup.crew else setup._replace(end=slot.start))
