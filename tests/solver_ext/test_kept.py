"""Tools that are kept until a later step, and machines that block."""

import json
from importlib.resources import files

import pytest

from benchmarks.make_and_pack import make_and_pack
from benchmarks.shops import blocking_shop
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.report.statistics import statistics
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.schedule import Misses
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request, request_document
from tests.small_shops import booked, job, rows_of, shop, step, worker
from tests.support.replans import Plan, actual

TANK = {"resources": [{"id": "Tank"}]}
TANKS = {"resources": [{"id": name, "skills": ["tank"]} for name in ("T1", "T2")]}


def solved(document, iterations=500):
    return solve(document | {"solver": {"iterations": iterations, "threads": 1}}).schedule


def starts(document):
    schedule = solved(document)
    assert schedule.feasible
    return [row.start for row in schedule.operations]


def cook(tool="Tank", until="2", duration=2, **fields):
    return step("A", duration, uses=[{"resource": tool, "until": until}], **fields)


def blocking(*names, **fields):
    return {"machines": [{"id": n, "blocking": n in names} | fields.get(n, {}) for n in "ABCD"]}


def missed(schedule):
    return [(v.rule, v.job, v.operation, v.resource, v.amount) for v in schedule.violations]


def test_a_tank_is_taken_until_the_later_step_ends_and_the_row_says_so():
    route = [cook(until="3"), step("B", 1), step("C", 4)]
    document = shop(route, route, **TANK)
    schedule = solved(document)

    first = min(schedule.document()["operations"], key=lambda row: row["start"])
    until_at = "2027-03-01T13:00:00+00:00"
    assert schedule.objective == 14
    assert first["kept"] == [
        {"id": "Tank", "amount": 1, "since": 2, "until": 7, "until_at": until_at}
    ]
    assert statistics(parse_request(document), schedule).resources[0].utilisation == 1


def test_with_a_skill_each_batch_gets_a_tank_that_is_empty():
    route = [cook("tank", duration=1), step("B", 5)]
    rows = solved(shop(route, route, route, **TANKS)).operations

    cooked = sorted((row.start, row.resources[0].id) for row in rows if row.machine == "A")
    assert [start for start, _ in cooked] == [0, 1, 6]
    assert cooked[0][1] == cooked[2][1] != cooked[1][1]


def test_a_batch_keeps_its_tank_until_the_last_of_its_lots_is_filled():
    fill = {"machine": "B", "unit_duration": 1, "lot_size": 2}
    rows = solved(shop(job(cook(lot_size=4), fill, quantity=8), **TANK)).operations

    assert sorted((row.start, row.kept[0].until) for row in rows[:2]) == [(0, 6), (6, 12)]


def test_lots_that_straddle_two_batches_need_two_tanks():
    fill = {"machine": "B", "unit_duration": 1, "lot_size": 4}
    order = job(cook("tank", lot_size=3), fill, quantity=24)

    assert solved(shop(order, **TANKS)).feasible
    assert not solved(shop(order, resources=TANKS["resources"][:1])).feasible


def test_a_part_keeps_its_machine_until_it_sets_off_for_its_last_follower():
    route = [step("A", lag=1), step("B", release=5), step("C", release=9, follows=["1"])]
    document = shop(route, job(step(), release=1), transport={"default": 2}, **blocking("A"))
    document["jobs"][0]["deadline"] = 11
    document["jobs"][0]["operations"][0]["fixed"] = {"start": 0}

    rows = solved(document).operations

    assert [(row.start, row.leaves) for row in rows] == [(0, 6), (5, None), (9, None), (6, 8)]


def test_a_changeover_waits_for_the_part_to_leave():
    document = shop(
        [booked(0), booked(5, "B")], step(), **blocking("A", A={"setups": {"default": 1}})
    )

    assert starts(document) == [0, 5, 6]


def test_a_load_keeps_its_oven_until_its_last_member_leaves():
    routes = ([booked(0), step("B", release=at)] for at in (2, 6))
    jobs = [job(*route, family="x") for route in routes]

    assert starts(shop(*jobs, step(), **blocking("A", A={"batch_size": 2})))[-1] == 6


def test_a_branch_that_would_block_the_other_comes_last():
    route = [step("A"), step("A", follows=[]), step("B"), step("C", follows=["1", "3"])]

    assert starts(shop(route, **blocking("A"))) == [2, 0, 2, 4]


def test_running_jobs_trade_places_or_take_turns():
    def at(machine, *rest):
        return [booked(0, machine, end=2), *rest]

    trading = shop(at("A", step("B")), at("B", step("A")), now=3, **blocking(*"AB"))
    turns = at("A", step("B"), step("C")), at("B", step("C"), step("A"))

    assert starts(trading) == [0, 3, 0, 3]
    assert starts(shop(*turns, now=3, **blocking(*"ABC"))) == [0, 3, 5, 0, 3, 5]


