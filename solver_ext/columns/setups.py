"""What a machine's `setups` say of the change from one piece of work to the next."""

from collections.abc import Mapping
from typing import NamedTuple

from shopsched.solver_ext.schema.plant import AttributeSetups, CurrentSetup, Machine, Setups
from shopsched.solver_ext.schema.request import Job, Operation
from shopsched.solver_ext.worktime.clock import Clock

ANY = "*"

State = tuple[str | None, ...]
"""A value for each of a machine's tables, or None where that calls for no setup."""


class Traits(NamedTuple):
    """What an operation needs a machine to be set up for, or what a machine is set up for."""

    family: str | None
    attributes: Mapping[str, str]
    unstated: str | None  # the value of any other attribute

    @classmethod
    def of_work(cls, job: Job, operation: Operation) -> "Traits":
        attributes = (job.attributes or {}) | (operation.attributes or {})
        return cls(operation.family or job.family or job.id, attributes, "")

    @classmethod
    def of_machine(cls, machine: Machine | None, current: CurrentSetup | None = None) -> "Traits":
        """At the outset, or else under that current setup."""
        attributes = (machine.initial_attributes if machine else None) or {}
        if current:
            return cls(current.family, attributes | (current.attributes or {}), None)
        return cls(machine.initial_family if machine else None, attributes, None)

    def value(self, attribute: str) -> str | None:
        return self.attributes.get(attribute, self.unstated)


class Table:
    """The changes of the family, or of one attribute. A time of None forbids the change."""

    def __init__(self, rules: Setups | AttributeSetups) -> None:
        self.name = rules.attribute if isinstance(rules, AttributeSetups) else "family"
        self.times = {(c.from_, c.to): None if c.forbidden else c.duration for c in rules.changes}
        names = dict.fromkeys(name for pair in self.times for name in pair)
        self.has_wildcard = ANY in names
        names.pop(ANY, None)
        self.named = {name: number for number, name in enumerate(names)}
        self.default = self.times.pop((ANY, ANY), rules.default)

    def time(self, before: str | None, after: str | None) -> float | None:
        if before is None or after is None:
            return 0
        if before == after:
            return self.times.get((before, after), 0)
        pairs = (before, after), (before, ANY), (ANY, after)
        return next((self.times[pair] for pair in pairs if pair in self.times), self.default)


class SetupRules:
    """Of one machine. The first of its `tables` is the family's."""

    def __init__(self, machine: Machine) -> None:
        self._machine, setups = machine, machine.setups or Setups()
        self.tables = [Table(setups), *map(Table, setups.by_attribute)]
        self.attributes = [each.attribute for each in setups.by_attribute]
        self.adds = setups.combine == "sum"
        self.is_plain = not (self.attributes or self.tables[0].has_wildcard)
        # Each job is by default a family of its own, which would hide that two are alike.
        self.minds_family = bool(
            not self.attributes or setups.default or setups.changes or machine.batch_size
        )

    @property
    def entries(self) -> int:
        """How many its tables have, once they are laid out."""
        return sum((len(table.named) + (not self.is_plain)) ** 2 for table in self.tables)

    def state(self, traits: Traits) -> State:
        return traits.family if self.minds_family else None, *map(traits.value, self.attributes)

    def first_state(self, station: int | None) -> State:
        """Of a station, counted from 0, at `now`; or with None, of the machine at the outset."""
        current = None if station is None else self._machine.setup_at(station + 1)
        return self.state(Traits.of_machine(self._machine, current))

    def ticks(self, clock: Clock, before: State, after: State) -> int | None:
        """None if the change is forbidden."""
        times = list(map(Table.time, self.tables, before, after))
        parts = [clock.ticks(time) for time in times if time is not None]
        return None if None in times else sum(parts) if self.adds else max(parts)


def is_change(before: State, after: State) -> bool:
    return any(one not in (None, other) for one, other in zip(before, after, strict=True))


def longest_setup(setups: Setups | None) -> float:
    if setups is None:
        return 0
    tables: list[Setups | AttributeSetups] = [setups, *setups.by_attribute]
    parts = [max([each.default, *(c.duration for c in each.changes)]) for each in tables]
    return sum(parts) if setups.combine == "sum" else max(parts)
