"""Each rule of rescheduling, on plans that can be followed on paper."""

import pytest

from shopsched import InvalidRequest
from tests.support.replans import Plan, actual, job, named


@pytest.fixture
def line():
    """A: P1 0-10, Q1 10-20, R1 20-30. B: P2 10-20, Q2 20-30. C: S1 15-20."""
    jobs = [
        job("P", ("A", 10), ("B", 10)),
        job("Q", ("A", 10), ("B", 10)),
        job("R", ("A", 10)),
        job("S", ("C", 5)),
    ]
    return Plan.of(jobs, [0, 10, 10, 20, 20, 15])


@pytest.fixture
def changeover():
    """A: P1 0-10, a setup 10-16, Q2 16-20, a setup 20-26, R1 26-30. B: Q1 0-12."""
    jobs = [job("P", ("A", 10)), job("Q", ("B", 12), ("A", 4)), job("R", ("A", 4))]
    machines = [{"id": "A", "setups": {"default": 6}}, {"id": "B"}]
    return Plan.of(jobs, [0, 0, 16, 26], machines=machines)


def test_finished_and_running_work_stays_and_the_rest_is_free(line):
    new = line.then(now=14)

    assert {name: (pin.end, pin.remaining) for name, pin in new.pins.items()} == {
        "P1": (10, None),
        "P2": (None, 6),
        "Q1": (None, 6),
    }
    assert [machine.id for machine in new.request.machines] == ["A", "B", "C"]
    assert (new.schedule.objective, new.schedule.moved, new.warnings) == (30, [], [])


def test_a_rush_order_moves_only_what_it_must(line):
    rush = job("X", ("A", 3), due=23)

    new = line.then(now=14, add_jobs=[rush], objective={"total_tardiness": 9, "makespan": 1})

    assert new.span("X1") == (20, 23)
    assert [(move.job, move.from_start, move.start) for move in new.schedule.moved] == [
        ("R", 20, 23)
    ]


def test_running_work_pauses_over_new_downtime(line):
    new = line.then(now=14, downtime={"A": [[16, 21]]})

    assert (new.span("Q1"), new.span("Q2"), new.warned) == ((10, 25), (25, 35), ["Q1"])


def test_running_work_that_may_not_pause_does_so_with_a_warning():
    plan = Plan.of([job("P", ("A", 10, {"pausable": False}))], [0])

    new = plan.then(now=4, downtime={"A": [[4, 9]]})

    assert (new.span("P1"), new.warned) == ((0, 15), ["P1"])
    assert new.then(now=10).span("P1") == (0, 15)


def test_a_breakdown_that_is_reported_late_undoes_what_cannot_have_happened(line):
    new = line.then(now=12, downtime={"A": [[8, 13]]})

    assert (new.span("P1"), new.pins["P1"].remaining) == ((0, 15), 2)
    assert (list(new.pins), sorted(new.warned)) == (["P1"], ["P1", "P2", "Q1"])


def test_an_actual_overrides_the_plan_and_frees_what_it_contradicts(line):
    new = line.then(now=17, actuals=[actual("P1", 1, remaining=2)])

    assert new.span("P1") == (1, 19)
    assert (sorted(new.pins), sorted(new.warned)) == (["P1", "S1"], ["P2", "Q1"])


def test_work_is_not_taken_to_have_passed_the_head_of_its_queue(line):
    new = line.then(now=22, actuals=[actual("P1", 0, end=11)], keep="order")

    assert (new.span("Q1"), new.span("R1")) == ((22, 32), (32, 42))
    assert "as operation 1 of job Q was to come first" in " ".join(new.warnings)


def test_work_that_has_not_started_is_planned_anew_whatever_was_said_of_it(line):
    assert line.then(now=17, not_started=[named("S1")]).span("S1") == (17, 22)

    mistaken = line.then(now=17, actuals=[actual("S1", 15, end=16)])
    assert mistaken.then(now=18, not_started=[named("S1")]).span("S1") == (18, 23)


def test_a_new_quantity_changes_the_running_and_the_open_steps():
    steps = [{"machine": name, "unit_duration": 2} for name in "ABA"]
    plan = Plan.of([{"id": "P", "quantity": 2, "operations": steps}], [0, 4, 8])

    new = plan.then(now=5, update_jobs=[{"id": "P", "quantity": 5}])

    assert [new.span(name) for name in ("P1", "P2", "P3")] == [(0, 4), (4, 14), (14, 24)]


