"""Who and what a row takes, held against what its work needs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from operator import attrgetter

from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Taken
from shopsched.solver_ext.schema.uses import Assigned, Use
from shopsched.solver_ext.schema.values import MILLION, millionths
from shopsched.solver_ext.worktime.relays import Relay, in_turn

Needs = tuple[tuple[str, int], ...]
"""Ids and skills, each with an amount in millionths."""
Crew = tuple[tuple[str, int], ...]
"""Resources in the order of their ids, each with an amount in millionths."""

_NEED, _MEMBER = attrgetter("resource", "amount"), attrgetter("id", "amount")


def needs_of(uses: Iterable[Use] | None) -> Needs:
    return _counted(tuple(map(_NEED, uses))) if uses else ()


def crew_of(stated: Iterable[Taken | Assigned]) -> Crew:
    return _summed(_counted(tuple(map(_MEMBER, stated))))


def spell(entries: Needs | Crew) -> str:
    if isinstance(entries, Relay):
        return ", then ".join(spell(crew) for *_, crew in entries.legs)
    names = [name if n == MILLION else f"{n / MILLION:g} of {name}" for name, n in entries]
    return " and ".join(names) or "nothing"


class Crews:
    def __init__(self, request: Request) -> None:
        self.resources = {resource.id: resource for resource in request.resources or ()}
        self._holders: dict[str, set[str]] = defaultdict(set)
        for resource in self.resources.values():
            for name in (resource.id, *resource.skills):
                self._holders[name].add(resource.id)
        self.implied = cache(self._implied)
        self.serves = cache(self._serves)

    def known(self, crew: Crew) -> Crew:
        if isinstance(crew, Relay):
            return in_turn((since, self.known(each)) for since, _, each in crew.legs)
        return tuple(each for each in crew if each[0] in self.resources)

    def _implied(self, needs: Needs) -> Crew:
        """What a row takes without saying so: each need that just one resource can meet."""
        holders = self._holders
        return _summed(tuple((min(holders[x]), n) for x, n in needs if len(holders[x]) == 1))

    def _serves(self, crew: Crew, needs: Needs) -> bool:
        """Whether each need can be given to one of the crew, with nothing left over."""
        if isinstance(crew, Relay):
            return all(self.serves(each, needs) for *_, each in crew.legs)
        dust = len(needs)  # three thirds are a millionth short of one
        is_needed = all(any(id in self._holders[name] for name, _ in needs) for id, _ in crew)
        spare = sum(n for _, n in crew) - sum(n for _, n in needs)
        return abs(spare) <= dust and is_needed and self.covers(crew, needs)

    def covers(self, crew: Crew, needs: Needs) -> bool:
        """Likewise, but some may be left over."""
        names = sorted({name for name, _ in needs})
        # Members are known only by what they can do, so that equals are not tried in every order.
        members = [(tuple(x for x in names if id in self._holders[x]), n) for id, n in crew]
        states = {tuple(sorted(members))}
        for name, amount in sorted(needs, key=lambda need: len(self._holders[need[0]])):
            states = {
                tuple(sorted([*state[:at], (can, left - amount), *state[at + 1 :]]))
                for state in states
                for at, (can, left) in enumerate(state)
                if name in can and left >= amount
            }
        return bool(states)


@lru_cache(1 << 14)
def _counted(entries: tuple[tuple[str, float], ...]) -> Needs:
    return tuple((name, millionths(amount)) for name, amount in entries)


@lru_cache(1 << 14)
def _summed(entries: Needs) -> Crew:
    totals: Counter[str] = Counter()
    for name, amount in entries:
        totals[name] += amount
    return tuple(sorted(totals.items()))