def test_a_full_tank_is_emptied_before_the_next_batch_even_if_that_is_more_urgent():
    full = [cook(fixed={"start": 0, "end": 2}), step("B", 4, release=10)]
    document = shop(job(cook(), step("B"), due=4), full, now=2, objective="total_tardiness", **TANK)

    schedule = solved(document)

    assert [row.start for row in schedule.operations] == [14, 16, 0, 10]
    assert ("resource", "Tank", 12) in [
        (each.cause, each.resource, each.time) for each in schedule.jobs[0].lateness.causes
    ]


def test_a_step_that_is_counted_as_done_has_left_its_tank_full():
    full = [cook("tank", done=True), step("B", 9)]
    fresh = [cook("tank"), step("C")]

    rows = solved(shop(full, fresh, fresh, **TANKS)).operations

    assert [(each.id, each.since, each.until) for each in rows[0].kept] == [("T1", 0, 9)]
    assert sorted((row.start, row.resources[0].id) for row in rows[1::2]) == [(0, "T2"), (4, "T2")]


def test_a_tank_is_emptied_in_time_for_a_booked_batch():
    full = [cook(fixed={"start": 0, "end": 2}), step("B", 4)]
    urgent = job(step("B", 4), due=6)
    document = shop(full, booked(7, uses=["Tank"]), urgent, now=2, objective="total_tardiness")

    assert starts(document | TANK) == [0, 2, 7, 6]


def test_where_each_tank_waits_for_the_other_the_nearest_plan_oversteps():
    def full(own, other, time):
        fact = {"start": 0, "end": 1, "resources": [own]}
        return [cook(own, fixed=fact), step("B", time, uses=[other])]

    document = shop(full("T1", "T2", 5), full("T2", "T1", 2), now=1, **TANKS)
    document["jobs"][0]["deadline"] = 6

    schedule = solved(document)

    assert missed(schedule)[0] == ("capacity", "P", "1", "T1", 2)
    assert Misses.of(schedule.violations) == Misses(time_overstepped=2, time_overdue=2)
    assert "oversteps a kept tool or a blocked machine once" in schedule.warnings[0]


def test_a_fact_has_left_once_another_has_begun_in_its_place():
    jobs = [booked(0, end=2), step("B", release=9)], booked(3, end=4), step()

    schedule = solved(shop(*jobs, now=4, **blocking("A")))

    assert (schedule.operations[0].leaves, schedule.operations[3].start) == (3, 4)


def test_the_checker_finds_work_in_a_place_that_is_still_held():
    route = [cook(), step("B")]
    document = shop(route, route, **TANK, **blocking("A"))
    rows = rows_of(document, P=[{"start": 0, "leaves": 2}, 5], Q=[4, 7])

    verdict = check(document, {"operations": rows})

    assert missed(verdict) == [
        ("misstated", "P", "1", None, None),
        ("capacity", "P", "1", "Tank", 3),
        ("capacity", "Q", "1", "Tank", 1),
        ("capacity", "P", "1", None, 1),
    ]


@pytest.mark.parametrize(
    ("route", "fields", "pointer", "words"),
    [
        ([cook(until="fill"), step("B")], TANK, "/jobs/0/operations/0/uses/0/until", "no step"),
        ([cook(until="1"), step("B")], TANK, "/jobs/0/operations/0/uses/0/until", "not come after"),
        ([cook(), step("B", follows=[])], TANK, "/jobs/0/operations/0/uses/0/until", "not come"),
        (
            [cook("Ann"), step("B")],
            {"resources": [worker("Ann")]},
            "/jobs/0/operations/0/uses/0/until",
            "Ann is a worker",
        ),
        (
            [cook("tank"), step("B")],
            TANKS | blocking(A={"uses": ["T2"]}),
            "/jobs/0/operations/0/uses/0/until",
            "may take T2",
        ),
        (
            [step()],
            TANK | blocking(A={"uses": [{"resource": "Tank", "until": "1"}]}),
            "/machines/0/uses/0/until",
            "uses of an operation",
        ),
        ([step()], blocking("A") | {"solver": {"algorithm": "ga"}}, "/machines/0/blocking", "ga"),
    ],
)
def test_nonsense_is_refused(route, fields, pointer, words):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(shop(route, **fields))

    assert words in {fault.pointer: fault.detail for fault in refusal.value.faults}[pointer]


def test_a_stored_request_keeps_its_until():
    stored = request_document(parse_request(shop([cook(), step("B")], **TANK)))

    assert stored["jobs"][0]["operations"][0]["uses"] == [{"resource": "Tank", "until": "2"}]


def in_line(**fields):
    """P and then Q are cooked and filled: P from 0 and 2, and Q from 6 and 8 with one tank."""
    jobs = [job(cook(), step("B", 4), id=name, release=at) for at, name in enumerate("PQ")]
    return Plan.solved(jobs, **TANK, **fields)


