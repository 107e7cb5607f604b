"""Where each station stands at `now`."""

from dataclasses import dataclass

from shopsched.solver_ext.columns.setups import Traits
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Place, Slots, Step
from shopsched.solver_ext.tools.arrays import FAR


@dataclass(frozen=True)
class StationState:
    worked_until: int  # the end of the last work that has begun
    free_at: int  # at least `now`; after running work and a setup that is under way
    traits: Traits  # what it is set up for at `free_at`
    setup_left: int = 0
    set_up_for: Step | None = None  # the step whose setup has begun
    changed_from: Traits | None = None  # what it was set up for before that setup


class Stations(dict[Place, StationState]):
    """A station that nothing has happened on is looked up when it is asked for."""

    def __init__(self, situation: Situation, begun: Slots) -> None:
        self._situation = situation
        self._last = last_on_each(begun, FAR)
        self._begun = begun
        places = list(self._last)
        for name, machine in situation.old_machines.items():
            stations = range(1, machine.stations + 1) if machine.current_setup else ()
            places += [
                (name, at) for at in (*stations, *(s.station for s in machine.station_setups))
            ]
        self.update({place: self._after_work(place) for place in places})
        seen = set()
        for step in situation.steps:
            planned = step.planned
            if step not in begun and planned.takes_time and planned.place not in seen:
                state = self[planned.place]
                if planned.end > state.worked_until:
                    seen.add(planned.place)
                    self[planned.place] = self._with_begun_setup(state, step)

    def __missing__(self, place: Place) -> StationState:
        return self._after_work(place)

    def is_set_up_for(self, step: Step) -> bool:
        state = self.get(step.planned.place)
        return state is not None and state.set_up_for is step

    def _after_work(self, place: Place) -> StationState:
        situation, (name, station) = self._situation, place
        now, then, machine = situation.now, situation.then, situation.old_machines.get(name)
        worked_until, traits = then, Traits.of_machine(machine)
        if last := self._last.get(place):
            end = self._begun[last].end
            worked_until, traits = min(end, now) if last.is_removed else end, last.traits
        if machine and (current := machine.setup_at(station)) and worked_until <= then:
            work = situation.clock.ticks(current.remaining)
            done = situation.time.finish((name, ()), then, work)
            left = max(0, work - situation.time.between((name, ()), then, now))
            traits = Traits.of_machine(machine, current)
            return StationState(min(done, now), max(done, now), traits, left)
        return StationState(worked_until, max(worked_until, now), traits)

    def _with_begun_setup(self, state: StationState, step: Step) -> StationState:
        """A setup has begun where the plan says so, and the station was free and as expected."""
        situation, planned, pin = self._situation, step.planned, step.operation.fixed
        if state.free_at > situation.now:
            return state
        if step.key in situation.counted and step.stated.done and planned.start < situation.now:
            return StationState(state.worked_until, situation.now, step.traits)  # it makes pieces
        if not (setup := planned.setup):
            return state
        if planned.start < situation.now and not situation.changes.trusts_the_plan:
            return state  # the floor has not kept to the plan, so nothing shows that it was done
        had_begun = pin is not None and setup.start < situation.then
        expected = situation.setup(planned.machine, state.traits, step.traits)
        as_expected = state.worked_until <= setup.start and setup.work == expected
        team = planned.machine, setup.crew
        done = situation.time.between(team, setup.start, situation.now)
        if not done or not (as_expected or (had_begun and state.worked_until <= situation.then)):
            return state
        left = max(0, setup.work - done)
        free_at = situation.time.finish(team, situation.now, left)
        return StationState(state.worked_until, free_at, step.traits, left, step, state.traits)


def last_on_each(slots: Slots, time: int) -> dict[Place, Step]:
    """On each station, the step that ends last of those that are over by that time."""
    last: dict[Place, Step] = {}
    for step, slot in slots.items():
        if slot.start < slot.end <= time:
            rival = slots[last.setdefault(slot.place, step)]
            if (slot.end, slot.start) > (rival.end, rival.start):
                last[slot.place] = step
    return last
