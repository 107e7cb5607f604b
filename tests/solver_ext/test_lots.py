import json
from itertools import groupby
from pathlib import Path

import pytest

from benchmarks.factories import by_the_piece, factory_shop, with_lots
from shopsched import InvalidRequest, check, parse_request, solve
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.pieces import sharing_pieces
from tests.small_shops import job, on, shop, step
from tests.support.manual import block_with

ROOT = Path(__file__).parents[2]
CASES = list(map(json.loads, (ROOT / "tests/cases/lots.jsonl").read_text().splitlines()))


def solved(document, iterations=1000):
    schedule = solve(document | {"solver": {"iterations": iterations, "threads": 1}}).schedule
    assert "\\u0000" not in json.dumps(schedule.document())
    return schedule


def each(machine="A", time=1, **fields):
    return {"machine": machine, "unit_duration": time, **fields}


def lots_of(schedule):
    """The step, number, pieces and length of each row."""
    return [(r.operation, r.lot, r.quantity, r.end - r.start) for r in schedule.operations]


def faults(document, limits=Limits()):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(document, limits)
    return list(map(str, refusal.value.faults))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_that_is_worked_out_on_paper(case):
    if "refusal_names" in case:
        assert all(name in faults(case["request"])[0] for name in case["refusal_names"])
        return
    schedule = solved(case["request"])
    assert schedule.objective == case["optimum"]
    assert case.get("expect", {}).get("rows") in (None, len(schedule.operations))
    assert check(case["request"], schedule.document()).feasible


def test_the_manuals_example_ends_when_it_says():
    page = (ROOT / "docs/rules.md").read_text("utf-8")
    schedule = solved(json.loads(block_with("Filler 2", "rules.md", "json")))
    assert f"ends at {schedule.objective:g}, and has six rows." in page
    assert len(schedule.operations) == 6


@pytest.mark.parametrize("capacity", [1, 2])
def test_among_equal_plans_a_steps_lots_stay_together_and_in_order(capacity):
    work = {"alternatives": [each("A"), each("B")], "lot_size": 4}
    jobs = [job(work, work | {"lot_size": 3}, quantity=10, due=500) for _ in range(3)]
    schedule = solved(shop(*jobs, objective="total_tardiness", machines=on(capacity=capacity)))
    rows = sorted(schedule.operations, key=lambda row: (row.machine, row.station or 1, row.start))
    runs = groupby(rows, lambda row: (row.job, row.operation, row.machine, row.station))
    assert (
        sorted([row.lot for row in run] for _, run in runs) == [[1, 2, 3]] * 3 + [[1, 2, 3, 4]] * 3
    )


def test_lots_with_no_fixed_time_start_from_the_plan_of_the_whole_steps():
    factory = by_the_piece(factory_shop(150))
    assert solved(with_lots(factory, 1, 5), 5000).objective <= solved(factory, 3000).objective


def test_each_lot_takes_the_duration_cost_and_amount_in_full():
    takes = [{"material": "Bar", "amount": 1, "unit_amount": 2}]
    work = each(duration=3, cost=7, consumes=takes, lot_size=10)
    schedule = solved(shop(job(work, quantity=25), materials=[{"id": "Bar", "stock": 53}]))
    assert lots_of(schedule) == [("1", 1, 10, 13), ("1", 2, 10, 13), ("1", 3, 5, 8)]
    assert [row.supplies[0].amount for row in schedule.operations] == [21, 21, 11]
    assert schedule.metrics["total_cost"] == 21


def test_a_shop_without_lots_hears_nothing_of_them():
    document = solved(shop(job(step(), deadline=1))).document()
    assert "lot" not in document["violations"][0]
    assert not {"lot", "quantity"} & document["operations"][0].keys()


