"""Rescheduling through `solve`, again and again, on shops that mix every rule."""

import json
import random

import pytest

from shopsched.solver_ext.replanning import Changes, reschedule
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_part, parse_request, request_document
from tests.random_shops import GRAIN, RULES, random_shop
from tests.slow_shop import SlowShop, plan_of
from tests.support.replans import is_of_progress

SOLVER = {"iterations": 300, "threads": 1}
ROUNDS = 3


def first_plan(seed, rules=None):
    document = random_shop(seed, rules=rules or (RULES if seed % 2 else None))
    request = parse_request(document | {"solver": SOLVER})
    return request, solve(request).schedule


def rescheduled(request, schedule, changes):
    """The new request goes through JSON, as it has to stand alone."""
    request, warnings = reschedule(request, schedule, parse_part(Changes, changes))
    request = parse_request(json.loads(json.dumps(request_document(request))))
    return request, solve(request).schedule, [w for w in warnings if not is_of_progress(w)]


def later(request, rng):
    return {"now": request.now + GRAIN * rng.randint(0, 16), "freeze": rng.choice([0, 4, 30])}


def pairs(old, new):
    rows = {(row.job, row.operation): row for row in new.operations}
    return [(row, rows[key]) for row in old.operations if (key := (row.job, row.operation)) in rows]


def is_held(row, changes):
    opens = row.start if row.setup_start is None else row.setup_start
    return opens < changes["now"] + changes["freeze"]


@pytest.mark.parametrize("seed", range(25))
def test_with_nothing_changed_it_is_never_worse_and_moves_only_to_gain(seed):
    rng = random.Random(seed)
    request, old = first_plan(seed)

    for _ in range(ROUNDS):
        changes = later(request, rng)
        request, new, warnings = rescheduled(request, old, changes)

        assert warnings == []
        assert new.objective <= old.objective
        assert new.objective < old.objective or new.moved == []
        for before, after in pairs(old, new):
            if is_held(before, changes):
                assert (after.machine, after.start, after.end) == (
                    before.machine,
                    before.start,
                    before.end,
                )
                if before.setup and not before.fixed:
                    assert (after.setup, after.setup_start) == (before.setup, before.setup_start)
        old = new


@pytest.mark.parametrize("seed", range(40))
def test_after_any_changes_what_had_to_stay_stays_or_is_warned_of(seed):
    rng = random.Random(seed)
    request, old = first_plan(seed)

    for number in range(ROUNDS):
        changes = mishaps(request, old, rng, f"rush {number}")
        request, new, warnings = rescheduled(request, old, changes)

        reported = {(each["job"], each["operation"]): each for each in changes["actuals"]}
        moved = set()
        for before, after in pairs(old, new):
            key = before.job, before.operation
            if (after.machine, after.start) != (before.machine, before.start):
                moved.add(key)
            if key in reported:
                assert after.fixed
                assert after.start == reported[key]["start"]
            elif key in moved and is_held(before, changes):
                assert any(
                    each.startswith("Job {}, operation {}".format(*key)) for each in warnings
                )
            if not after.fixed:
                assert after.start >= changes["now"]
        assert {(move.job, move.operation) for move in new.moved} == moved
        old = new


@pytest.mark.parametrize("seed", range(25))
def test_the_plan_that_comes_of_many_reschedulings_could_be_run_on_the_floor(seed):
    """Fixed work is exempt from many rules, so judge the last plan as if nothing were fixed."""
    rng = random.Random(seed)
    rules = [rule for rule in RULES if rule not in ("fixed", "unbroken")]
    document = random_shop(seed, rules=rules)
    request, schedule = first_plan(seed, rules)

    for _ in range(ROUNDS):
        changes, machine = later(request, rng), rng.choice(document["machines"])
        stop = stop_after(changes["now"], rng)
        machine["downtime"] = [*machine.get("downtime", []), stop]
        changes["downtime"] = {machine["id"]: [stop]}
        request, schedule, _ = rescheduled(request, schedule, changes)

    shop = SlowShop(document)
    assert shop.is_feasible(plan_of(shop, schedule))


def stop_after(time, rng):
    start = time + GRAIN * rng.randint(0, 10)
    return [start, start + GRAIN * rng.randint(1, 10)]


def mishaps(request, schedule, rng, rush):
    changes = later(request, rng)
    now, machine = changes["now"], rng.choice(request.machines).id
    rows = schedule.operations
    last_fixed = max((row.start for row in rows if row.fixed and row.start < now), default=-99)
    may_run_on = [
        row
        for row in rows
        if last_fixed <= row.start < now and row.end > max(request.now, row.start, now - 2)
    ]
    changes["actuals"] = [
        {
            "job": row.job,
            "operation": row.operation,
            "start": row.start,
            "remaining": rng.randint(0, 5),
        }
        for row in rng.sample(may_run_on, min(1, len(may_run_on)))
    ]
    if rng.random() < 0.6:
        changes["downtime"] = {machine: [stop_after(max(request.now, now - 2), rng)]}
    if rng.random() < 0.4:
        changes["remove_jobs"] = [rng.choice(request.jobs[1:]).id]
    if rng.random() < 0.5:
        route = [{"machine": machine, "duration": 2}]
        after = [rng.choice(request.jobs).id]
        changes["add_jobs"] = [{"id": rush, "due": now, "after": after, "operations": route}]
    return changes
