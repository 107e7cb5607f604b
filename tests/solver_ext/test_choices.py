"""Routes, jobs that may be left out, and steps that share a machine, on shops that fit on paper."""

import json
import random
import threading
from itertools import permutations, product

import pytest

from benchmarks import choices
from benchmarks.factories import factory_shop
from shopsched import InvalidRequest, check, parse_request, solve
from shopsched.services.formats.writing import schedule_csv
from shopsched.solver_ext.validation.parsing import request_document
from tests.rich_shops import rich_shop, with_choices, with_material
from tests.support.manual import block_with
from tests.true_optimum import standing


def step(machine="A", duration=2, **fields):
    return {"machine": machine, "duration": duration} | fields


def either(**durations):
    return {"alternatives": [step(*each) for each in durations.items()]}


def job(name, *steps, **fields):
    return {"id": name, "operations": list(steps)} | fields


def routed(name, routes, **fields):
    return {
        "id": name,
        "routes": [{"id": id, "operations": s} for id, s in routes.items()],
    } | fields


def solved(*jobs, iterations=3000, **fields):
    request = {"jobs": list(jobs), "solver": {"iterations": iterations, "threads": 1}} | fields
    schedule = solve(request).schedule
    assert standing(check(request, schedule.document())) == standing(schedule)
    return schedule


def routes_of(schedule):
    return {row.job: row.route for row in schedule.operations}


TWO_WAYS = {"cell": [step("Cell", 6)], "old": [step("Lathe", 4), step("Mill", 5)]}


def test_the_example_of_the_manual_is_decided_as_it_says():
    request = parse_request(json.loads(block_with("skip_cost", "rules.md", "json")))

    schedule = solve(request).schedule

    assert (schedule.objective, schedule.optimal, schedule.feasible) == (5, True, True)
    assert [(row.operation, row.machine, row.route) for row in schedule.operations] == [
        ("old.1", "Lathe", "old"),
        ("old.2", "Mill", "old"),
        ("load", "Cell", None),
        ("2", "Cell", None),
    ]
    assert (schedule.metrics["total_cost"], schedule.skipped_jobs) == (2, {"Forecast"})
    assert [each.id for each in schedule.jobs] == ["Shaft", "Flange"]
    assert parse_request(request_document(request)) == request
    assert schedule_csv(request, schedule).decode().splitlines()[1].endswith(",old")


@pytest.mark.parametrize(
    ("jobs", "pointer", "words"),
    [
        ([{"id": "P"}], "/0/operations", "operations is missing"),
        ([routed("P", TWO_WAYS, operations=[step()])], "/0/routes", "not both"),
        ([routed("P", {})], "/0/routes", "must not be empty"),
        ([routed("P", {"a": [step(duration=-1)]})], "/0/routes/0/operations/0/duration", "route a"),
        (
            [routed("P", {"a": [step(id="x")], "b": [step(id="x")]})],
            "/0/routes/1/operations/0/id",
            "route a has a step with the same id",
        ),
        (
            [routed("P", {"a": [step()], "b": [step(follows=["a.1"])]})],
            "/0/routes/1/operations/0/follows/0",
            "no step",
        ),
        ([routed("P", {"a": [step(done=1)], "b": [step(done=1)]})], "/0/routes/1", "only one"),
        (
            [routed("P", {"a": [step()], "b": [step(after=["P"])]})],
            "/0/routes/1/operations/0/after",
            "waits for itself",
        ),
        (
            [job("P", step(), skip_cost=1), job("Q", step(after=["P"]))],
            "/1/skip_cost",
            "comes after P",
        ),
        ([job("P", step(), skip_cost=-1)], "/0/skip_cost", "at least 0"),
        ([job("P", step(same_machine_as=2), step())], "/0/operations/0/same_machine_as", "earlier"),
        ([job("P", step(), step(same_machine_as=7))], "/0/operations/1/same_machine_as", "no step"),
        (
            [
                job(
                    "P",
                    either(A=1, B=1) | {"fixed": {"start": 0, "machine": "A"}},
                    either(A=1, B=1)
                    | {"fixed": {"start": 5, "machine": "B"}, "same_machine_as": 1},
                )
            ],
            "/0/operations/1/fixed/machine",
            "runs with operation 1 of job P, on A",
        ),
    ],
)
def test_a_senseless_choice_is_refused_in_its_place(jobs, pointer, words):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"jobs": jobs})

    [fault] = refusal.value.faults
    assert fault.pointer == f"/jobs{pointer}"
    assert words in fault.detail


