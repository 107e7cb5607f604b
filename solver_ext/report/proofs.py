"""Reasons why no plan at all could avoid a miss. Each is a clause for a sentence, or None."""

from functools import cache

import numpy as np

from shopsched.solver_ext.columns.setups import State
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.wording import spoken
from shopsched.solver_ext.tools.arrays import FAR, grouped


class Proofs:
    def __init__(self, flat: Flattening, empty_shop: EmptyShop) -> None:
        self._flat, self._routes, self._empty = flat, flat.routes, empty_shop
        self._states_on = cache(self._states)

    def of_deadline(self, job: int) -> str | None:
        if self._empty.completions[job] <= self._routes.deadline[job]:
            return None
        name = self._routes.request.jobs[job].id
        return f"even in an empty shop, job {name} could not meet its deadline"

    def of_booking(self, step: int) -> str | None:
        if self._empty.arrival(step) <= self._empty.earliest.start[step]:
            return None
        booking = self._routes.describe(step)
        return f"even in an empty shop, the work before {booking} could not be done in time"

    def of_max_lag(self, before: int, step: int) -> str | None:
        routes, earliest = self._routes, self._empty.earliest
        wait = earliest.start[step] - earliest.end[before]
        if not routes.is_fixed[before] or wait <= routes.max_lag[before]:
            return None
        return f"even in an empty shop, {routes.describe(step)} could not start soon enough"

    def of_material(self, material: int) -> str | None:
        materials = self._flat.materials
        if any(f.material == material and f.time is None and f.amount > 0 for f in materials.ahead):
            return None
        return f"nothing could bring {materials.ids[material]} any sooner"

    def of_changeover(self, step: int, number: int) -> str | None:
        """The one machine that it can use has nothing that it may follow."""
        routes, machine = self._routes, self._routes.machines[number]
        options = range(routes.option_first[step], routes.option_first[step + 1])
        ways = {(routes.option_machine[each], routes.option_duration[each] > 0) for each in options}
        if len(ways) > 1 or machine.setups is None:
            return None
        rules, there = routes.setup_rules[number], self._states_on(number)
        for at, own in enumerate(routes.state(number, step)):
            table = rules.tables[at]
            others = {state[at] for state, is_given in there if is_given or state[at] != own}
            if all(table.time(other, own) is None for other in others):
                return f"{machine.id} has no work that {table.name} {own or '(none)'} may follow"
        return None

    def _states(self, machine: int) -> set[tuple[State, bool]]:
        """Each with whether the machine gets into it with no regard to what is forbidden."""
        routes = self._routes
        there = routes.option_operation[routes.option_machine == machine].tolist()
        first = map(routes.setup_rules[machine].first_state, range(routes.stations[machine]))
        states = {(routes.state(machine, step), bool(routes.is_fact[step])) for step in there}
        return states | {(state, True) for state in first}

    def of_some_deadline(self) -> str | None:
        """A machine has less working time than the work that has to be done on it by then."""
        routes, first = self._routes, self._routes.option_first[:-1]
        machine = np.minimum.reduceat(routes.option_machine, first)
        deadline = routes.deadline[routes.operation_job]
        least = np.minimum.reduceat(routes.option_duration, first)
        is_bound = machine == np.maximum.reduceat(routes.option_machine, first)
        is_bound &= ((routes.stations > 0) & (routes.batch_size == 0))[machine]
        steps = np.flatnonzero(is_bound & ~routes.is_fixed & (deadline < FAR) & (least > 0))
        steps = steps[np.argsort(deadline[steps], kind="stable")]
        for number, at in grouped(machine[steps]):
            due, work = deadline[steps[at]], least[steps[at]].cumsum()
            opens = np.minimum.accumulate(self._empty.earliest.start[steps[at]])
            room = self._flat.working(number).worked_between(opens, np.maximum(opens, due))
            if len(over := np.flatnonzero(work / routes.stations[number] > room)):
                clock, last = routes.clock, over[0]
                time = int(room[last]) * int(routes.stations[number])
                return (
                    f"{routes.machine_ids[number]} has {spoken(clock, int(work[last]))} of work to "
                    f"do by {clock.spell_point(int(due[last]))}, and {spoken(clock, time)} for it"
                )
        return None
