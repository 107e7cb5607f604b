"""No stock falls below zero, and what is left out for want of material is owned up to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from shopsched.solver_ext.checker.claims import ClaimedPurchase
from shopsched.solver_ext.checker.matching import violation
from shopsched.solver_ext.checker.placed import PlacedRows
from shopsched.solver_ext.checker.verdict import Violation
from shopsched.solver_ext.schema.materials import Material, comes, goes
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Purchase
from shopsched.solver_ext.schema.values import spell_amount
from shopsched.solver_ext.tools.arrays import FAR, NONE

_Change = tuple[int, int, int]  # the time, the row that draws or else NONE, and the amount
_PLENTY = 10**30


def skipping(request: Request, skipped: set[str], declined: set[str]) -> Iterator[Violation]:
    """A job that is left out is a miss, unless its `skip_cost` is paid. It is a broken rule to make
    what has to wait for one."""
    for job in (job for job in request.jobs if job.id not in declined) if skipped else ():
        if job.id in skipped:
            detail = f"Job {job.id} is left out for want of material."
            yield Violation(rule="material", job=job.id, amount=0, detail=detail)
            continue
        steps = [each for each in job.operations if not (each.fixed and each.fixed.is_fact)]
        awaited = {name for each in steps for name in (*job.after, *(each.after or ()))}
        for name in sorted(awaited & skipped):
            detail = f"Job {job.id} waits for job {name}, which is left out."
            yield Violation(rule="after", job=job.id, detail=detail)
    for name in sorted(skipped.difference(job.id for job in request.jobs)) if skipped else ():
        yield Violation(rule="unknown", job=name, detail=f"Job {name} is not in the request.")


def stocks(
    plan: PlacedRows, purchases: Sequence[Purchase | ClaimedPurchase] | None
) -> Iterator[Violation]:
    """Those with an amount are misses. A schedule that lists its purchases gets no more."""
    clock, changes = plan.clock, _of_the_work(plan) if plan.request.materials else {}
    bought = defaultdict(list)
    for each in purchases or ():
        bought[each.material].append(each)
    for material in plan.request.materials:
        coming = [(plan.now, comes(material.stock))]
        coming += [(max(plan.now, clock.point(r.at)), comes(r.amount)) for r in material.receipts]
        if material.lead_time is not None:
            soonest = plan.now + clock.ticks(material.lead_time)
            coming += [(soonest, _PLENTY)] if purchases is None else []
            coming += [  # a float does not hold all the digits of a large sum
                (max(soonest, clock.ticks(each.needed_by)), comes(each.amount * (1 + 1e-13)))
                for each in bought[material.id]
            ]
        own = changes.get(material.id, []) + [(time, NONE, amount) for time, amount in coming]
        yield from _shortages(plan, material, sorted(own))


def _of_the_work(plan: PlacedRows) -> dict[str, list[_Change]]:
    changes = defaultdict(list)
    for number, step in enumerate(plan.operations):
        if not (step.consumes or step.produces):
            continue
        start, quantity = int(plan.start[number]), float(plan.quantity[number])
        there, pin = int(plan.end[number]) + plan.clock.ticks(step.lag), step.fixed
        has_begun = pin is not None and (pin.is_fact or start < plan.now)
        for each in () if has_begun or step.parts else step.consumes or ():
            if amount := goes(each.of(quantity)):
                changes[each.material].append((start, number, -amount))
        if not has_begun or there > plan.now or (pin and pin.remaining is not None):
            for each in step.produces or ():
                changes[each.material].append((there, NONE, comes(each.of(quantity))))
    return changes


def _shortages(plan: PlacedRows, material: Material, changes: list[_Change]) -> Iterator[Violation]:
    """A booking keeps its place, and misses. But free work may take nothing that it lacks."""
    level, since, culprit, free, lowest = 0, 0, NONE, NONE, 0
    for time, same in groupby([*changes, (FAR, NONE, _PLENTY)], itemgetter(0)):
        last_free = free
        for _, row, amount in same:
            level += amount
            if culprit == NONE and level < 0:
                culprit, since = row, time
            if row != NONE and plan.is_free[row]:
                last_free = row
        if culprit == NONE or level < 0:
            free, lowest = last_free, min(lowest, level)
            continue
        lacks = f"{material.id} is {spell_amount(-lowest)} short from {plan.time(since)}"
        if free != NONE or time == FAR:
            blamed = culprit if free == NONE else free
            yield violation("material", plan.rows[blamed], f"takes too much: {lacks}")
        else:
            says = f"is booked, and {lacks} to {plan.time(time)}"
            yield violation("material", plan.rows[culprit], says, plan.clock.units(time - since))
        culprit, free, lowest = NONE, NONE if last_free == free else last_free, 0