def test_ga_refuses_each_of_them():
    jobs = [routed("P", TWO_WAYS), job("Q", step(), step(same_machine_as=1), skip_cost=1)]
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"jobs": jobs, "solver": {"algorithm": "ga"}})

    fields = {fault.pointer.rpartition("/")[2] for fault in refusal.value.faults}
    assert fields == {"routes", "skip_cost", "same_machine_as"}


def test_a_job_that_has_begun_keeps_its_route_and_is_made():
    begun = TWO_WAYS | {"old": [step("Lathe", 4, done=True), step("Mill", 50)]}

    schedule = solved(job("C", step(), skip_cost=0), routed("P", begun, skip_cost=0, after=["C"]))

    assert (routes_of(schedule), schedule.skipped) == ({"C": None, "P": "old"}, [])


def test_a_route_that_can_never_be_finished_is_passed_over():
    machines = [{"id": "Cell", "downtime": [[3, 10**9]]}, {"id": "Lathe"}, {"id": "Mill"}]
    schedule = solved(routed("P", TWO_WAYS), machines=machines, objective="total_cost")

    assert routes_of(schedule) == {"P": "old"}


def test_of_equal_plans_the_first_route_wins_and_the_job_is_made():
    schedule = solved(routed("P", TWO_WAYS, due=99, skip_cost=0), objective="total_tardiness")

    assert (routes_of(schedule), schedule.optimal) == ({"P": "cell"}, True)


def test_so_it_is_among_many_decisions():
    jobs = [job(f"S{n}", step(), due=8, skip_cost=0) for n in range(6)]
    jobs += [routed(f"R{n}", TWO_WAYS, due=18) for n in range(4)]

    schedule = solved(*jobs, objective="total_tardiness", iterations=20_000)

    assert (schedule.objective, len(schedule.skipped)) == (0, 2)
    assert list(routes_of(schedule).values()).count("old") == 1


@pytest.mark.parametrize("objective", ["makespan", "total_flow_time", {"makespan": 2}])
def test_a_plan_may_leave_out_all_work(objective):
    jobs = job("P", step(), skip_cost=0.5), job("Q", step(), skip_cost=1, after=["P"])

    schedule = solved(*jobs, objective=objective, now=10)

    assert (schedule.objective, schedule.optimal, schedule.operations) == (1.5, True, [])
    assert "comes after P" in schedule.skipped[1].reason


def test_a_deadline_outranks_any_skip_cost_and_is_not_proved_lost_on_one_route():
    jobs = job("P", step(), deadline=2), job("Q", step(), deadline=3, skip_cost=1e6)
    assert (solved(*jobs).skipped_jobs, solved(*jobs).feasible) == ({"Q"}, True)

    [warning] = solved(routed("P", TWO_WAYS, deadline=5)).warnings
    assert "is proved" not in warning


def test_a_part_is_made_or_bought():
    def plan(price):
        ways = {"make": [step(after=["Part"])], "buy": [step(cost=price)]}
        return solved(
            job("Part", step(cost=5), skip_cost=0), routed("P", ways), objective="total_cost"
        )

    assert (routes_of(plan(9)), plan(9).objective) == ({"Part": None, "P": "make"}, 5)
    assert (routes_of(plan(4)), plan(4).objective) == ({"P": "buy"}, 4)


@pytest.mark.parametrize("others", [0, 8])
def test_only_what_is_chosen_takes_material(others):
    bar = {"consumes": [{"material": "Bar", "amount": 1}]}
    jobs = [job("Maybe", step(**bar), skip_cost=50, due=1), job("Firm", step(**bar), due=99)]
    jobs.append(routed("P", {"quick": [step("B", 1, **bar)], "slow": [step("B", 7)]}))
    jobs += [job(f"X{n}", step("C", 0), skip_cost=1) for n in range(others)]

    schedule = solved(*jobs, materials=[{"id": "Bar", "stock": 1}])

    assert (schedule.feasible, schedule.objective) == (True, 57)
    assert (routes_of(schedule)["P"], schedule.skipped_jobs) == ("slow", {"Maybe"})


