"""Serial schedule generation, against the checker and against trying every tick."""

import random
from collections import Counter
from itertools import count, permutations

import numpy as np
import pytest

from shopsched.solver_ext.checker import check
from shopsched.solver_ext.plan.evaluator import Evaluator, price
from shopsched.solver_ext.schema.schedule import Misses
from tests.compiled_shops import CompiledShop, random_plan
from tests.rich_shops import rich_shop

CREW = 3
BOOKING_WITH_A_SETTER = 70


def pooled_shop(seed):
    chance = random.Random(seed)

    def step():
        return {
            "machine": f"M{chance.randrange(4)}",
            "duration": chance.choice((1, 2, 3, 7)),
            "uses": [{"resource": "Crew", "amount": chance.randint(1, CREW)}],
        }

    jobs = [{"id": f"J{number}", "operations": [step() for _ in range(4)]} for number in range(6)]
    return {"resources": [{"id": "Crew", "kind": "worker", "capacity": CREW}], "jobs": jobs}


def slow_starts(document, order):
    steps = [step for job in document["jobs"] for step in job["operations"]]
    taken, starts = Counter(), [0] * len(steps)
    for number in order:
        step = steps[number]
        machine, amount = step["machine"], step["uses"][0]["amount"]
        start = starts[number - 1] + steps[number - 1]["duration"] if number % 4 else 0
        while any(
            taken[machine, tick] or taken["Crew", tick] + amount > CREW
            for tick in range(start, start + step["duration"])
        ):
            start += 1
        starts[number] = start
        for tick in range(start, start + step["duration"]):
            taken.update({(machine, tick): 1, ("Crew", tick): amount})
    return starts


@pytest.mark.parametrize("seed", range(10))
def test_each_operation_takes_the_first_time_at_which_all_is_free(seed):
    document = pooled_shop(seed)
    case = CompiledShop(document)
    evaluator = Evaluator(case.shop, case.view)

    for turn in range(5):
        plan = random_plan(case, turn)

        assert evaluator.placement(plan).start.tolist() == slow_starts(document, plan.order)


def skilled_shop(seed):
    chance = random.Random(seed)
    skills = [["a"], ["b"], ["c"], ["a", "b"], ["b", "c"], ["a", "c"], ["a", "b", "c"]]
    chance.shuffle(skills)

    def job(number):
        uses = chance.sample("aabbcc", chance.randint(2, 4))
        step = {"machine": "Site", "duration": chance.choice((1, 2, 3, 7)), "uses": uses}
        return {"id": number, "release": chance.randint(0, 12), "operations": [step]}

    return {
        "machines": [{"id": "Site", "capacity": "unlimited"}],
        "resources": [
            {"id": f"W{number}", "kind": "worker", "skills": each}
            for number, each in enumerate(skills)
        ],
        "jobs": [job(number) for number in range(14)],
    }


@pytest.mark.parametrize("seed", range(10))
def test_work_starts_as_soon_as_any_choice_of_people_has_all_its_skills(seed):
    document = skilled_shop(seed)
    case, busy = CompiledShop(document), set()
    plan, skills = random_plan(case, seed), {w["id"]: w["skills"] for w in document["resources"]}

    rows = case.checked_schedule(Evaluator(case.shop, case.view).placement(plan)).operations

    def can_start(step, time):
        ticks = range(time, time + step["duration"])
        free = [name for name in skills if not any((name, tick) in busy for tick in ticks)]
        return any(
            all(skill in skills[name] for skill, name in zip(step["uses"], crew, strict=True))
            for crew in permutations(free, len(step["uses"]))
        )

    for number in plan.order:
        job, row = document["jobs"][number], rows[number]
        assert row.start == next(
            t for t in count(job["release"]) if can_start(*job["operations"], t)
        )
        ticks = range(int(row.start), int(row.end))
        busy |= {(each.id, tick) for each in row.resources for tick in ticks}


@pytest.mark.parametrize("objectives", [None, ["total_cost", "total_setup_time"]])
@pytest.mark.parametrize("seed", [*range(40), BOOKING_WITH_A_SETTER])
def test_any_list_keeps_every_rule_and_is_priced_as_the_checker_prices_it(seed, objectives):
    case = CompiledShop(rich_shop(seed, jobs=6, steps=4, objectives=objectives))
    shop, evaluator = case.shop, Evaluator(case.shop, case.view)

    for turn in range(3):
        plan = random_plan(case, turn)
        measures, placement = evaluator.measures(plan), evaluator.last_placement()

        assert case.compiled.covers(placement)
        schedule = case.compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
        verdict = check(case.request, schedule)
        assert [each.detail for each in verdict.violations if each.amount is None] == []
        assert shop.objective(price(shop.weights, measures)) == pytest.approx(verdict.objective)
        overstep, forbidden, overrun, overdue = Misses.of(verdict.violations)
        assert shop.tick * measures.overstep == overstep
        assert (measures.forbidden, shop.tick * measures.overdue) == (forbidden, overdue)
        # The search counts each step that is late for a booking, and the checker only the latest.
        assert shop.tick * measures.overrun >= overrun
        assert bool(measures.overrun) == bool(overrun)


@pytest.mark.parametrize("seed", range(20))
def test_a_list_that_is_taken_down_leaves_nothing_behind(seed):
    case = CompiledShop(rich_shop(seed, jobs=6, steps=4))
    used, plan = Evaluator(case.shop, case.view), random_plan(case, 0)
    used.measures(random_plan(case, 1))

    again, fresh = used.placement(plan), Evaluator(case.shop, case.view).placement(plan)

    assert np.array_equal(again[:3], fresh[:3])
