"""When a search stops, what it reports, and that it can be repeated."""

import threading

import pytest

import shopsched
from benchmarks.factories import factory_shop, with_ample_pool, with_overlap
from benchmarks.planted import planted_factory
from benchmarks.shops import just_in_time_shop, paper_shop, random_shop, tardiness_shop
from shopsched import check, parse_request, solve
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.tools.threads import usable_cores


def with_a_break(machines):
    return [{"id": f"M{number}", "downtime": [[300, 400]]} for number in range(machines)]


SHOPS = {
    "tabu": paper_shop,
    "sweeps": lambda: random_shop(110, 40),
    "conflicts": lambda: random_shop(50, 50),
    "annealing": lambda: just_in_time_shop(8, 6),
    "one cooling": lambda: tardiness_shop(40, 10),
    "rules": lambda: factory_shop(90),
    "stand-in": lambda: paper_shop() | {"machines": with_a_break(10)},
    "slack pool": lambda: with_ample_pool(factory_shop(90)),
    "lists": lambda: planted_factory(60)[0],
}
ENDLESS = {"time_limit": 3600}


def with_solver(shop, **solver):
    return shop | {"solver": solver}


@pytest.mark.parametrize("name", SHOPS)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_iterations_seed_and_threads_give_the_same_schedule(name, threads):
    def run(seed):
        return solve(with_solver(SHOPS[name](), iterations=9000, threads=threads, seed=seed))

    first, again, other = run(1), run(1), run(2)

    assert first.schedule == again.schedule
    assert first.schedule.operations != other.schedule.operations
    assert 0 < first.trials[0].evaluations <= 9000


@pytest.mark.parametrize("name", SHOPS)
def test_a_cancel_keeps_the_best_so_far(name):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if len({state.objective for state in seen}) == 2:
            cancel.set()

    schedule = solve(with_solver(SHOPS[name](), **ENDLESS), progress=watch, cancel=cancel).schedule

    assert schedule.final
    assert schedule.objective == seen[-1].objective < seen[0].objective


@pytest.mark.parametrize("name", SHOPS)
@pytest.mark.parametrize("seconds", [1e-6, 0.05])
def test_any_time_limit_gives_a_feasible_schedule(name, seconds):
    request = parse_request(with_solver(SHOPS[name](), time_limit=seconds))

    assert check(request, solve(request).schedule).feasible


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("change", [dict, with_overlap, with_ample_pool])
def test_a_factory_is_searched_under_every_objective(objective, change):
    shop = change(factory_shop(150)) | {"objective": objective}
    request = parse_request(with_solver(shop, iterations=4000, threads=2))

    assert check(request, solve(request).schedule).feasible


class SetAtLook(threading.Event):
    def __init__(self, look):
        super().__init__()
        self.looks_left = look

    def is_set(self):
        self.looks_left -= 1
        return self.looks_left <= 0


@pytest.mark.parametrize("name", SHOPS)
def test_a_search_can_be_stopped_at_any_point(name):
    request = parse_request(with_solver(SHOPS[name](), iterations=600, threads=2))

    for look in range(1, 24):
        assert solve(request, cancel=SetAtLook(look)).schedule.final


class SetWithinADispatch(threading.Event):
    """Nothing else asks from another thread."""

    def __init__(self):
        super().__init__()
        self.owner = threading.current_thread()

    def is_set(self):
        if threading.current_thread() is not self.owner:
            self.set()
        return super().is_set()


def test_a_long_dispatch_is_given_up_at_a_cancel():
    cancel = SetWithinADispatch()

    result = solve(with_solver(factory_shop(13_000), iterations=10**8, threads=2), cancel=cancel)

    assert cancel.is_set()
    assert result.schedule.final
    assert "beam" not in [each.name for each in result.trials[0].methods]


@pytest.mark.parametrize("name", ["tabu", "annealing", "rules"])
def test_a_target_ends_the_search(name):
    hasty = solve(with_solver(SHOPS[name](), iterations=1)).schedule.objective

    schedule = solve(with_solver(SHOPS[name](), target=0.95 * hasty, **ENDLESS)).schedule

    assert schedule.objective <= 0.95 * hasty


def test_meeting_the_bound_ends_the_search_as_optimal():
    schedule = solve(with_solver(random_shop(60, 4), **ENDLESS)).schedule

    assert schedule.optimal
    assert schedule.objective == schedule.lower_bound


def test_a_dozen_operations_are_soon_searched_through_though_the_bound_is_not_met():
    result = solve(with_solver(just_in_time_shop(4, 3, seed=1), threads=1, **ENDLESS))

    assert not result.schedule.optimal
    assert result.trials[0].evaluations < 300_000


