"""A repeatable slice of the stress benchmark, and proof that it sees each kind of failure."""

import json
import logging
import random
import time
from copy import deepcopy
from dataclasses import replace

import pytest

from benchmarks.stress import __main__ as command
from benchmarks.stress import cases
from benchmarks.stress.cases import Case, harm, run
from benchmarks.stress.chains import Settings, chain
from benchmarks.stress.news import KINDS, News, harmless_news
from benchmarks.stress.rules import PLAIN_RULES, RULES, mixed_shop
from shopsched import parse_request, solve
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.replanning import Changes

SMALL = Settings(sizes=(50, 400), iterations=150, replans=2)
SLOW_TO_SOLVE = {16, 18}  # at the usual sizes
SLICES = [
    *((n, replace(SMALL, sizes=(50, 90)) if n in SLOW_TO_SOLVE else SMALL) for n in range(20)),
    *((seed, Settings(sizes=(1000, 3000), iterations=20, replans=1)) for seed in (20, 21)),
]
QUICK = {"solver": {"iterations": 50, "threads": 1}}


@pytest.mark.parametrize(("seed", "settings"), SLICES, ids=[seed for seed, _ in SLICES])
def test_no_shop_and_no_replan_fails(seed, settings):
    outcomes = {case.name: outcome.failures for case, outcome in chain(seed, settings, run)}

    assert {name: failures for name, failures in outcomes.items() if failures} == {}
    assert len(outcomes) > settings.replans


@pytest.mark.parametrize("seed", range(8))
def test_a_freeze_of_the_whole_plan_keeps_every_start(seed):
    old = run(Case("shop", mixed_shop(seed, 40) | QUICK))
    changes = {"now": old.request.get("now", 0), "freeze": 10**6}
    new = run(Case("frozen", old.request, old.plan, changes))

    def starts(outcome):
        rows = outcome.plan["operations"]
        return {(r["job"], r["operation"], r.get("lot"), r["machine"], r["start"]) for r in rows}

    assert new.failures == []
    assert starts(old) <= starts(new)


def test_begun_jobs_that_all_wait_for_each_others_tools_get_a_plan():
    """They form one run of 390 operations, with too many clashes to try one by one."""
    shop = mixed_shop(762, 2748) | {"solver": {"time_limit": 0.01, "threads": 1}}

    assert not solve(shop).schedule.feasible


@pytest.mark.parametrize("name", RULES)
def test_each_rule_leaves_its_mark(name):
    earlier = list(RULES)[: list(RULES).index(name)]  # the later ones would draw other numbers

    assert any(mixed_shop(s, 200, [*earlier, name]) != mixed_shop(s, 200, earlier) for s in (1, 2))


def test_plain_rules_make_a_graph_shop_and_all_rules_do_not():
    def is_graph(rules):
        return compile_request(parse_request(mixed_shop(1, 200, rules))).shop.is_graph

    assert is_graph(PLAIN_RULES)
    assert not is_graph(RULES)


def test_the_news_has_every_kind_of_change():
    first = run(Case("shop", mixed_shop(1, 100, ["bookings", "downtime", "materials"]) | QUICK))
    fields = {"keep", "name", "solver"}  # these are the chain's to set

    for seed in range(10):
        news = News(first.request, first.plan, random.Random(seed))
        for add in KINDS:
            add(news)
        fields |= {name for name, value in news.changes.items() if value}

    assert fields == set(Changes.model_fields)


def test_harm_is_seen():
    first = run(Case("shop", mixed_shop(1, 50, []) | QUICK | {"objective": "total_flow_time"}))
    changes = harmless_news(first.request, first.plan, random.Random(0)) | {"keep": "order"}
    new = run(Case("probe", first.request, first.plan, changes))
    worse = deepcopy(new.plan)
    worse["jobs"][0]["completion"] += 10_000
    worse["objective"] += 10_000

    found = list(harm(parse_request(new.request), first.plan, worse))

    assert ["end later" in each for each in found] == [True, False]


def crash():
    raise IndexError


def log_an_error():
    logging.getLogger("shopsched.solver_ext.trial_run").error("The checker has refused a plan.")


def spin():
    until = time.process_time() + 2 * cases.GRACE_SECONDS
    while time.process_time() < until:
        pass


@pytest.mark.parametrize(
    ("fault", "cancel_after", "kind"),
    [
        (crash, None, "crash"),
        (log_an_error, None, "logged error"),
        (spin, None, "overrun"),
        (spin, 0.01, "ignored cancel"),
    ],
)
def test_a_faulty_solver_is_seen(monkeypatch, fault, cancel_after, kind):
    faults = iter([fault, lambda: None])  # an overrun is judged against a second, sound run
    monkeypatch.setattr(cases, "solve", lambda request, cancel: next(faults)() or solve(request))
    case = Case("shop", mixed_shop(1, 9, []) | {"solver": {"time_limit": 0.01}})

    failures = run(replace(case, cancel_after=cancel_after)).failures

    assert kind in [each.partition(":")[0] for each in failures]


def test_a_hang_is_ended_and_saved_for_replay(monkeypatch, tmp_path):
    settings = Settings(sizes=(9, 9), time_limit=0, iterations=10)
    with monkeypatch.context() as patch:
        patch.setattr(cases, "solve", lambda request, cancel: time.sleep(60))
        patch.setattr(command, "HANG_SECONDS", 0.1)

        assert command.stress(0, settings, tmp_path)[1] == {"hang": 1}

    assert json.loads((tmp_path / "0-shop.json").read_text())["failures"][0].startswith("hang")
    assert command.replay(tmp_path / "0-shop.json") == []
