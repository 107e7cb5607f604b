"""A new `shop`, or a new route, with the plan kept."""

import pytest

from benchmarks.factories import factory_shop, with_staff
from shopsched import InvalidRequest, parse_request
from shopsched.solver_ext.replanning import replan
from shopsched.solver_ext.validation.parsing import request_document
from tests.support.replans import SOLVER, Plan, actual, job, named

P, Q = job("P", ("A", 10), ("B", 10)), job("Q", ("A", 10))


@pytest.fixture(scope="module")
def plan():
    return Plan.of([P, Q], [0, 10, 10])


def with_step(order, at, **fields):
    steps = list(order["operations"])
    steps[at] = steps[at] | fields
    return order | {"operations": steps}


def restated(plan, now, *jobs, shop=(), **changes):
    return plan.then(
        shop={"now": now, "jobs": list(jobs)} | dict(shop), **{"keep": "order"} | changes
    )


def sync(plan, **shop):
    return replan(plan.request, plan.schedule, {"shop": shop}).sync.model_dump()


def test_the_sync_lists_what_the_statement_changed_and_not_what_the_floor_did(plan):
    later = plan.then(now=5, actuals=[actual("P1", 0)], interrupt=[named("P1")], freeze=60)
    same = {"added": [], "changed": [], "closed": []}

    assert sync(later, now=6, jobs=[Q, P]) == same
    assert sync(later, now=6, jobs=[P | {"due": 5}, job("R", ("C", 1))]) == {
        "added": ["R"],
        "changed": ["P"],
        "closed": ["Q"],
    }


def test_the_old_plan_is_converted_to_a_new_start_and_unit():
    jobs = [
        job("P", ("A", 120), due="2027-03-02"),
        job("Q", ("A", 60), due=600),
        job("R", ("A", 60)),
    ]
    zone = {"start": "2027-03-01T06:00", "timezone": "Europe/Berlin"}
    plan = Plan.of(jobs, [0, 180, 120], **zone, objective="total_tardiness", name="Week")
    plan = plan.then(now=30, actuals=[actual("P1", 0)], downtime={"A": [[150, 210]]}, keep="order")
    hours = [job("P", ("A", 2), due="2027-03-02"), job("Q", ("A", 1), due=9), job("R", ("A", 1))]
    shop = {"start": "2027-03-01T07:00", "time_unit": "hour", "jobs": hours}

    new = plan.then(shop=shop, keep="order")

    assert [new.span(name) for name in ("P1", "R1", "Q1")] == [(-1, 1), (1, 3), (3, 4)]
    assert new.rows["Q1"].start_at == "2027-03-01T10:00:00+01:00"
    assert (new.request.name, new.request.objective) == ("Week", "total_tardiness")
    assert new.request.solver.iterations == SOLVER["iterations"]
    assert sync(plan, **shop)["changed"] == []


def test_of_two_accounts_the_further_counts():
    order = {"id": "P", "quantity": 10, "operations": [{"machine": "A", "unit_duration": 2}]}
    plan = Plan.of([order, Q], [0, 20])
    counted = plan.then(now=10, actuals=[actual("P1", 0, good=7)])
    started = plan.then(now=1, actuals=[actual("P1", 0)])

    assert restated(counted, 12, with_step(order, 0, done=3), Q).span("P1") == (0, 16)
    assert restated(counted, 12, with_step(order, 0, done=9), Q).span("P1") == (0, 14)
    assert restated(started, 12, with_step(order, 0, done=2), Q).span("P1") == (0, 28)
    for done in (True, 10):
        over = restated(counted, 12, with_step(order, 0, done=done), Q)
        assert (list(over.rows), over.span("Q1")) == (["Q1"], (12, 22))
        assert list(restated(over, 13, order, Q).rows) == ["Q1"]
    finished = plan.then(now=15, actuals=[actual("P1", 0, end=15)])
    assert restated(finished, 16, with_step(order, 0, done=3), Q).span("P1") == (0, 15)