def test_each_improvement_is_reported_with_its_schedule():
    request = parse_request(with_solver(paper_shop(), iterations=20_000, threads=2))
    seen = []

    result = solve(request, progress=seen.append)

    objectives = [state.objective for state in seen]
    improvements = [objective for _, objective in result.trials[0].history]
    assert objectives == sorted(objectives, reverse=True)
    assert list(dict.fromkeys(objectives)) == improvements
    assert [state.fraction for state in seen] == sorted(state.fraction for state in seen)
    first = seen[0].schedule()
    assert (first.objective, first.final) == (objectives[0], False)
    assert check(request, first).feasible


def test_replications_give_the_best_of_their_trials():
    result = solve(with_solver(paper_shop(), iterations=200, replications=4, seed=7))

    assert [trial.seed for trial in result.trials] == [7, 8, 9, 10]
    assert result.schedule.objective == min(trial.objective for trial in result.trials)


@pytest.mark.parametrize("name", SHOPS)
def test_a_resumed_search_ends_no_worse(name):
    good = solve(with_solver(SHOPS[name](), iterations=9000)).schedule

    resumed = solve(with_solver(SHOPS[name](), iterations=1), resume_from=good).schedule

    assert resumed.objective <= good.objective


def test_multiplying_every_time_changes_nothing_for_the_search():
    scaled = paper_shop()
    for operation in (operation for job in scaled["jobs"] for operation in job["operations"]):
        operation["duration"] *= 1440

    small, large = (
        solve(with_solver(shop, iterations=5000)).schedule for shop in (paper_shop(), scaled)
    )

    assert [1440 * row.start for row in small.operations] == [row.start for row in large.operations]


def test_a_break_that_all_machines_share_only_adds_its_length():
    plain = solve(with_solver(paper_shop(), iterations=30_000, threads=1)).schedule
    broken = solve(with_solver(SHOPS["stand-in"](), iterations=200_000, threads=1)).schedule

    assert 934 + 100 <= broken.objective <= plain.objective + 100


def on_weekdays(jobs, **machine):
    shift = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}
    return {
        "start": "2027-01-04T08:00:00Z",
        "time_unit": "hour",
        "calendars": {"day": {"shifts": [shift]}},
        "machines": [{"id": "A", "calendar": "day", **machine}],
        "jobs": [{"id": name, "operations": [{"machine": "A", "duration": 1}]} for name in jobs],
        "solver": {"iterations": 2000},
    }


def test_shifts_are_laid_out_as_far_as_the_schedule_needs():
    # A setup of 100 working weeks lies between two hours of work.
    assert solve(on_weekdays("PQ", setups={"default": 4000})).schedule.objective == 100 * 168 + 2


@pytest.mark.parametrize("order", ["PQ", "QP"])
def test_a_changeover_that_is_meant_never_to_happen_does_not(order):
    forbidden = {"changes": [{"from": "P", "to": "Q", "duration": 999_999}]}

    assert solve(on_weekdays(order, setups=forbidden)).schedule.objective == 2


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000"}, 1),
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "400000 100000"}, 4),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({}, 8),
    ],
)
def test_threads_follow_the_containers_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    assert usable_cores(tmp_path) == cores


def test_every_public_name_can_be_imported():
    assert [getattr(shopsched, name).__name__ for name in dir(shopsched)] == shopsched.__all__


@pytest.mark.parametrize("objective", ["makespan", "total_flow_time", "earliness_tardiness"])
@pytest.mark.parametrize(
    ("jobs", "steps", "duration"), [(1, 1, 3), (1, 60, 3), (60, 1, 0), (3, 2, 0)]
)
def test_shops_that_leave_no_choice(objective, jobs, steps, duration):
    route = [{"machine": "A", "duration": duration}] * steps
    shop = {"jobs": [{"id": job, "due": 0, "operations": route} for job in range(jobs)]}

    schedule = solve(with_solver(shop | {"objective": objective}, threads=7, **ENDLESS)).schedule

    assert (schedule.objective, schedule.optimal) == (steps * duration, True)


def test_a_request_built_by_hand_is_named_and_judged():
    job = {"id": "A", "operations": [{"machine": "M", "duration": 2}]}

    [row] = solve(shopsched.Request(jobs=[job])).schedule.operations

    assert (row.operation, row.end) == ("1", 2)
    with pytest.raises(shopsched.InvalidRequest, match="/jobs/0/after"):
        solve(shopsched.Request(jobs=[job | {"after": ["B"]}]))
