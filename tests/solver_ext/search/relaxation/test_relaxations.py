"""Which shops are searched as a simpler one, and that its plans carry over."""

import numpy as np
import pytest

import shopsched
from benchmarks.factories import (
    factory_shop,
    limited_by,
    with_ample_pool,
    with_longest_waits,
    with_staff,
)
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.search.dispatch.queues import Queues
from shopsched.solver_ext.search.dispatch.rules import ClassicRules
from shopsched.solver_ext.search.relaxation.bottlenecks import on_bottlenecks
from shopsched.solver_ext.search.relaxation.choosing import choose_relaxation
from shopsched.solver_ext.search.relaxation.shops import on_machines, with_priced_waits
from shopsched.solver_ext.shop.view import ShopView
from tests.compiled_shops import CompiledShop, random_plan
from tests.rich_shops import RULES, rich_shop
from tests.small_shops import on, shop, step, worker


def carried_over(case, seed):
    relaxation = on_bottlenecks(case.shop)
    view = ShopView(relaxation.shop)
    rules = ClassicRules(Queues(relaxation.shop, view), 1)
    plan = rules.plan(0, np.random.default_rng(seed).normal(size=rules.parameters))
    relaxed = Evaluator(relaxation.shop, view).timed(plan)
    true = relaxation.true_plan(case.shop, view, relaxed)
    return relaxed, Evaluator(case.shop, case.view).timed(true)


@pytest.mark.parametrize("limit", ["pools", "skills", "jigs"])
def test_where_each_operation_has_one_limit_its_times_carry_over_exactly(limit):
    case = CompiledShop(limited_by(limit, 300))

    for seed in range(5):
        relaxed, true = carried_over(case, seed)

        assert np.array_equal(relaxed.end, true.end)
        assert case.checked_schedule(true).feasible


def test_a_person_s_shifts_and_absences_become_those_of_their_unit():
    document = limited_by("skills", 300)
    document["calendars"] |= {"early": {"shifts": document["calendars"]["two-shift"]["shifts"][:1]}}
    for person in document["resources"][::2]:
        person |= {"calendar": "early", "downtime": [[100, 2000]]}

    relaxed, true = carried_over(CompiledShop(document), 0)

    assert np.array_equal(relaxed.end, true.end)


def test_under_any_rules_a_relaxed_plan_gives_a_true_one():
    cases = [CompiledShop(rich_shop(seed, jobs=8, steps=4, rules=RULES)) for seed in range(40)]
    relaxable = [case for case in cases if on_bottlenecks(case.shop)]

    for case in relaxable:
        assert case.broken_rules(carried_over(case, 0)[1]) == []
    assert len(relaxable) > 10


@pytest.mark.parametrize(("people", "is_left_out"), [(7, True), (2, False)])
def test_only_a_pool_that_hardly_binds_is_left_out_of_the_search(people, is_left_out):
    document = with_ample_pool(factory_shop(90))
    document["resources"][0]["capacity"] = people
    case = CompiledShop(document)

    choice = choose_relaxation(case.shop, case.view, 0)

    assert bool(choice and choice.relaxation.option is None) == is_left_out


def test_a_shop_in_which_several_limits_bind_at_once_is_not_relaxed():
    case = CompiledShop(with_staff(factory_shop(600)))

    assert choose_relaxation(case.shop, case.view, 0) is None


def test_a_pool_loses_no_capacity_where_some_work_takes_less_of_it():
    halves = [step("A", 4, uses=[{"resource": "Pool", "amount": 0.5}]) for _ in range(3)]
    document = shop(step("A", 4, uses=["Pool"]), *halves, machines=on(capacity="unlimited"))
    case = CompiledShop(document | {"resources": [worker("Pool")]})

    assert on_bottlenecks(case.shop).shop.machines == 2


@pytest.mark.parametrize("seed", range(5))
def test_priced_waits_are_overrun_by_what_the_graph_s_times_say(seed):
    case = CompiledShop(with_longest_waits(factory_shop(200, seed)))
    priced = with_priced_waits(on_machines(case.shop), case.shop).shop
    evaluator, plan = Evaluator(priced, ShopView(priced)), random_plan(case, seed)

    overrun, timed = evaluator.measures(plan).overrun, evaluator.last_placement()

    waits = timed.start[priced.arc_to] - timed.end[priced.arc_from]
    assert overrun == np.maximum(0, waits - case.shop.arc_max_gap).sum() > 0


def test_a_few_longest_waits_are_annealed_on_the_graph_and_then_kept():
    document = with_longest_waits(factory_shop(300))

    result = shopsched.solve(document | {"solver": {"iterations": 60_000, "threads": 1}})

    gains = {each.name: each.gain for each in result.trials[0].methods}
    assert result.schedule.feasible
    assert gains["annealing"] > gains["list annealing"]
