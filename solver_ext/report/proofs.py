"""Reasons why no plan at all could avoid a miss. Each is a clause for a sentence, or None."""

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.wording import spoken
from shopsched.solver_ext.tools.arrays import FAR, grouped


class Proofs:
    def __init__(self, flat: Flattening, empty_shop: EmptyShop) -> None:
        self._flat, self._routes, self._empty = flat, flat.routes, empty_shop

    def of_deadline(self, job: int) -> str | None:
        if self._empty.completions[job] <= self._routes.deadline[job]:
            return None
        name = self._routes.request.jobs[job].id
        return f"even in an empty shop, job {name} could not meet its deadline"

    def of_booking(self, step: int) -> str | None:
        if self._empty.earliest.arrival[step] <= self._empty.earliest.start[step]:
            return None
        booking = self._routes.describe(step)
        return f"even in an empty shop, the work before {booking} could not be done in time"

    def of_max_lag(self, before: int, step: int) -> str | None:
        routes, earliest = self._routes, self._empty.earliest
        wait = earliest.start[step] - earliest.end[before]
        if not routes.is_fixed[before] or wait <= routes.max_lag[before]:
            return None
        return f"even in an empty shop, {routes.describe(step)} could not start soon enough"

    def of_changeover(self, step: int, number: int) -> str | None:
        """The one machine that it can use has nothing that its family may follow."""
        routes, machine = self._routes, self._routes.machines[number]
        options = range(routes.option_first[step], routes.option_first[step + 1])
        ways = {(routes.option_machine[each], routes.option_duration[each] > 0) for each in options}
        if len(ways) > 1 or machine.setups is None:
            return None
        family, changes = routes.families[step], machine.setups.changes
        banned = {each.from_ for each in changes if each.forbidden and each.to == family}
        there = routes.option_operation[routes.option_machine == number]
        others = there[routes.is_fact[there] | (routes.families[there] != family)]
        first = {self._flat.queues.first_family(number, each) for each in range(machine.stations)}
        if not banned >= first | set(routes.families[others]):
            return None
        return f"{machine.id} has no work that family {family} may follow"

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
