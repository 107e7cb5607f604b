"""A job that has the shop to itself ends just when the empty shop says."""

import pytest

from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.translation import Translation
from shopsched.solver_ext.report.empty_shop import EmptyShop
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request
from tests.rich_shops import rich_shop
from tests.true_optimum import nearest_plan

EXACT = {"alternatives", "no_time", "releases", "lags", "downtime", "unbroken", "rosters"}


def earliest_and_true_end(seed, rules):
    document = rich_shop(seed, jobs=1, steps=4, rules=rules, objectives=["makespan"])
    routes = Routes(parse_request(document))
    [earliest] = EmptyShop(Translation(Flattening(routes, 1))).completions
    return routes.clock.units(earliest), nearest_plan(document, 60)[0].objective


@pytest.mark.parametrize("seed", range(15))
def test_a_chain_of_steps_ends_exactly_then(seed):
    earliest, true = earliest_and_true_end(seed, EXACT)

    assert earliest == true


@pytest.mark.parametrize("seed", range(15))
def test_with_overlap_and_people_it_never_ends_sooner(seed):
    earliest, true = earliest_and_true_end(seed, EXACT | {"transfer", "follows", "workers", "pool"})

    assert earliest <= true


def test_the_quickest_machine_is_of_no_use_if_it_is_far_away():
    ways = [{"machine": "Saw", "duration": 8}, {"machine": "Far", "duration": 1}]
    steps = [{"machine": "Saw", "duration": 2}, {"alternatives": ways}]
    shop = {"transport": {"default": 20}, "jobs": [{"id": "A", "due": 5, "operations": steps}]}

    lateness = solve(shop).schedule.jobs[0].lateness

    assert (lateness.cause, lateness.earliest_completion) == ("late_in_empty_shop", 10)