def test_steps_share_a_station_with_fixed_work_and_each_lot_with_its_own():
    machines = [{"id": "A", "capacity": 3}, {"id": "B"}]
    fact = {"fixed": {"start": -2, "end": 0, "station": 3}}
    jobs = [job("P", step(**fact), step(same_machine_as=1))]
    jobs.append(job("Q", step(done=True, **fact), step(same_machine_as=1)))
    assert [row.station for row in solved(*jobs, machines=machines).operations] == [3, 3, 3]

    lots = job("P", either(A=2, B=2), either(A=2, B=2) | {"same_machine_as": 1})
    schedule = solved(lots | {"quantity": 2, "lot_size": 1})
    assert len({(row.lot, row.machine) for row in schedule.operations}) == 2
    assert schedule.objective == 4


def test_a_fact_frees_a_step_that_cannot_follow_it():
    fact = {"fixed": {"start": 0, "end": 1, "machine": "C"}}
    jobs = job("P", step(**fact), step(same_machine_as=1)), job("Q", step("C"))

    assert solved(*jobs).objective == 3


def test_the_checker_reads_the_choices_from_the_rows():
    tied = job("T", either(A=1, B=1), either(A=1, B=1) | {"same_machine_as": 1})
    request = {"jobs": [routed("P", TWO_WAYS), job("Q", step(), skip_cost=7), tied]}

    def verdict(*rows, **fields):
        rows = [*rows, ("T", "1", "A", 0), ("T", "2", fields.pop("second", "A"), 1)]
        names = "job", "operation", "machine", "start", "route"
        found = check(
            request, {"operations": [dict(zip(names, r, strict=False)) for r in rows]} | fields
        )
        return found.objective, [each.rule for each in found.violations]

    cell = "P", "cell.1", "Cell", 0
    assert verdict(cell) == (13, [])
    assert verdict(cell, objective=6) == (13, ["misstated"])
    assert verdict((*cell, "old")) == (13, ["misstated"])
    assert verdict(cell, second="B") == (13, ["same_machine_as"])
    assert verdict(("P", "old.1", "Lathe", 0), cell)[1] == ["unknown"]
    assert verdict(("P", "old.1", "Lathe", 0))[1] == ["missing"]
    assert verdict(skipped=[{"job": "P"}])[1] == ["missing"]


@pytest.mark.parametrize("seed", range(4))
def test_orders_for_one_machine_are_accepted_as_by_trying_every_order(seed):
    chance = random.Random(seed)
    orders = [[chance.randint(*r) for r in ((0, 15), (2, 9), (9, 22), (1, 20))] for _ in range(7)]

    def lost(sequence):
        time = total = 0
        for release, work, deadline, revenue in sequence:
            end = max(time, release) + work
            time, total = (end, total) if end <= deadline else (time, total + revenue)
        return total

    jobs = [
        job(f"J{n}", step("A", work), release=release, deadline=deadline, skip_cost=revenue)
        for n, (release, work, deadline, revenue) in enumerate(orders)
    ]
    schedule = solved(*jobs, objective="total_cost", iterations=20_000)

    assert schedule.objective == min(map(lost, permutations(orders)))


@pytest.mark.parametrize("seed", range(3))
def test_jobs_are_shared_among_lines_as_by_trying_every_way(seed):
    chance = random.Random(seed)
    times = [(chance.randint(1, 30), chance.randint(1, 30)) for _ in range(8)]

    def makespan(line):  # by Johnson's rule
        first = second = 0
        for a, b in sorted(line, key=lambda t: (t[0] > t[1], t[0] if t[0] <= t[1] else -t[1])):
            first += a
            second = max(first, second) + b
        return second

    best = min(
        max(makespan([t for t, on in zip(times, lines, strict=True) if on == n]) for n in (0, 1))
        for lines in product((0, 1), repeat=len(times))
    )
    jobs = [
        routed(f"J{n}", {line: [step(f"{line}1", a), step(f"{line}2", b)] for line in "EW"})
        for n, (a, b) in enumerate(times)
    ]
    schedule = solved(*jobs, iterations=60_000)

    assert schedule.lower_bound <= schedule.objective == best


