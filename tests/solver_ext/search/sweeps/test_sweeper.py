import numpy as np
import pytest

from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.search.sweeps.sweeper import Sweeper
from tests.compiled_shops import random_plan
from tests.slow_paths import ends, fixed_length_shop, follows_arcs, steps


@pytest.mark.parametrize("seed", range(24))
def test_a_sweep_keeps_to_its_stretch_and_times_it_exactly(seed):
    case = fixed_length_shop(seed)
    shop, graph = case.shop, Graph(case.view)
    low, high = seed % 3, shop.operations - seed % 5
    sweeper = Sweeper(graph, 0.2, 0.3)
    sweeper.restart(random_plan(case, seed), low, high, seed)
    first, seen = graph.plan(), set()
    outside = np.r_[:low, high : shop.operations]

    for _ in range(20):
        sweeper.run(steps(1), shop.option_duration.mean())
        plan = graph.plan()
        seen.add(tuple(sweeper.ends()))

        assert follows_arcs(shop, plan)
        assert (plan.order == first.order)[outside].all()
        assert (plan.option == first.option)[plan.order[outside]].all()
        assert (sweeper.ends() == ends(shop, plan))[plan.order[:high]].all()
    assert len(seen) > 5


@pytest.mark.parametrize("seed", range(24))
def test_a_sweep_with_no_heat_never_lengthens_the_plan(seed):
    case = fixed_length_shop(seed)
    graph = Graph(case.view)
    sweeper = Sweeper(graph, 0, 0)
    sweeper.restart(random_plan(case, seed), 0, case.shop.operations, seed)
    makespans = []

    for _ in range(20):
        makespans.append(max(ends(case.shop, graph.plan())))
        sweeper.run(steps(1), 0)

    assert makespans == sorted(makespans, reverse=True)
    assert makespans[-1] < makespans[0]