def test_a_step_that_has_made_pieces_is_not_set_up_for_again():
    machines = [{"id": "A", "setups": {"default": 30}, "initial_family": "X"}]
    order = {"id": "P", "quantity": 10, "operations": [{"machine": "A", "unit_duration": 2}]}
    plan = Plan.of([order], [30], machines=machines)

    for now in (40, 41):
        plan = restated(plan, now, with_step(order, 0, done=5), shop={"machines": machines})
        assert plan.span("P1") == (now, now + 10)


def test_a_floor_that_keeps_to_the_plan_and_an_export_that_agrees_delay_nothing():
    shop = parse_request(with_staff(factory_shop(150)) | {"solver": {"iterations": 300}})
    plan, export = Plan(shop), request_document(shop)
    ends = {each.id: each.completion for each in plan.schedule.jobs}

    for now in (200, 700, 1500):
        rows = [row for row in plan.schedule.operations if row.start < now]
        actuals = [
            {"job": row.job, "operation": row.operation, "start": row.start}
            | ({"end": row.end} if row.end <= now else {})
            for row in rows
        ]
        plan = plan.then(now=now, shop=export, actuals=actuals, keep="order")
        assert [each.id for each in plan.schedule.jobs if each.completion > ends[each.id]] == []
        assert (plan.disturbed, plan.warnings) == ((0, 0), [])


def test_interrupted_work_keeps_its_rest(plan):
    stopped = plan.then(now=6, interrupt=[named("P1")], keep="order")

    new = restated(restated(stopped, 7, P, Q), 8, P, Q)

    assert (new.span("P1"), new.rows["P1"].parts[0].end) == ((8, 12), 6)


@pytest.mark.parametrize("waiting", [{}, {"after": ["C"]}])
def test_the_lag_of_a_closed_job_runs_on_through_later_statements(waiting):
    plan = Plan.of([job("C", ("A", 10, {"lag": 100})), job("P", ("B", 5), after=["C"])], [0, 110])

    for now in (20, 40):
        plan = restated(plan, now, job("P", ("B", 5), **waiting))
        assert plan.span("P1") == (110, 115)


def test_the_lag_of_a_step_that_is_now_done_runs_on():
    order = job("P", ("A", 10, {"lag": 100}), ("B", 5))
    plan = Plan.of([order], [0, 110]).then(now=9, actuals=[actual("P1", 0, end=8)])

    assert restated(plan, 20, with_step(order, 0, done=True)).span("P2") == (108, 113)


def test_earlier_changes_stay_and_what_the_last_statement_said_goes():
    machines = [{"id": "A", "downtime": [[0, 50], [300, 400]]}, {"id": "B"}]
    plan = Plan.solved([P, with_step(Q, 0, fixed={"start": 100})], machines=machines)
    news = {"downtime": {"B": [[0, 90]]}, "repaired": {"A": 20}, "uptime": {"B": [[500, 600]]}}
    plan = plan.then(now=1, pin=[named("P2", start=200)], **news)
    machines[0]["downtime"].pop()

    for now in (2, 3):
        plan = restated(plan, now, P, Q, shop={"machines": machines})
        a, b = plan.request.machines
        assert (a.downtime, b.downtime, b.overtime) == ([(0, 20)], [(0, 90)], [(500, 600)])
        assert {name: pin.start for name, pin in plan.pins.items()} == {"P2": 200}


def test_a_statements_booking_counts_when_it_is_new_and_never_refuses_it(plan):
    booked = with_step(Q, 0, fixed={"start": 50})
    first = restated(plan, 0, P, booked)
    assert first.span("Q1") == (50, 60)
    assert "Q1" not in restated(first.then(now=0, unpin=[named("Q1")]), 0, P, booked).pins

    clash = restated(plan, 2, P, with_step(Q, 0, fixed={"start": 5}), actuals=[actual("P1", 0)])
    assert (clash.span("Q1"), clash.warned) == ((10, 20), ["Q1"])