@pytest.mark.parametrize("seed", range(6))
def test_a_larger_shop_keeps_every_rule_and_goes_on_from_its_plan(seed):
    shop = rich_shop(seed, jobs=8, steps=4)
    shop = with_choices(with_material(shop, seed) if seed % 2 else shop, seed, most=6)

    schedule = solved(*shop["jobs"], iterations=400, **shop)
    resumed = solve(shop | {"solver": {"iterations": 1, "threads": 1}}, resume_from=schedule)

    assert standing(resumed.schedule) <= standing(schedule)


def test_a_factory_skips_better_than_a_rule_of_thumb():
    factory = choices.with_skip_costs(factory_shop(300))
    ours, by_hand = (
        solved(*shop["jobs"], iterations=40_000, **shop).objective
        for shop in (factory, choices.by_cheapest_skips(factory))
    )

    assert ours < by_hand


def test_progress_only_improves_and_a_cancel_leaves_a_checked_plan():
    factory = choices.with_routes(factory_shop(120)) | {"solver": {"time_limit": 600, "threads": 1}}
    cancel, seen = threading.Event(), []

    def watch(state):
        seen.append(state)
        if len({each.objective for each in seen}) > 3:
            cancel.set()

    schedule = solve(factory, progress=watch, cancel=cancel).schedule

    objectives = [each.objective for each in seen]
    assert objectives == sorted(objectives, reverse=True)
    assert check(factory, seen[0].schedule()).objective == objectives[0] > schedule.objective


def test_a_job_that_has_begun_is_missed_and_not_declined_when_its_material_lacks():
    steps = [step(done=True), step(consumes=[{"material": "Bar", "amount": 1}])]

    schedule = solved(
        job("begun", *steps, skip_cost=5), job("other", step()), materials=[{"id": "Bar"}]
    )

    assert [(each.rule, each.job) for each in schedule.violations] == [("material", "begun")]


def test_steps_that_shared_a_machine_may_all_be_over():
    steps = [step(id="1", done=True), step(id="2", done=True, same_machine_as="1"), step("B")]

    assert [row.machine for row in solved(job("J", *steps)).operations] == ["B"]


def test_a_step_follows_its_booking_to_a_station_that_a_left_out_job_has_freed():
    lacking = step(fixed={"start": 0}, duration=9, consumes=[{"material": "Bar", "amount": 1}])
    jobs = job("P", lacking), job("Q", step(fixed={"start": 1}), step(same_machine_as="1"))
    schedule = solved(*jobs, machines=[{"id": "A", "capacity": 2}], materials=[{"id": "Bar"}])
    first, second = schedule.operations
    assert (first.station, second.start) == (second.station, 3)


def test_a_plan_that_is_tied_to_a_station_is_kept_beside_a_new_job_that_lacks_material():
    done = step(done=True, fixed={"start": -2, "end": 0, "station": 2})
    new = job("Q", step(consumes=[{"material": "Bar", "amount": 1}]))
    schedule = solved(
        job("P", done, step(same_machine_as="1")),
        new,
        machines=[{"id": "A", "capacity": 2}],
        materials=[{"id": "Bar"}],
        initial_schedule=[{"job": "P", "operation": "2", "machine": "A", "station": 2, "start": 0}],
        keep="order",
    )
    assert [(row.job, row.station, row.start) for row in schedule.operations] == [("P", 2, 0)]


def test_lots_that_each_return_to_their_own_station_are_not_planned_as_one_step():
    first = {"machine": "A", "unit_duration": 5}
    back = first | {"same_machine_as": "1"}
    route = [first, {"machine": "B", "duration": 1, "max_lag": 0}, back]
    document = {
        "jobs": [{"id": "P", "quantity": 2, "lot_size": 1, "operations": route}],
        "machines": [{"id": "A", "capacity": 2}, {"id": "B"}],
        "solver": {"iterations": 500, "threads": 1},
    }

    schedule = solve(document).schedule

    assert schedule.objective == 12
