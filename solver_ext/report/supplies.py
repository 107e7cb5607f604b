"""Which supply each operation draws on, first come first served, and what has to be bought."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.materials import Flow
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.schedule import Purchase, Supply
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import FAR, NONE

_Lot = tuple[int, int, Supply]  # when it is there, and how much of it is left


class Shortage(NamedTuple):
    """A booking takes a stock below zero, where it stays for so long."""

    operation: int
    material: int
    length: int


class Supplies:
    """By operation: `there` is when the last of its material comes, and `awaited` which that is."""

    def __init__(self, timetable: Timetable) -> None:
        self._table, self._routes = timetable, timetable.routes
        self._materials = materials = timetable.flat.materials
        self.of_operation: dict[int, list[Supply]] = defaultdict(list)
        self.there, self.awaited = (np.full(len(timetable.start), each) for each in (-FAR, NONE))
        self.shortages: list[Shortage] = []
        self._bought: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        flows = defaultdict(list)
        for flow in materials.ahead:
            flows[flow.material].append(flow)
        for material in sorted(flows):
            self._share_out(material, flows[material])

    def purchases(self) -> list[Purchase]:
        """The most urgent to order first."""
        routes, clock, found = self._routes, self._routes.clock, []
        for (material, time), draws in self._bought.items():
            times = [time, time - self._materials.bought_at[material] + routes.now]
            dates = clock.many_iso(np.array(times)) if clock.origin is not None else [None, None]
            jobs = list(dict.fromkeys(routes.operation_job_ids[step] for step, _ in draws))
            name, amount = self._materials.ids[material], sum(n for _, n in draws) / MILLION
            needed_by, order_by = map(clock.units, times)
            found.append(Purchase(name, amount, needed_by, order_by, jobs, dates[0], dates[1]))
        return sorted(found, key=lambda each: each.order_by)

    def warnings(self, purchases: list[Purchase]) -> Iterator[str]:
        routes, clock = self._routes, self._routes.clock
        soon = routes.now + (0 if clock.origin is None else clock.per_day)
        urgent: dict[str, float] = defaultdict(float)
        for each in purchases:
            if clock.ticks(each.order_by) <= soon:
                urgent[each.material] += each.amount
        if urgent:
            what = listed([f"{amount:,.12g} of {name}" for name, amount in urgent.items()])
            yield f"Order {what} at once. Until a purchase is a receipt, it slips with `now`."
        if overdue := [
            f"{f'receipt {receipt.id}' if receipt.id else 'a receipt'} of {material.id}"
            for material in routes.request.materials
            for receipt in material.receipts
            if clock.closing(receipt.at) < routes.now
        ]:
            yield f"Overdue, and expected at `now`: {listed(overdue)}."

    def _share_out(self, material: int, flows: list[Flow]) -> None:
        lots, short_until = self._lots(material, flows), -FAR
        starts = self._table.start[[flow.operation for flow in flows]].tolist()
        for start, flow in sorted(zip(starts, flows, strict=True)):
            if flow.amount > 0:
                continue
            step, there = flow.operation, self._draw(flow, start, lots)
            if there > self.there[step]:
                self.there[step], self.awaited[step] = there, material
            if there > start:
                is_the_same = start <= short_until
                last = self.shortages.pop() if is_the_same else Shortage(step, material, 0)
                more = there - max(start, short_until)
                self.shortages.append(last._replace(length=last.length + more))
                short_until = there

    def _lots(self, material: int, flows: list[Flow]) -> deque[_Lot]:
        routes, name, lots = self._routes, self._materials.ids[material], list[_Lot]()
        for time, amount, receipt in self._materials.deliveries[material]:
            stock = Supply(name, 0, "stock", 0)
            supply = replace(stock, source="receipt", receipt=receipt.id) if receipt else stock
            lots.append((time, amount, supply))
        for step, _, amount, *_ in flows:
            job, operation = (
                routes.operation_job_ids[step],
                step_and_lot(routes.operation_ids[step]),
            )
            time = max(routes.now, int(self._table.end[step] + routes.lag[step]))
            lots.append((time, amount, Supply(name, 0, "job", 0, None, job, *operation)))
        return deque(sorted((lot for lot in lots if lot[1] > 0), key=lambda lot: lot[0]))

    def _draw(self, flow: Flow, start: int, lots: deque[_Lot]) -> int:
        """Returns when the last of it is there. It buys only what nothing else brings in time."""
        lacking, bought_at = -flow.amount, self._materials.bought_at[flow.material]
        needed_by, time, units = max(start, bought_at), -FAR, self._routes.clock.units
        while lacking and (lots or bought_at < FAR):
            if lots and lots[0][0] <= needed_by:
                time, left, supply = lots.popleft()
                amount, at = min(left, lacking), time
                if amount < left:
                    lots.appendleft((time, left - amount, supply))
            else:
                supply = Supply(self._materials.ids[flow.material], 0, "purchase", 0)
                time, amount, at = max(time, bought_at), lacking, needed_by
                self._bought[flow.material, needed_by].append((flow.operation, amount))
            lacking -= amount
            drawn = replace(supply, amount=amount / MILLION, at=units(at))
            self.of_operation[flow.operation].append(drawn)
        return time
