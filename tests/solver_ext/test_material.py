"""Material: who gets it, what is bought, and who is left out."""

import json
import random
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from benchmarks.factories import factory_shop
from benchmarks.materials import allotted_by_due_date, with_materials
from shopsched import InvalidRequest, check, parse_request, solve
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.allotting.pegging import pegged
from shopsched.solver_ext.shop.view import ShopView
from tests.rich_shops import BASIC, rich_shop, with_material
from tests.small_shops import job, rows_of, shop, step
from tests.support.manual import block_with

ROOT = Path(__file__).parents[2]
CASES = list(map(json.loads, (ROOT / "tests/cases/material.jsonl").read_text().splitlines()))


def solved(document, iterations=1000):
    return solve(document | {"solver": {"iterations": iterations, "threads": 1}}).schedule


def portions(**amounts):
    return [{"material": name, "amount": amount} for name, amount in amounts.items()]


def takes(amount, **fields):
    return step(consumes=portions(Bar=amount), **fields)


def bar(stock=0, *receipts, **fields):
    receipts = [{"id": f"PO-{at}", "at": at, "amount": amount} for at, amount in receipts]
    return [{"id": "Bar", "stock": stock, "receipts": receipts, **fields}]


def skipped(schedule):
    return [each.job for each in schedule.skipped]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_that_is_worked_out_on_paper(case):
    if "refusal_names" in case:
        with pytest.raises(InvalidRequest) as refusal:
            solved(case["request"])
        assert all(name in str(refusal.value) for name in case["refusal_names"])
        return
    schedule, expected = solved(case["request"]), case.get("expect", {})
    assert case["optimum"] == (schedule.objective if schedule.feasible else None)
    assert skipped(schedule) == expected.get("skipped", [])
    for wanted, found in zip(expected.get("purchases", []), schedule.purchases, strict=True):
        assert wanted == {name: getattr(found, name) for name in wanted}


def test_the_manuals_example_buys_what_it_says():
    request, purchase = (
        json.loads(block_with(word, "rules.md", "json")) for word in ("receipts", "needed_by")
    )
    assert solved(request).document()["purchases"] == [purchase]


def test_a_shop_without_materials_hears_nothing_of_them():
    assert not {"purchases", "skipped"} & solved(shop()).document().keys()


def test_rows_draw_first_come_first_served_and_only_the_rest_is_bought():
    maker = step("B", 1, produces=portions(Bar=2))
    document = shop(takes(3), job(takes(10), release=6), maker)
    schedule = solved(document | {"materials": bar(4, (5, 3), (90, 50), lead_time=4)})

    drawn = [[(s.source, s.amount) for s in row.supplies or ()] for row in schedule.operations]
    assert drawn == [
        [("stock", 3)],
        [("stock", 1), ("job", 2), ("receipt", 3), ("purchase", 4)],
        [],
    ]
    [purchase] = schedule.purchases
    assert (purchase.needed_by, purchase.order_by, purchase.jobs) == (6, 2, ["Q"])


def test_an_overdue_receipt_is_expected_now_and_work_that_has_begun_has_its_share():
    running = takes(50, machine="B", fixed={"start": 0, "remaining": 1})
    counted = job(takes(50, machine="C", done=1), quantity=2)
    schedule = solved(shop(takes(5), running, counted, now=3, materials=bar(0, (1, 5))))

    assert [row.start for row in schedule.operations] == [3, 0, 3]
    assert schedule.warnings == ["Overdue, and expected at `now`: receipt PO-1 of Bar."]


def test_scrap_is_neither_packed_nor_produced():
    each = [{"material": "Bar", "unit_amount": 1}]
    made = job(step(done=7, scrap=3), step(consumes=each, produces=each), quantity=10)
    schedule = solved(shop(made, job(takes(8), after=["P"]), materials=bar(7)))

    assert [supply.amount for supply in schedule.operations[0].supplies] == [7]
    assert skipped(schedule) == ["Q"]


def test_thirds_make_a_whole():
    thirds = [step(produces=portions(Bar=1 / 3))] * 3
    assert solved(shop(thirds, takes(1), materials=bar())).feasible


def test_the_latest_due_is_left_out_with_all_that_waits_for_it_but_none_needlessly():
    jobs = job(takes(30), due=10), job(takes(30), due=20), takes(5), job(step(), after=["Q"])
    document = shop(*jobs, materials=bar(40))
    schedule = solved(document)

    assert [each.reason for each in schedule.skipped] == [
        "Job Q is left out: it needs 30 of Bar (only 5 will be left).",
        "Job S is left out: it waits for job Q, which is left out.",
    ]
    verdict = check(document, schedule.document())
    assert [(v.rule, v.job) for v in verdict.violations] == [("material", "Q"), ("material", "S")]


def test_a_job_that_has_begun_goes_last_and_keeps_its_machine():
    begun = job(step(fixed={"start": 0, "remaining": 4}), takes(5), due=90)
    jobs = begun, job(takes(5), due=1), step()

    assert skipped(solved(shop(*jobs, materials=bar(5)))) == ["Q"]
    schedule = solved(shop(*jobs, materials=bar(0)))
    assert [(row.job, row.end) for row in schedule.operations] == [("P", 4), ("R", 6)]


def test_a_ring_is_named_and_left_out():
    one = step(consumes=portions(X=1), produces=portions(Y=1))
    other = step(consumes=portions(Y=1), produces=portions(X=1))
    schedule = solved(shop(one, other, materials=[{"id": "X"}, {"id": "Y"}]))

    assert (skipped(schedule), schedule.operations, schedule.feasible) == (["P", "Q"], [], False)
    assert all("jobs P and Q wait for each other's X and Y" in s.reason for s in schedule.skipped)


