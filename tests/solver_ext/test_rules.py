"""The whole solver, through `solve`, on shops that mix every rule."""

import json
import random
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request
from tests.enumeration import optimum
from tests.random_shops import GRAIN, RULES, random_shop, tiny_shop
from tests.slow_shop import SlowShop, plan_of, rows_of

CASES = [
    json.loads(line)
    for name in ("small", "resources", "flow", "changeovers", "choices", "small-rules")
    for line in (Path(__file__).parents[1] / f"cases/{name}.jsonl").read_text("utf-8").splitlines()
]
THOROUGH = {"iterations": 20_000, "threads": 1}
HASTY = {
    "hybrid": {"iterations": 300, "threads": 1},
    **{
        decoder: {
            "algorithm": "ga",
            "decoder": decoder,
            "population_size": 6,
            "generations": 2,
            "threads": 1,
        }
        for decoder in ("semi_active", "active", "full_active")
    },
}


def cases_with(key):
    return [pytest.param(case, id=case["name"]) for case in CASES if key in case]


def solved(document, solver):
    return solve(document | {"solver": solver}).schedule


@pytest.mark.parametrize("case", cases_with("optimum"))
def test_a_small_case_reaches_its_optimum(case):
    schedule = solved(case["request"], THOROUGH)

    assert schedule.objective == case["optimum"]
    assert check(parse_request(case["request"]), schedule.document()).objective == case["optimum"]


@pytest.mark.parametrize("case", cases_with("misses"))
def test_a_small_case_comes_as_near_as_it_can(case):
    schedule, miss = solved(case["request"], THOROUGH), case["misses"]

    assert (schedule.feasible, schedule.optimal, bool(schedule.warnings)) == (False, False, True)
    for violations in schedule.violations, check(case["request"], schedule.document()).violations:
        assert [(each.rule, each.amount) for each in violations] == [
            (miss["rule"], miss["amount"] or 0)
        ]


@pytest.mark.parametrize("case", cases_with("refusal_names"))
def test_a_small_case_is_refused_by_name(case):
    with pytest.raises(InvalidRequest) as refusal:
        solve(case["request"])

    assert [name for name in case["refusal_names"] if name not in str(refusal.value)] == []


@pytest.mark.parametrize("seed", range(40))
def test_every_algorithm_keeps_every_rule(seed):
    document = random_shop(seed, jobs=8, rules=RULES if seed % 3 == 0 else None)
    request, shop = parse_request(document), SlowShop(document)

    for solver in HASTY.values():
        schedule = solved(document, solver)

        assert check(request, schedule.document()).violations == []
        assert shop.is_feasible(plan_of(shop, schedule))
        assert schedule.metrics == pytest.approx(shop.metrics(plan_of(shop, schedule)))


@pytest.mark.parametrize("seed", range(80))
def test_a_tiny_shop_reaches_the_optimum_and_the_bound_never_passes_it(seed):
    document = tiny_shop(seed)
    best = optimum(document)

    assert solved(document, THOROUGH).objective == pytest.approx(best)
    for solver in (HASTY["hybrid"] | {"iterations": 1}, HASTY["active"]):
        schedule = solved(document, solver)
        assert schedule.lower_bound <= best + 1e-9
        assert not schedule.optimal or schedule.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_a_whole_feasible_initial_schedule_is_never_made_worse(seed):
    document = random_shop(seed)
    shop = SlowShop(document)
    good = plan_of(shop, solved(document, HASTY["hybrid"] | {"iterations": 3000}))

    for plan in (good, shop.random_plan(random.Random(seed))):
        for solver in (HASTY["hybrid"] | {"iterations": 1}, HASTY["full_active"]):
            schedule = solved(document | {"initial_schedule": rows_of(plan)}, solver)
            assert schedule.objective <= shop.objective(plan) + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_a_partial_or_impossible_initial_schedule_is_only_a_hint(seed):
    document, rng = random_shop(seed), random.Random(seed)
    shop = SlowShop(document)
    rows = [row | {"start": rng.randint(0, 9)} for row in rows_of(shop.random_plan(rng))]

    for hint in (rows, rng.sample(rows, len(rows) // 2)):
        for solver in (HASTY["hybrid"], HASTY["full_active"]):
            schedule = solved(document | {"initial_schedule": hint}, solver)
            assert shop.is_feasible(plan_of(shop, schedule))


@pytest.mark.parametrize("seed", range(20))
def test_a_corrupted_schedule_is_always_caught(seed):
    document = random_shop(seed)
    request, schedule = parse_request(document), solved(document, HASTY["hybrid"])

    for name, corrupted in corruptions(schedule, random.Random(seed)):
        assert not check(request, corrupted).feasible, name


def corruptions(schedule, rng):
    rows = list(schedule.operations)
    row = rows.pop(rng.randrange(len(rows)))
    wrong_rows = {
        "lost": [],
        "doubled": [row, row],
        "renamed": [replace(row, operation="other")],
        "on no machine": [replace(row, machine="other")],
        "shortened": [replace(row, end=row.end - 0.001)],
        "lengthened": [replace(row, end=row.end + GRAIN)],
        "long ago": [replace(row, start=row.start - 999, end=row.end - 999)],
        "with another setup": [replace(row, setup=row.setup + 0.001)],
    }
    if row.setup:
        wrong_rows["set up too late"] = [replace(row, setup_start=row.setup_start + 0.001)]
    for name, wrong in wrong_rows.items():
        yield name, schedule.model_copy(update={"operations": rows + wrong})
    yield "flattered", schedule.model_copy(update={"objective": schedule.objective - 0.001})
    for name, value in schedule.metrics.items():
        yield name, schedule.model_copy(update={"metrics": schedule.metrics | {name: value + 1}})


def test_the_machine_shop_fits_into_its_week():
    document = json.loads((files("shopsched.examples") / "machine-shop.json").read_text("utf-8"))

    schedule = solved(document, THOROUGH)

    assert max(job.completion_at for job in schedule.jobs) < "2027-03-06"
    assert schedule.metrics["total_setup_time"] > 0
