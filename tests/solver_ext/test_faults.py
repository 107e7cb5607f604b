"""Requests on which the solver once crashed, hung or planned badly, and their kin."""

import json
from pathlib import Path

import pytest

import shopsched
from shopsched.solver_ext import trial_run
from shopsched.solver_ext.checker import BrokenScheduleError
from shopsched.solver_ext.old_times import with_old_times_booked
from shopsched.solver_ext.plan.evaluator import Evaluator
from shopsched.solver_ext.schema.request import PlannedRow
from tests.compiled_shops import CompiledShop, random_plan
from tests.small_shops import job, on, shop, step, worker

CASES = Path(__file__).parents[1] / "cases" / "faults"
SOLVER = {"iterations": 3000, "threads": 1}


def case(name):
    return json.loads((CASES / f"{name}.json").read_text("utf-8"))


def solved(request):
    return shopsched.solve(request | {"solver": SOLVER}).schedule


def test_work_that_waits_for_a_tool_does_not_start_while_its_machine_is_down():
    assert solved(case("starts-while-stopped")).objective == 550


def test_a_search_that_overspends_its_iterations_still_ends():
    request = case("endless-replan")

    [trial] = shopsched.solve(request).trials

    assert trial.evaluations < 2 * request["solver"]["iterations"]


def cheat_after_searching(monkeypatch, honestly):
    def search(shop, view, settings, threads, trial):
        honest = trial if honestly else trial_run.Trial(iterations=10)
        run_hybrid(shop, view, settings, threads, honest)
        start = 0 * honest.best.start
        trial.offer(0, honest.best._replace(start=start, end=honest.best.end - honest.best.start))

    run_hybrid = trial_run.run_hybrid
    monkeypatch.setattr(trial_run, "run_hybrid", search)


def test_a_plan_that_fails_the_checker_gives_way_to_the_best_that_passes(monkeypatch, caplog):
    cheat_after_searching(monkeypatch, honestly=True)

    schedule = solved(shop(step("A", 2), step("A", 3), objective="total_flow_time"))

    assert schedule.objective == 7
    [record] = caplog.records
    assert record.levelname == "ERROR"
    assert "holds machine A" in str(record.exc_info[1])


def test_where_no_plan_passes_the_checker_none_is_given(monkeypatch):
    cheat_after_searching(monkeypatch, honestly=False)

    with pytest.raises(BrokenScheduleError):
        solved(shop(step("A", 2), step("A", 3)))


@pytest.mark.parametrize("keep", ["order", "most"])
@pytest.mark.parametrize("name", ["harmless-news-setters", "harmless-news-earliness"])
def test_a_job_that_comes_after_all_work_does_no_harm(name, keep):
    request, plan = case(name)["request"], case(name)["plan"]
    last = max(row["end"] for row in plan["operations"])
    steps = [{"machine": request["machines"][0]["id"], "duration": 1}]
    news = {"now": 0, "keep": keep, "solver": SOLVER}
    tiny = {"id": "Tiny", "release": last + 1, "operations": steps}

    replan, _ = shopsched.reschedule(request, plan, news | {"add_jobs": [tiny]})
    schedule = shopsched.solve(replan).schedule

    ends = {each["id"]: each["completion"] for each in plan["jobs"]}
    later = [each.id for each in schedule.jobs[:-1] if each.completion > ends[each.id]]
    assert keep == "most" or later == []
    rows = schedule.document()["operations"][:-1]
    assert shopsched.check(request, {"operations": rows}).objective <= plan["objective"]


def test_a_deadline_is_met_by_joining_a_booked_load():
    schedule = solved(case("missed-deadline"))

    assert schedule.feasible
    assert [row.start for row in schedule.operations] == [187.7, 0, 187.7]


def oven_with_a_booking(*others, **fields):
    booking = job(step("A", 4, size=2, fixed={"start": 3}), family="bread")
    loaves = [job(step("A", 4, size=size), family="bread", release=1) for size in others]
    machines = on(batch_size=5, uses=["bake"], cost_rate=1)
    people = [worker("Ann", "bake"), worker("Bob", "bake")]
    return shop(booking, *loaves, machines=machines, resources=people, **fields)


def test_a_booked_load_takes_what_it_has_room_for_and_keeps_its_people():
    schedule = solved(oven_with_a_booking(2, 3, 2, objective="total_flow_time"))

    booked, *rest = schedule.operations
    assert sorted(row.start for row in rest) == [3, 7, 7]
    [guest] = [row for row in rest if row.start == 3]
    assert (guest.load, guest.resources) == (booked.load, booked.resources)
    assert schedule.lower_bound <= schedule.objective


