"""The checker, the search and the bounds against the true optimum, with all rules mixed."""

import random
import sys

import pytest

from benchmarks.planted import planted_factory
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.solve import solve
from tests.rich_shops import (
    RULES,
    rich_shop,
    with_choices,
    with_handovers,
    with_kept_tools,
    with_lots,
    with_material,
    with_mixed_loads,
    with_transport,
)
from tests.small_shops import job, scheduled, shop, step
from tests.true_optimum import nearest_plan, standing

HORIZON = 30

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def solved(document, iterations, resume_from=None, **settings):
    solver = {"iterations": iterations, "threads": 1, **settings}
    return solve(document | {"solver": solver}, resume_from=resume_from).schedule


WAITS_FOR_THE_CHEAPER_SETTER = 5039


@pytest.mark.parametrize("seed", [*range(40), WAITS_FOR_THE_CHEAPER_SETTER])
def test_a_tiny_shop_gets_the_nearest_and_then_the_best_plan(seed):
    assert_is_solved_exactly(rich_shop(seed))


@pytest.mark.parametrize("seed", range(100, 112))
def test_so_does_one_with_material(seed):
    assert_is_solved_exactly(with_material(rich_shop(seed), seed))


@pytest.mark.parametrize("seed", range(200, 210))
def test_so_does_one_whose_loads_mix_times(seed):
    assert_is_solved_exactly(with_mixed_loads(seed))


@pytest.mark.parametrize("seed", range(300, 312))
def test_so_does_one_with_transport(seed):
    chance = random.Random(seed)
    rules = [rule for rule in RULES if rule == "alternatives" or chance.random() < 1 / 3]
    assert_is_solved_exactly(with_transport(rich_shop(seed, rules=rules), seed))


@pytest.mark.parametrize("seed", [*range(400, 412), 17, 33])
def test_so_does_one_with_routes_skips_and_shared_machines(seed):
    document = with_material(rich_shop(seed), seed) if seed % 3 == 0 else rich_shop(seed)
    document = with_kept_tools(document, seed) if seed % 6 == 2 else document
    document = with_transport(document, seed) if seed % 6 == 4 else document
    assert_is_solved_exactly(with_choices(document, seed))


@pytest.mark.parametrize("seed", [*range(500, 510), 558, 634])
def test_so_does_one_with_lots(seed):
    assert_is_solved_exactly(shop_with_lots(seed))


def shop_with_lots(seed):
    document = rich_shop(seed, jobs=2, steps=2)
    document = with_kept_tools(document, seed) if seed % 8 == 4 else document
    document = with_transport(document, seed) if seed % 4 == 1 else document
    document = with_lots(with_choices(document, seed) if seed % 4 == 2 else document, seed)
    if seed % 4 == 3:  # each lot takes an `amount` in full, so more has to be bought
        document = with_material(document, seed)
        document["materials"] = [{"lead_time": 9} | each for each in document["materials"]]
    return document


@pytest.mark.parametrize("seed", range(600, 615))
def test_so_does_one_with_kept_tools_and_blocking_machines(seed):
    document = with_kept_tools(rich_shop(seed), seed)
    assert_is_solved_exactly(with_transport(document, seed) if seed % 5 == 0 else document)


@pytest.mark.parametrize("seed", [0, 1, 2, 7, 10, 11, 18, 28])
def test_so_do_these_whose_work_is_handed_over(seed):
    """Not every one would, since the search does not choose who takes over."""
    assert_is_solved_exactly(with_handovers(seed))


@pytest.mark.parametrize("seed", range(8))
def test_hand_overs_mix_with_the_later_rules(seed, caplog):
    document = with_transport(with_handovers(seed, jobs=5, steps=3), seed)
    document = (with_kept_tools, with_lots, with_choices, with_material)[seed % 4](document, seed)

    schedule = solved(document, 300)

    assert standing(check(document, schedule.document())) == standing(schedule)
    assert standing(solved(document, 1, resume_from=schedule)) <= standing(schedule)
    assert not caplog.records


def assert_is_solved_exactly(document):
    schedule, hasty = solved(document, 20_000), solved(document, 1)

    found = nearest_plan(document, max([HORIZON, *(int(r.end) for r in schedule.operations)]))
    assert (found is None) == any(each.rule == "capacity" for each in schedule.violations)
    if found is None:
        return
    best, rows = found
    verdict = check(document, {"operations": rows})
    assert [each.detail for each in verdict.violations if each.amount is None] == []
    assert standing(verdict) == standing(schedule) == best
    assert schedule.feasible == (not any(best[:3]))
    assert (hasty.lower_bound or 0) <= best.objective
    assert not hasty.optimal or standing(hasty) == best
    assert any(best[:3]) or not any("is proved" in each for each in hasty.warnings)


@pytest.mark.parametrize("seed", range(15))
def test_a_larger_shop_keeps_every_rule_and_owns_up_to_its_misses(seed):
    document = rich_shop(seed, jobs=8, steps=4, rules=RULES if seed % 3 == 0 else None)

    schedule = solved(document, 300)

    assert standing(check(document, schedule.document())) == standing(schedule)
    assert standing(solved(document, 1, resume_from=schedule)) <= standing(schedule)


@pytest.mark.parametrize("seed", range(15))
def test_a_plan_can_be_fixed_in_part_and_the_rest_scheduled_around_it(seed):
    document = rich_shop(seed, jobs=8, steps=4, rules=set(RULES) - {"booking", "facts"})
    rows, chance = solved(document, 1).document()["operations"], random.Random(seed)
    now = document["now"] = chance.choice(rows)["start"]
    operations = [operation for each in document["jobs"] for operation in each["operations"]]
    for row, operation in zip(rows, operations, strict=True):
        place = {key: row.get(key) for key in ("start", "machine", "station", "resources")}
        if row["start"] < now:
            operation["fixed"] = place | {"end": min(now, row["end"] + chance.randint(0, 2))}
        elif chance.random() < 0.3:
            operation["fixed"] = place

    schedule = solved(document, 50)

    assert standing(check(document, schedule.document())) == standing(schedule)
    for late in (each for each in schedule.jobs if each.lateness):
        assert sum(each.time for each in late.lateness.causes) == late.completion
        assert late.lateness.earliest_completion <= late.completion


def test_of_several_replications_the_nearest_wins_over_the_cheapest(monkeypatch):
    document = shop(job(step(), deadline=2), step("A", 1), objective="total_flow_time")
    cheapest, sound = scheduled(document, P=[1], Q=[0]), scheduled(document, P=[0], Q=[2])
    trials = iter([cheapest, sound, cheapest])
    monkeypatch.setattr(sys.modules[solve.__module__], "run_trial", lambda *_: (next(trials), None))

    assert cheapest.objective < sound.objective
    assert solved(document, 1, replications=3) is sound


def test_a_factory_with_a_sound_plan_gets_one():
    assert solved(planted_factory(100)[0], 20_000).violations == []
