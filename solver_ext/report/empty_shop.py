"""How soon work could be done with no setups and no other job in the way."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.staff import Demand
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.report.unhindered import earliest_times
from shopsched.solver_ext.tools.arrays import Indices, Ticks, firsts, indices, numbered, runs
from shopsched.solver_ext.worktime.calendars import Need
from shopsched.solver_ext.worktime.hours import Hours
from shopsched.solver_ext.worktime.stretches import Stretches


class Earliest(NamedTuple):
    """No schedule has an operation sooner. Fixed work is where it is."""

    arrival: Ticks  # when all that it waits for lets it start
    start: Ticks
    end: Ticks


class EmptyShop:
    def __init__(self, flat: Flattening) -> None:
        self._flat, self._routes = flat, flat.routes

    @cached_property
    def completions(self) -> list[int]:
        first = self._routes.operation_first[:-1]
        return list(np.maximum.reduceat(self.earliest.end, first).tolist())

    @cached_property
    def earliest(self) -> Earliest:
        flat, routes, arcs = self._flat, self._routes, self._flat.arcs
        arc_first, by_target = arcs.into
        before, after = (each[by_target] for each in arcs.pairs)
        lot, gap = arcs.transfer[by_target], arcs.least_gap[by_target]
        in_lots = np.flatnonzero(lot)
        which, option = runs(routes.option_first, after[in_lots])
        by_option = np.argsort(option, kind="stable")
        arc, option = in_lots[which[by_option]], option[by_option]
        lot_first = firsts(np.bincount(option, minlength=len(routes.options)))
        laid, hours = self._working()
        times = earliest_times(
            indices(arcs.order),
            flat.fixed_times,
            operations=(
                np.maximum(routes.step_release, flat.materials.earliest),
                routes.pausable.astype(np.uint8),
                arc_first,
                routes.option_first,
            ),
            arcs=(before, gap, (lot > 0).astype(np.uint8)),
            options=(
                routes.option_fits.astype(np.uint8),
                routes.option_duration,
                flat.option_rest,
                hours,
                lot_first,
            ),
            lots=(before[arc], gap[arc], routes.time_of(lot[arc], option)),
            hours=(
                firsts(map(len, laid)),
                np.concatenate([each.start for each in laid]),
                np.concatenate([each.end for each in laid]),
            ),
        )
        return Earliest(*times)

    def _working(self) -> tuple[list[Stretches], Indices]:
        """For each option, when its machine works and each of its needs could be met by someone."""
        team, kinds = np.empty(len(self._routes.options), np.int64), []
        for number, (machine, demand, options) in enumerate(self._routes.demands.teams()):
            team[options] = number
            kinds.append(self._kind(machine, demand))
        distinct, kind = numbered(kinds)
        return [self._laid_out(*each) for each in distinct], kind[team]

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
