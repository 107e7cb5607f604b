import json

import pytest

from shopsched import InvalidRequest, parse_request, reschedule, solve
from shopsched.solver_ext.replanning import replan
from shopsched.solver_ext.validation.parsing import request_document

QUICK = {"iterations": 300, "threads": 1}


def statement(quantity=30, lot_size=10, make=(), pack=(), **fields):
    """Lots are made from 0, 10 and 20, and packed from 10, 20 and 30."""
    route = [
        {"id": "make", "machine": "A", "unit_duration": 1, **dict(make)},
        {"id": "pack", "machine": "B", "unit_duration": 0.5, **dict(pack)},
    ]
    order = {"id": "P", "quantity": quantity, "lot_size": lot_size, "operations": route}
    return {"jobs": [order], "solver": QUICK, **fields}


def make(lot=None, **fields):
    return {"job": "P", "operation": "make", "lot": lot, **fields}


class Plan:
    def __init__(self, request, warnings=()):
        self.request = parse_request(
            json.loads(json.dumps(request_document(parse_request(request))))
        )
        self.schedule, self.warnings = solve(self.request).schedule, warnings
        assert "\\u0000" not in json.dumps([self.schedule.document(), warnings])

    def after(self, now, progress="reported", **changes):
        changes |= {"now": now, "progress": progress}
        return Plan(*reschedule(self.request, self.schedule, changes))

    def times(self, step="make"):
        return {r.lot: (r.start, r.end) for r in self.schedule.operations if r.operation == step}

    def pieces(self, step="make"):
        return {r.lot: r.quantity for r in self.schedule.operations if r.operation == step}

    def refusal(self, now, **changes):
        with pytest.raises(InvalidRequest) as refusal:
            self.after(now, **changes)
        return str(refusal.value)


@pytest.fixture(scope="module")
def plan():
    return Plan(statement())


def test_by_the_plan_one_lot_is_done_and_another_is_running(plan):
    later = plan.after(12, "planned")
    assert (later.times(), later.times("pack")) == (plan.times(), plan.times("pack"))
    assert request_document(later.request)["jobs"][0]["operations"][0]["lots"] == [
        {"lot": 1, "fixed": {"start": 0, "machine": "A", "end": 10, "provisional": True}},
        {"lot": 2, "fixed": {"start": 10, "machine": "A", "remaining": 8, "provisional": True}},
    ]


def test_reports_name_a_lot_and_its_scrap_is_lost_to_that_lot_alone(plan):
    reports = [make(3, start=0, end=11, good=8, scrap=2), make(1, start=11, good=1)]
    later = plan.after(14, actuals=reports)
    assert later.times() == {3: (0, 11), 1: (11, 23), 2: (23, 33)}
    assert later.pieces("pack") == {1: 10, 2: 10, 3: 8}
    assert later.times("pack")[3] == (14, 18)
    assert later.after(14).times() == later.times()


@pytest.mark.parametrize(
    ("report", "times"),
    [
        ({}, {1: (2, 20), 2: (20, 30), 3: (30, 40)}),
        ({"good": 12}, {1: (2, 17), 2: (17, 28), 3: (28, 38)}),
        ({"remaining": 18}, {1: (2, 17), 2: (17, 28), 3: (28, 38)}),
        ({"good": 30}, {1: (2, 8), 2: (8, 14), 3: (14, 20)}),
        ({"end": 17}, {1: (2, 7), 2: (7, 12), 3: (12, 17)}),
    ],
)
def test_a_report_on_the_whole_step_fills_its_lots_from_the_first(plan, report, times):
    later = plan.after(20, actuals=[make(start=2, **report)])
    assert later.times() == times
    assert later.after(20, actuals=[make(start=2, **report)]).times() == times


def test_a_report_on_the_whole_step_counts_the_lots_that_have_their_own(plan):
    later = plan.after(14, actuals=[make(start=0, good=14), make(3, start=0, end=10)])
    assert later.times() == {3: (0, 10), 1: (10, 20), 2: (20, 30)}


def test_a_lower_count_takes_finished_lots_back(plan):
    later = plan.after(30, actuals=[make(start=0, end=30, scrap=3)])
    assert later.pieces("pack") == {1: 10, 2: 10, 3: 7}
    corrected = later.after(30, actuals=[make(start=0, good=4, scrap=0)])
    assert corrected.times() == {1: (0, 36), 2: (36, 46), 3: (46, 56)}
    assert corrected.pieces("pack") == {1: 10, 2: 10, 3: 10}


def test_a_lot_is_pinned_and_set_free(plan):
    pinned = plan.after(0, pin=[make(2, start=50)])
    assert pinned.times()[2] == pinned.after(1).times()[2] == (50, 60)
    assert pinned.after(0, shop=statement()).times()[2] == (50, 60)
    for entry in (make(2), make()):
        assert pinned.after(0, unpin=[entry]).schedule.objective == 35
    assert plan.after(12, "planned", pin=[make(start=50)]).times()[3] == (50, 60)


def test_an_interrupted_lot_alone_keeps_only_its_rest(plan):
    later = plan.after(14, "planned", interrupt=[make()], downtime={"A": [[14, 20]]})
    for each in (later, later.after(14, "planned", shop=statement())):
        assert each.times() == {1: (0, 10), 2: (20, 26), 3: (26, 36)}


