"""What a plan misses, and whether any plan would."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.waits import too_soon
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.report.oversteps import oversteps
from shopsched.solver_ext.report.proofs import Proofs
from shopsched.solver_ext.report.supplies import Supplies
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.report.wording import capitalised, spoken
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.keys import named
from shopsched.solver_ext.schema.schedule import MOST_OF_A_KIND, Rule, Violation
from shopsched.solver_ext.tools.arrays import NONE

_KINDS: dict[Rule, str] = {
    "capacity": "overstep",
    "forbidden_changeover": "forbidden changeover",
    "order": "booking",
    "material": "material date",
    "max_lag": "max_lag",
    "deadline": "deadline",
}
_NOT_PROVED = "That is not proved unavoidable, so a longer search may do better."


class _Miss(NamedTuple):
    rule: Rule
    number: int  # of the job for a deadline, and else of the operation
    amount: int
    other: int  # the operation that it comes after, the material or tool at stake, or NONE


def overlong_waits(table: Timetable) -> Iterator[tuple[int, int, int]]:
    """Each operation that starts later than a `max_lag` allows, by how much, and after which."""
    before, after = table.flat.arcs.pairs
    over = table.start[after] - table.end[before] - table.flat.arcs.longest
    return zip(*(each[over > 0].tolist() for each in (after, over, before)), strict=True)


class MissReport:
    def __init__(self, timetable: Timetable, empty_shop: EmptyShop, supplies: Supplies) -> None:
        self._table, self._routes = timetable, timetable.routes
        self._proofs = Proofs(timetable.flat, empty_shop)
        self._found = [
            *(_Miss("capacity", *each) for each in oversteps(timetable)),
            *self._changeovers(),
            *self._bookings(),
            *(_Miss("material", step, time, what) for step, what, time in supplies.shortages),
            *(_Miss("max_lag", *each) for each in overlong_waits(timetable)),
            *self._deadlines(),
        ]

    def violations(self) -> list[Violation]:
        """The largest of each kind first."""
        ranked = sorted(self._found, key=lambda miss: -miss.amount)
        kinds = ([miss for miss in ranked if miss.rule == rule] for rule in _KINDS)
        return [self._violation(miss) for same in kinds for miss in same[:MOST_OF_A_KIND]]

    def warnings(self, *, proves: bool) -> list[str]:
        if not self._found:
            return []
        counts = Counter(miss.rule for miss in self._found)
        told = {rule: f"{n:,} {_KINDS[rule]}{'s' * (n > 1)}" for rule, n in counts.items()}
        faults = []
        if told.pop("capacity", None):
            times = "once" if counts["capacity"] == 1 else f"{counts['capacity']:,} times"
            faults.append(f"oversteps a kept tool or a blocked machine {times}")
        faults += [f"has {bans}"] if (bans := told.pop("forbidden_changeover", None)) else []
        faults += [f"misses {listed(list(told.values()))}"] if told else []
        found = f"This is the nearest plan that was found, and it {' and '.join(faults)}."
        return [f"{found} {(proves and self._proved()) or _NOT_PROVED}"]

    def _changeovers(self) -> Iterator[_Miss]:
        for operation in np.flatnonzero(self._table.is_forbidden).tolist():
            yield _Miss("forbidden_changeover", operation, 0, int(self._table.previous[operation]))

    def _bookings(self) -> Iterator[_Miss]:
        table, routes, arcs = self._table, self._routes, self._table.flat.arcs
        before, after = arcs.pairs
        which = np.flatnonzero((routes.is_fixed & ~routes.is_fact)[after])
        early = too_soon(routes, arcs, which, table.work, table.option)
        order = np.argsort(early, kind="stable")
        worst = {
            int(after[arc]): _Miss("order", int(after[arc]), amount, int(before[arc]))
            for arc, amount in zip(which[order].tolist(), early[order].tolist(), strict=True)
            if amount > 0
        }
        yield from worst.values()

    def _deadlines(self) -> Iterator[_Miss]:
        late = self._table.completion - self._routes.deadline
        for job in np.flatnonzero(late > 0).tolist():
            yield _Miss("deadline", job, int(late[job]), NONE)

    def _violation(self, miss: _Miss) -> Violation:
        routes, step = self._routes, miss.number
        amount, time = routes.clock.units(miss.amount), spoken(routes.clock, miss.amount)
        if miss.rule == "deadline":
            job = routes.request.jobs[miss.number].id
            return Violation(
                rule="deadline",
                job=job,
                amount=amount,
                detail=f"Job {job} ends {time} after its deadline.",
            )
        machine = routes.machine_ids[self._table.machine[step]]
        tool = None
        if miss.rule == "capacity":
            tool = None if miss.other == NONE else routes.request.resources[miss.other].id
            says = f"still holds {tool or machine} for {time} in which other work needs it"
        elif miss.rule == "order":
            says = f"is booked, and {routes.describe(miss.other)} is {time} late for it"
        elif miss.rule == "material":
            says = f"is booked, and {routes.request.materials[miss.other].id} is short for {time}"
        elif miss.rule == "max_lag":
            most = spoken(routes.clock, int(routes.max_lag[miss.other]))
            other = routes.operation_ids[miss.other]
            says = f"starts {time} later than the max_lag of {most} after operation {other} allows"
        else:
            says = f"{self._ban(step)} on {machine}"
        return Violation(
            rule=miss.rule,
            **named((routes.operation_job_ids[step], routes.operation_ids[step])),
            machine=machine,
            resource=tool,
            amount=amount,
            detail=f"{capitalised(routes.describe(step))} {says}.",
        )

    def _ban(self, step: int) -> str:
        machine = self._table.machine[step]
        states = self._table.state_before(step), self._routes.state(machine, step)
        parts = zip(self._routes.setup_rules[machine].tables, *states, strict=True)
        return next(
            f"is of {table.name} {own or '(none)'}, which may not follow {before or '(none)'}"
            for table, before, own in parts
            if table.time(before, own) is None
        )

    def _proved(self) -> str | None:
        if proof := next(filter(None, map(self._proof, self._found)), None):
            subject = "The miss" if len(self._found) == 1 else "At least one miss"
            return f"{subject} is proved unavoidable: {proof}."
        if proof := self._proofs.of_some_deadline():
            return f"Missing some deadline is proved unavoidable: {proof}."
        return None

    def _proof(self, miss: _Miss) -> str | None:
        match miss.rule:
            case "capacity":
                return None
            case "forbidden_changeover":
                return self._proofs.of_changeover(miss.number, self._table.machine[miss.number])
            case "order":
                return self._proofs.of_booking(miss.number)
            case "material":
                return self._proofs.of_material(miss.other)
            case "max_lag":
                return self._proofs.of_max_lag(miss.other, miss.number)
        return self._proofs.of_deadline(miss.number)
