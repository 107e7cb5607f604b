"""Plans that mind only setups and charges."""

from itertools import groupby

import numpy as np
import pytest

from benchmarks.factories import factory_shop, with_named_workers
from shopsched.solver_ext.search.dispatch.campaigns import order_by_campaigns
from shopsched.solver_ext.solve import solve
from tests.compiled_shops import CompiledShop
from tests.small_shops import job, shop, step

BRIEFLY = {"solver": {"iterations": 2000, "threads": 1}}


def without_assembly_and_bookings(factory):
    for each in factory["jobs"]:
        each.pop("after", None)
        each["operations"][0].pop("fixed", None)
    return factory


@pytest.mark.parametrize("workers", [0, 12])
def test_for_the_least_setup_time_no_machine_returns_to_a_family(workers):
    factory = without_assembly_and_bookings(factory_shop(600)) | {"objective": "total_setup_time"}
    factory = with_named_workers(factory, workers) if workers else factory
    for machine in factory["machines"]:  # so that no detour pays
        machine.update(setups={"default": 20}, initial_family=None)
    family = {each["id"]: each["family"] for each in factory["jobs"]}

    rows = sorted(solve(factory | BRIEFLY).schedule.operations, key=lambda row: row.start)

    for machine in factory["machines"]:
        queue = [family[row.job] for row in rows if row.machine == machine["id"]]
        assert len(list(groupby(queue))) == len(set(queue))


def test_with_attributes_each_line_gets_a_share_of_the_sorted_work():
    tables = [{"attribute": "colour", "default": 50}, {"attribute": "size", "default": 5}]
    lines = [{"id": name, "setups": {"by_attribute": tables}} for name in "AB"]
    route = job({"alternatives": [step("A"), step("B")]})
    jobs = [{"id": n, "attributes": {"colour": n % 8, "size": n % 25}} | route for n in range(600)]

    schedule = solve({"jobs": jobs, "machines": lines} | BRIEFLY).schedule

    assert schedule.objective == 300 * 2 + 3 * 50 + 4 * 24 * 5


def test_with_no_setups_every_operation_gets_its_cheapest_machine():
    factory = without_assembly_and_bookings(factory_shop(3000)) | {"objective": "total_cost"}
    rate = {machine["id"]: 1 + number % 4 for number, machine in enumerate(factory["machines"])}
    factory["machines"] = [{"id": name, "cost_rate": rate[name]} for name in rate]
    least = sum(
        min(
            rate[way["machine"]] * (way["duration"] + each["quantity"] * way["unit_duration"])
            for way in operation["alternatives"]
        )
        for each in factory["jobs"]
        for operation in each["operations"]
    )

    assert solve(factory | BRIEFLY).schedule.objective == least


def test_work_that_waits_for_a_later_family_joins_the_next_round():
    jobs = [job(step()), job(step(), after=["R"]), job(step()), job(step())]
    case = CompiledShop(shop(*jobs))

    order = order_by_campaigns(case.view, np.array([0, 0, 1, 2]))

    assert order.tolist() == [0, 2, 3, 1]