@pytest.mark.parametrize(
    ("quantity", "size", "pieces"),
    [(0, 5, [0]), (3, 5, [3]), (0.3, 0.1, [0.1] * 3), (1, 1 / 3, [pytest.approx(1 / 3)] * 3)],
)
def test_odd_quantities_make_no_lot_of_dust(quantity, size, pieces):
    schedule = solved(shop(job(step(), step("B"), quantity=quantity, lot_size=size)))
    assert [row.quantity for row in schedule.operations] == pieces * 2
    assert schedule.objective == 2 * len(pieces) + 2


def test_a_lot_is_tied_to_the_lots_that_hold_any_of_its_pieces():
    route = each(lot_size=6), each("B"), each(lot_size=4)
    (split,) = open_work(parse_request(shop(job(*route, quantity=12)))).jobs
    sharing = sharing_pieces(split.operations)
    assert [sharing(lot, "1") for lot in split.operations[2:]] == [[0, 1], [0], [0, 1], [1]]
    assert sharing(split.operations[0], "2") == [2]


def test_lots_share_a_machine_with_those_that_hold_their_pieces():
    either = {"alternatives": [each("A"), each("B")]}
    document = shop(job(either, either | {"same_machine_as": "1"}, quantity=4, lot_size=2))
    machines = [row.machine for row in solved(document).operations]
    assert machines in (list("ABAB"), list("BABA"))
    work = open_work(parse_request(document))
    assert open_work(work) == work


def test_a_batch_keeps_its_tank_until_all_its_lots_are_filled():
    cook = step(uses=[{"resource": "Tank", "until": "2"}], lot_size=10)
    document = shop(job(cook, each("B", lot_size=5), quantity=20), resources=[{"id": "Tank"}])
    assert [row.start for row in solved(document).operations] == [0, 12, 2, 7, 14, 19]


def test_a_longest_wait_holds_between_the_lots_that_share_pieces():
    route = step(lot_size=10, max_lag=1), each("B", lot_size=5)
    schedule = solved(shop(job(*route, quantity=20)))
    missed = [(miss.operation, miss.lot in (2, 4), miss.amount) for miss in schedule.violations]
    assert missed == [("2", True, 4)] * 2
    assert "Operation 2 (lot " in schedule.violations[0].detail


@pytest.mark.parametrize(
    ("fields", "pieces"),
    [
        ({}, [40, 40, 20]),
        ({"size": 300}, [13] * 7 + [9]),
        ({"lot_size": 60}, [40, 40, 20]),
        ({"lot_size": 35}, [35, 35, 30]),
        ({"size": 40}, [None]),
        ({"fixed": {"machine": "A", "start": -2, "end": 0}}, [None]),
    ],
)
def test_a_step_too_large_for_every_load_fills_the_largest(fields, pieces):
    ovens = [{"id": "A", "batch_size": 30}, {"id": "B", "batch_size": 40}]
    work = {"alternatives": [step("A"), step("B")], **fields}
    schedule = solved(shop(job(work, quantity=100), machines=ovens))
    assert [row.quantity for row in schedule.operations] == pieces


def test_done_pieces_fill_the_lots_from_the_first_and_scrap_is_lost_to_its_own():
    route = each(duration=5, done=13, scrap=2), each("B")
    assert lots_of(solved(shop(job(*route, quantity=30, lot_size=10)))) == [
        ("1", 2, 10, 5),
        ("1", 3, 10, 15),
        ("2", 1, 10, 10),
        ("2", 2, 8, 8),
        ("2", 3, 10, 10),
    ]


def test_a_steps_count_includes_what_its_lots_say():
    work = each(done=14, lots=[{"lot": 3, "done": True}])
    schedule = solved(shop(job(work, quantity=30, lot_size=10)))
    assert lots_of(schedule) == [("1", 1, 10, 6), ("1", 2, 10, 10)]