def test_a_job_that_borrows_more_than_there_is_takes_no_other_with_it():
    greedy = job(takes(1), takes(1), step(produces=portions(Bar=2)), due=1)
    modest = [takes(1), step(produces=portions(Bar=1))]

    assert skipped(solved(shop(greedy, modest, modest, materials=bar(1)))) == ["P"]


@pytest.mark.parametrize("seed", range(20))
def test_nothing_is_left_out_if_any_order_makes_it_all(seed):
    chance = random.Random(seed)
    flows = [[[chance.randint(0, 3) for _ in "XY"] for _ in "io"] for _ in range(4)]
    stock = [chance.randint(1, 4) for _ in "XY"]

    def works(order):
        levels = stock
        for taken, made in order:
            if any(level < amount for level, amount in zip(levels, taken, strict=True)):
                return False
            levels = [a - b + c for a, b, c in zip(levels, taken, made, strict=True)]
        return True

    steps = [
        step(consumes=portions(X=taken[0], Y=taken[1]), produces=portions(X=made[0], Y=made[1]))
        for taken, made in flows
    ]
    materials = [{"id": name, "stock": n} for name, n in zip("XY", stock, strict=True)]
    schedule = solved(shop(*steps, materials=materials), 20)

    assert schedule.feasible == any(map(works, permutations(flows)))


def test_steps_that_are_tied_may_have_another_job_between_them():
    tied = [step(produces=portions(X=1), max_lag=2), step(consumes=portions(Y=1))]
    between = step("B", consumes=portions(X=1), produces=portions(Y=1))
    schedule = solved(shop(tied, between, materials=[{"id": "X"}, {"id": "Y"}]))

    assert (schedule.feasible, schedule.objective) == (True, 6)


def test_a_booking_keeps_its_share_and_misses_where_that_comes_too_late():
    booked = takes(5, machine="B", fixed={"start": 4})

    assert solved(shop(takes(5), booked, materials=bar(5, (9, 5)))).operations[0].start == 9
    schedule = solved(shop(booked, materials=bar(1, (9, 5))))
    assert [(v.rule, v.operation, v.amount) for v in schedule.violations] == [("material", "1", 5)]


def test_the_wait_for_material_is_a_cause_that_names_it():
    lateness = solved(shop(job(takes(5), due=4), materials=bar(0, (9, 5)))).jobs[0].lateness

    assert [(c.cause, c.material, c.time) for c in lateness.causes] == [
        ("material", "Bar", 9),
        ("work", None, 2),
    ]
    assert (lateness.cause, lateness.earliest_completion) == ("late_in_empty_shop", 11)


@pytest.mark.parametrize(
    ("starts", "claims", "broken"),
    [
        ({"P": [0], "Q": [4]}, {}, []),
        ({"P": [0], "Q": [3]}, {}, [("material", "Q")]),
        ({"P": [0], "Q": [4]}, {"purchases": []}, [("material", "Q")]),
        ({"P": [0]}, {}, [("missing", "Q")]),
        ({"Q": [0]}, {"skipped": [{"job": "P"}]}, [("after", "Q")]),
    ],
)
def test_the_checker_follows_the_stock(starts, claims, broken):
    document = shop(takes(5), job(takes(5), after=["P"]), materials=bar(5, lead_time=4))
    found = check(document, {"operations": rows_of(document, **starts), **claims}).violations

    assert [(each.rule, each.job) for each in found if each.amount is None] == broken


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"materials": bar() + bar()}, "/materials/1/id"),
        ({"materials": bar(-1)}, "/materials/0/stock"),
        ({"materials": bar(0, ("soon", 1))}, "/materials/0/receipts/0/at"),
        ({"materials": bar(0, ("9999-01-01", 1))}, "/materials/0"),
        ({"materials": bar(1e12, (1, 1e12))}, "/materials/0"),
        ({"materials": bar(), "solver": {"algorithm": "ga"}}, "/materials"),
        ({}, "/jobs/0/operations/0/consumes/0/material"),
    ],
)
def test_a_refusal_names_the_place(fields, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(shop(takes(1), **fields))
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


@pytest.mark.parametrize("seed", range(10))
def test_any_plan_of_a_pegged_shop_has_its_material(seed):
    request = parse_request(with_material(rich_shop(seed, jobs=6, steps=3, rules=BASIC), seed))
    compiled = compile_request(request)
    true, order = compiled.shop, np.arange(compiled.shop.operations, dtype=np.int32)
    plan = Plan(order, true.option_first[:-1], 0 * true.operation_ready)
    evaluator = Evaluator(true, ShopView(true))
    plan = evaluator.candidate(plan).plan
    free = pegged(true, plan.order, evaluator.timed(plan).end)

    placement = Evaluator(free, ShopView(free)).timed(plan)

    schedule = compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
    assert not free.materials
    assert check(request, schedule).violations == []


def test_ample_stock_changes_no_plan_and_scarce_stock_beats_an_allotment_by_due_date():
    factory = factory_shop(200)
    scarce = with_materials(factory, 8, 0.4)

    assert solved(with_materials(factory, 50, 1), 50).objective == solved(factory, 50).objective
    assert solved(scarce, 5000).objective < solved(allotted_by_due_date(scarce), 5000).objective
