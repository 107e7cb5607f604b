"""Replans in a chain, on shops that mix people, tools, stations, loads and flow rules."""

import random

import pytest

from shopsched import InvalidRequest, reschedule, solve
from shopsched.solver_ext.schema.schedule import Misses
from tests.rich_shops import rich_shop, ways
from tests.support.replans import is_of_progress

SOLVER = {"iterations": 2000, "threads": 1}


def first_plan(seed):
    request = rich_shop(seed, jobs=4, steps=3) | {"solver": SOLVER}
    return request, solve(request).schedule


def replanned(request, schedule, changes):
    request, warnings = reschedule(request, schedule, changes)
    return request, solve(request).schedule, [w for w in warnings if not is_of_progress(w)]


def rank(schedule):
    return Misses.of(schedule.violations), round(schedule.objective, 6)


def disturbed(schedule):
    return schedule.changes.reassigned + schedule.changes.resequenced


def named(row, **fields):
    return {"job": row.job, "operation": row.operation, **fields}


def place(row):
    return row.machine, row.station, row.resources, row.start


def news(shop, schedule, then, chance):
    now, rows = then + chance.randint(1, 4), schedule.operations
    parts = [each["id"] for each in shop["machines"] + shop["resources"]]
    running = [row for row in rows if row.start < now < row.end]
    lately = [row for row in rows if then <= row.start < now]
    coming = [row for row in rows if row.start >= now and not row.fixed]
    changes = {"now": now, "freeze": chance.choice((0, 0, 3, 20))}
    if chance.random() < 0.5:
        start = now + chance.randint(-1, 3)
        changes["downtime"] = {chance.choice(parts): [[start, start + chance.choice((1, 3, 40))]]}
    if chance.random() < 0.2:
        changes["uptime"] = {chance.choice(parts): [[now, now + 10]]}
    if lately and chance.random() < 0.5:
        start = chance.randint(then - 1, now)
        state = chance.choice(({}, {"end": now}, {"remaining": chance.randint(0, 4)}))
        changes["actuals"] = [named(chance.choice(lately), start=start, **state)]
    elif running and chance.random() < 0.5:
        changes["interrupt"] = [named(chance.choice(running), remaining=chance.randint(1, 3))]
    elif lately and chance.random() < 0.3:
        changes["not_started"] = [named(chance.choice(lately))]
    if coming and chance.random() < 0.25:
        changes["pin"] = [named(chance.choice(coming), start=now + chance.randint(0, 9))]
    elif chance.random() < 0.2:
        changes["remove_jobs"] = [chance.choice(schedule.jobs).id]
    elif chance.random() < 0.3:
        update = chance.choice(({"due": now}, {"deadline": now + 9}, {"release": now + 2}))
        changes["update_jobs"] = [{"id": chance.choice(schedule.jobs).id} | update]
    if chance.random() < 0.4:
        steps = [
            {"alternatives": ways(step)} if "alternatives" in step else _machine_only(step)
            for step in chance.choice(shop["jobs"])["operations"][:2]
        ]
        changes["add_jobs"] = [{"id": f"Rush {now}", "due": now + 4, "operations": steps}]
    return changes


def _machine_only(step):
    return {"machine": step["machine"], "duration": 2}


WITH_A_FACT_OUT_OF_ORDER = (5079, 5094, 5133, 5163)


@pytest.mark.parametrize("seed", [*range(10), *WITH_A_FACT_OUT_OF_ORDER])
def test_with_no_news_the_order_stays_and_nothing_gets_worse(seed):
    request, old = first_plan(seed)

    for now in (3, 5):
        changes = {"now": now, "keep": "order", "freeze": seed % 3}
        request, new, warnings = replanned(request, old, changes)

        assert rank(new) <= rank(old)
        if old.feasible:
            assert (disturbed(new), warnings) == (0, [])
        old = new


@pytest.mark.parametrize("seed", range(8))
def test_any_news_is_taken_and_no_keep_is_worse_than_order(seed):
    chance, then = random.Random(seed), 2
    request, old = shop, _ = first_plan(seed)

    for keep in ("most", "nothing", "most"):
        changes = news(shop, old, then, chance)
        try:
            _, in_order, _ = replanned(request, old, changes | {"keep": "order"})
        except InvalidRequest as refusal:  # a booking may find its place taken, or closed
            assert all(fault.pointer.startswith("/pin/0") for fault in refusal.faults)
            continue
        request, new, warnings = replanned(request, old, changes | {"keep": keep})

        assert rank(new) <= rank(in_order)
        rows, then = {(row.job, row.operation): row for row in new.operations}, changes["now"]
        told = {
            (each["job"], each["operation"]): each.get("start")
            for field in ("actuals", "pin", "interrupt", "not_started")
            for each in changes.get(field, [])
        }
        for before in old.operations:
            if (after := rows.get(key := (before.job, before.operation))) is None:
                continue
            if key in told:
                assert told[key] in (None, after.start)
            elif before.start < then + changes["freeze"] and place(after) != place(before):
                assert any(w.startswith("Job {}, operation {}".format(*key)) for w in warnings)
            assert after.fixed or after.start >= then
        old = new
