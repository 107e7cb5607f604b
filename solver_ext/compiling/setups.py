"""Each machine's families, numbered, and the tables of the setups between them. See `Shop`."""

from collections.abc import Hashable
from itertools import chain

import numpy as np

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.columns.setups import ANY, SetupRules, State, Table
from shopsched.solver_ext.shop.derived import gathered
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.shop import ARRAYS, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, firsts, grouped, indices, numbered

_FORBIDDEN = np.nan


class SetupTables:
    """`shop` has the request's machines with their setups, in the clock's ticks, and no work.

    On a machine that goes by attribute, each state that occurs there counts as a family.
    """

    def __init__(self, routes: Routes, places: list[tuple[int, int]]) -> None:
        self._routes, self._rules = routes, routes.setup_rules
        self._numbers: list[dict[Hashable, int]] = [
            dict(each.tables[0].named.items()) if each.is_plain else {} for each in self._rules
        ]
        self._states: list[list[State]] = [[] for _ in self._rules]
        self.option_family = np.zeros(len(routes.option_machine), np.int32)
        if any(machine.setups or machine.batch_size for machine in routes.machines):
            for machine, options in grouped(routes.option_machine):
                self.option_family[options] = self._of(machine, routes.option_operation[options])
        self.first_family = indices(self._first(*place) for place in places)
        self.initial_family = indices(self._first(m, None) for m in range(len(self._rules)))
        self.shop = self._laid_out()
        self.view = ShopView(self.shop)

    def arrays(self, machines: np.ndarray) -> dict[str, np.ndarray]:
        """For these machines, of which NONE has no setups."""
        found = gathered(self.shop, "machine", machines)
        del found["machine_family"]
        return {name: each for name, each in found.items() if ARRAYS[name].rule is Rule.SETUPS}

    def campaigns(self, operations: np.ndarray) -> Indices:
        """One numbering of families for all machines.

        With attributes it is sorted, the dearest first, so that neighbours are cheap to change.
        """
        routes, cost = self._routes, dict[str | None, float]()
        if not any(rules.attributes for rules in self._rules):
            return numbered(routes.families[operations].tolist())[1]
        for rules in self._rules:
            for name, table in zip((None, *rules.attributes), rules.tables, strict=True):
                if mean := np.mean([time or 0 for time in (table.default, *table.times.values())]):
                    cost[name] = cost.get(name, 0) + float(mean)
        names = sorted(cost, key=cost.__getitem__, reverse=True)
        keys = [
            tuple((traits.value(name) if name else traits.family) or "" for name in names)
            for traits in map(routes.traits, operations.tolist())
        ]
        rank = {key: number for number, key in enumerate(sorted(set(keys)))}
        return indices(map(rank.__getitem__, keys))

    def _of(self, machine: int, operations: np.ndarray) -> Indices:
        if not self._rules[machine].is_plain:
            states = (self._routes.state(machine, each) for each in operations.tolist())
            return indices(self._number(machine, state) for state in states)
        number, names = self._numbers[machine], self._routes.families[operations].tolist()
        for name in dict.fromkeys(names):
            number.setdefault(name, len(number))
        return indices(map(number.__getitem__, names))

    def _first(self, machine: int, station: int | None) -> int:
        state = self._rules[machine].first_state(station)
        return NONE if state.count(None) == len(state) else self._number(machine, state)

    def _number(self, machine: int, state: State) -> int:
        numbers = self._numbers[machine]
        if self._rules[machine].is_plain:
            return numbers.setdefault(state[0], len(numbers))
        if state not in numbers:
            self._states[machine].append(state)
        return numbers.setdefault(state, len(numbers))

    def _laid_out(self) -> Shop:
        rules, clock = self._rules, self._routes.clock
        times = [[_times(table, each) for table in each.tables] for each in rules]
        entries = np.concatenate(list(chain.from_iterable(times)))
        defaults = [each.tables[0].default if each.is_plain else 0 for each in rules]
        by_attribute = [number for number, each in enumerate(rules) if not each.is_plain]
        values = [
            _values(table, [state[at] for state in self._states[number]])
            for number in by_attribute
            for at, table in enumerate(rules[number].tables)
        ]
        return Shop.of(
            named_families=[len(each.tables[0].named) * each.is_plain for each in rules],
            setup_default=clock.many_ticks(np.array(defaults, float)),
            setup_first=firsts(each.entries for each in rules),
            setup_duration=clock.many_ticks(np.nan_to_num(entries)),
            setup_forbidden=np.isnan(entries),
            adds_setups=[each.adds for each in rules],
            attribute_first=firsts(0 if each.is_plain else len(each.tables) for each in rules),
            attribute_table=[at for m in by_attribute for at in firsts(map(len, times[m]))[:-1]],
            named_values=[len(table.named) for m in by_attribute for table in rules[m].tables],
            value_first=firsts(map(len, values)),
            family_value=list(chain.from_iterable(values)),
            horizon=FAR,
            weights=Costs(),
            tick=clock.units(1),
            objective_offset=0,
            makespan_floor=-FAR,
            max_tardiness_floor=0,
            keep=None,
            year=365 * clock.per_day,
        )


def _times(table: Table, rules: SetupRules) -> np.ndarray:
    """Row by row. What counts first is written last."""
    named, side = table.named, len(table.named) + (not rules.is_plain)
    times = np.full((side, side), _FORBIDDEN if table.default is None else table.default, float)
    listed = {pair: _FORBIDDEN if time is None else time for pair, time in table.times.items()}
    for name, number in named.items():
        times[:, number] = listed.get((ANY, name), times[:, number])
    for name, number in named.items():
        times[number] = listed.get((name, ANY), times[number])
        times[number, number] = 0
    for (before, after), time in listed.items():
        if ANY not in (before, after):
            times[named[before], named[after]] = time
    return times.ravel()


def _values(table: Table, names: list[str | None]) -> list[int]:
    number = dict(table.named)
    return [NONE if name is None else number.setdefault(name, len(number)) for name in names]
