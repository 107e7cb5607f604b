from itertools import permutations

import numpy as np
import pytest

from benchmarks.shops import random_shop
from shopsched.solver_ext.search.flow.job_order import JobOrder
from shopsched.solver_ext.search.flow.searcher import FlowSearcher, flows_one_way
from tests.compiled_shops import CompiledShop, random_plan
from tests.slow_paths import ends, steps


def flow_shop(seed, jobs, *, has_rules):
    """With rules, jobs skip machines, and have releases, lags and setups."""
    rng = np.random.default_rng(seed)

    def job(number):
        route = [stage for stage in range(4) if not has_rules or stage == 1 or rng.random() < 0.7]
        operations = [
            {"machine": f"M{stage}", "duration": int(rng.integers(4, 20))}
            | {"lag": has_rules * int(rng.integers(5))}
            for stage in route
        ]
        release = has_rules * int(rng.integers(20))
        return {"id": number, "release": release, "family": f"F{number}", "operations": operations}

    machines = [{"id": f"M{stage}", "setups": {"default": has_rules * stage}} for stage in range(4)]
    return CompiledShop({"jobs": [job(number) for number in range(jobs)], "machines": machines})


def makespan(case, jobs):
    first = case.shop.operation_first
    rest = [job for job in range(case.shop.jobs) if job not in jobs]
    order = np.concatenate([np.arange(first[job], first[job + 1]) for job in [*jobs, *rest]])
    end = ends(case.shop, case.plan._replace(order=order))
    return max(end[first[job + 1] - 1] for job in jobs)


@pytest.mark.parametrize("seed", range(20))
def test_an_insertion_finds_the_best_place(seed):
    case = flow_shop(seed, 8, has_rules=seed % 2)
    case.plan = random_plan(case, seed)
    order = JobOrder(case.view, np.arange(case.shop.operations, dtype=np.int32), case.plan.option)

    for job in range(8):
        placed = order.order()[:job].tolist()
        least = min(makespan(case, [*placed[:at], job, *placed[at:]]) for at in range(job + 1))

        assert order.insert_next() == least
        assert order.makespan() == makespan(case, order.order()[: job + 1].tolist()) == least


@pytest.mark.parametrize("seed", range(6))
def test_iterated_greedy_finds_the_best_order_of_five_jobs(seed):
    case = flow_shop(seed, 5, has_rules=seed % 2)
    case.plan = random_plan(case, seed)
    searcher = FlowSearcher(case.shop, case.view, case.plan)
    searcher.restart(case.plan, seed)

    searcher.run(steps(2000), 0, 1, 0)

    least = min(makespan(case, jobs) for jobs in permutations(range(5)))
    assert max(ends(case.shop, searcher.best_plan())) == least
    assert searcher.best_cost == case.shop.weights.makespan * least


def test_a_flow_shop_is_told_from_a_job_shop():
    cases = flow_shop(0, 20, has_rules=True), CompiledShop(random_shop(20, 5))

    assert [flows_one_way(case.shop, random_plan(case, 0)) for case in cases] == [True, False]