def test_work_leaves_a_machine_and_a_person_that_have_left_the_shop():
    people = [{"id": name, "kind": "worker", "skills": ["s"]} for name in ("Ann", "Bob")]
    order = job("P", ("A", 10, {"uses": ["Ann"]}), ("A", 10, {"uses": ["s"]}))
    plan = Plan.solved([order], resources=people).then(now=4, actuals=[actual("P1", 0)], freeze=99)
    moved = job("P", ("B", 10, {"uses": ["Bob"]}), ("B", 10, {"uses": ["Bob"]}))

    new = restated(plan, 4, moved, shop={"resources": people[1:]}, freeze=99)

    assert (new.span("P1"), new.rows["P1"].machine, new.crew("P2")) == ((4, 10), "B", ["Bob"])
    assert "has left the shop" in new.warnings[0]
    last = restated(new, 5, job("R", ("B", 1)))
    assert ([each.id for each in last.request.machines], last.request.resources) == (["B"], [])


def test_new_working_time_holds_up_running_and_frozen_work(plan):
    machines = [{"id": "A", "downtime": [[6, 16]]}, {"id": "B"}]

    new = restated(plan, 5, P, Q, shop={"machines": machines}, actuals=[actual("P1", 0)], freeze=30)

    assert [new.span(name) for name in ("P1", "P2", "Q1")] == [(0, 20), (20, 30), (20, 30)]


def test_the_floor_may_report_on_a_job_that_the_same_statement_adds(plan):
    new = restated(plan, 5, job("R", ("C", 3), ("D", 3), ("E", 3)), actuals=[actual("R2", 4)])

    assert [new.span(name) for name in ("R1", "R2", "R3")] == [(4, 4), (4, 7), (7, 10)]


def test_a_step_put_before_finished_work_is_still_made_and_waited_for():
    steps = [{"id": name, "machine": name.upper(), "duration": 10} for name in "abc"]
    plan = Plan.solved([{"id": "P", "operations": steps[1:]}])

    new = plan.then(
        now=12, update_jobs=[{"id": "P", "operations": [*steps, steps[1] | {"id": "d"}]}]
    )

    assert [new.span(f"P{name}") for name in "abcd"] == [(12, 22), (0, 10), (10, 20), (22, 32)]


def test_running_work_goes_on_though_a_step_was_put_before_it():
    steps = [{"id": name, "machine": "A", "duration": 10} for name in "ab"]
    plan = Plan.solved([{"id": "P", "operations": steps[1:]}])

    new = plan.then(now=2, update_jobs=[{"id": "P", "operations": steps}]).then(now=3)

    assert (new.span("Pb"), new.span("Pa"), new.warnings) == ((0, 10), (10, 20), [])


def test_metadata_survives_replans():
    order = with_step(P, 0, metadata={"end": "x"}) | {"metadata": {"po": 1}}
    machines = [{"id": "A", "metadata": {"hall": 2}}, {"id": "B"}]
    plan = Plan.solved([order], machines=machines, metadata={"site": "S"})

    new = plan.then(now=5, interrupt=[named("P1")], downtime={"A": [[5, 9]]})

    assert (new.rows["P1"].metadata, new.schedule.jobs[0].metadata) == ({"end": "x"}, {"po": 1})
    assert new.request.machines[0].metadata == {"hall": 2}
    assert restated(new, 600, P, shop={"time_unit": "second"}).request.metadata == {"site": "S"}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({}, "/now", "missing"),
        ({"shop": {"jobs": [P]}}, "/now", "the shop's `now` or `start`"),
        ({"shop": {"now": 9, "jobs": [P, P]}}, "/shop/jobs/1/id", "the same id"),
        ({"shop": {"now": 9, "jobs": [{"id": "P"}]}}, "/shop/jobs/0/operations", "missing"),
        ({"now": 9, "progress": "told"}, "/progress", "planned, reported"),
        (
            {
                "now": 9,
                "update_jobs": [{"id": "P", "operations": [{"machine": "Z", "duration": 1}]}],
            },
            "/update_jobs/0/operations/0/machine",
            "not among `machines`",
        ),
        (
            {"shop": {"now": 9, "jobs": [P]}, "pin": [named("Q1", start=50)]},
            "/pin/0",
            "has left the shop",
        ),
    ],
)
def test_nonsense_is_refused_at_its_place(plan, changes, pointer, words):
    later = plan.then(now=5)

    with pytest.raises(InvalidRequest) as refusal:
        replan(later.request, later.schedule, changes)

    [fault] = refusal.value.faults
    assert (fault.pointer, words in fault.detail) == (pointer, True)
