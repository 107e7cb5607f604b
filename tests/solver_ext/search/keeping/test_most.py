"""What `keep: most` charges, and how it searches."""

import json
import random
from dataclasses import replace
from itertools import accumulate, combinations
from pathlib import Path

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_staff
from benchmarks.replanning import disturbed_soon, news_for, planned
from shopsched import parse_request, reschedule, solve
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Plan as Decisions
from shopsched.solver_ext.shop.view import ShopView
from tests.support.replans import Plan, job

WEEK = 7 * 1440
LATENESS = {"objective": "total_tardiness"}
KEEP_MOST = Path(__file__).parents[3] / "cases/faults/keep-most.json"


def swaps(gain, at=0, others=(), starts=()):
    """Whether Q overtakes P for that gain, if the two were planned for then."""
    pair = [job(name, ("A", 100), release=at, due=at + 500) for name in "PQ"]
    plan = Plan.of([*pair, job("R", ("B", 1)), *others], [at, at + 100, 0, *starts], **LATENESS)
    new = plan.then(now=0, update_jobs=[{"id": "Q", "due": at + 200 - gain}])
    return new.span("Q1") < new.span("P1")


def test_the_price_fades_with_the_distance_from_now():
    assert [swaps(gain) for gain in (2, 30)] == [False, True]
    assert swaps(2, at=WEEK)


def test_the_price_does_not_grow_with_a_bad_old_order():
    backwards = [job(f"X{n}", ("C", 100), due=600 - 100 * n, tardiness_weight=1) for n in range(6)]
    hopeless = job("Y", ("D", 100), due=-(10**7))

    assert swaps(30, others=[*backwards, hopeless], starts=[*range(0, 600, 100), 0])


@pytest.mark.parametrize(
    ("keep", "gain", "is_told"), [("order", 100, True), ("most", 100, False), ("order", 5, False)]
)
def test_a_warning_gives_both_figures_where_a_fresh_plan_is_much_better(keep, gain, is_told):
    jobs = [job("P", ("A", 100), due=500), job("Q", ("A", 100), due=200 - gain)]
    jobs.append(job("R", ("B", 10), due=-20))

    warnings = Plan.of(jobs, [0, 100, 0], **LATENESS).then(now=0, keep=keep).schedule.warnings

    told = "Under `keep: order` the objective is 130. A plan made afresh, as by `keep: nothing`, "
    told += "reaches 30."
    assert warnings == [told] * is_told


def test_it_leaves_a_bad_old_order_and_reports_on_the_way():
    document = json.loads(KEEP_MOST.read_text()) | {"solver": {"iterations": 8000, "threads": 1}}
    seen = []

    result = solve(document, progress=lambda state: seen.append(state.objective))

    assert result.schedule.objective < solve(document | {"keep": "order"}).schedule.objective / 5
    assert seen == sorted(seen, reverse=True)
    assert (len(set(seen)) > 3, seen[-1]) == (True, result.schedule.objective)


@pytest.mark.parametrize("keep", [None, "nothing"])
def test_the_people_of_an_old_plan_do_not_bind_a_search_that_keeps_nothing(keep):
    document = json.loads(KEEP_MOST.read_text()) | {"solver": {"iterations": 8000, "threads": 1}}
    document |= {"keep": keep, "minimize_changes": keep is not None}

    with_old_plan = solve(document).schedule
    with_none = solve(
        document | {"initial_schedule": None, "keep": None, "minimize_changes": False}
    )

    assert with_old_plan.objective < 1.5 * with_none.schedule.objective


@pytest.mark.parametrize(("staff", "iterations"), [(lambda shop: shop, 60_000), (with_staff, 3000)])
def test_small_news_leaves_the_next_shift_alone(staff, iterations):
    request, old = planned(staff(factory_shop(400)), {"iterations": iterations, "threads": 1})
    news = news_for(request, old)

    for name in ("none", "down 30 min"):
        new = reschedule(request, old, news[name])[0]
        assert disturbed_soon(new, old, solve(new).schedule) <= 10


@pytest.mark.parametrize("people", [{}, {"uses": ["Ann"]}], ids=["graph", "list"])
@pytest.mark.parametrize("seed", range(15))
def test_the_kernels_weigh_what_trying_every_subset_does(seed, people):
    chance, count = random.Random(seed), 7
    ways = [{"machine": name, "duration": 1} for name in "AB"]
    old = [(chance.choice("AAAB"), chance.randrange(6)) for _ in range(count)]
    request = {
        "jobs": [{"id": n, "operations": [{"alternatives": ways} | people]} for n in range(count)],
        "resources": [{"id": "Ann"}],
        "initial_schedule": [
            {"job": n, "operation": 1, "machine": machine, "start": start}
            for n, (machine, start) in enumerate(old)
        ],
    }
    weights = np.array([chance.randint(1, 16) / 16 for _ in old])
    shop = replace(compile_request(parse_request(request)).shop, planned_weight=weights)
    order = chance.sample(range(count), count)
    on_a = Decisions(
        np.array(order, np.int32), shop.option_first[:-1].copy(), np.zeros(count, np.int64)
    )

    measured = Evaluator(shop, ShopView(shop)).measures(on_a).disturbed

    # An operation counts as much as the heaviest that it stands before.
    counts = dict(zip(order[::-1], accumulate(weights[order[::-1]], max), strict=True))
    stayed = [n for n in order if old[n][0] == "A"]
    subsets = (each for size in range(count + 1) for each in combinations(stayed, size))
    in_order = [s for s in subsets if [old[n][1] for n in s] == sorted(old[n][1] for n in s)]
    assert measured == sum(counts.values()) - max(sum(map(counts.get, s)) for s in in_order)
