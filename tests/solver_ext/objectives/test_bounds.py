import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.shops import paper_shop_window
from shopsched.solver_ext.objectives.bounds import lower_bound
from shopsched.solver_ext.objectives.bounds.capacity import capacity_of
from shopsched.solver_ext.schema.request import Solver
from shopsched.solver_ext.search.genetic.ga import run_ga
from shopsched.solver_ext.search.trial import Trial
from tests.compiled_shops import CompiledShop
from tests.enumeration import optimum
from tests.random_shops import OBJECTIVES, REGULAR_OBJECTIVES, RULES, random_shop, tiny_shop


def bound_of(document):
    case = CompiledShop(document)
    return case.shop.objective(lower_bound(case.shop, case.view))


def job(*route, **fields):
    """A step is (machines, duration), with one letter for each machine that can do it."""
    operations = [
        {"alternatives": [{"machine": machine, "duration": duration} for machine in machines]}
        for machines, duration in route
    ]
    return {"operations": operations, **fields}


def shop(objective, *jobs, **fields):
    numbered = [{"id": str(number), **each} for number, each in enumerate(jobs)]
    return {"objective": objective, "jobs": numbered, **fields}


def with_setups(*machines, **fields):
    return [{"id": name, "setups": {"default": 5}, **fields} for name in machines]


def lot(first, second):
    return {"quantity": 10, "operations": [{"machine": "A", **first}, {"machine": "B", **second}]}


def staffed(objective, name, *resources, count=4):
    """Jobs of 2 on machines of their own, each of which needs one of `name`."""
    machines = [{"id": machine, "uses": [name]} for machine in "ABCD"[:count]]
    jobs = [job((machine["id"], 2)) for machine in machines]
    return shop(objective, *jobs, machines=machines, resources=list(resources))


FITTERS = [{"id": f"W{n}", "kind": "worker", "skills": ["fit"], "cost_rate": n + 2} for n in (1, 2)]
BOOKED = {"operations": [{"machine": "A", "duration": 4, "fixed": {"start": 3}}]}
DETOUR = [{"from": "x", "to": "y", "duration": 0}, {"from": "y", "to": "z", "duration": 1}]

# Each of these bounds is the optimum, and needs the argument that it is named after.
TIGHT = {
    "job length": (9, shop("makespan", job(("A", 4), ("B", 5)), job(("C", 1)))),
    "links": (9, shop("makespan", job(("A", 4)), job(("B", 5), after=["0"]))),
    "heads and tails": (
        15,
        shop(
            "makespan",
            job(("B", 4), ("A", 3), ("D", 5)),
            job(("C", 4), ("A", 3), ("E", 5)),
            job(("A", 1)),
        ),
    ),
    "load, rounded up": (2, shop("makespan", *[job(("AB", 1))] * 3)),
    "load of a cell": (2, shop("makespan", *[job(("AB", 1)), job(("BC", 1))] * 2)),
    "load within a cell": (3, shop("makespan", *[job(("AB", 1))] * 5, job(("BCDE", 1)))),
    "every machine has a head": (
        10,
        shop(
            "makespan",
            job(("AB", 1)),
            job(("AB", 2), release=7),
            job(("AB", 2), release=7),
            job(("AB", 1), release=8),
        ),
    ),
    "downtime": (
        16,
        shop("makespan", *[job(("A", 3))] * 2, machines=[{"id": "A", "downtime": [[4, 14]]}]),
    ),
    "fixed work": (10, shop("makespan", *[job(("A", 3))] * 2, BOOKED)),
    "no free work": (7, shop("makespan", BOOKED)),
    "setups lengthen": (13, shop("makespan", *[job(("A", 1))] * 3, machines=with_setups("A"))),
    "one setup a family": (
        10,
        shop(
            "total_setup_time",
            *[job(("A", 1), family=family) for family in "xyzxyz"],
            machines=with_setups("A", initial_family="x"),
        ),
    ),
    "setups among alternatives": (
        5,
        shop(
            "total_setup_time",
            *[job(("AB", 1), family=family) for family in "xyzxyz"],
            machines=with_setups("A", "B"),
        ),
    ),
    "a detour is cheaper": (
        1,
        shop(
            "total_setup_time",
            *[job(("A", 1), family=family) for family in "xyz"],
            machines=[{"id": "A", "setups": {"default": 9, "changes": DETOUR}}],
        ),
    ),
    "shortest first": (10, shop("total_flow_time", *[job(("A", n)) for n in (3, 1, 2)])),
    "a queue is late": (6, shop("total_tardiness", *[job(("A", 2), due=2)] * 3)),
    "heavy jobs queue too": (
        24,
        shop("total_tardiness", *[job(("A", 2), due=2, tardiness_weight=w) for w in (1, 10, 10)]),
    ),
    "earliest due first": (3, shop("max_tardiness", *[job(("A", 2), due=n) for n in (2, 3, 3)])),
    "drop the longest": (1, shop("tardy_jobs", *[job(("A", n), due=4) for n in (4, 2, 2)])),
    "a weighted sum": (
        2 * 6 + 10,
        shop({"makespan": 2, "total_flow_time": 1}, *[job(("A", n)) for n in (3, 1, 2)]),
    ),
    "one due date for all": (
        5,
        shop("earliness_tardiness", *[job(("A", n), due=50) for n in (2, 3, 4)]),
    ),
    "the last lot": (
        32,
        shop("makespan", lot({"unit_duration": 3, "transfer": 2}, {"unit_duration": 1})),
    ),
    "the first lot": (
        32,
        shop("makespan", lot({"unit_duration": 1, "transfer": 2}, {"unit_duration": 3})),
    ),
    "stations": (3, shop("makespan", *[job(("A", 1))] * 5, machines=[{"id": "A", "capacity": 2}])),
    "whole loads": (
        24,
        shop(
            "makespan",
            *[job(("A", 8), family=family, quantity=4) for family in "xxxy"],
            machines=[{"id": "A", "batch_size": 10}],
        ),
    ),
    "a pool": (6, staffed("makespan", "Pool", {"id": "Pool", "capacity": 2, "downtime": [[1, 3]]})),
    "a skill": (4, staffed("makespan", "fit", *FITTERS, {"id": "Cook", "kind": "worker"})),
    "waiting for a worker": (12, staffed("total_flow_time", "W1", FITTERS[0], count=3)),
    "the cheapest worker": (4 * 2 * 3, staffed("total_cost", "fit", *FITTERS)),
    "setups cost too": (
        2 * (3 + 10),
        shop("total_cost", *[job(("A", 1))] * 3, machines=with_setups("A", cost_rate=2)),
    ),
}


