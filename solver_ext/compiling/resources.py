"""The shop's arrays for people and tools, and the way back from its choices to crews."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from itertools import chain

import numpy as np

from shopsched.solver_ext.columns.reservations import Reservations, crew_column
from shopsched.solver_ext.columns.staff import Crew, Demand, hands_over, summed
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.kept import WHOLE_STATION, KeptTools
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.objectives.metrics import kernel_charges
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, firsts, indices, numbered
from shopsched.solver_ext.worktime.hours import Roster
from shopsched.solver_ext.worktime.profile import Profile

Wanted = tuple[tuple[tuple[str, ...], int], ...]
"""A demand as the search has it: for each need, those who could meet it, and the amount."""


class Resources:
    """Those that can never hold anything up are `slack`, and the search knows nothing of them."""

    def __init__(self, flat: Flattening, blocks: np.ndarray) -> None:
        self._flat, self._staff = flat, flat.routes.staff
        routes, demands = flat.routes, flat.routes.demands
        self._open_ended = cache(self._laid_out)
        self._taken, self._kept = _fixed_reservations(flat), KeptTools(flat)
        self._still_kept, self._stations = self._kept.taken(), set(self._kept.stations.values())
        self._asking = np.unique(flat.options[routes.option_duration[flat.options] > 0])
        self.slack = self._find_slack(blocks)
        self.ids = [name for name in self._staff.number if name not in self.slack]
        self.ids += self._kept.stations.values()
        self.number = {name: number for number, name in enumerate(self.ids)}

        self._wanted: dict[tuple[Wanted, tuple[bool, ...]], int] = {}  # with what is handed over
        self._members = cache(self._able_members)
        of_option = np.full(len(routes.option_machine), NONE)
        for machine, demand, options in demands.alike(self._asking) if self.ids else ():
            of_option[options] = self._number(machine, demand)
        self.option_demand = of_option[flat.options]
        self.setup_demand = indices(self._number(*each) for each in enumerate(demands.of_setup))
        self._block_demand = indices(self._tools_of(row) for row in blocks.tolist())
        self._add_kept_tools(blocks)
        self.wanted = [needs for needs, _ in self._wanted]

    def arrays(self) -> Arrays:
        if not self.wanted:
            return {}
        flat, needs = self._flat, list(chain.from_iterable(self.wanted))
        groups, group = numbered([members for members, _ in needs])
        levels = [_levels(self._capacity(name), flat.routes.now) for name in self.ids]
        taken = [self._still_taken(name) for name in self.ids]
        start, end, amount = np.concatenate(taken, axis=1)
        is_station = np.array([name in self._stations for name in self.ids])
        return self._kept.arrays(self.number) | {
            "resource_is_station": is_station,
            "resource_is_tool": is_station | [name in self._staff.tools for name in self.ids],
            "level_first": firsts(len(each.time) for each in levels),
            "level_time": np.concatenate([each.time for each in levels]),
            "level_capacity": np.concatenate([each.level for each in levels]),
            "taken_resource": np.repeat(np.arange(len(taken)), [each.shape[1] for each in taken]),
            "taken_start": start,
            "taken_end": end,
            "taken_amount": amount,
            "option_demand": self.option_demand,
            "setup_demand": flat.by_machine(self.setup_demand[flat.queues.machine], NONE),
            "block_demand": self._block_demand,
            "need_first": firsts(map(len, self.wanted)),
            "need_group": group,
            "need_amount": np.array([amount for _, amount in needs], np.int64),
            "need_hands_over": np.array([each for _, flags in self._wanted for each in flags]),
            "member_first": firsts(map(len, groups)),
            "member_resource": indices(map(self.number.__getitem__, chain.from_iterable(groups))),
        }

    def crews(
        self, asked: Sequence[Demand], which: np.ndarray, wanted: np.ndarray, picks: Indices | None
    ) -> np.ndarray:
        """Of work that has the demands `asked[which]`, with the picks for those `wanted`."""
        if not self._staff.resources:
            return crew_column([()] * len(which))
        choices = np.column_stack((which, wanted, *([] if picks is None else [picks])))
        distinct, same = numbered(list(zip(*choices.T.tolist(), strict=True)))
        crews = []
        for demand, number, *members in distinct:
            needs = zip(members, self.wanted[number] if number != NONE else (), strict=False)
            chosen = [(self.ids[member], amount) for member, (_, amount) in needs if member != NONE]
            chosen = [need for need in chosen if need[0] not in self._stations]
            crews.append(
                summed([*chosen, *(need for need in asked[demand] if need[0] in self.slack)])
            )
        return crew_column(crews)[same]

    def picks(self, wanted: int, crew: Crew) -> list[int] | None:
        """Who of a crew meets each need, or None. Where there is no choice, it need not say."""
        needs = self.wanted[wanted]
        if all(len(members) == 1 for members, _ in needs):
            return [self.number[members[0]] for members, _ in needs]
        left = dict(crew) | {name: n for (name, *_), n in needs if name in self._stations}

        def met(position: int) -> list[int] | None:
            if position == len(needs):
                return []
            members, amount = needs[position]
            tried = set()
            for name, units in list(left.items()):
                likeness = units, tuple(name in others for others, _ in needs[position:])
                if name in members and units >= amount and likeness not in tried:
                    tried.add(likeness)
                    left[name] -= amount
                    if (rest := met(position + 1)) is not None:
                        return [self.number[name], *rest]
                    left[name] += amount
            return None

        return met(0)

    def _add_kept_tools(self, blocks: np.ndarray) -> None:
        """Work on a blocking station needs that first. What only fixed work needs is wanted too."""
        flat, wanted = self._flat, [*self._wanted, ((), ())]
        block_queue = np.where(flat.fixed.pins.is_settled, NONE, flat.fixed_queue)[blocks]
        for demand, queue in (
            (self.option_demand, flat.option_queue),
            (self._block_demand, block_queue),
        ):
            steps = np.flatnonzero(np.isin(queue, list(self._kept.stations)))
            for at in steps.tolist():
                needs, flags = wanted[demand[at]]
                needs = ((self._kept.stations[queue[at]],), WHOLE_STATION), *needs
                demand[at] = self._wanted.setdefault((needs, (False, *flags)), len(self._wanted))
        if self._kept.names and not self._wanted:
            need = (min(self._kept.names),), 1
            self._wanted[(need,), (False,)] = 0

    def _number(self, machine: int, demand: Demand) -> int:
        binding = [need for need in demand if need[0] not in self.slack]
        needs = tuple((self._members(machine, *need), need[1]) for need in binding)
        if not needs or not all(members for members, _ in needs):  # no usable option has the latter
            return NONE
        # Among people who all keep the same hours, there is nobody to hand over to.
        roster = self._flat.routes.calendars.roster
        flags = tuple(
            hands_over(need) and len(set(map(roster, members))) > 1
            for need, (members, _) in zip(binding, needs, strict=True)
        )
        return self._wanted.setdefault((needs, flags), len(self._wanted))

    def _able_members(self, machine: int, name: str, amount: int) -> tuple[str, ...]:
        routes = self._flat.routes
        hours = partial(routes.calendars.ordinary.hours, routes.machine_ids[machine])
        # A skill's members are slack if only fixed work asks for it.
        members = (each for each in self._staff.members[name] if each not in self.slack)
        return tuple(each for each in members if hours([(each, amount)]).working_share)

    def _tools_of(self, row: int) -> int:
        """What a block holds during a setup that the search places."""
        fixed = self._flat.fixed
        held = [] if fixed.pins.is_settled[row] else fixed.crew[row]
        needs = tuple(
            ((name,), n) for name, n in held if name in self._staff.tools and name not in self.slack
        )
        key = needs, (False,) * len(needs)
        return self._wanted.setdefault(key, len(self._wanted)) if needs else NONE

    def _find_slack(self, blocks: np.ndarray) -> set[str]:
        """Whenever one of its machines works, there is enough for all of their stations at once."""
        flat, staff, demands = self._flat, self._staff, self._flat.routes.demands
        if not staff.resources:
            return set()
        routes = flat.routes
        most: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))  # by machine
        for machine, demand, options in demands.teams(self._asking):
            stations = int(routes.stations[machine])
            for name, amount in summed(demand):
                known = most[name][machine]
                most[name][machine] = (
                    max(known, amount * stations) if stations else known + amount * len(options)
                )
        for machine, demand in enumerate(demands.of_setup):
            for name, amount in demand:
                most[name][machine] += amount * int(routes.stations[machine])
        for row in blocks.tolist():
            for name, amount in flat.fixed.crew[row]:
                if name in staff.tools:
                    most[name][int(flat.fixed.machine[row])] += amount
        chosen = {
            member for name in most if name not in staff.number for member in staff.members[name]
        }
        chosen |= self._kept.names
        rates = kernel_charges(routes).resource
        return {
            each.id
            for each in staff.resources
            if each.id not in chosen
            and not (rates.get(each.id) and each.id in most)
            and self._suffices(each.id, most.get(each.id, {}))
        }

    def _suffices(self, name: str, most: dict[int, int]) -> bool:
        if not most:
            return True
        flat = self._flat
        fixed = int(Profile.piled(*self._still_taken(name)).level.max(initial=0))
        if (needed := fixed + sum(most.values())) > self._staff.peak[name]:
            return False
        enough = self._capacity(name).at_least(needed)
        working = {flat.working(machine) for machine in most}
        return not any(
            each.without(enough).within(flat.routes.now, flat.horizon) for each in working
        )

    def _still_taken(self, name: str) -> np.ndarray:
        kept = self._still_kept.get(name, np.empty((3, 0), np.int64))
        start, end, amount = np.append(self._taken.spans(name)[1:], kept, axis=1)
        now = self._flat.routes.now
        return np.stack((np.maximum(start, now), end, amount))[:, end > now]

    def _capacity(self, name: str) -> Profile:
        if name in self._stations:
            return Profile(np.array([self._flat.routes.now]), np.array([WHOLE_STATION]))
        return self._open_ended(self._flat.routes.calendars.roster(name))

    def _laid_out(self, roster: Roster) -> Profile:
        now = self._flat.routes.now
        return roster.capacity(now, FAR, roster.opening(now, self._flat.horizon))


def _fixed_reservations(flat: Flattening) -> Reservations:
    """Of the fixed work that is not over, with its settled setups."""
    fixed = flat.fixed
    rows = np.flatnonzero(fixed.loads.end > flat.routes.now)
    reservations = fixed.reservations(rows)
    reservations.add_setups(fixed.setups.only(rows), fixed.work.only(rows), rows)
    return reservations


def _levels(capacity: Profile, now: int) -> Profile:
    """The first begins at `now`, and the last never ends."""
    time = np.union1d(capacity.time[capacity.time < FAR], [now])
    return Profile(time, capacity.at(time))
