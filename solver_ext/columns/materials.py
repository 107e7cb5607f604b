"""What comes into each material's stock and what goes out, in millionths."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.fixed_work import FixedWork
from shopsched.solver_ext.columns.pins import Pins
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.schema.materials import Material, Receipt, comes, goes
from shopsched.solver_ext.tools.arrays import FAR, Ticks


class Flow(NamedTuple):
    """An operation's draw, which is negative, or its output."""

    operation: int
    material: int
    amount: int
    time: int | None  # where fixed work says when
    is_past: bool  # then the stock has it already


class Delivery(NamedTuple):
    time: int
    amount: int
    receipt: Receipt | None  # None for the stock


class Materials:
    """`flows` are by operation, with its draws first. `ahead` are those that are not past."""

    def __init__(self, routes: Routes, fixed: FixedWork | None = None) -> None:
        self.routes, listed = routes, routes.request.materials
        self.ids = [each.id for each in listed]
        self.deliveries = list(map(self._deliveries, listed))
        leads = (each.lead_time for each in listed)
        self.bought_at = [FAR if t is None else routes.now + routes.clock.ticks(t) for t in leads]
        self.flows = list(self._flows(fixed or FixedWork(Pins(routes)))) if listed else []
        self.ahead = [flow for flow in self.flows if not flow.is_past]

    @cached_property
    def drawn(self) -> list[int]:
        """Of each material, by all work that has yet to begin."""
        drawn = [0] * len(self.ids)
        for flow in self.ahead:
            drawn[flow.material] -= min(0, flow.amount)
        return drawn

    @cached_property
    def supplies(self) -> list[list[tuple[int, int]]]:
        """By material, the times and amounts of all but free work, as far as they can matter."""
        amounts = [Counter[int]() for _ in self.ids]
        for material, deliveries in enumerate(self.deliveries):
            for delivery in deliveries:
                amounts[material][delivery.time] += delivery.amount
            if self.bought_at[material] < FAR:
                amounts[material][self.bought_at[material]] += self.drawn[material]
        wanted = self.drawn.copy()  # by free work
        for _, material, amount, time, _ in self.ahead:
            if time is not None:
                amounts[material][max(time, self.routes.now)] += amount
                wanted[material] += min(0, amount)
        return [_enough(sorted(a.items()), n) for a, n in zip(amounts, wanted, strict=True)]

    @cached_property
    def earliest(self) -> Ticks:
        """For each operation, when its material could be there if no other work took any."""
        earliest = np.full(len(self.routes.operations), self.routes.now)
        free = [flow for flow in self.ahead if flow.time is None]
        made = {flow.material for flow in free if flow.amount > 0}
        for operation, material, amount, *_ in free:
            if material not in made:
                time = _enough(self.supplies[material], -amount)[-1][0]
                earliest[operation] = max(earliest[operation], time)
        return earliest

    @property
    def settled(self) -> int:
        """When the last supply has come that work may have to wait for."""
        return max((each[-1][0] for each in self.supplies), default=-FAR)

    def _deliveries(self, material: Material) -> list[Delivery]:
        now, point = self.routes.now, self.routes.clock.point
        receipts = sorted(material.receipts, key=lambda each: point(each.at))
        expected = (Delivery(max(now, point(r.at)), comes(r.amount), r) for r in receipts)
        return [Delivery(now, comes(material.stock), None), *expected]

    def _flows(self, fixed: FixedWork) -> Iterator[Flow]:
        routes, number = self.routes, {name: at for at, name in enumerate(self.ids)}
        rows = {operation: row for row, operation in enumerate(fixed.operation.tolist())}
        for operation, step in enumerate(routes.operations):
            if not (step.consumes or step.produces):
                continue
            start, there, has_begun, is_there = None, None, False, False
            if (row := rows.get(operation)) is not None:
                start, there = int(fixed.start[row]), int(fixed.end[row] + routes.lag[operation])
                has_begun = bool(routes.is_fact[operation]) or start < routes.now
                is_there = has_begun and there <= routes.now and not fixed.pins.is_running[row]
            if step.parts:
                start, has_begun = routes.clock.point(step.parts[0].start), True
            quantity = float(routes.quantity[routes.operation_job[operation]])
            draws, outputs = Counter[int](), Counter[int]()
            for each in step.consumes or ():
                draws[number[each.material]] += goes(each.of(quantity))
            for each in step.produces or ():
                outputs[number[each.material]] += comes(each.of(quantity))
            yield from (Flow(operation, m, -n, start, has_begun) for m, n in draws.items() if n)
            yield from (Flow(operation, m, n, there, is_there) for m, n in outputs.items() if n)


def _enough(supplies: list[tuple[int, int]], amount: int) -> list[tuple[int, int]]:
    """Up to the one after which the stock never falls below the amount again."""
    levels = accumulate(each for _, each in supplies)
    last_short = max((at for at, level in enumerate(levels) if level < amount), default=-1)
    return supplies[: last_short + 2]
