"""What each method of the search gains, on a generated shop of the kind that it is meant for.

python -m benchmarks.methods [--seconds 3] [--seeds 3] [METHOD]...
"""

import argparse
import json
from collections.abc import Callable
from functools import cache, partial
from statistics import fmean

from benchmarks import shops
from benchmarks.choices import twin_lines, with_routes
from benchmarks.compare.rows import excess
from benchmarks.compare.suites import BOOKED_JOB_SHOP
from benchmarks.factories import (
    by_the_piece,
    factory_shop,
    limited_by,
    with_lots,
    with_shifts,
    with_staff,
)
from benchmarks.make_and_pack import make_and_pack
from benchmarks.materials import with_materials
from shopsched.solver_ext.search.methods import switched_off
from shopsched.solver_ext.solve import solve

SHOPS: dict[str, Callable[[], shops.Document]] = {
    "factory": partial(factory_shop, 700),
    "factory, for setup time": lambda: factory_shop(700) | {"objective": "total_setup_time"},
    "factory limited by skills": partial(limited_by, "skills", 700),
    "staffed factory": lambda: with_staff(factory_shop(700)),
    "staffed factory, for makespan": lambda: (
        with_staff(factory_shop(1700)) | {"objective": "makespan"}
    ),
    "small staffed factory": lambda: with_staff(factory_shop(100)),
    "job shop with bookings": lambda: json.loads(BOOKED_JOB_SHOP.read_text()),
    "job shop, 30 by 20": partial(shops.random_shop, 30, 20),
    "job shop, 20 by 20": partial(shops.random_shop, 20, 20),
    "job shop, 100 by 100": partial(shops.random_shop, 100, 100),
    "job shop with shifts": lambda: with_shifts(shops.random_shop(30, 15)),
    "job shop, 150 by 50": partial(shops.random_shop, 150, 50),
    "flow shop": partial(shops.flow_shop, 50, 20),
    "line with three machines a stage": partial(shops.flow_shop, 50, 10, stations=3),
    "just-in-time shop": partial(shops.just_in_time_shop, 20, 10),
    "no-wait shop": partial(shops.no_wait_shop, 30, 10),
    "make-and-pack plant": lambda: make_and_pack(1000)[0],
    "blocking shop": partial(shops.blocking_shop, 20, 10),
    "factory with lots": lambda: with_lots(by_the_piece(factory_shop(1600)), 4),
    "factory short of material": lambda: with_materials(factory_shop(700), 20, 0.4),
    "factory with routes": lambda: with_routes(factory_shop(700)),
    "two lines": partial(twin_lines, 20, 10),
}
HOMES = {
    "priority rules": "staffed factory, for makespan",
    "campaigns": "factory, for setup time",
    "prices": "staffed factory",
    "beam": "staffed factory",
    "list annealing": "small staffed factory",
    "melting": "job shop with bookings",
    "bottleneck relaxation": "factory limited by skills",
    "paced relaxation": "job shop with shifts",
    "annealing": "factory",
    "population": "job shop, 20 by 20",
    "tabu search": "job shop, 30 by 20",
    "iterated greedy": "flow shop",
    "line annealing": "line with three machines a stage",
    "conflict repair": "job shop, 100 by 100",
    "sweeps": "job shop, 150 by 50",
    "exact timing": "just-in-time shop",
    "no-wait insertion": "no-wait shop",
    "job sequencing": "make-and-pack plant",
    "blocking insertion": "blocking shop",
    "unsplit steps": "factory with lots",
    "allotting": "factory short of material",
    "appraisal": "factory with routes",
    "choosing": "two lines",
}


def mean_cost(shop: str, seconds: float, seeds: int, *without: str) -> float:
    document = SHOPS[shop]()
    settings = [{"time_limit": seconds, "seed": seed, "threads": 1} for seed in range(seeds)]
    with switched_off(*without):
        return fmean(solve(document | {"solver": each}).schedule.objective for each in settings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=list(HOMES), metavar="METHOD")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    given, cost = parser.parse_args(), cache(mean_cost)
    print("| method | shop | dearer without it |\n|---|---|--:|")
    for method in given.methods:
        run = HOMES[method], given.seconds, given.seeds
        loss = excess(cost(*run, method), cost(*run))
        print(f"| {method} | {HOMES[method]} | {loss:.1f} % |", flush=True)


if __name__ == "__main__":
    main()