def test_uptime_opens_the_calendar_and_a_repair_does_not():
    plan = Plan.solved(
        [job("P", ("A", 2), release=4)],
        start="2027-03-01T06:00",
        time_unit="hour",
        calendars={"day": {"shifts": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}]}},
        machines=[{"id": "A", "calendar": "day", "downtime": [[1, 30]]}],
    )

    assert plan.then(now=9, uptime={"A": [[9, 30]]}).span("P1") == (9, 11)
    assert plan.then(now=9, uptime={"A": [[9, 30]]}, downtime={"A": [[9, 12]]}).span("P1")[0] == 12
    assert plan.then(now=9, repaired={"A": 9}, keep="order").span("P1") == (24, 26)


def test_work_can_be_interrupted_again_and_lists_its_parts(changeover):
    once = changeover.then(now=4, interrupt=[named("P1")], downtime={"A": [[4, 6]]}, keep="order")
    twice = once.then(now=8, interrupt=[named("P1", remaining=1)], keep="order")

    assert (once.span("P1"), twice.span("P1")) == ((6, 12), (8, 9))
    assert [(part.start, part.end) for part in twice.rows["P1"].parts] == [(0, 4), (6, 8)]


def test_a_booking_can_be_made_moved_and_freed(line):
    booked = line.then(now=0, pin=[actual("S1", 40)])

    assert booked.then(now=1).span("S1") == (40, 45)
    assert booked.then(now=1, pin=[actual("S1", 2)]).span("S1") == (2, 7)
    assert booked.then(now=1, unpin=[named("S1")], keep="order").span("S1") == (1, 6)


def test_the_ga_is_said_to_keep_nothing(line):
    solver = {"algorithm": "ga", "generations": 1, "population_size": 4}

    assert "`ga` does not honour `keep`" in line.then(now=1, solver=solver).warnings[0]
    assert line.then(now=1, solver=solver, keep="nothing").warnings == []


def test_an_actual_with_only_a_start_takes_its_usual_time(line):
    assert line.then(now=5, actuals=[actual("P1", 3)]).span("P1") == (3, 13)


def test_an_early_start_shows_that_the_step_before_was_over(line):
    new = line.then(now=9, actuals=[actual("P2", 8, remaining=9)])

    assert (new.span("P1"), new.span("P2"), new.warned) == ((0, 8), (8, 18), ["P1"])


def test_an_actual_may_name_the_other_machine_and_ignore_lag_and_release():
    either = {"alternatives": [{"machine": name, "duration": 5} for name in "AB"]}
    jobs = [{"id": "P", "release": 2, "operations": [either | {"lag": 4}, either]}]
    actuals = [actual("P1", 0, end=5, machine="B"), actual("P2", 6, remaining=1)]

    new = Plan.of(jobs, [2, 11]).then(now=7, actuals=actuals)

    assert [(row.machine, row.end) for row in new.rows.values()] == [("B", 5), ("A", 8)]


def test_a_report_outlives_later_reschedulings(line):
    new = line.then(now=12, actuals=[actual("P1", 0, end=12)]).then(now=13)

    untidy = new.then(now=14, actuals=[actual("R1", 11, end=13)])
    assert (untidy.span("P1"), untidy.span("R1")) == ((0, 12), (11, 13))
    assert "overlaps operation 1 of job P on A" in untidy.warnings[0]
    corrected = new.then(now=14, actuals=[actual("P1", 0, end=11), actual("R1", 11, end=13)])
    assert corrected.span("R1") == (11, 13)


def test_a_reported_start_is_never_moved_to_fit_a_later_report(line):
    new = line.then(now=5, actuals=[actual("P1", 2, remaining=20)])

    untidy = new.then(now=6, actuals=[actual("R1", 1, remaining=2)])

    assert (untidy.span("P1"), untidy.span("R1"), untidy.warned) == ((2, 25), (1, 8), ["R1"])


def test_frozen_work_stays_and_is_free_again_later(line):
    rush = {"add_jobs": [job("X", ("A", 3), due=23)], "objective": "total_tardiness"}

    frozen = line.then(now=14, freeze=7, **rush)

    assert (frozen.span("R1"), frozen.span("X1"), frozen.warnings) == ((20, 30), (30, 33), [])
    assert frozen.then(now=15).span("X1") == (20, 23)