def test_work_waits_for_a_booked_load_where_that_saves_one():
    request = oven_with_a_booking(3, objective="total_cost")
    request["jobs"][0]["operations"][0]["fixed"]["start"] = 30

    schedule = solved(request)

    assert [row.start for row in schedule.operations] == [30, 30]
    assert schedule.lower_bound == schedule.objective == 4


def ann_or_any_welder(fixed, **named):
    ways = [step(uses=["Ann"], cost=5) | named, step(uses=["weld"], cost=1)]
    return shop({"alternatives": ways, "fixed": fixed}, resources=[worker("Ann", "weld")])


def test_of_two_options_that_give_the_same_row_the_cheaper_is_paid():
    assert solved(ann_or_any_welder(None)).metrics["total_cost"] == 1


def test_a_fact_is_paid_by_the_first_option_that_its_crew_meets():
    fact = {"machine": "A", "start": 0, "end": 2, "resources": [{"id": "Ann", "amount": 1}]}

    assert solved(ann_or_any_welder(fact, duration=7)).metrics["total_cost"] == 5


@pytest.mark.parametrize("objective", ["makespan", "total_flow_time"])
def test_an_operation_may_change_to_another_option_on_its_own_machine(objective):
    def ways(number):
        machine, time = "ABC"[number % 3], 2 + number % 7
        return [step(machine, time), step(machine, time + 1, uses=["Pool"]), step("D", time + 5)]

    routes = [[{"alternatives": ways(n * (at + 1) + at)} for at in range(4)] for n in range(20)]
    request = {
        "objective": objective,
        "resources": [worker("Pool", capacity=9)],
        "jobs": [job(*route, id=number) for number, route in enumerate(routes)],
    }

    assert solved(request).feasible


def test_a_row_that_spans_a_night_is_known_by_its_working_time():
    ways = [step("A", 10, uses=["Ann"]), step("A", 12, uses=["weld"])]
    request = shop(
        {"alternatives": ways}, machines=on(calendar="early"), resources=[worker("Ann", "weld")]
    )
    rows = solved(request).document()["operations"]

    kept = solved(request | {"initial_schedule": rows, "keep": "order"})

    assert kept.operations[0].end == rows[0]["end"] == 26


def test_the_first_of_a_crew_makes_way_where_the_rest_never_work_with_them():
    people = [
        worker("Ann", "weld", calendar="early"),
        worker("Bob", "weld", calendar="late"),
        worker("Cy", "fit", calendar="late"),
        worker("Di", "fit", calendar="late"),
    ]
    case = CompiledShop(shop(step(uses=["weld", "fit"]), resources=people))

    timed = Evaluator(case.shop, case.view).placement(random_plan(case, 0))

    [row] = case.checked_schedule(timed).operations
    assert (row.start, [each.id for each in row.resources]) == (8, ["Bob", "Cy"])


@pytest.mark.parametrize("objective", ["total_cost", "total_flow_time"])
def test_a_cheap_machine_gets_only_the_work_that_it_can_finish_before_it_retires(objective):
    ways = {"alternatives": [step("A", 4, cost=1), step("B", 4, cost=5)]}
    machines = on(calendar="early", downtime=[[7, "9999-12-31"]])

    schedule = solved(shop(ways, ways, ways, machines=machines, objective=objective))

    assert sorted(row.machine for row in schedule.operations) == ["A", "B", "B"]
    assert schedule.feasible


def test_under_earliness_a_job_follows_its_new_date_though_its_old_times_hold():
    request = shop(job(step(), due=10), job(step(), due=20), objective="earliness_tardiness")
    news = {"now": 0, "keep": "order", "solver": SOLVER, "update_jobs": [{"id": "Q", "due": 30}]}

    replan, _ = shopsched.reschedule(request, solved(request), news)

    assert [each.completion for each in shopsched.solve(replan).schedule.jobs] == [10, 30]


def test_a_plan_whose_crew_meets_only_in_overtime_is_taken_up():
    people = [
        worker("Ann", "weld", calendar="early"),
        worker("Bob", "weld", calendar="late"),
        worker("Cy", calendar="late", overtime=[[0, 4]]),
    ]
    case = CompiledShop(shop(step(uses=["weld", "Cy"]), resources=people))
    crew = [{"id": "Ann"}, {"id": "Cy"}]

    def placed(start):
        row = {"job": "P", "operation": "1", "machine": "A", "start": start, "resources": crew}
        return case.compiled.placement([PlannedRow.model_validate(row)])

    assert case.checked_schedule(placed(2)).operations[0].end == 4
    assert placed(4) is None


