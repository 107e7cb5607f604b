import math
import threading
import time

import numpy as np
import pytest

from benchmarks.paper_examples import WORKED_EXAMPLES, request_of
from benchmarks.shops import paper_shop, paper_shop_window
from shopsched.solver_ext.schema.request import Solver
from shopsched.solver_ext.search.genetic import ga, runner
from shopsched.solver_ext.search.genetic.generation import tournament_winners
from shopsched.solver_ext.search.trial import Trial
from tests.compiled_shops import CompiledShop
from tests.random_shops import RULES, random_shop

ENDLESS = 10**9


@pytest.fixture(scope="module")
def paper():
    return CompiledShop(paper_shop())


def run(case, trial=None, threads=1, **settings):
    trial = trial or Trial()
    settings = Solver(algorithm="ga", **{"population_size": 21, "generations": 6} | settings)
    ga.run_ga(case.shop, case.view, settings, threads, trial)
    assert case.checked_schedule(trial.best).objective == pytest.approx(
        case.shop.objective(trial.cost)
    )
    return trial


def outcome(trial):
    costs = [cost for _, cost in trial.history]
    return costs, trial.evaluations, trial.best.start.tolist(), trial.best.option.tolist()


def test_the_papers_settings_do_as_well_as_the_papers_worst_run(paper):
    trial = run(paper, population_size=200, generations=50)
    assert 934 <= trial.cost <= 976
    assert trial.evaluations == pytest.approx(158_700, rel=0.03)
    assert trial.fraction == 1


@pytest.mark.parametrize("decoder", ["semi_active", "active", "full_active"])
@pytest.mark.parametrize("limit", [{}, {"iterations": 777}, {"target": 1080}])
def test_the_number_of_threads_changes_nothing(paper, decoder, limit, monkeypatch):
    def with_threads(threads):
        return outcome(run(paper, Trial(**limit), threads, decoder=decoder, mutation_rate=0.3))

    expected = with_threads(1)
    assert with_threads(2) == with_threads(5) == expected
    monkeypatch.setattr(runner, "POLL_SECONDS", 0)  # so results are collected half way
    for short in 0, math.inf:  # without the calling thread, and with it
        monkeypatch.setattr(runner, "SHORT_SECONDS", short)
        assert with_threads(3) == expected


def test_another_seed_gives_another_search(paper):
    assert outcome(run(paper, seed=1)) != outcome(run(paper, seed=2))


@pytest.mark.parametrize("decoder", ["semi_active", "active", "full_active"])
def test_every_rule_and_objective(decoder):
    for seed in range(25):
        case = CompiledShop(random_shop(seed, rules=RULES if seed % 2 else None))
        alone, shared = (run(case, threads=n, decoder=decoder, generations=2) for n in (1, 2))
        assert outcome(alone) == outcome(shared)


def test_it_inserts_no_idle_time():
    case = CompiledShop(paper_shop_window(1500))
    assert run(case, decoder="full_active").cost > run(case, decoder="semi_active").cost


@pytest.mark.parametrize("iterations", [1, 20, 21, 22, 500])
def test_iterations_count_decodings(paper, iterations):
    trial = run(paper, Trial(iterations=iterations), 2, generations=ENDLESS)
    assert (trial.evaluations, trial.fraction) == (iterations, 1)


@pytest.mark.parametrize("limit", ["target", "bound"])
def test_it_stops_at_the_first_schedule_that_is_good_enough(paper, limit):
    trial = run(paper, Trial(**{limit: 1050}), generations=ENDLESS)
    assert trial.history[-2][1] > 1050 >= trial.cost
    assert run(paper, Trial(iterations=trial.evaluations - 1), generations=ENDLESS).cost > 1050


def test_it_stops_at_the_deadline(paper):
    trial = run(paper, Trial(deadline=time.monotonic() + 0.05), 2, generations=ENDLESS)
    assert trial.seconds_left <= 0


def test_a_cancel_ends_a_generation_half_way(paper):
    trial = Trial(cancelled=lambda: trial.evaluations > 2000)
    run(paper, trial, 2, population_size=2000, crossover_repeats=1000)
    assert 2000 < trial.evaluations < 1_000_000


@pytest.mark.parametrize("limit", [{"deadline": 0}, {"cancelled": lambda: True}])
def test_there_is_a_schedule_even_with_no_time(paper, limit):
    assert run(paper, Trial(**limit)).evaluations == 1


def test_a_large_shop_has_a_schedule_before_any_thread_starts(paper, monkeypatch):
    monkeypatch.setattr(runner, "LARGE_SHOP", 100)
    threads = []
    run(paper, Trial(report=lambda _: threads.append(threading.active_count())))
    assert threads[0] == threading.active_count() < threads[-1]