def test_when_the_filler_breaks_down_the_next_batch_waits_for_the_tank():
    plan = in_line().then(now=1, downtime={"B": [[2, 10]]})

    assert [plan.span(name) for name in ("P2", "Q1", "Q2")] == [(10, 14), (14, 16), (16, 20)]


def test_a_frozen_batch_is_released_rather_than_put_into_a_full_tank():
    plan = in_line().then(now=3, freeze=10, actuals=[actual("P2", 2, remaining=6)])

    assert plan.schedule.feasible
    assert (plan.span("Q1"), plan.warned[:1]) == ((9, 11), ["Q1"])


def test_a_batch_cannot_have_begun_as_planned_while_its_tank_was_full():
    plan = in_line().then(now=7, actuals=[actual("P2", 2, remaining=6)])

    assert (plan.schedule.feasible, plan.span("Q1")) == (True, (13, 15))


@pytest.mark.parametrize("seed", range(4))
def test_a_blocking_shop_that_runs_to_plan_is_never_delayed_by_a_replan(seed):
    plan = Plan(parse_request(blocking_shop(8, 5, seed) | {"solver": {"iterations": 300}}))

    for share in (0.2, 0.5, 0.8):
        makespan = plan.schedule.objective
        plan = plan.then(now=round(share * makespan), keep="order")
        assert plan.schedule.feasible
        assert plan.schedule.objective <= makespan


def test_a_replan_takes_the_tank_to_be_full_that_the_plan_did():
    full = job(cook("tank", done=True), step("B", 9))
    fresh = job(cook("tank", until=None), step("C"), release=20)
    plan = Plan.solved(shop(full, fresh)["jobs"], **TANKS)
    assert plan.rows["P2"].kept[0].id == plan.crew("Q1")[0]

    later = plan.then(now=1).then(now=2)

    assert later.rows["P2"].kept[0].id == plan.rows["P2"].kept[0].id


def test_a_batch_that_an_export_calls_done_is_in_the_tank_that_was_planned_for_it():
    def export(**done):
        jobs = [cook("tank", **done), step("B", 9)], [cook("tank", release=30), step("C")]
        return shop(*jobs, **TANKS)

    document = export()
    plan = Plan.solved(document.pop("jobs"), **document)
    assert plan.crew("P1") == plan.crew("Q1")

    later = plan.then(now=2, shop=export(done=True))

    assert [each.id for each in later.rows["P2"].kept] == plan.crew("P1")


def test_a_fact_that_another_has_displaced_holds_nothing_up_in_a_replan():
    jobs = [booked(0, end=1), step("B", release=9)], [booked(1, end=2), step(release=4)]
    plan = Plan(parse_request(shop(*jobs, now=2, **blocking("A"))))

    assert plan.then(now=5).span("Q2") == (4, 6)


def test_the_make_and_pack_plant_gets_a_plan_below_the_one_it_is_built_around():
    document, rows = make_and_pack(400)

    known, schedule = check(document, {"operations": rows}), solved(document, 30_000)

    assert known.violations == schedule.violations == []
    assert schedule.objective < known.objective


def test_the_example_is_that_plant():
    example = files("shopsched.examples").joinpath("make-and-pack.json").read_text("utf-8")

    assert json.loads(example) == make_and_pack(60)[0]


def test_material_that_is_made_amid_a_run_unties_only_the_jobs_that_make_any():
    def making(made, **fields):
        return {"produces": [{"material": made, "amount": 1}], **fields}

    def taking(*names):
        return [{"material": name, "amount": 1} for name in names]

    lender = [cook("tank", max_lag=50, **making("X")), step("B", consumes=taking("Y"))]
    other = [step("C", consumes=taking("X"), **making("Y"))]
    batch = [cook("tank"), step("D", 20)]
    document = shop(lender, other, batch, batch, materials=[{"id": "X"}, {"id": "Y"}], **TANKS)

    assert solved(document).feasible


def test_a_fact_that_took_no_time_by_an_option_that_needs_none_has_kept_nothing():
    first = {"alternatives": [step("A", 0), step("C", 5)], "fixed": {"start": 0, "end": 0}}
    first["fixed"]["machine"], first["uses"] = "A", [{"resource": "Tank", "until": "2"}]
    other = job(step("D", 3, uses=["Tank"]), id="Q")

    assert starts(shop(job(first, step("B", 4)), other, **TANK)) == [0, 0, 0]


def test_a_part_whose_next_step_was_interrupted_has_left_its_blocking_machine():
    begun = step("B", 5, release=20, parts=[{"machine": "B", "start": 2, "end": 3}])
    document = shop([booked(0, end=2), begun], [step("A", 4)], now=3, **blocking("A"))
    plan = Plan.solved(document.pop("jobs"), **document)

    later = plan.then(now=5)

    assert (later.span("Q1"), later.warnings) == ((3, 7), [])