def test_a_booking_is_that_of_the_first_open_lot_or_of_its_own():
    work = each(done=2, fixed={"start": 9}, lots=[{"lot": 4, "fixed": {"start": 20}}])
    rows = solved(shop(job(work, quantity=8, lot_size=2))).operations
    assert [(row.lot, row.start) for row in rows if row.fixed] == [(2, 9), (4, 20)]


def test_pieces_are_transferred_within_a_lot():
    assert solved(shop(job(each(transfer=1), each("B"), quantity=20, lot_size=10))).objective == 21


def test_the_checker_knows_a_lot_by_its_number():
    document = shop(job(each(), each("B"), quantity=4, lot_size=2))
    rows = solved(document).document()["operations"]
    rows[0]["quantity"], rows[1]["lot"] = 3, 7
    rows[2] |= {"start": 0, "end": 2, "start_at": None, "end_at": None}
    found = check(document, {"operations": rows}).violations
    assert {(each.rule, each.operation, each.lot) for each in found} >= {
        ("misstated", "1", 1),
        ("unknown", "1", 7),
        ("missing", "1", 2),
        ("order", "2", 1),
    }


def test_lots_count_against_the_limits_before_they_are_made():
    assert faults(shop(job(each(), quantity=1e9, lot_size=1))) == [
        "/jobs: there are 1,000,000,000 operations, with one for each lot, and the limit is "
        "1,000,000; operation 1 of job P alone has 1,000,000,000 lots"
    ]
    assert "operations" in faults(shop(job(step(), quantity=1e12), machines=on(batch_size=1)))[0]
    assert "operations" in faults(shop(job(step(), quantity=1e12, lot_size=1e-300)))[0]
    wide = job({"alternatives": [step("A"), step("B")]}, quantity=6, lot_size=1)
    assert "12 alternatives" in faults(shop(wide), Limits(alternatives=11))[0]


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (
            {"lots": [{"lot": 4}]},
            "/1/lots/0/lot: Job P, operation 2, lot 4: operation 2 has no lot",
        ),
        ({"lots": [{"lot": 1}, {"lot": 1}]}, "/1/lots/1/lot: Job P, operation 2, lot 1: entry 1"),
        ({"lots": [{"lot": 1}], "fixed": {"start": 0, "end": 1}}, "/1/lots: Job P, operation 2: "),
        ({"lots": [{"lot": 2, "fixed": {"start": 0, "machine": "C"}}]}, "/1/lots/0/fixed/machine"),
        (
            {"fixed": {"start": 20}, "lots": [{"lot": 3, "fixed": {"start": 21}}]},
            "/1/lots/0/fixed/start: Job P, operation 2, lot 3: it overlaps operation 2 (lot 1) of",
        ),
        ({"size": 12, "machine": "Oven"}, "/1/size: Job P, operation 2: it can never run"),
    ],
)
def test_a_fault_is_found_once_and_where_the_user_wrote_it(fields, fault):
    document = shop(job(each(), each("B") | fields, quantity=6, lot_size=2))
    (found,) = faults(document | {"machines": [*on(), {"id": "Oven", "batch_size": 1}]})
    assert found.startswith("/jobs/0/operations" + fault)


def test_an_initial_schedule_names_lots_or_whole_steps():
    document = shop(job(each(), quantity=4, lot_size=2), keep="order")
    row = {"job": "P", "operation": "1", "machine": "A"}
    backwards = [row | {"lot": 2, "start": 0}, row | {"lot": 1, "start": 2}]
    assert [r.start for r in solved(document | {"initial_schedule": backwards}).operations] == [
        2,
        0,
    ]
    assert solved(document | {"initial_schedule": [row | {"start": 0}]}).objective == 4
    assert "no lot 3" in faults(document | {"initial_schedule": [row | {"lot": 3, "start": 0}]})[0]


def test_the_genetic_algorithm_refuses_lots():
    for order in (job(step(), lot_size=1), job(step(lot_size=1))):
        assert "lot_size" in faults(shop(order, solver={"algorithm": "ga"}))[0]
