"""The checker, the search and the bounds against the true optimum, with all rules mixed."""

import pytest

from benchmarks.planted import planted_factory
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.solve import solve
from tests.rich_shops import RULES, rich_shop
from tests.true_optimum import nearest_plan, standing

HORIZON = 30


def solved(document, iterations):
    return solve(document | {"solver": {"iterations": iterations, "threads": 1}}).schedule


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_shop_gets_the_nearest_and_then_the_best_plan(seed):
    document = rich_shop(seed)

    schedule, hasty = solved(document, 20_000), solved(document, 1)

    best, rows = nearest_plan(document, max(HORIZON, *(int(r.end) for r in schedule.operations)))
    verdict = check(document, {"operations": rows})
    assert [each.detail for each in verdict.violations if each.amount is None] == []
    assert standing(verdict) == standing(schedule) == best
    assert schedule.feasible == (not any(best[:3]))
    assert (hasty.lower_bound or 0) <= best.objective
    assert not hasty.optimal or standing(hasty) == best


@pytest.mark.parametrize("seed", range(15))
def test_a_larger_shop_keeps_every_rule_and_owns_up_to_its_misses(seed):
    document = rich_shop(seed, jobs=8, steps=4, rules=RULES if seed % 3 == 0 else None)

    schedule = solved(document, 300)

    assert standing(check(document, schedule.document())) == standing(schedule)
    resumed = solved(document | {"initial_schedule": schedule.document()["operations"]}, 1)
    assert standing(resumed) <= standing(schedule)


def test_a_factory_with_a_sound_plan_gets_one():
    assert solved(planted_factory(100)[0], 20_000).violations == []
