from statistics import fmean

import pytest

from benchmarks import shops
from benchmarks.factories import factory_shop, with_named_workers
from shopsched.solver_ext.validation.parsing import parse_request


def test_tight_due_dates_follow_the_literature():
    plain = {
        "jobs": [
            {"id": str(work), "operations": [{"machine": "M", "duration": work}]}
            for work in range(1, 11)
        ]
    }
    jobs = shops.with_tight_due_dates(plain)["jobs"]
    assert [job["due"] for job in jobs] == [1, 2, 3, 5, 6, 7, 9, 10, 11, 13]
    assert [job["tardiness_weight"] for job in jobs] == [4, 4, 2, 2, 2, 2, 2, 2, 1, 1]


@pytest.mark.parametrize(
    ("shop", "operations"),
    [
        (lambda seed: shops.just_in_time_shop(15, 10, seed), 150),
        (lambda seed: shops.tardiness_shop(20, 5, seed), 100),
        (lambda seed: factory_shop(90, seed), 90),
        (lambda seed: with_named_workers(factory_shop(301, seed), 20), 301),
    ],
)
def test_a_seed_gives_one_valid_shop_of_the_size_asked_for(shop, operations):
    assert shop(1) == shop(1) != shop(2)
    assert sum(len(job.operations) for job in parse_request(shop(1)).jobs) == operations


def test_factories_are_loaded_alike_at_every_size():
    def load(shop):
        work = sum(
            fmean(way["duration"] + job["quantity"] * way["unit_duration"] for way in ways)
            for job in shop["jobs"]
            for ways in (operation["alternatives"] for operation in job["operations"])
        )
        return work / len(shop["machines"]) / max(job["release"] for job in shop["jobs"])

    loads = [load(factory_shop(operations)) for operations in (90, 1200, 10_000)]
    assert max(loads) < 1.2 * min(loads)
