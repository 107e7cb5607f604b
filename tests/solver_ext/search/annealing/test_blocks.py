"""A bottleneck with changeovers and due dates, against trying every order."""

import random
from itertools import pairwise, permutations

import pytest

import shopsched
from benchmarks.shops import with_light_steps

SOLVER = {"iterations": 100_000, "threads": 1}


def bottleneck(setup, jobs):
    changes = [{"from": a, "to": b, "duration": time} for (a, b), time in setup.items()]
    return {
        "objective": "total_tardiness",
        "machines": [{"id": "Line", "initial_family": "clean", "setups": {"changes": changes}}],
        "jobs": [
            {"id": name, "due": due, "operations": [{"machine": "Line", "duration": duration}]}
            for name, duration, due in jobs
        ],
        "solver": SOLVER,
    }


def tardiness(setup, order):
    time, total, before = 0, 0, "clean"
    for name, duration, due in order:
        time, before = time + setup[before, name] + duration, name
        total += max(0, time - due)
    return total


def pairs(names):
    return [(a, b) for a in ["clean", *names] for b in names if a != b]


@pytest.mark.parametrize("seed", range(4))
def test_seven_jobs_get_their_best_order(seed):
    chance = random.Random(seed)
    jobs = [(f"J{n}", chance.randint(50, 150), chance.randint(200, 700)) for n in range(7)]
    setup = {pair: chance.randint(0, 150) for pair in pairs([name for name, *_ in jobs])}

    objective = shopsched.solve(bottleneck(setup, jobs)).schedule.objective

    assert objective == min(tardiness(setup, order) for order in permutations(jobs))


@pytest.mark.parametrize("in_a_plant", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_chain_of_quick_changeovers_is_found(seed, in_a_plant):
    """All are due just after the chain ends. Moves of single jobs do not get there."""
    chance = random.Random(seed)
    names = [f"J{number}" for number in range(50)]
    chain = ["clean", *chance.sample(names, len(names))]
    setup = {pair: chance.randint(5, 200) for pair in pairs(names)}
    setup |= dict.fromkeys(pairwise(chain), 8)
    due = len(names) * 109 + 100 * in_a_plant
    shop = bottleneck(setup, [(name, 100, due) for name in names])

    assert shopsched.solve(with_light_steps(shop) if in_a_plant else shop).schedule.objective == 0
