"""Shops in which no job may wait, against the true optimum."""

import random

import pytest

from shopsched.solver_ext.plan.values import Allowance
from shopsched.solver_ext.search.no_wait.annealer import RigidAnnealer
from shopsched.solver_ext.search.no_wait.rigid_jobs import rigid_jobs
from shopsched.solver_ext.solve import solve
from tests.compiled_shops import CompiledShop
from tests.true_optimum import nearest_plan


def no_wait_shop(seed, jobs, steps):
    """With revisits, steps of no length, fixed gaps and releases."""
    chance = random.Random(seed)

    def step():
        gap = chance.choice((0, 0, 0, 2))
        machine, duration = f"M{chance.randrange(3)}", chance.choice((0, 1, 2, 3, 5))
        return {"machine": machine, "duration": duration, "lag": gap, "max_lag": gap}

    def job(number):
        route = [step() for _ in range(chance.randint(2, steps))]
        del route[-1]["max_lag"], route[-1]["lag"]
        return {"id": f"J{number}", "release": chance.choice((0, 0, 3)), "operations": route}

    machines = [{"id": f"M{number}"} for number in range(3)]
    shop = {"now": 0, "objective": {"makespan": 1}, "machines": machines, "resources": []}
    return shop | {"time_unit": "hour", "jobs": [job(number) for number in range(jobs)]}


def clash(shop, rigid, starts):
    start = starts[shop.operation_job] + rigid.offset
    ticks = [
        (machine, tick)
        for machine, begin, work in zip(
            shop.option_machine, start, shop.option_duration, strict=True
        )
        for tick in range(begin, begin + work)
    ]
    return len(set(ticks)) < len(ticks)


@pytest.mark.parametrize("seed", range(10))
def test_a_timetable_has_no_clash_and_knows_its_makespan(seed):
    shop = CompiledShop(no_wait_shop(seed, jobs=12, steps=5)).shop
    rigid = rigid_jobs(shop)
    annealer = RigidAnnealer(rigid, 2, 5)

    annealer.restart(seed)
    annealer.run(Allowance(200, 60.0, False), 1.0, 0)

    starts = annealer.best_times()[1][shop.operation_first[:-1]]
    assert not clash(shop, rigid, starts)
    assert (starts >= rigid.release).all()
    assert (starts + rigid.length).max() == annealer.best_makespan


@pytest.mark.parametrize("seed", range(10))
def test_a_small_shop_gets_its_optimum(seed):
    document = no_wait_shop(seed, jobs=5, steps=3)

    schedule = solve(document | {"solver": {"iterations": 2000, "threads": 1}}).schedule

    assert schedule.feasible
    assert schedule.objective == nearest_plan(document, int(schedule.objective))[0].objective


@pytest.mark.parametrize(
    "change", [{"max_lag": 9}, {"uses": ["Jig"]}, {"fixed": {"start": 7}}, {"transfer": 1}]
)
def test_a_shop_with_any_other_rule_is_not_rigid(change):
    document = no_wait_shop(0, jobs=5, steps=3) | {"resources": [{"id": "Jig"}]}
    for job in document["jobs"][: 1 if "fixed" in change else None]:
        job["quantity"] = 2
        job["operations"][0] |= {"duration": 2} | change
        if "transfer" in change:
            del job["operations"][0]["max_lag"]

    assert rigid_jobs(CompiledShop(document).shop) is None
