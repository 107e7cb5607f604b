"""A justification leaves a valid plan, and in a plain shop makes no job dearer."""

import numpy as np
import pytest

from shopsched.solver_ext.objectives.goal import Ceiling, Goal
from shopsched.solver_ext.objectives.scoring import Scoring
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.plan.values import Plan
from shopsched.solver_ext.search.annealing.justification import Justifier
from shopsched.solver_ext.shop.measures import Costs
from tests.compiled_shops import CompiledShop, plain_shop, random_plan
from tests.random_shops import random_shop


def justified(case, plan, costs, ceilings=()):
    """The new plan, and the times that the graph was left with."""
    graph, scoring = Evaluator(case.shop, case.view).graph, Scoring(case.view)
    graph.load(plan)
    scoring.aim(Goal(costs, costs, ceilings))
    Justifier(graph, scoring).justify()
    return graph.plan(), graph.placement()


def completions(case, plan):
    return Evaluator(case.shop, case.view).placement(plan).end[case.shop.last_operation]


def test_urgent_work_gets_the_gap_that_relaxed_work_leaves():
    # The relaxed job can wait until the long one ends at 9, and so the urgent one moves up.
    jobs = [
        {"id": "relaxed", "due": 9, "operations": [{"machine": "M", "duration": 2}]},
        {"id": "urgent", "due": 3, "operations": [{"machine": "M", "duration": 3}]},
        {"id": "long", "operations": [{"machine": "N", "duration": 9}]},
    ]
    case, in_turn = CompiledShop({"jobs": jobs}), np.arange(3, dtype=np.int32)
    plan = Plan(in_turn, in_turn, np.zeros(3, np.int64))

    assert completions(case, plan).tolist() == [2, 5, 9]
    assert completions(case, justified(case, plan, Costs(tardiness=1))[0]).tolist() == [5, 3, 9]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("as_tie_break", [False, True])
def test_no_job_gets_later_or_earlier_for_its_window(seed, as_tie_break):
    case = plain_shop(seed, durations=(1, 2, 5, 9, 14), objective="earliness_tardiness")
    shop, plan, costs = case.shop, random_plan(case, seed), Costs(tardiness=1, earliness=1)
    goal = (Costs(makespan=1), (Ceiling(costs, 0, 1),)) if as_tie_break else (costs,)

    before = completions(case, plan)
    after = completions(case, justified(case, plan, *goal)[0])

    assert (after <= np.maximum(before, shop.job_due)).all()
    assert (after >= np.minimum(before, shop.job_opens)).all()
    assert after.max() <= before.max()


@pytest.mark.parametrize("seed", range(20))
def test_under_flow_time_no_job_ends_later(seed):
    case = plain_shop(seed, durations=(1, 2, 5, 9, 14))
    plan = random_plan(case, seed)

    after = completions(case, justified(case, plan, Costs(completion=1))[0])

    assert (after <= completions(case, plan)).all()


@pytest.mark.parametrize("seed", range(40))
def test_under_any_rules_it_leaves_the_times_of_a_plan_that_passes_the_checker(seed):
    case = CompiledShop(random_shop(seed, jobs=8))

    plan, kept = justified(case, random_plan(case, seed), Costs(tardiness=1, earliness=1))

    assert kept.start.tolist() == Evaluator(case.shop, case.view).placement(plan).start.tolist()
    case.checked_schedule(kept)
