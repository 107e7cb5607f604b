import json
from pathlib import Path

import pytest

from benchmarks.peers import cp_sat, cp_sat_choices, py_job_shop
from benchmarks.peers.dispatch import dispatch
from benchmarks.peers.floor import retimed
from benchmarks.peers.rules import RULES
from benchmarks.peers.translation import Unsupported, translate
from benchmarks.shops import blocking_shop
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request
from tests.enumeration import optimum
from tests.random_shops import OBJECTIVES, random_shop, tiny_shop
from tests.rich_shops import rich_shop, with_choices, with_transport
from tests.true_optimum import nearest_plan

CASES = Path(__file__).parents[1] / "cases"
PLAIN_RULES = ["alternatives", "halves", "no_time", "quantities", "releases", "lags", "after"]


def objective_of(request, schedule):
    verdict = check(request, schedule)
    assert verdict.violations == []
    return verdict.objective


def dispatched(request, rule):
    problem = translate(request)
    return objective_of(request, problem.schedule(dispatch(problem, RULES[rule])))


@pytest.mark.parametrize("seed", range(20))
def test_cp_sat_proves_the_enumerated_optimum(seed):
    shop = tiny_shop(seed, rules=PLAIN_RULES)
    request, least = parse_request(shop), pytest.approx(optimum(shop))
    answer = cp_sat.solve(translate(request), 60, 1)
    assert answer.optimal
    assert objective_of(request, answer.schedule) == least
    assert answer.history[-1][1] == least


@pytest.mark.parametrize("seed", range(10))
def test_cp_sat_proves_the_optimum_with_resources_and_longest_waits(seed):
    rules = ["alternatives", "after", "workers", "pool", "tools", "unlimited", "max_lag"]
    shop = rich_shop(seed, rules=rules, objectives=["makespan", "total_tardiness"])
    request = parse_request(shop)
    answer = cp_sat.solve(translate(request), 60, 1)
    assert answer.optimal
    assert objective_of(request, answer.schedule) == nearest_plan(shop, 20)[0].objective


@pytest.mark.parametrize("seed", range(5))
def test_cp_sat_proves_the_optimum_with_transport(seed):
    rules = ["alternatives", "after", "lags", "no_time"]
    shop = with_transport(rich_shop(seed, rules=rules, objectives=["makespan"]), seed)
    request = parse_request(shop)
    answer = cp_sat.solve(translate(request, for_cp_sat=True), 60, 1)
    assert objective_of(request, answer.schedule) == nearest_plan(shop, 30)[0].objective


@pytest.mark.parametrize("seed", range(3))
def test_cp_sat_proves_the_optimum_that_we_find_with_blocking(seed):
    request = parse_request(blocking_shop(6, 4, seed) | {"solver": {"iterations": 3000}})
    answer = cp_sat.solve(translate(request, for_cp_sat=True), 60, 1)
    assert answer.optimal
    assert objective_of(request, answer.schedule) == solve(request).schedule.objective


@pytest.mark.parametrize("seed", range(10))
def test_dispatch_rules_honour_people_and_tools(seed):
    rules = ["alternatives", "lags", "downtime", "setups", "setters", "workers", "pool", "tools"]
    shop = rich_shop(seed, jobs=8, steps=3, rules=rules, objectives=OBJECTIVES)
    for resource in shop["resources"]:
        resource.pop("downtime", None)
    assert dispatched(parse_request(shop), list(RULES)[seed]) >= 0


@pytest.mark.parametrize("rules", [["setups"], ["shifts", "downtime", "unbroken"]])
@pytest.mark.parametrize("seed", range(6))
def test_pyjobshop_reaches_the_enumerated_optimum_where_its_model_is_exact(seed, rules):
    rules = [*rules, "alternatives", "releases", "lags", "after"]
    shop = tiny_shop(seed, rules=rules, objectives=sorted(py_job_shop.OBJECTIVES))
    for machine in shop.get("machines", []):
        machine.pop("initial_family", None)
    request = parse_request(shop)
    answer = py_job_shop.solve(translate(request), 60, 1)
    assert objective_of(request, answer.schedule) == pytest.approx(optimum(shop))


def test_every_rule_honours_any_mix_of_shop_rules():
    modelled = 0
    for seed in range(160):
        request = parse_request(random_shop(seed))
        try:
            problem = translate(request)
        except Unsupported:
            continue
        plan = dispatch(problem, list(RULES.values())[seed % len(RULES)])
        objective_of(request, problem.schedule(plan))
        objective_of(request, problem.schedule(retimed(problem, plan)))
        modelled += 1
    assert modelled > 50


@pytest.mark.parametrize(("rule", "tardiness"), [("FIFO", 9), ("SPT", 12), ("EDD", 3)])
def test_rules_order_one_machine_as_on_paper(rule, tardiness):
    jobs = [
        {"id": "A", "due": 9, "operations": [{"machine": "M", "duration": 2}]},
        {"id": "B", "due": 3, "operations": [{"machine": "M", "duration": 4}]},
        {"id": "C", "due": 6, "operations": [{"machine": "M", "duration": 3}]},
    ]
    jobs[1]["tardiness_weight"] = 2
    request = parse_request({"jobs": jobs, "objective": "total_tardiness"})
    assert dispatched(request, rule) == tardiness


@pytest.mark.parametrize(("duration", "makespan"), [(7, 12), (8, 23)])
def test_work_goes_before_fixed_work_only_with_room_for_its_setup(duration, makespan):
    jobs = [
        {"id": "A", "operations": [{"machine": "M", "duration": 2, "fixed": {"start": 10}}]},
        {"id": "B", "operations": [{"machine": "M", "duration": duration}]},
    ]
    request = parse_request({"jobs": jobs, "machines": [{"id": "M", "setups": {"default": 3}}]})
    assert dispatched(request, "FIFO") == makespan
    assert objective_of(request, py_job_shop.solve(translate(request), 60, 1).schedule) == makespan


def test_the_best_rule_is_no_straw_man():
    request = parse_request(json.loads((CASES / "factory-60.json").read_text()))
    assert (
        min(dispatched(request, rule) for rule in RULES) < 1.02 * 47_327
    )  # known from other rules


@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_reaches_the_true_optimum_with_choices(seed):
    rules, objectives = (
        ["alternatives", "releases", "lags", "setups"],
        ["makespan", "total_tardiness"],
    )
    shop = rich_shop(seed, rules=rules, objectives=objectives)
    shop = with_choices(shop, seed)
    request = parse_request(shop)
    answer = cp_sat_choices.Model(request).solve(60, 1)
    assert objective_of(request, answer.schedule) == nearest_plan(shop, 30)[0].objective