@pytest.mark.parametrize(
    ("changed", "pieces"),
    [
        ({"quantity": 42}, {1: 10, 2: 10, 3: 5, 4: 10, 5: 7}),
        ({"quantity": 15}, {1: 10, 3: 5}),
        ({"quantity": 25, "lot_size": 4}, {1: 10, 2: 4, 3: 5, 4: 4, 5: 2}),
        ({"quantity": 35, "lot_size": None}, {1: 10, 2: 20, 3: 5}),
    ],
)
def test_lots_that_have_begun_keep_their_pieces_in_a_new_shop(changed, pieces):
    reports = [make(3, start=0, end=5), make(1, start=5)]
    plan, shop = Plan(statement(25)), statement(**changed)
    assert plan.after(6, actuals=reports).after(7, shop=shop).pieces() == pieces
    assert plan.after(7, actuals=reports, shop=shop).pieces() == pieces


def test_a_remainder_that_has_run_by_the_plan_does_not_grow():
    later = Plan(statement(15)).after(16, "planned", update_jobs=[{"id": "P", "quantity": 20}])
    assert later.times() == {1: (0, 10), 2: (10, 15), 3: (16, 21)}


def test_a_statements_count_and_the_floors_reports_are_not_added_up(plan):
    later = plan.after(10, actuals=[make(3, start=0, end=10)])
    assert later.after(10, shop=statement(make={"done": 10})).times() == later.times()
    further = later.after(20, shop=statement(make={"done": 20}))
    assert further.times() == {3: (0, 10), 2: (20, 30)}
    assert further.after(30, actuals=[make(2, start=20, end=30)]).times().keys() == {2, 3}


def test_the_same_statement_changes_nothing(plan):
    later = plan.after(12, actuals=[make(1, start=0, end=10), make(2, start=10)])
    assert replan(later.request, later.schedule, {"shop": statement(now=12)}).sync.changed == []


def test_a_statements_booking_does_not_pass_from_lot_to_lot():
    shop = statement(make={"fixed": {"start": 5}})
    later = Plan(shop).after(15, actuals=[make(1, start=5, end=15)]).after(15, shop=shop)
    assert [row.lot for row in later.schedule.operations if row.fixed] == [1]


def test_a_step_that_has_begun_as_one_stays_so():
    whole = Plan(statement(lot_size=None))
    for later in (
        whole.after(5, actuals=[make(start=0)]).after(6, shop=statement()),
        whole.after(6, "planned", shop=statement()),
    ):
        assert later.times() == {None: (0, 30)}
        assert later.pieces("pack") == {1: 10, 2: 10, 3: 10}
    assert len(later.after(6, not_started=[make()]).times()) == 3


def test_a_delivery_that_slips_holds_up_only_the_lots_that_need_it():
    def bars(at):
        return [{"id": "Bar", "stock": 10, "receipts": [{"id": "PO", "at": at, "amount": 20}]}]

    takes = {"consumes": [{"material": "Bar", "unit_amount": 1}]}
    plan = Plan(statement(make=takes, materials=bars(10)))
    later = plan.after(12, "planned", materials=[bars(40)[0] | {"stock": 0}])
    assert later.times() == {1: (0, 10), 2: (40, 50), 3: (50, 60)}
    assert "operation make (lot 2) cannot have started" in later.warnings[0]
    assert plan.after(12, "planned").request.materials[0].stock == 10


def test_a_refusal_points_at_the_entry_that_was_sent(plan):
    assert plan.refusal(5, actuals=[make(start=0, good=25), make(4, start=0)]) == (
        "/actuals/1/lot: Job P: operation make has no lot 4; its last is lot 3"
    )
    assert "make (lot 2) is not booked" in plan.refusal(0, unpin=[make(2)])
    assert "not made in lots" in Plan(statement(lot_size=None)).refusal(0, pin=[make(1, start=1)])
    assert plan.refusal(0, pin=[make(1, start=1), make(2, start=2)]).startswith("/pin/1")
    huge = [{"id": "P", "quantity": 1e11}]
    assert plan.refusal(0, update_jobs=huge).startswith("/update_jobs/0/quantity")


@pytest.mark.parametrize("keep", ["order", "most", "nothing"])
def test_the_lots_of_a_new_job_stay_together(keep):
    ways = [{"machine": name, "unit_duration": 1} for name in "AB"]
    job = {
        "id": "Q",
        "quantity": 12,
        "due": 99,
        "operations": [{"alternatives": ways, "lot_size": 3}],
    }
    changes = {"add_jobs": [job], "objective": "total_tardiness", "keep": keep}
    later = Plan(statement()).after(0, **changes)
    rows = [row for row in later.schedule.operations if row.job == "Q"]
    assert len({row.machine for row in rows}) == 1
    assert [row.start for row in rows] == sorted(row.start for row in rows)


@pytest.mark.parametrize("report", [{"lot": 1, "end": 10}, {"good": 10}])
def test_a_job_keeps_the_route_on_which_a_lot_has_begun(report):
    routes = [
        {"id": name, "operations": [{"id": name, "machine": name, "unit_duration": time}]}
        for name, time in (("make", 1), ("buy", 2))
    ]
    shop = {
        "jobs": [{"id": "P", "quantity": 25, "lot_size": 10, "routes": routes}],
        "solver": QUICK,
    }
    stop = {"make": [[10, 500]]}
    later = Plan(shop).after(10, actuals=[make(start=0, **report)], downtime=stop)
    assert (later.times()[1], later.schedule.objective) == ((0, 10), 515)
    shop["jobs"][0]["quantity"] = 32
    assert later.after(10, shop=shop).pieces() == {1: 10, 2: 10, 3: 10, 4: 2}
