import random
from itertools import permutations

import numpy as np
import pytest

from benchmarks.shops import random_shop
from shopsched.solver_ext.search.flow.lines import LineSearcher, stages_of, ways_through
from tests.compiled_shops import CompiledShop, random_plan
from tests.slow_paths import ends, steps


def line(seed, jobs, *, has_rules=False, has_releases=False):
    """With rules, jobs skip stages, and have lags and setups."""
    chance = random.Random(seed)

    def job(number):
        route = [
            stage for stage in range(4) if not has_rules or stage == 1 or chance.random() < 0.7
        ]
        operations = [
            {"machine": f"S{stage}", "duration": chance.randint(1, 30)}
            | {"lag": has_rules * chance.randint(0, 5)}
            for stage in route
        ]
        release = has_releases * chance.randint(0, 20)
        return {"id": number, "release": release, "family": number % 3, "operations": operations}

    machines = [
        {"id": f"S{stage}", "capacity": 2, "setups": {"default": has_rules * stage}}
        for stage in range(4)
    ]
    return CompiledShop({"jobs": [job(number) for number in range(jobs)], "machines": machines})


def searched(case, count, *, backwards=False):
    searcher = LineSearcher(case.shop, case.view, stages_of(case.shop), backwards=backwards)
    searcher.restart(random_plan(case, 0), 0)
    for part in range(4):
        searcher.run(steps(count // 4), part / 4, (part + 1) / 4, 0)
    return searcher


def first_come_first_served(durations, order):
    ready = dict.fromkeys(order, 0)
    for stage in range(4):
        free = [0, 0]
        for job in order:
            free.sort()
            free[0] = ready[job] = max(free[0], ready[job]) + durations[job][stage]
        order = sorted(order, key=ready.get)
    return max(ready.values())


@pytest.mark.parametrize("seed", range(16))
def test_the_makespan_that_it_claims_is_that_of_its_plan(seed):
    case = line(seed, 25, has_rules=seed % 2, has_releases=seed % 4 > 1)

    for backwards in ways_through(case.shop):
        searcher = searched(case, 400, backwards=backwards)

        makespan = max(ends(case.shop, searcher.best_plan()))
        assert case.shop.weights.makespan * makespan == searcher.best_cost


@pytest.mark.parametrize("seed", range(5))
def test_it_is_no_worse_than_the_best_order_of_entry_of_six_jobs(seed):
    case = line(seed, 6)
    durations = case.shop.least_duration.reshape(6, 4).tolist()

    least = min(first_come_first_served(durations, order) for order in permutations(range(6)))

    assert max(ends(case.shop, searched(case, 20_000).best_plan())) <= least


def test_jobs_that_skip_stages_keep_the_numbers_of_the_line():
    case = line(0, 25, has_rules=True)
    named = [int(step.machine[1]) for job in case.request.jobs for step in job.operations]

    assert np.array_equal(stages_of(case.shop), named)


def test_a_job_shop_is_no_line():
    assert stages_of(CompiledShop(random_shop(5, 4)).shop) is None
