import random
from functools import cache
from itertools import accumulate, permutations

import numpy as np
import pytest

from benchmarks.paper_examples import request_of
from shopsched.solver_ext.objectives.bounds.relaxations import (
    components,
    fewest_late,
    preemptive_ends,
    tails,
    times_alone,
)
from tests.compiled_shops import CompiledShop


def random_tasks(seed, count):
    """Releases, work and dues."""
    return np.random.default_rng(seed).integers([[0], [1], [0]], [[9], [5], [16]], (3, count))


def best_preemptive(release, work, score, combine):
    """Try every task in every tick."""

    @cache
    def best(now, left):
        outcomes = []
        for task in np.flatnonzero((release <= now) & (np.array(left) > 0)):
            rest = best(now + 1, (*left[:task], left[task] - 1, *left[task + 1 :]))
            outcomes.append(combine(rest, score(task, now + 1)) if left[task] == 1 else rest)
        return min(outcomes) if outcomes else best(now + 1, left) if any(left) else 0

    return best(0, tuple(work))


@pytest.mark.parametrize("seed", range(10))
def test_preemptive_ends_are_optimal(seed):
    release, work, due = random_tasks(seed, 4)
    total = best_preemptive(release, work, lambda task, end: end, lambda one, other: one + other)
    worst = best_preemptive(release, work, lambda task, end: end - due[task] + 99, max)
    assert preemptive_ends(release, work).sum() == total
    assert (preemptive_ends(release, work, due) - due).max() == worst - 99


def test_a_long_queue_is_served_in_order():
    due = np.random.default_rng(0).permutation(200)
    assert preemptive_ends(0 * due, np.ones_like(due), due).tolist() == (due + 1).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_fewest_late_is_optimal(seed):
    _, work, due = random_tasks(seed, 6)
    late = (
        sum(end > due[task] for task, end in zip(order, accumulate(work[list(order)]), strict=True))
        for order in permutations(range(6))
    )
    assert fewest_late(work, due) == min(late)


@pytest.mark.parametrize("seed", range(10))
def test_components_name_their_least_node(seed):
    rng = random.Random(seed)
    edges = [(rng.randrange(30), rng.randrange(30)) for _ in range(22)]
    label = list(range(30))
    for one, other in edges * 30:
        label[one] = label[other] = min(label[one], label[other])
    assert components(30, *np.array(edges, np.int32).T.copy()).tolist() == label


def test_times_alone_follow_links_lags_and_downtime():
    document = request_of([[(1, 2)], [(1, 3), (2, 4)]])
    document["jobs"][0]["after"] = ["2"]
    document["jobs"][0]["operations"][0]["lag"] = 7
    document["jobs"][1]["operations"][1]["lag"] = 1
    document["machines"] = [{"id": "M1"}, {"id": "M2", "downtime": [[2, 5]]}]
    view = CompiledShop(document).view
    head, end, _ = (times.tolist() for times in times_alone(view))
    tail = tails(view, across_jobs=True).tolist()
    assert (head, end, tail) == ([10, 0, 5], [12, 3, 9], [0, 7, 3])