def test_the_freeze_is_half_open(line):
    assert "R1" not in line.then(now=14, freeze=6).pins


def test_frozen_work_that_cannot_stay_is_released_with_what_follows_it(line):
    new = line.then(now=5, freeze=100, downtime={"A": [[10, 12]]})

    assert sorted(new.pins) == ["P1", "P2", "S1"]
    assert sorted(new.warned) == ["Q1", "Q2", "R1"]


def test_frozen_work_stays_with_a_miss_that_the_old_plan_had_too():
    order = job("P", ("A", 2, {"max_lag": 0, "fixed": {"start": 0, "end": 2}}), ("B", 3))
    plan = Plan.solved([order], now=2, machines=[{"id": "A"}, {"id": "B", "downtime": [[0, 7]]}])
    new = plan.then(now=3, freeze=5)
    assert [(each.rule, each.amount) for each in new.schedule.violations] == [("max_lag", 5)]
    assert (list(new.pins), new.warnings) == (["P1", "P2"], [])


def test_frozen_work_stays_though_a_later_step_has_overtaken_it_just_now():
    plan = Plan.of([job("P", ("A", 2), ("B", 3), release=5)], [5, 7])
    new = plan.then(now=1, freeze=5, actuals=[actual("P2", 1)], not_started=[named("P1")])
    assert new.pins["P1"].start == 5


def test_frozen_work_gives_way_to_new_fixed_work(line):
    new = line.then(now=5, freeze=100, add_jobs=[job("X", ("A", 1, {"fixed": {"start": 25}}))])

    assert (new.span("X1"), new.warned) == ((25, 26), ["R1"])


def test_the_users_fixed_work_stays_through_a_freeze_unless_it_cannot():
    plan = Plan.of([job("P", ("A", 10)), job("U", ("A", 5, {"fixed": {"start": 20}}))], [5, 20])

    thawed = plan.then(now=1, freeze=50).then(now=2)
    assert list(thawed.pins) == ["U1"]
    assert not thawed.pins["U1"].provisional

    pushed = plan.then(now=1, freeze=50, downtime={"A": [[6, 14]]})
    assert (list(pushed.pins), pushed.warned) == (["U1"], ["P1"])

    down = plan.then(now=1, downtime={"A": [[18, 22]]})
    assert (down.pins, down.warned) == ({}, ["U1"])


def test_a_begun_setup_counts_as_running_and_is_paid_once(changeover):
    rush = job("X", ("A", 1), family="P", due=14)

    new = changeover.then(now=13, add_jobs=[rush], objective="total_tardiness")

    assert (new.setup("Q2"), new.span("Q2"), new.span("X1")) == ((10, 6), (16, 20), (26, 27))
    assert new.then(now=15).setup("Q2") == (10, 6)


def test_a_begun_setup_pauses_over_downtime(changeover):
    new = changeover.then(now=13, downtime={"A": [[14, 19]]})

    assert (new.setup("Q2"), new.span("Q2")) == ((10, 6), (21, 25))
    assert new.then(now=17, downtime={"A": [[19, 20]]}).span("Q2") == (22, 26)


@pytest.mark.parametrize(("now", "left"), [(13, 3), (17, 0)])
def test_a_setup_is_not_paid_again_when_the_job_is_held_up(changeover, now, left):
    new = changeover.then(now=now, actuals=[actual("Q1", 0, remaining=18 - now)])

    assert (new.span("Q2"), new.rows["Q2"].setup, new.warned) == ((18, 22), 0, ["Q2"])
    assert new.request.machines[0].current_setup.remaining == left
    assert new.then(now=now + 0.5).span("Q2") == (18, 22)


def test_a_setup_has_not_begun_while_the_work_before_it_runs_on(changeover):
    new = changeover.then(now=13, actuals=[actual("P1", 0, remaining=1)])

    assert (new.request.machines[0].current_setup, new.schedule.objective) == (None, 34)


def test_a_setup_ahead_of_its_job_holds_the_steps_that_lead_to_it():
    machines = [{"id": "A", "initial_family": "x", "setups": {"default": 9}}, {"id": "B"}]
    plan = Plan.of([job("P", ("B", 2), ("A", 1))], [7, 9], machines=machines)

    new = plan.then(now=3)

    assert (new.span("P1"), new.setup("P2"), new.span("P2")) == ((7, 9), (0, 9), (9, 10))


