"""What the searches keep up move by move equals what a plain recomputation gives."""

import math
from itertools import combinations

import numpy as np
import pytest

from benchmarks.shops import just_in_time_shop
from shopsched.solver_ext.objectives.goal import Goal
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.plan.graph import Graph
from shopsched.solver_ext.plan.values import Allowance, Candidate
from shopsched.solver_ext.search.annealing.annealer import Annealer
from shopsched.solver_ext.search.population.relinking import Relinker
from shopsched.solver_ext.search.population.selection import Population
from shopsched.solver_ext.shop.derived import without
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.shop.view import ShopView
from tests.compiled_shops import CompiledShop, plain_shop, random_plan
from tests.random_shops import random_shop


def steps(count):
    return Allowance(count, math.inf, timed=False)


def longest_paths(shop, plan, order, at_job, at_machine):
    """The obvious way to time a plain shop."""
    at_job, at_machine, reached = list(at_job), list(at_machine), [0] * shop.operations
    for operation in order:
        job, option = shop.operation_job[operation], plan.option[operation]
        machine = shop.option_machine[option]
        start = max(at_job[job], at_machine[machine], plan.hold[operation])
        at_job[job] = at_machine[machine] = start + shop.option_duration[option]
        reached[operation] = at_job[job]
    return reached


def ends(shop, plan):
    return longest_paths(
        shop, plan, plan.order, shop.operation_ready[shop.operation_first[:-1]], shop.machine_ready
    )


def follows_routes(shop, plan):
    position = np.argsort(plan.order)
    whole = sorted(plan.order) == list(range(shop.operations))
    return whole and bool((position[shop.arc_from] < position[shop.arc_to]).all())


EVERYTHING = Costs(1, 1, 2, 0.5, 3, 0.1, 1)


