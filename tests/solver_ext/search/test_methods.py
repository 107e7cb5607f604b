"""Each method runs where it should, can be switched off, and accounts for its time and gain."""

import json
import re
from functools import partial
from pathlib import Path

import pytest

import shopsched
from benchmarks import shops
from benchmarks.choices import with_routes, with_skip_costs
from benchmarks.compare.suites import BOOKED_JOB_SHOP
from benchmarks.factories import by_the_piece, factory_shop, limited_by, with_lots, with_staff
from benchmarks.make_and_pack import make_and_pack
from benchmarks.materials import with_materials
from shopsched.solver_ext.search.methods import METHODS, switched_off


def factory(objective="total_tardiness"):
    return factory_shop(200) | {"objective": objective}


def staffed():
    return with_staff(factory())


def booked():
    return json.loads(BOOKED_JOB_SHOP.read_text())


ITERATIONS = {"melting": 100_000}  # where a few are too few
HOMES = [
    ("priority rules", staffed),
    ("campaigns", partial(factory, "total_setup_time")),
    ("prices", factory),
    ("prices", staffed),
    ("beam", factory),
    ("beam", staffed),
    ("list annealing", staffed),
    ("melting", booked),
    ("tie-breaks", staffed),
    ("bottleneck relaxation", partial(limited_by, "skills", 200)),
    ("paced relaxation", partial(factory, "makespan")),
    ("allotting", lambda: with_materials(factory_shop(90), 5, 0.4)),
    ("unsplit steps", lambda: with_lots(by_the_piece(factory_shop(60)), 4)),
    ("gathering lots", lambda: with_lots(by_the_piece(factory_shop(60)), 4)),
    ("appraisal", lambda: with_skip_costs(factory_shop(120))),
    ("choosing", lambda: with_routes(factory_shop(90))),
    ("annealing", factory),
    ("population", partial(shops.random_shop, 10, 10)),
    ("tabu search", partial(shops.random_shop, 10, 10)),
    ("iterated greedy", partial(shops.flow_shop, 12, 5)),
    ("line annealing", partial(shops.flow_shop, 12, 5, stations=2)),
    ("conflict repair", partial(shops.random_shop, 40, 60)),
    ("sweeps", partial(shops.random_shop, 40, 60)),
    ("exact timing", partial(shops.just_in_time_shop, 8, 5)),
    ("no-wait insertion", partial(shops.no_wait_shop, 8, 5)),
    ("job sequencing", lambda: make_and_pack(100)[0]),
    ("blocking insertion", partial(shops.blocking_shop, 8, 5)),
]


def trial_of(document, method=None):
    solver = {"iterations": ITERATIONS.get(method, 4000), "threads": 1}
    [trial] = shopsched.solve(document | {"solver": solver}).trials
    return trial


def names(trial):
    return [each.name for each in trial.methods]


def test_every_method_has_a_home():
    assert {name for name, _ in HOMES} == set(METHODS)


@pytest.mark.parametrize(("name", "shop"), HOMES)
def test_a_method_runs_in_its_kind_of_shop_unless_it_is_switched_off(name, shop):
    with switched_off(name):
        without = trial_of(shop(), name)

    assert name in names(trial_of(shop(), name))
    assert (name in names(without)) == (name == "priority rules")  # they make the first plan


def test_a_plan_with_a_sound_outline_is_not_melted():
    assert "melting" not in names(trial_of(staffed(), "melting"))


def test_the_graph_s_methods_keep_out_of_a_shop_with_a_rule_that_they_do_not_list():
    ran = names(trial_of(staffed() | {"objective": "makespan"}))

    assert ran == ["priority rules", "list annealing", "tie-breaks"]


@pytest.mark.parametrize("shop", [factory, staffed, partial(limited_by, "pools", 200)])
def test_the_gains_add_up_to_the_fall_of_the_objective(shop):
    trial = trial_of(shop())

    gains, seconds = zip(*((each.gain, each.seconds) for each in trial.methods), strict=True)
    assert sum(gains) == pytest.approx(trial.history[0][1] - trial.objective)
    assert 0 < sum(seconds) < trial.seconds


def test_the_manual_has_every_method_in_its_table():
    page = (Path(__file__).parents[3] / "docs/hybrid.md").read_text("utf-8")

    cells = re.findall(r"\| (`[^|]+`) \|$", page, re.MULTILINE)

    assert set(re.findall(r"`(.+?)`", " ".join(cells))) == set(METHODS)