def test_past_and_frozen_setups_stay_in_the_plan_and_its_cost(changeover):
    new = changeover.then(now=18, freeze=20)

    assert (new.setup("Q2"), new.setup("R1")) == ((10, 6), (20, 6))
    assert new.schedule.metrics == changeover.schedule.metrics


def test_a_removed_job_leaves_its_machine_free_and_set_up_for_it(changeover):
    new = changeover.then(now=18, remove_jobs=["Q"], add_jobs=[job("X", ("A", 1), family="Q")])

    assert (new.span("X1"), new.span("R1"), new.warned) == ((18, 19), (25, 29), ["Q2"])


def test_a_frozen_operation_gets_the_setup_that_a_removal_calls_for():
    jobs = [job("P", ("A", 5)), job("Q", ("A", 5), family="y"), job("R", ("A", 5), family="y")]
    plan = Plan.of(jobs, [0, 8, 13], machines=[{"id": "A", "setups": {"default": 3}}])

    new = plan.then(now=1, freeze=50, remove_jobs=["Q"])

    assert (new.setup("R1"), new.span("R1")) == ((10, 3), (13, 18))


def test_jobs_stop_waiting_for_a_removed_job_but_not_for_a_replaced_one():
    plan = Plan.of([job("P", ("A", 5)), job("Q", ("B", 5), after=["P"])], [2, 7])

    removed = plan.then(now=1, remove_jobs=["P"])
    assert removed.span("Q1") == (1, 6)
    assert removed.warnings == ["Job Q no longer waits for job P, which is removed."]

    replaced = plan.then(now=1, freeze=50, remove_jobs=["P"], add_jobs=[job("P", ("A", 9))])
    assert (replaced.span("Q1"), replaced.warned) == ((10, 15), ["Q1"])


def test_a_new_objective_drops_the_old_target():
    solver = {"iterations": 10, "target": 5}
    plan = Plan.of([job("P", ("A", 5))], [0], solver=solver)

    assert plan.then(now=0).request.solver.target == 5
    assert plan.then(now=0, objective="total_flow_time").request.solver.target is None
    assert (
        plan.then(now=0, solver={"algorithm": "ga", "generations": 1}).request.solver.generations
        == 1
    )


def test_times_may_be_dates_to_the_second():
    plan = Plan.of(
        [job("P", ("A", 1), ("A", 1))], [0, 1], start="2027-03-01T06:00Z", time_unit="hour"
    )

    new = plan.then(
        now="2027-03-01T06:20:07", downtime={"A": [["2027-03-01T06:30", "2027-03-01T06:30:01"]]}
    ).then(now="2027-03-01T07:00:02")

    assert new.rows["P2"].end_at == "2027-03-01T08:00:01+00:00"


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"now": -1}, "/now", "before the `now` of the plan"),
        ({"now": "2027-03-01"}, "/now", "needs a `start`"),
        ({"remove_jobs": ["p"]}, "/remove_jobs/0", 'did you mean "P"'),
        ({"remove_jobs": list("PQRS")}, "/remove_jobs", "no job would be left"),
        ({"add_jobs": [job("P", ("A", 1))]}, "/add_jobs/0/id", "has this job already"),
        ({"add_jobs": [job("X", ("A", 1), after=["Y"])]}, "/add_jobs/0/after/0", "Y"),
        ({"add_jobs": [job("X", ("A", None))]}, "/add_jobs/0/operations/0", "duration"),
        ({"downtime": {"a": [[1, 2]]}}, "/downtime/a", 'did you mean "A"'),
        ({"downtime": {"A": [[2, 1]]}}, "/downtime/A/0", "ends before it begins"),
        ({"actuals": [actual("Z1", 0)]}, "/actuals/0/job", "unknown job"),
        ({"actuals": [actual("P3", 0)]}, "/actuals/0/operation", "it has 1 and 2"),
        ({"actuals": [actual("P1", 0, machine="Z")]}, "/actuals/0/machine", "unknown machine"),
        ({"actuals": [actual("P1", 6)]}, "/actuals/0/start", "after `now`"),
        ({"actuals": [actual("P1", 3, end=2)]}, "/actuals/0/end", "ends before it starts"),
        ({"actuals": [actual("P1", 0, end=2, remaining=1)]}, "/actuals/0/remaining", "not both"),
        ({"actuals": [actual("P1", 0)] * 2}, "/actuals/1", "/actuals/0"),
        ({"update_jobs": [{"id": "p", "due": 3}]}, "/update_jobs/0/id", 'did you mean "P"'),
        ({"update_jobs": [{"id": "P", "due": "soon"}]}, "/update_jobs/0/due", "date"),
        ({"uptime": {"a": [[1, 2]]}}, "/uptime/a", 'did you mean "A"'),
        ({"interrupt": [named("R1")]}, "/interrupt/0", "has not begun"),
        ({"not_started": [named("P1")], "actuals": [actual("P1", 0)]}, "/not_started/0", "too"),
        ({"pin": [actual("R1", 4)]}, "/pin/0/start", "before `now`"),
        ({"pin": [actual("R1", 8)]}, "/pin/0/start", "A is taken then"),
        ({"pin": [actual("R1", 40, machine="B")]}, "/pin/0/machine", "runs only on A"),
        ({"pin": [actual("P1", 40)]}, "/pin/0", "has begun"),
        ({"unpin": [named("R1")]}, "/unpin/0", "not booked"),
        ({"objective": "total_tardiness"}, "/objective", "due"),
        ({"solver": {"elites": 3}}, "/solver/elites", "ga"),
    ],
)
def test_bad_changes_are_refused_by_place(line, changes, pointer, words):
    with pytest.raises(InvalidRequest) as refusal:
        line.then(**{"now": 5} | changes)

    [fault] = refusal.value.faults
    assert fault.pointer.startswith(pointer)
    assert words in fault.detail