@pytest.mark.parametrize("seed", range(45))
def test_the_annealers_times_and_measures_equal_a_full_recomputation(seed):
    # Few machines, many machines and rules each take their own way through the transaction.
    case = [plain_shop(seed), plain_shop(seed, 60), CompiledShop(random_shop(seed, jobs=8))][
        seed % 3
    ]
    graph, evaluator = Graph(case.view), Evaluator(case.shop, case.view)
    costs = EVERYTHING
    annealer = Annealer(graph)
    heat = 20.0 * case.shop.option_duration.mean()
    annealer.restart(random_plan(case, seed), Goal(costs, costs), heat, heat, seed)
    seen = set()

    for _ in range(40):
        annealer.run(steps(25), 0, 0.1, -math.inf)
        plan, kept = annealer.current_plan(), graph.placement()
        measures, fresh = evaluator.measures(plan), evaluator.graph.placement()
        seen.add(tuple(kept.start))

        assert follows_routes(case.shop, plan)
        assert (kept.start.tolist(), kept.end.tolist()) == (
            fresh.start.tolist(),
            fresh.end.tolist(),
        )
        assert annealer.edit.tally()[:7] == pytest.approx(measures[:7])
        assert not case.shop.is_plain or kept.end.tolist() == ends(case.shop, plan)
    assert len(seen) > 1
    assert annealer.mean_value >= annealer.best_cost - 1e-6
    assert annealer.best_cost == pytest.approx(
        price(costs, evaluator.measures(annealer.best_plan()))
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_annealer_keeps_up_the_soft_maximum(seed):
    case = plain_shop(seed) if seed % 2 else CompiledShop(random_shop(seed, jobs=8))
    shop, graph, costs = case.shop, Graph(case.view), Costs(soft_max=1)
    annealer, softness = Annealer(graph), Scoring(case.view).softness
    annealer.restart(random_plan(case, seed), Goal(costs, costs), softness, softness, seed)
    weight = shop.job_tardiness_weight

    for _ in range(30):
        annealer.run(steps(10), 0, 0.1, -math.inf)
        late = (weight * (shop.completions(graph.placement().end) - shop.job_due))[weight > 0]
        terms = np.append(late, shop.max_tardiness_floor) / softness

        assert annealer.edit.tally().soft_max / softness == pytest.approx(
            np.logaddexp.reduce(terms), abs=0.01
        )


@pytest.mark.parametrize("seed", range(30))
def test_a_plans_cost_is_the_checked_schedules_objective(seed):
    case = CompiledShop(random_shop(seed))
    evaluator, plan = Evaluator(case.shop, case.view), random_plan(case, seed)

    schedule = case.checked_schedule(evaluator.placement(plan))

    assert case.shop.objective(evaluator.candidate(plan).cost) == pytest.approx(schedule.objective)


def slow_disturbed(shop, plan):
    queues = {}
    for operation in plan.order:
        if plan.option[operation] == shop.planned_option[operation]:
            queue = queues.setdefault(shop.option_machine[plan.option[operation]], [])
            start = shop.planned_start[operation]
            queue.append((1 + max((kept for kept, at in queue if at <= start), default=0), start))
    return (shop.planned_option >= 0).sum() - sum(max(queue)[0] for queue in queues.values())


@pytest.mark.parametrize("seed", range(20))
def test_the_annealer_keeps_count_of_the_disturbed_and_of_charges(seed):
    case, rng = plain_shop(seed), np.random.default_rng(seed)
    old = random_plan(case, seed + 100)
    shop = without(
        case.shop,
        (),
        planned_option=np.where(rng.random(len(old.option)) < 0.9, old.option, -1),
        planned_start=np.argsort(old.order),
        option_charge=rng.integers(9, size=len(case.shop.option_machine)),
        machine_rate=rng.integers(3, size=case.shop.machines),
    )
    costs = Costs(tardiness=1, disturbed=5, charges=seed % 2)
    annealer = Annealer(Graph(ShopView(shop)))
    annealer.restart(random_plan(case, seed), Goal(costs, costs), 50, 50, seed)

    for _ in range(30):
        annealer.run(steps(20), 0, 0.1, -math.inf)
        plan, tally = annealer.current_plan(), annealer.edit.tally()
        charges = shop.option_charge + shop.machine_rate[shop.option_machine] * shop.option_duration

        assert tally.disturbed == slow_disturbed(shop, plan)
        assert tally.charges == costs.charges * charges[plan.option].sum()


def slow_distance(shop, first, second):
    same = np.flatnonzero(first.option == second.option)
    machine, here, there = shop.option_machine[first.option], first.order, second.order
    here, there = np.argsort(here), np.argsort(there)
    turned = sum(
        machine[a] == machine[b] and (here[a] < here[b]) != (there[a] < there[b])
        for a, b in combinations(same, 2)
    )
    return shop.operations - len(same) + turned


@pytest.mark.parametrize("seed", range(15))
def test_a_child_lies_on_a_shortest_path_between_its_parents(seed):
    case = plain_shop(seed)
    source, other = random_plan(case, seed), random_plan(case, seed + 100)
    target = other._replace(option=source.option)
    relinker, counts = Relinker(case.view), np.ones(case.shop.machines, np.uint8)
    whole = relinker.distance(source, target, counts)

    child = relinker.relink(source, target, 0.4, seed)

    assert relinker.distance(source, other, counts) == slow_distance(case.shop, source, other)
    assert sum(relinker.distance(source, target, one) for one in np.diag(counts)) == whole
    assert follows_routes(case.shop, child)
    assert follows_routes(case.shop, relinker.relink(source, other, 0.4, seed))
    assert slow_distance(case.shop, source, child) == round(0.4 * whole)
    assert slow_distance(case.shop, child, target) == whole - round(0.4 * whole)


@pytest.mark.parametrize("seed", range(10))
def test_a_child_by_jobs_takes_each_job_whole_from_one_parent(seed):
    case = plain_shop(seed)
    shop, parents = case.shop, [random_plan(case, seed), random_plan(case, seed + 100)]
    parents[1].hold[:] = 1  # tells whose an operation is
    population = Population(shop, case.view, 2, np.random.default_rng(seed))
    population.admit([Candidate(0, parent) for parent in parents], spacing=0)

    children = [population.child(by_jobs=1) for _ in range(10)]

    assert any(0 < child.hold.mean() < 1 for child in children)
    for child in children:
        assert follows_routes(shop, child)
        assert (child.hold == child.hold[shop.last_operation][shop.operation_job]).all()
        for mark, parent in enumerate(parents):
            own = child.hold == mark
            assert (child.option[own] == parent.option[own]).all()
            assert (child.order[own[child.order]] == parent.order[own[parent.order]]).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_crossed_child_keeps_every_route_and_is_new(seed):
    case = plain_shop(seed)
    parents = [random_plan(case, seed), random_plan(case, seed + 100)]
    population = Population(case.shop, case.view, 2, np.random.default_rng(seed))
    population.admit([Candidate(cost, plan) for cost, plan in enumerate(parents)], spacing=0)

    children = [population.child(by_jobs=0, crosses=True) for _ in range(10)]

    for child in children:
        assert sorted(child.order) == list(range(case.shop.operations))
        assert follows_routes(case.shop, child)
        assert ((child.option == parents[0].option) | (child.option == parents[1].option)).all()
    assert len({tuple(each.order) for each in children + parents}) > 2


@pytest.mark.parametrize("seed", range(5))
def test_under_earliness_members_lie_as_far_apart_as_their_completions(seed):
    case = CompiledShop(just_in_time_shop(6, 3, seed))
    shop, evaluator = case.shop, Evaluator(case.shop, case.view)
    population = Population(shop, case.view, 3, np.random.default_rng(seed))

    for turn in range(8):
        population.admit([evaluator.candidate(random_plan(case, turn))], spacing=50)

    done = [shop.completions(evaluator.placement(each.plan).end) for each in population.members]
    apart = [np.abs(one - other).sum() for one, other in combinations(done, 2)]
    assert population.mean_distance == pytest.approx(np.mean(apart))
