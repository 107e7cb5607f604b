"""How soon work could be done with no setups and no other job in the way."""

from functools import cached_property

import numpy as np

from shopsched.solver_ext.columns.staff import Demand
from shopsched.solver_ext.compiling.flattening import Times
from shopsched.solver_ext.compiling.machines import calendar_arrays
from shopsched.solver_ext.compiling.translation import Translation
from shopsched.solver_ext.objectives.bounds.relaxations import times_alone
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.kinds import Rule
from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import FAR, numbered
from shopsched.solver_ext.worktime.calendars import Need
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.stretches import ALWAYS, Stretches

_OF_JOBS = {Rule.READY_TIMES, Rule.OVERLAP, Rule.TRANSPORT}


class EmptyShop:
    def __init__(self, translation: Translation) -> None:
        self._translation, self._flat = translation, translation.flat
        self._routes = translation.flat.routes

    @cached_property
    def completions(self) -> list[int]:
        first = self._routes.operation_first[:-1]
        return list(np.maximum.reduceat(self.earliest.end, first).tolist())

    @cached_property
    def earliest(self) -> Times:
        """No schedule has an operation sooner. Fixed work is where it is."""
        flat, ticks = self._flat, self._translation.ticks
        times = zip(times_alone(ShopView(self._shop())), flat.fixed_times, strict=True)
        return Times(*(flat.joined(ticks(free), at[flat.fixed.operation]) for free, at in times))

    def arrival(self, step: int) -> int:
        """When all that it waits for lets it start."""
        arcs = self._flat.arcs
        first, by_target = arcs.into
        which = by_target[first[step] : first[step + 1]]
        return int((self.earliest.sent(arcs, which) + arcs.least_gap[which]).max(initial=-FAR))

    def _shop(self) -> Shop:
        """It has only what the jobs ask, and an idle machine for each set of working hours."""
        translation, flat, (laid, hours) = self._translation, self._flat, self._hours()
        shop, points = translation.shop, translation.points
        in_steps = [Stretches.covering(points(each.start), points(each.end)) for each in laid]
        return without(
            shop,
            set(Rule) - _OF_JOBS,
            pausable=shop.pausable,
            # The shop leaves this out where lots go only to bookings.
            option_handover=flat.option_handover // translation.step,
            option_machine=np.where(shop.option_duration > 0, hours, len(laid)),
            machine_ready=np.zeros(len(laid) + 1),
            machine_rate=np.zeros(len(laid) + 1),
            machine_calendar=np.arange(len(laid) + 1),
            **calendar_arrays([*in_steps, ALWAYS]),
        )

    def _hours(self) -> tuple[list[Stretches], np.ndarray]:
        """For each option, when its machine works and each of its needs could be met by someone."""
        team, kinds = np.empty(len(self._routes.options), np.int64), []
        for number, (machine, demand, options) in enumerate(self._routes.demands.teams()):
            team[options] = number
            kinds.append(self._kind(machine, demand))
        distinct, kind = numbered(kinds)
        used, hours = np.unique(kind[team[self._flat.options]], return_inverse=True)
        return [self._laid_out(*distinct[each]) for each in used.tolist()], hours

    def _kind(self, machine: int, demand: Demand) -> tuple[Hours, frozenset[Need]]:
        """The hours that leave no choice, and the needs that do."""
        routes = self._routes
        hours = routes.calendars.hours(routes.machine_ids[machine], routes.staff.named(demand))
        return hours, frozenset(need for need in demand if len(routes.staff.members[need[0]]) > 1)

    def _laid_out(self, hours: Hours, skills: frozenset[Need]) -> Stretches:
        calendars, members = self._routes.calendars, self._routes.staff.members
        working = self._flat.open_ended(hours)
        for skill, amount in skills:
            theirs = {calendars.hours(name, [(name, amount)]) for name in members[skill]}
            working = working.shared_with(Stretches.union(map(self._flat.open_ended, theirs)))
        return working