def test_a_booked_load_answers_for_a_forbidden_changeover_whoever_joins_it():
    bans = [{"from": "fish", "to": "bread", "forbidden": True}]
    oven = on(batch_size=5, initial_family="fish", setups={"changes": bans})
    guest = job(step("A", 4, size=2), family="bread")
    booking = job(step("A", 4, size=2, fixed={"start": 0}), family="bread")
    request = shop(guest, booking, machines=oven)

    schedule = solved(request)

    assert [row.start for row in schedule.operations] == [0, 0]
    for misses in schedule.violations, shopsched.check(request, schedule).violations:
        assert [each.job for each in misses] == [schedule.operations[1].job]


@pytest.mark.parametrize(("named", "painter"), [(None, "Early"), (["Helper", "Late"], None)])
def test_work_that_is_reported_on_a_machine_whose_crew_is_off_shift_is_replanned(named, painter):
    def calendar(begin, end):
        return {"shifts": [{"days": ["mon", "tue"], "from": begin, "to": end}]}

    people = [
        worker("Late", "paint") | {"calendar": "late"},
        worker("Early", "paint") | {"calendar": "early"},
        worker("Helper") | {"calendar": "early"},
    ]
    ways = [{"machine": "A", "duration": 600}, {"machine": "B", "duration": 900}]
    request = shop(
        job({"alternatives": ways}),
        job(step("B", 30), release=2000),
        machines=[{"id": "A"}, {"id": "B", "uses": ["Helper", "paint"]}],
        resources=people,
        start="2027-03-01T06:00",
        calendars={"early": calendar("06:00", "14:00"), "late": calendar("14:00", "22:00")},
    )
    plan = solved(request)
    report = {"start": 500, "remaining": 60, "machine": "B", "resources": named}
    report |= {"job": plan.operations[0].job, "operation": "1"}

    replanned = shopsched.reschedule(request, plan, {"now": 500, "actuals": [report]})[0]

    row = shopsched.solve(replanned).schedule.operations[0]
    assert row.end < 2000
    assert painter is None or painter in [each.id for each in row.resources]


def test_a_step_that_a_report_implied_stays_done_in_a_replan_at_the_same_time():
    request = shop(job(step("A", 30), step("B", 10)))
    plan = solved(request)
    report = {"job": plan.operations[0].job, "operation": "2", "start": 0, "end": 0}
    changes = {"now": 0, "progress": "reported", "actuals": [report]}
    request = shopsched.reschedule(request, plan, changes)[0]

    again = shopsched.reschedule(request, shopsched.solve(request).schedule, {"now": 0})[0]

    assert [row.end for row in shopsched.solve(again).schedule.operations] == [0, 0]


def test_a_job_with_a_step_that_is_done_is_no_new_job_among_the_old_times():
    old = job(step("A", 5, done=True), step("B", 10)) | {"id": "Old"}
    rows = [{"job": "Old", "operation": "2", "machine": "B", "start": 7}]
    request = {"jobs": [old, job(step("B", 1)) | {"id": "New"}], "initial_schedule": rows}

    booked = with_old_times_booked(shopsched.parse_request(request))

    assert booked.jobs[0].operations[-1].fixed.start == 7


def test_a_crew_that_meets_soon_is_found_before_one_that_meets_once_in_months():
    """To follow each such crew to the horizon made a first plan take minutes."""
    once = {"calendar": "late", "overtime": [[24 * 70, 24 * 70 + 4]]}
    people = [worker("Ann", "fit", calendar="early"), worker("Bob", "fit", calendar="late")]
    people += [worker(name, "weld", capacity=2, **once) for name in ("Cy", "Di", "Ed")]
    document = shop(step(uses=["fit", "weld"]), step("B", release=24 * 200), resources=people)

    row = shopsched.solve(document | {"solver": {"iterations": 1}}).schedule.operations[0]

    assert (row.start, row.resources[0].id) == (8, "Bob")


def test_a_booking_s_setup_takes_no_setter_where_other_bookings_leave_him_no_time():
    machines = [
        {"id": name, "initial_family": "old", "setups": {"default": time, "uses": ["Crane"]}}
        for name, time in (("A", 6), ("B", 2))
    ]
    jobs = [
        job(step("A", 1, fixed={"start": 10}), id="Booked", family="new"),
        job(step("C", 5, uses=["Crane"], fixed={"start": 5}), id="Lift"),
        job(step("B", 20), id="Free", family="new"),
    ]
    machines.append({"id": "C"})

    schedule = solved({"machines": machines, "resources": [{"id": "Crane"}], "jobs": jobs})

    assert schedule.objective == 22
