"""A breakdown traps nothing: held work is let go where it could be done sooner in another way."""

from collections.abc import Iterator
from itertools import islice

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.replanning.bookings import first_start
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.stations import Stations
from shopsched.solver_ext.replanning.steps import Place, Slot, Step
from shopsched.solver_ext.tools.arrays import FAR

_MOST_STANDINS = 20  # crews and stations that are tried for one step


def retimed(situation: Situation, stations: Stations, step: Step) -> Slot:
    """Its planned slot, or the first after it that the changes allow."""
    slot = step.planned.bare()
    if stations.is_set_up_for(step):
        slot = slot._replace(start=max(slot.start, stations[slot.place].free_at))
    is_changed = situation.time.is_changed(slot.team, slot.start, slot.end)
    if is_changed or slot.start != step.planned.start or step.job.id in situation.altered:
        return situation.timed(step, slot._replace(start=first_start(situation, step, slot)))
    return slot


class Traps:
    def __init__(
        self, situation: Situation, past: Past, stations: Stations, frozen: list[Step]
    ) -> None:
        self._situation, self._past, self._stations = situation, past, stations
        self._frozen_until = {step.planned.place: step.planned.end for step in frozen}

    def holds_up(self, step: Step) -> bool:
        """Whether new downtime holds it up, and it could be done sooner elsewhere or by others."""
        situation, planned = self._situation, step.planned
        teams = [planned.team, *([(planned.machine, planned.setup.crew)] if planned.setup else [])]
        since = max(situation.now, planned.opens)
        if step.own_pin or not any(
            situation.time.stopped(team, since, planned.end) for team in teams
        ):
            return False
        end = retimed(situation, self._stations, step).end
        if end <= planned.end:
            return False
        has_other_setters = bool(planned.setup) and self._has_other_setters(step, since)
        return has_other_setters or any(each < end for each in self._ends_elsewhere(step))

    def _has_other_setters(self, step: Step, since: int) -> bool:
        situation, planned = self._situation, step.planned
        crew = planned.setup.crew if planned.setup else ()
        absent = situation.time.stopped((planned.machine, crew), since, planned.start)
        demand = situation.staff.setup_demand(situation.machines[planned.machine])
        others = situation.staff.crews(demand, lambda crew: absent not in dict(crew))
        return absent not in (None, planned.machine) and next(others, None) is not None

    def _ends_elsewhere(self, step: Step) -> Iterator[int]:
        """Estimates, each behind the work that is running or frozen there."""
        situation, planned = self._situation, step.planned
        ends = [self._past.slots.get(o, o.planned).end + situation.lag(o) for o in step.before]
        ready = max(
            [situation.now, situation.release(step), *(min(e, planned.start) for e in ends)]
        )

        def is_other(crew: Crew) -> bool:
            return not any(
                situation.time.stopped((name, ()), ready, planned.end) for name, _ in crew
            )

        for name in dict.fromkeys(option.machine or "" for option in options_of(step.operation)):
            stations = range(1, min(situation.machines[name].stations, _MOST_STANDINS) + 1)
            places = [planned.place] if name == planned.machine else [(name, at) for at in stations]
            start = max(
                ready, min((self._set_up_at(step, place) for place in places), default=ready)
            )
            for crew in islice(situation.crews(step, name, planned.crew, is_other), _MOST_STANDINS):
                if (name, crew) != planned.team:
                    slot = Slot(start, start, name, crew=crew)
                    yield situation.timed(
                        step, slot._replace(start=first_start(situation, step, slot))
                    ).end

    def _set_up_at(self, step: Step, place: Place) -> int:
        if place == step.planned.place:
            return step.planned.start
        state = self._stations[place]
        work = self._situation.setup(place[0], state.family, step.family)
        free_at = max(state.free_at, self._frozen_until.get(place, state.free_at))
        return FAR if work is None else self._situation.time.finish((place[0], ()), free_at, work)
