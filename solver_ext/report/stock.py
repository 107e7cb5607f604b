"""The stock of each material over a schedule, and who waits for which delivery."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from pydantic import BaseModel, Field

from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.materials import Material
from shopsched.solver_ext.schema.open_work import planned_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, Supply
from shopsched.solver_ext.schema.values import Number
from shopsched.solver_ext.worktime.clock import Clock

Movement = tuple[float, float]  # a time, and the amount that comes then, or goes
Draw = tuple[str, Supply]  # a job, and what it takes


class Arrival(BaseModel):
    id: str | None
    at: Number = Field(description="One that is overdue is expected at `now`.")
    expected_at: str | None = Field(description="The same as a date-time.")
    amount: Number
    jobs: list[str] = Field(description="Those that draw on it, the first to do so first.")


class Stock(BaseModel):
    id: str
    on_hand: Number
    levels: list[tuple[Number, Number]] = Field(description="From each time on, the amount.")
    receipts: list[Arrival] = Field(description="In the order of the request.")
    purchases: list[Arrival] = Field(description="What has yet to be ordered.")


class StockList(BaseModel):
    materials: list[Stock]


def stock_list(request: Request, schedule: Schedule) -> StockList:
    clock = Clock.of(request)
    now = clock.units(clock.point(request.now))
    movements: dict[str, list[Movement]] = defaultdict(list)
    draws: dict[str, list[Draw]] = defaultdict(list)
    for row in sorted(schedule.operations, key=lambda row: row.start):
        for supply in row.supplies or ():
            movements[supply.material].append((row.start, -supply.amount))
            draws[supply.material].append((row.job, supply))
    for name, output in _outputs(request, schedule, now):
        movements[name].append(output)

    def delivery(name: str | None, at: float, amount: float, jobs: list[str]) -> Arrival:
        date = None if clock.origin is None else clock.many_iso(clock.many_ticks([at]))[0]
        jobs = list(dict.fromkeys(jobs))
        return Arrival(id=name, at=at, expected_at=date, amount=amount, jobs=jobs)

    def stock(material: Material) -> Stock:
        takers = defaultdict(list)
        for job, supply in draws[material.id]:
            takers[supply.source, supply.receipt, supply.at].append(job)
        times = (max(now, clock.units(clock.point(each.at))) for each in material.receipts)
        receipts = [
            delivery(each.id, at, each.amount, takers["receipt", each.id, at])
            for each, at in zip(material.receipts, times, strict=True)
        ]
        purchases = [
            delivery(None, each.needed_by, each.amount, each.jobs)
            for each in schedule.purchases or ()
            if each.material == material.id
        ]
        coming = [(now, material.stock), *((d.at, d.amount) for d in receipts + purchases)]
        return Stock(
            id=material.id,
            on_hand=material.stock,
            levels=_levels(coming + movements[material.id]),
            receipts=receipts,
            purchases=purchases,
        )

    return StockList(materials=list(map(stock, request.materials)))


def _outputs(request: Request, schedule: Schedule, now: float) -> Iterator[tuple[str, Movement]]:
    """What the steps have yet to produce."""
    jobs = planned_work(request, schedule).jobs
    making = {(job.id, s.id): (job, s) for job in jobs for s in job.operations if s.produces}
    for row in schedule.operations if making else ():
        if key_of(row) in making:
            job, step = making[key_of(row)]
            is_finished = step.fixed is not None and step.fixed.end is not None
            if (ready := row.end + step.lag) > now or not is_finished:
                for each in step.produces or ():
                    yield each.material, (max(ready, now), each.of(job.quantity))


def _levels(movements: list[Movement]) -> list[tuple[float, float]]:
    net: dict[float, float] = defaultdict(float)
    for time, amount in sorted(movements):
        net[time] += amount
    amounts = (round(level, 5) for level in accumulate(net.values()))
    return list(zip(net, amounts, strict=True))
