"""Stock through replans."""

import pytest

from shopsched import InvalidRequest
from tests.support.replans import Plan


def order(name, amount=10, field="consumes", machine="A", **fields):
    portion = {field: [{"material": "Bar", "unit_amount": 1}]}
    step = {"machine": machine, "duration": 4, **portion, **fields}
    return {"id": name, "quantity": amount, "due": ord(name) - 70, "operations": [step]}


def bar(stock, at=None, **fields):
    receipts = [] if at is None else [{"id": "PO-7", "at": at, "amount": 30}]
    return [{"id": "Bar", "stock": stock, "receipts": receipts, **fields}]


def two_orders():
    """P runs from 0 on the stock, and Q from 20 on the receipt."""
    return Plan.of([order("P"), order("Q")], [0, 20], materials=bar(10, 20))


def stock(plan):
    [material] = plan.request.materials
    return material.stock, [(each.at, each.amount) for each in material.receipts]


def named(job, **fields):
    return [{"job": job, "operation": "1", **fields}]


def test_under_the_plan_work_takes_its_share_once_and_receipts_come():
    plan = two_orders().then(now=2)
    assert stock(plan) == stock(plan.then(now=3)) == (0, [(20, 30)])
    assert stock(plan.then(now=21)) == (20, [])


def test_under_reports_a_receipt_is_overdue_until_work_shows_that_it_has_come():
    plan = two_orders().then(now=25, progress="reported", actuals=named("P", start=0, end=4))
    assert stock(plan) == (0, [(20, 30)])
    assert "Overdue" in plan.schedule.warnings[0]
    plan = plan.then(now=26, progress="reported", actuals=named("Q", start=25))
    assert stock(plan) == (0, [(20, 20)])


def test_work_that_has_not_begun_after_all_gives_its_share_back():
    assert stock(two_orders().then(now=2).then(now=3, not_started=named("P")))[0] == 10


@pytest.mark.parametrize("news", [{"interrupt": named("P")}, {"remove_jobs": ["P"]}])
def test_work_that_is_stopped_has_had_its_share(news):
    assert stock(two_orders().then(now=2, **news).then(now=3)) == (0, [(20, 30)])


def test_a_count_is_right_whatever_is_reported_of_the_time_before_it():
    plan = two_orders().then(now=5, progress="reported", materials=bar(7, 20))
    plan = plan.then(now=6, progress="reported", actuals=named("P", start=1, end=5))
    assert stock(plan)[0] == 7


@pytest.mark.parametrize(("now", "freeze"), [(10, 0), (10, 100), (22, 0)])
def test_a_delivery_that_slips_takes_its_work_along(now, freeze):
    plan = two_orders().then(now=now, freeze=freeze, materials=bar(0, 50))
    assert (plan.rows["Q1"].start, plan.schedule.feasible) == (50, True)


def test_frozen_work_stays_where_free_work_makes_its_material_in_time():
    maker = order("M", field="produces", machine="B", release=12)
    jobs = [maker, order("P", release=20)]
    machines = [{"id": "A", "setups": {"default": 15}, "initial_family": "X"}, {"id": "B"}]
    plan = Plan.of(jobs, [12, 20], materials=bar(0), machines=machines).then(now=8)
    assert (list(plan.pins), plan.warnings, plan.schedule.feasible) == (["P1"], [], True)


def test_frozen_work_leaves_its_material_to_a_later_booking():
    jobs = [order("P", release=5), order("Q", machine="B", fixed={"start": 20})]
    plan = Plan.of(jobs, [5, 20], materials=bar(20)).then(now=1, freeze=8, materials=bar(10, 50))
    assert (plan.rows["P1"].start, plan.warned, plan.schedule.feasible) == (50, ["P1"], True)


def test_frozen_work_of_a_job_that_is_left_out_is_released():
    jobs = [order("P", amount=20, release=5), order("Q", release=30)]
    plan = Plan.of(jobs, [5, 30], materials=bar(30)).then(now=1, freeze=8, materials=bar(10))
    assert (plan.pins, list(plan.rows), plan.warned) == ({}, ["Q1"], ["P1"])


def test_a_booking_stays_when_its_delivery_slips_and_misses():
    plan = two_orders().then(now=10, pin=named("Q", start=20)).then(now=11, materials=bar(0, 50))
    assert [(each.rule, each.amount) for each in plan.schedule.violations] == [("material", 30)]


def test_a_purchase_slips_until_it_is_a_receipt():
    plan = Plan.solved([order("P")], materials=bar(0, lead_time=10)).then(now=12)
    assert plan.rows["P1"].start == 22
    plan = plan.then(now=13, materials=bar(0, 15, lead_time=10))
    assert (plan.rows["P1"].start, plan.schedule.purchases) == (15, [])


def test_what_is_made_enters_the_stock_once_less_its_scrap():
    jobs = [order("P", 12, "produces", lag=2), order("Q", machine="B", release=30)]
    plan = Plan.solved(jobs, materials=bar(0), objective="total_flow_time").then(now=5)
    assert stock(plan) == (0, [])
    assert stock(plan.then(now=5, remove_jobs=["P"])) == (0, [(6, 12)])
    plan = plan.then(now=6).then(now=7)
    assert stock(plan) == (12, [])
    assert stock(plan.then(now=8, actuals=named("P", start=0, end=4, scrap=1))) == (11, [])


def test_a_job_that_was_left_out_is_planned_once_there_is_material():
    plan = Plan.solved([order("P"), order("Q")], materials=bar(0)).then(now=1)
    assert plan.schedule.skipped_jobs == {"P", "Q"}
    plan = plan.then(now=2, materials=bar(10))
    assert plan.schedule.skipped_jobs == {"Q"}
    assert plan.then(now=3, materials=bar(0, 9)).rows["Q1"].start == 9


def test_a_new_shop_states_the_stock_of_its_own_time_and_on_its_own_clock():
    jobs = [order("P"), order("Q")]
    shop = {"jobs": jobs, "materials": bar(40), "now": 10}
    begun = named("P", start=0, end=4) + named("Q", start=11)
    assert stock(two_orders().then(shop=shop, actuals=begun[:1])) == (40, [])
    assert stock(two_orders().then(shop=shop, now=12, actuals=begun)) == (30, [])
    in_seconds = shop | {"time_unit": "second", "materials": bar(0, 1200), "now": 600}
    assert two_orders().then(shop=in_seconds, progress="planned").rows["Q1"].start == 1200


def test_a_fault_points_into_the_changes():
    with pytest.raises(InvalidRequest, match="/materials/0/receipts/0/at: Material Bar"):
        two_orders().then(now=1, materials=bar(0, "soon"))


@pytest.mark.parametrize(("stated", "warned"), [({}, True), ({"stock": 0}, False)])
def test_an_entry_that_moves_a_delivery_and_forgets_the_stock_gets_a_warning(stated, warned):
    moved = {"id": "Bar", "receipts": [{"at": 25, "amount": 30}]}

    plan = two_orders().then(now=0, materials=[moved | stated])

    assert ["states no `stock`" in each for each in plan.warnings] == [True] * warned