@pytest.mark.parametrize(
    "changes",
    [
        {"downtime": {"A": [[2, 2e9]]}},
        {"actuals": [actual("P1", 0, remaining=2e9)]},
        {"actuals": [actual("P1", -2e8)]},
    ],
)
def test_changes_cannot_make_shifts_be_laid_out_without_end(changes):
    plan = Plan.of(
        [job("P", ("A", 5))],
        [0],
        start="2027-03-01T06:00",
        calendars={"day": {"shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}},
        machines=[{"id": "A", "calendar": "day"}],
    )

    with pytest.raises(InvalidRequest, match="limit with calendars"):
        plan.then(now=1, **changes)


def test_a_breakdown_that_comes_with_its_repair_holds_work_up_only_until_then():
    plan = Plan.solved([job("P", ("A", 10))])

    new = plan.then(now=9, downtime={"A": [[5, 100], [200, 300]]}, repaired={"A": 8})

    assert (new.span("P1"), new.warnings) == ((0, 13), [])
    assert new.request.machines[0].downtime == [(5, 8), (200, 300)]


@pytest.mark.parametrize("begins", [8, 20])
def test_a_repair_leaves_new_downtime_that_begins_with_it_or_later(begins):
    plan = Plan.solved([job("P", ("A", 1))], machines=[{"id": "A", "downtime": [[5, 100]]}])

    new = plan.then(now=9, downtime={"A": [[begins, 30]]}, repaired={"A": 8})

    assert new.request.machines[0].downtime == [(5, 8), (begins, 30)]


def test_an_actual_that_ends_in_the_future_stands_with_a_warning():
    plan = Plan.solved([job("P", ("A", 10))])

    new = plan.then(now=5, actuals=[actual("P1", 0, end=12)])

    assert (new.span("P1"), new.warned) == ((0, 12), ["P1"])
    assert "after `now`" in new.warnings[0]
    assert plan.then(now=12, actuals=[actual("P1", 0, end=12)]).warnings == []


@pytest.mark.parametrize("capacity", [1, 2])
@pytest.mark.parametrize("gone", [["G"], ["B", "G"]])
def test_a_setup_still_changes_from_the_family_of_a_removed_job(gone, capacity):
    setups = {"default": 10, "changes": [{"from": "B", "to": "W", "forbidden": True}]}
    booth = {"id": "A", "initial_family": "B", "setups": setups, "capacity": capacity}
    jobs = [
        job(name, ("A", 20, {"fixed": {"start": start, "station": 1}}))
        for name, start in (("B", 0), ("G", 30), ("W", 60))
    ]
    plan = Plan.solved(jobs, machines=[booth]).then(now=55, remove_jobs=gone)

    for each in (plan, plan.then(now=57), plan.then(now=57).then(now=65)):
        assert each.schedule.feasible
        assert (each.setup("W1"), each.span("W1")) == ((50, 10), (60, 80))