@pytest.mark.parametrize("name", TIGHT)
def test_each_argument_reaches_the_optimum_of_its_own_case(name):
    expected, document = TIGHT[name]
    assert bound_of(document) == pytest.approx(expected)


@pytest.mark.parametrize("opening", [1200, 1500])
def test_the_papers_61_is_below_what_any_schedule_costs(opening):
    assert bound_of(paper_shop_window(opening)) == 61.5


def test_the_bound_never_exceeds_the_enumerated_optimum():
    met = 0
    for seed in range(120):
        document = tiny_shop(seed, objectives=REGULAR_OBJECTIVES)
        bound, best = bound_of(document), optimum(document)
        assert bound <= best + 1e-9, seed
        met += bound == pytest.approx(best)
    assert met > 40


def test_the_bound_never_exceeds_the_optimum_of_a_known_case():
    lines = (Path(__file__).parents[2] / "cases" / "small.jsonl").read_text("utf-8").splitlines()
    cases = [case for case in map(json.loads, lines) if "optimum" in case]
    assert cases
    for case in cases:
        assert bound_of(case["request"]) <= case["optimum"] + 1e-9, case["name"]


def test_crowded_windows_never_cost_less_than_the_bound():
    for seed in range(8):
        document = tiny_shop(4 * seed + 3, rules=[], objectives=["earliness_tardiness"])
        for each in document["jobs"]:
            each.pop("due", None)
            each |= {"due_window": [20, 20 + seed % 2], "earliness_weight": 1 + seed % 2}
            each.setdefault("tardiness_weight", 1)
        assert 0 < bound_of(document) <= optimum(document)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_bound_never_exceeds_a_good_schedule_of_a_larger_shop(objective):
    settings = Solver(algorithm="ga", decoder="active", population_size=20, generations=5)
    for seed in range(15):
        rules = RULES if seed % 3 == 0 else None
        case = CompiledShop(random_shop(seed, jobs=9, steps=2, rules=rules, objectives=[objective]))
        trial = Trial()
        run_ga(case.shop, case.view, settings, 1, trial)
        assert lower_bound(case.shop, case.view) <= trial.cost + 1e-9, seed


def test_capacity_counts_each_tick_in_which_a_machine_is_free():
    def is_free(shop, machine, tick):
        def inside(first, start, end, owner=machine):
            mine = slice(first[owner], first[owner + 1]) if owner >= 0 else slice(0)
            return ((start[mine] <= tick) & (tick < end[mine])).tolist()

        calendar = shop.machine_calendar[machine]
        working = inside(shop.stretch_first, shop.stretch_start, shop.stretch_end, calendar) or [
            True
        ]
        blocked = inside(shop.block_first, shop.block_start, shop.block_end)
        return tick >= shop.machine_ready[machine] and any(working) and not any(blocked)

    for seed in range(8):
        shop = CompiledShop(random_shop(seed, rules=RULES)).shop
        free = [sum(is_free(shop, machine, tick) for machine in range(3)) for tick in range(150)]
        done = np.cumsum([0, *free])
        capacity = capacity_of(shop, np.arange(3))
        work = np.arange(1, done[-1] + 1)
        assert capacity.work_by(np.arange(151)).tolist() == done.tolist()
        assert capacity.time_for(work).tolist() == done.searchsorted(work).tolist()
