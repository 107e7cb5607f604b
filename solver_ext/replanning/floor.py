"""Which stations, people and tools are taken by the work that stays."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.handovers import Handovers
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.replanning.changes import Actual, Placed
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Place, Slot, Slots, Step
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.schema.values import millionths
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.profile import Profile
from shopsched.solver_ext.worktime.relays import (
    crew_from,
    during,
    everyone_in,
    has_times,
    in_turn,
    legs_of,
)

_MOST_CREWS = 50  # tried for one step


class Claim(NamedTuple):
    step: Step
    slot: Slot


class _Claims:
    """Those on one station or resource, by the time at which they open. They may overlap."""

    def __init__(self) -> None:
        self._claims: list[Claim] = []
        self._longest = 0

    def add(self, claim: Claim) -> None:
        insort(self._claims, claim, key=lambda each: each.slot.opens)
        self._longest = max(self._longest, claim.slot.end - claim.slot.opens)

    def during(self, begin: int, end: int) -> list[Claim]:
        reach = self._claims[self._position(begin - self._longest) : self._position(end)]
        return [claim for claim in reach if claim.slot.end > begin]

    def around(self, time: int) -> tuple[Claim | None, Claim | None]:
        """The last to open before that time, and the next."""
        at, claims = self._position(time), self._claims
        return claims[at - 1] if at else None, claims[at] if at < len(claims) else None

    def _position(self, time: int) -> int:
        return bisect_left(self._claims, time, key=lambda each: each.slot.opens)


class Floor:
    def __init__(self, situation: Situation, slots: Slots) -> None:
        self._situation = situation
        self._on: dict[Place | str, _Claims] = defaultdict(_Claims)
        self._upset: set[str] = set()  # the resources of work that is not as planned
        self._reliefs: dict[tuple[str, int], Crew] = {}  # so that a load's members share them
        for step, slot in slots.items():
            self.take(step, slot)

    def take(self, step: Step, slot: Slot) -> None:
        if not slot.takes_time:
            return
        if not self._load(step, slot):  # a load takes its people once
            for name in _resources(slot):
                self._on[name].add(Claim(step, slot))
        if not self._is_as_planned(step, slot):
            self._upset.update(_resources(slot))
        if self._situation.machines[slot.machine].stations:
            self._on[slot.place].add(Claim(step, slot))

    def neighbours(self, place: Place, time: int) -> tuple[Claim | None, Claim | None]:
        return self._on[place].around(time)

    def in_the_way(self, step: Step, slot: Slot) -> list[Claim]:
        """The other work on its station meanwhile, but for a load that it fits into."""
        if not slot.takes_time:
            return []
        load = self._load(step, slot)
        others = self._on[slot.place].during(slot.opens, slot.end)
        return [claim for claim in others if claim.step is not step and claim not in load]

    def lacking(self, step: Step, slot: Slot) -> str | None:
        """The machine or resource that other work leaves it too little of."""
        if self.in_the_way(step, slot):
            return slot.machine
        if not slot.takes_time or self._load(step, slot):
            return None
        names = _resources(slot)
        if self._is_as_planned(step, slot):
            names = [name for name in names if name in self._upset]
        return next((name for name in names if self._is_overtaxed(name, step, slot)), None)

    def seats(
        self, step: Step, stated: Placed | Fixed, *, any_crew: bool = False
    ) -> Iterator[Slot]:
        """The stations and crews that a statement leaves open, the planned ones first.

        The slots have no length yet.
        """
        situation, planned = self._situation, step.planned
        machine, start = stated.machine or planned.machine, situation.clock.point(stated.start)
        stations = situation.machines[machine].stations or 1
        usual = stated.station or (planned.station if machine == planned.machine else 1)
        others = () if stated.station and not any_crew else range(1, stations + 1)
        station = next(
            (each for each in chain([usual], others) if self._is_free((machine, each), start)),
            usual,
        )

        def is_there(crew: Crew) -> bool:
            slot = Slot(start, start + 1, machine, station, crew)
            is_on_shift = situation.time.first_start(slot.team, start, 1) == start
            return is_on_shift and not any(self._is_overtaxed(name, step, slot) for name, _ in crew)

        def ever_works(crew: Crew) -> bool:
            return situation.time.calendars.hours(machine, crew).working_share > 0

        crews: list[Crew] = []
        if stated.resources is not None:
            crews.append(self._stated_crew(step, stated, machine))
        elif machine == planned.machine and planned.takes_time:
            crews.append(during(planned.crew, start, FAR))
        first = crews[0] if crews else planned.crew
        lasts = isinstance(stated, Actual | Fixed) and (
            bool(stated.remaining) or stated.end not in (None, stated.start)
        )
        off_shift = chain.from_iterable(
            situation.crews(step, machine, first, accepts, lasts)
            for accepts in (ever_works, lambda _: True)
        )
        for crew in chain(
            crews,
            islice(
                situation.crews(step, machine, first, is_there, lasts),
                _MOST_CREWS if any_crew or stated.resources is None else 0,
            ),
            () if crews else [next(off_shift, ())],
        ):
            yield Slot(start, start, machine, station, crew)

    def relieved(self, step: Step, slot: Slot, ready: int, work: int) -> Slot:
        """With whoever takes over from `ready` on, unless it runs as planned. It has so much work
        left then."""
        situation = self._situation
        if not situation.hands_over(step, slot) or self._is_as_planned(step, slot):
            return slot

        def is_free(crew: Crew, start: int, end: int) -> bool:
            stint = Slot(start, end, slot.machine, slot.station, crew)
            workers = (name for name, _ in crew if name not in situation.staff.tools)
            return not any(self._is_overtaxed(name, step, stint, load) for name in workers)

        load = {claim.step for claim in self._load(step, slot)}
        crew = self._reliefs.get((slot.machine, slot.start)) if load else None
        if crew is None:
            demand = situation.demand(step, slot.machine, situation.option(step, slot))
            crew = Handovers(
                situation.staff,
                situation.time.calendars,
                situation.clock,
                slot.machine,
                demand,
                step.operation.pausable,
                is_free,
                everyone_in(step.planned.crew),
            ).crew(slot.crew, ready, work, max(slot.start, ready - 1))
        self._reliefs[slot.machine, slot.start] = crew
        return slot._replace(
            crew=crew, end=situation.time.finish((slot.machine, crew), ready, work)
        )

    def _stated_crew(self, step: Step, stated: Placed | Fixed, machine: str) -> Crew:
        """Where work is handed over, names with no times may be all who had it as planned, or those
        who have taken it over since."""
        situation, planned, stints = self._situation, step.planned, stated.resources or ()
        crew, start = (
            crew_from(stints, stated.start, situation.clock),
            situation.clock.point(stated.start),
        )
        if (
            has_times(stints)
            or isinstance(stated, Fixed)
            or not situation.hands_over(step, planned)
        ):
            return crew
        if dict(crew).keys() == set(everyone_in(planned.crew)):
            return during(planned.crew, start, FAR)
        end = stated.end if isinstance(stated, Actual) else None
        until = situation.now if end is None else situation.clock.closing(end) - 1
        if start < (arrives := situation.time.first_start((machine, crew), start, 1)) <= until and (
            situation.time.first_start((machine, planned.crew), start, 1) == start
        ):
            before = ((since, each) for since, _, each in legs_of(planned.crew, start, arrives))
            return in_turn([*before, (arrives, crew)])
        return crew

    def _is_free(self, place: Place, time: int) -> bool:
        return not self._on[place].during(time, time + 1)

    def _is_as_planned(self, step: Step, slot: Slot) -> bool:
        planned = step.planned
        is_same = slot[:5] == planned[:5] and slot.setup in (None, planned.setup)
        return is_same and not self._situation.time.is_changed(slot.team, slot.opens, slot.end)

    def _load(self, step: Step, slot: Slot) -> list[Claim]:
        """The other members of the load that it would be part of."""
        room = self._situation.machines[slot.machine].batch_size
        if not room:
            return []
        there = self._on[slot.place].during(slot.start, slot.start + 1)
        load = [c for c in there if c.slot.start == slot.start and c.step is not step]
        if slot.start < self._situation.now:
            return load
        state = self._situation.setup_rules[slot.machine].state
        mixes = self._situation.machines[slot.machine].mixed_times
        is_alike = all(
            state(claim.step.traits) == state(step.traits) and (mixes or claim.slot.end == slot.end)
            for claim in load
        )
        fits = step.size + sum(claim.step.size for claim in load) <= millionths(room)
        return load if is_alike and fits else []

    def _is_overtaxed(self, name: str, step: Step, slot: Slot, load: Container[Step] = ()) -> bool:
        claims = self._on[name].during(slot.opens, slot.end)
        others = [c.slot for c in claims if c.step is not step and c.step not in load]
        own = list(self._takings(name, slot, slot.opens, slot.end)) if others else []
        if not own:
            return False
        begin, end = min(span[0] for span in own), max(span[1] for span in own)
        spans = [span for other in others for span in self._takings(name, other, begin, end)]
        if end == FAR:  # a tool that stays on a machine which never returns
            return bool(spans)
        taken, mine = (Profile.piled(*zip(*each, strict=True)) for each in (spans + own, own))
        capacity = self._situation.time.calendars.capacity(name, begin, end)
        times = np.union1d(np.union1d(taken.time, mine.time), capacity.time)
        there = capacity.at(times)
        return bool(((mine.at(times) > 0) & (there > 0) & (taken.at(times) > there)).any())

    def _takings(
        self, name: str, slot: Slot, begin: int, end: int
    ) -> Iterator[tuple[int, int, int]]:
        """A tool is taken from the setup to the end, a worker only while the work goes on."""
        is_tool = name in self._situation.staff.tools
        works = legs_of(slot.crew, slot.opens if is_tool else slot.start, slot.end)
        if slot.setup:
            works.append((slot.setup.start, slot.setup.end, slot.setup.crew))
        for first, last, crew in works:
            amount, span = dict(crew).get(name), (max(first, begin), min(last, end))
            if amount and is_tool and span[0] < span[1]:
                yield *span, amount
            elif amount:
                working = self._situation.time.stretches((slot.machine, crew), *span)
                for start, stop in zip(working.start.tolist(), working.end.tolist(), strict=True):
                    yield start, stop, amount


def _resources(slot: Slot) -> list[str]:
    setters = dict(slot.setup.crew if slot.setup else ())
    return list(dict.fromkeys([*everyone_in(slot.crew), *setters]))
