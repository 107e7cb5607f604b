"""A machine's setups, read pair by pair."""

from shopsched.solver_ext.schema.plant import AttributeSetups, CurrentSetup, Machine, Setups
from shopsched.solver_ext.worktime.clock import Clock

State = tuple[str | None, ...]
"""The family, and the value of each attribute that the machine minds. None is unknown."""


class Changeovers:
    def __init__(self, machine: Machine, clock: Clock) -> None:
        self._machine, setups = machine, machine.setups or Setups()
        self.attributes = [each.attribute for each in setups.by_attribute]
        self._adds = setups.combine == "sum"
        tables: list[Setups | AttributeSetups] = [setups, *setups.by_attribute]
        self._listed = [
            {("*", "*"): clock.ticks(table.default)}
            | {
                (each.from_, each.to): None if each.forbidden else clock.ticks(each.duration)
                for each in table.changes
            }
            for table in tables
        ]
        self.forbids_any = any(None in listed.values() for listed in self._listed)

    def given(self, current: CurrentSetup | None) -> State:
        """Under a current setup, or with none, at the outset."""
        known = dict(self._machine.initial_attributes or {})
        known.update(current.attributes or {} if current else {})
        family = current.family if current else self._machine.initial_family
        return family, *map(known.get, self.attributes)

    def time(self, before: State, after: State) -> int:
        """A part that is forbidden takes none."""
        parts = filter(None, map(_part, self._listed, before, after))
        return sum(parts) if self._adds else max(parts, default=0)

    def ban(self, before: State, after: State) -> str | None:
        """Why the change is forbidden, if it is."""
        names = "family", *self.attributes
        for name, listed, old, new in zip(names, self._listed, before, after, strict=True):
            if _part(listed, old, new) is None:
                return f"is of {name} {new or '(none)'}, which may not follow {old or '(none)'}"
        return None


def _part(
    listed: dict[tuple[str, str], int | None], old: str | None, new: str | None
) -> int | None:
    if old is None or new is None or old == new == "*":
        return 0
    if old == new:
        return listed.get((old, new), 0)
    for pair in ((old, new), (old, "*"), ("*", new)):
        if pair in listed and pair != ("*", "*"):
            return listed[pair]
    return listed["*", "*"]
