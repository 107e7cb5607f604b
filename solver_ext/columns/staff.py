"""What work asks for in people and tools, and who could give it that."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import count

from shopsched.solver_ext.columns.setups import longest_setup
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.request import Machine, Request
from shopsched.solver_ext.schema.schedule import Taken
from shopsched.solver_ext.schema.uses import Assigned, Use
from shopsched.solver_ext.schema.values import MILLION, millionths, spell_amount
from shopsched.solver_ext.worktime.calendars import Calendars, Need
from shopsched.solver_ext.worktime.relays import Crew as Crew
from shopsched.solver_ext.worktime.relays import Relay, legs_of, throughout
from shopsched.solver_ext.worktime.relays import summed as summed

Demand = tuple[Need, ...]
"""Ids with their amounts added up, and then skills that several have, the scarcest first."""

_HANDED_OVER = "\0"  # ends a skill's name in a need with `handover`; no id can hold it
_MOST_TRIES = 20_000  # members tried in the search for one crew


def needs_of(uses: Iterable[Use] | None) -> Demand:
    return tuple(
        (use.resource + _HANDED_OVER * use.handover, millionths(use.amount)) for use in uses or ()
    )


def hands_over(need: Need) -> bool:
    return need[0].endswith(_HANDED_OVER)


def without_handovers(needs: Iterable[Need]) -> Demand:
    return tuple((name.removesuffix(_HANDED_OVER), amount) for name, amount in needs)


def crew_of(assigned: Iterable[Assigned | Taken]) -> Crew:
    return summed((each.id, millionths(each.amount)) for each in assigned)


def spell_needs(needs: Iterable[Need]) -> str:
    if isinstance(needs, Relay):
        return ", then ".join(spell_needs(crew) for *_, crew in needs.legs)
    totals = summed(without_handovers(needs))
    names = [name if n == MILLION else f"{spell_amount(n)} of {name}" for name, n in totals]
    return listed(names) or "nothing"


class Staff:
    def __init__(self, request: Request, calendars: Calendars) -> None:
        self._calendars = calendars
        self.resources = request.resources
        self.number = {each.id: number for number, each in enumerate(self.resources)}
        self.tools = {each.id for each in self.resources if each.kind == "tool"}
        self.peak = {name: calendars.roster(name).peak for name in self.number}
        # Those who are in service come first, and of them those who are good for little else.
        ranked = sorted(
            self.resources, key=lambda each: (calendars.outages(each.id).total, len(each.skills))
        )
        self.members: dict[str, list[str]] = defaultdict(list)  # by id or skill
        for resource in ranked:
            for name in dict.fromkeys((resource.id, *resource.skills)):
                self.members[name].append(resource.id)
        for name in list(self.members):
            self.members[name + _HANDED_OVER] = self.members[name]

    def demand(self, needs: Demand) -> Demand:
        choices = [need for need in needs if len(self.members[need[0]]) > 1]
        choices.sort(key=lambda need: (len(self.members[need[0]]), need[0], -need[1]))
        return (*self.named(needs), *choices)

    def setup_demand(self, machine: Machine) -> Demand:
        uses = machine.setups.uses if machine.setups else None
        needs = without_handovers(needs_of(uses))
        return self.demand(needs) if needs and longest_setup(machine.setups) else ()

    def named(self, needs: Demand) -> Crew:
        """The part that leaves no choice."""
        members = self.members
        return summed((members[name][0], n) for name, n in needs if len(members[name]) == 1)

    def crews(
        self,
        demand: Demand,
        accepts: Callable[[Crew], bool],
        first: Collection[str] = (),
    ) -> Iterator[Crew]:
        """The ways to meet a demand. `accepts` judges each crew as it grows, too."""
        tries = count()

        def extended(crew: Crew, position: int, least: int) -> Iterator[Crew]:
            if position == len(demand):
                yield crew
                return
            name, amount = demand[position]
            members = self.members[name]
            if first:
                members = sorted(members, key=lambda member: member not in first)
            recurs = demand[position + 1 : position + 2] == ((name, amount),)
            for at in range(least, len(members)):
                if next(tries) > _MOST_TRIES:
                    return
                more = summed((*crew, (members[at], amount)))
                if self.is_within_capacity(more) and accepts(more):
                    yield from extended(more, position + 1, at if recurs else 0)

        if self.shortage(demand) is None:
            yield from extended((), 0, 0)

    def meets(self, crew: Crew, demand: Demand) -> bool:
        """Whether it is just what is asked for."""
        if isinstance(crew, Relay):
            lasting = tuple(need for need in demand if not hands_over(need))
            is_kept = next(self._parts_of(throughout(crew), lasting), None) is not None
            return is_kept and all(self.meets(each, demand) for *_, each in legs_of(crew))
        return crew in self._parts_of(crew, demand)

    def _parts_of(self, crew: Crew, demand: Demand) -> Iterator[Crew]:
        """Those that meet the demand."""
        amounts = dict(crew)

        def is_part(part: Crew) -> bool:
            return all(amount <= amounts.get(name, 0) for name, amount in part)

        return self.crews(demand, is_part, amounts)

    def shortage(self, demand: Demand) -> Need | None:
        """An id or skill of which more is asked than there ever is, with that amount."""
        for name, amount in summed(without_handovers(demand)):
            if amount > self.supply(name):
                return name, amount
        return None

    def supply(self, name: str) -> int:
        return sum(map(self.peak.__getitem__, self.members[name]))

    def is_within_capacity(self, crew: Crew) -> bool:
        return all(amount <= self.peak[name] for name, amount in crew)

    def working_crew(
        self, machine: str, demand: Demand, setup: Demand, stretch: int
    ) -> Crew | None:
        """One that works with the machine for so long at a stretch, in every ordinary week.

        Its tools are taken during the setup as well, so they have to leave enough for that.
        """

        def meets(crew: Crew, stretch: int = stretch) -> bool:
            return self._calendars.ordinary.hours(machine, crew).longest_stretch >= stretch

        def can_be_set_up(crew: Crew) -> bool:
            tools = [need for need in crew if need[0] in self.tools]

            def accepts(setters: Crew) -> bool:
                return meets(setters, 1) and self.is_within_capacity(summed((*tools, *setters)))

            return not tools or next(self.crews(setup, accepts), None) is not None

        if not meets(()):
            return None
        return next(filter(can_be_set_up, self.crews(demand, meets)), None)
