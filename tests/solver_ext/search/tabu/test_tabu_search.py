import numpy as np
import pytest

from benchmarks.shops import random_shop
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.search.tabu import zones
from shopsched.solver_ext.search.tabu.tabu_search import TabuSearch
from shopsched.solver_ext.solve import solve
from tests.compiled_shops import CompiledShop, random_plan
from tests.slow_paths import ends, fixed_length_shop, follows_arcs, steps, tails


@pytest.mark.parametrize("seed", range(40))
def test_heads_and_tails_equal_a_full_recomputation_after_each_move(seed):
    case = fixed_length_shop(seed)
    graph = Graph(case.view)
    search = TabuSearch(graph, 3, 3, 0.2, 0.3)
    search.restart(random_plan(case, seed), seed)
    makespans = [search.best_makespan]

    for _ in range(60):
        search.run(steps(1), 0)
        plan = graph.plan()
        kept_ends, kept_tails = search.heads_and_tails()
        makespans.append(kept_ends.max())

        assert follows_arcs(case.shop, plan)
        assert kept_ends.tolist() == ends(case.shop, plan)
        assert kept_tails.tolist() == tails(case.shop, plan)
    assert max(ends(case.shop, search.best_plan())) == search.best_makespan == min(makespans)
    assert search.best_makespan < makespans[0]


@pytest.mark.parametrize("seed", range(40))
def test_a_search_keeps_to_its_zone_and_times_it_exactly(seed):
    case = fixed_length_shop(seed)
    shop, graph = case.shop, Graph(case.view)
    zone = range(1 + seed % 4, shop.operations - seed % 5)
    first = random_plan(case, seed)
    search = TabuSearch(graph, 3, 3, 0.2, 0.3)
    search.restart(first, seed, zone)
    inside, lengths = first.order[zone], []

    for _ in range(60):
        plan = graph.plan()
        end, tail = np.array(ends(shop, plan)), np.array(tails(shop, plan))
        kept_ends, kept_tails = search.heads_and_tails()
        lengths.append((end + tail - shop.option_duration[plan.option])[inside].max())

        assert follows_arcs(shop, plan)
        for each in plan, search.best_plan():
            joined = first.with_zone(each, zone)
            assert (joined.order == each.order).all() and (joined.option == each.option).all()
        assert (kept_ends == end)[inside].all() and (kept_tails == tail)[inside].all()
        assert search.best_makespan == min(lengths)
        search.run(steps(1), 0)
    assert min(lengths) < lengths[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_search_that_forgets_its_best_holds_the_plan_in_hand_for_that(seed):
    case = CompiledShop(random_shop(8, 8, seed))
    graph = Graph(case.view)
    search = TabuSearch(graph, 3, 3, 0, 0)
    search.restart(random_plan(case, seed), seed)
    while max(ends(case.shop, graph.plan())) == search.best_makespan:
        search.run(steps(1), 0)

    search.forget_best()

    assert (search.best_plan().order == graph.plan().order).all()
    assert search.best_makespan == max(ends(case.shop, graph.plan()))


def test_zones_roam_through_worse_plans_and_still_repeat_themselves(monkeypatch):
    shop, joined, costs = random_shop(36, 36), zones._joined, []

    def watched(search, searchers, old, heat):
        new = joined(search, searchers, old, heat)
        costs.append((old.cost, new.cost, heat))
        return new

    monkeypatch.setattr(zones, "_joined", watched)
    first, again = (solve(shop | {"solver": {"iterations": 200_000, "threads": 2}}) for _ in "12")

    assert first.schedule == again.schedule
    assert any(new > old for old, new, heat in costs if heat)
    assert all(new <= old for old, new, heat in costs if not heat)
    assert first.schedule.objective <= min(new for _, new, _ in costs)


def test_one_step_joins_two_runs_of_a_family():
    jobs = [
        {"id": number, "family": family, "operations": [{"machine": "M", "duration": 1}]}
        for number, family in enumerate("aaabbbaaaccc")
    ]
    case = CompiledShop({"jobs": jobs, "machines": [{"id": "M", "setups": {"default": 10}}]})
    plan = random_plan(case, 0)
    plan.order.sort()
    search = TabuSearch(Graph(case.view), 3, 3, 0, 0)
    search.restart(plan, 0)
    assert search.best_makespan == 12 + 30

    search.run(steps(1), 0)

    assert search.best_makespan == 12 + 20