def test_reports_come_on_the_calling_thread(paper):
    callers = set()
    run(paper, Trial(report=lambda _: callers.add(threading.current_thread())), 3)
    assert callers == {threading.current_thread()}


def test_a_generation_of_copies_does_not_make_the_next_look_short(paper):
    # The calling thread watches the clock, so it may take no work of unknown length.
    workers = []

    def note_thread(breeder, worklist):
        workers.append(threading.current_thread())

    with runner.GenerationRunner(
        paper.shop, paper.view, Solver(algorithm="ga"), 1, Trial()
    ) as breeding:
        for decodings in (0, 1):
            breeding._spread(note_thread, np.array([decodings]))

    assert len(workers) == 2
    assert threading.current_thread() not in workers


def test_an_exception_in_a_report_ends_the_threads(paper):
    def leave(trial):
        if trial.evaluations > 100:
            raise SystemExit

    threads = threading.active_count()
    with pytest.raises(SystemExit):
        run(paper, Trial(report=leave), 2, generations=ENDLESS)
    assert threading.active_count() == threads


def planned(document, seed, **settings):
    case = CompiledShop(document)
    schedule = case.checked_schedule(run(case, seed=seed, **settings).best)
    fields = ("job", "operation", "machine", "start")
    rows = [{name: getattr(row, name) for name in fields} for row in schedule.operations]
    return schedule.objective, rows


def test_it_ends_no_worse_than_the_initial_schedule():
    document = random_shop(1, jobs=12, rules=["alternatives", "setups"], objectives=["makespan"])
    objective, rows = planned(document, 0)
    case = CompiledShop(document | {"initial_schedule": rows})
    assert case.shop.objective(run(case, Trial(iterations=1)).cost) <= objective


def test_the_initial_schedule_is_the_first_chromosome(paper):
    objective, rows = planned(paper_shop(), 0)
    case = CompiledShop(paper_shop() | {"initial_schedule": rows})
    with runner.GenerationRunner(
        case.shop, case.view, Solver(algorithm="ga"), 1, Trial()
    ) as threads:
        costs = threads.first_generation(np.arange(20, dtype=np.uint64)).costs
    assert costs[0] <= objective < costs[1:].min()


def test_part_of_an_initial_schedule_will_do():
    for seed in range(10):
        document = random_shop(seed, rules=RULES)
        _, rows = planned(document, seed, generations=0)
        assert run(CompiledShop(document | {"initial_schedule": rows[::2]}), generations=1).best


@pytest.mark.parametrize("fixed", [None, {"start": 1}])
def test_one_job_or_none_needs_no_generations(fixed):
    document = request_of([[(1, 2)]])
    document["jobs"][0]["operations"][0]["fixed"] = fixed
    assert run(CompiledShop(document), generations=ENDLESS, mutation_rate=1).evaluations == 21


@pytest.mark.parametrize(("size", "elites"), [(2, 0), (2, 1), (3, 0), (3, 2), (3, 9)])
def test_the_smallest_populations(size, elites):
    case = CompiledShop(request_of(WORKED_EXAMPLES[2].routes))
    trial = run(case, population_size=size, elites=elites, generations=40, mutation_rate=1)
    assert trial.cost == 12


def test_the_elites_go_on_unchanged(paper, monkeypatch):
    next_generation, calls = runner.GenerationRunner.next_generation, []

    def watched(self, population, *rest):
        calls.append((population, next_generation(self, population, *rest)))
        return calls[-1][1]

    monkeypatch.setattr(runner.GenerationRunner, "next_generation", watched)
    run(paper, elites=4, crossover_rate=0, mutation_rate=1)
    assert len(calls) == 6
    for before, after in calls:
        assert len(after.costs) == 21
        assert after.costs[:4].tolist() == sorted(before.costs)[:4]
        assert all(genes in before.genes.tolist() for genes in after.genes[:4].tolist())


def test_a_population_too_large_for_memory_shrinks(paper, monkeypatch):
    monkeypatch.setattr(ga, "MOST_GENES", 700)
    assert run(paper, generations=0).evaluations == 7


@pytest.mark.parametrize("probability", [0, 0.8, 1])
def test_the_better_of_two_wins_as_often_as_asked(probability):
    winners = tournament_winners(np.random.RandomState(0), np.array([5.0, 3.0]), 5000, probability)
    assert winners.mean() == pytest.approx(0.25 + probability / 2, abs=0.02)
