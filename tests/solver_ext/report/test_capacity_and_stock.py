import pytest

from shopsched.solver_ext.report.capacity import capacity_load
from shopsched.solver_ext.report.stock import stock_list
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request

DAYS = {"shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]}
LATHES = [{"machine": "Lathe 1", "duration": 12}, {"machine": "Lathe 2", "duration": 99}]
# From Friday 10:00: a setup of an hour and 12 hours of turning, which ends on Monday at 15:00.
SHOP = {
    "start": "2027-03-26T10:00",  # the clocks go forward on Sunday
    "timezone": "Europe/Berlin",
    "time_unit": "hour",
    "calendars": {"days": DAYS},
    "machines": [
        {"id": "Lathe 1", "calendar": "days", "initial_family": "-", "setups": {"default": 1}},
        {"id": "Oven"},
        {"id": "Plater", "capacity": "unlimited"},
        {"id": "Lathe 2", "calendar": "days"},
    ],
    "resources": [{"id": "Ann", "kind": "worker", "skills": ["turning"], "calendar": "days"}],
    "jobs": [{"id": "A", "operations": [{"alternatives": LATHES, "uses": ["turning"]}]}],
}


def planned(document):
    request = parse_request(document | {"solver": {"iterations": 200, "threads": 1}})
    return request, solve(request).schedule


@pytest.mark.parametrize(
    ("length", "dates", "lathes", "oven", "turning"),
    [
        (
            "day",
            ["03-26", "03-27", "03-28", "03-29"],
            ([12, 0, 0, 16], [5, 0, 0, 7], [1, 0, 0, 0]),
            [14, 24, 23, 24],
            ([6, 0, 0, 8], [5, 0, 0, 7]),
        ),
        ("week", ["03-22", "03-29"], ([12, 80], [5, 7], [1, 0]), [61, 168], ([6, 40], [5, 7])),
    ],
)
def test_load_and_capacity_go_by_the_shops_own_days(length, dates, lathes, oven, turning):
    load = capacity_load(*planned(SHOP), length)
    centre, other, skill = load.groups

    assert [period.date for period in load.periods] == [f"2027-{date}" for date in dates]
    assert (centre.id, centre.members) == ("Lathe 1, 2", ["Lathe 1", "Lathe 2"])
    assert (centre.capacity, centre.work, centre.setup) == lathes
    assert other.capacity == oven
    assert (skill.id, skill.members, skill.capacity, skill.work) == ("turning", ["Ann"], *turning)


def test_with_no_dates_a_day_is_24_hours_and_the_periods_are_limited():
    jobs = [{"id": "A", "operations": [{"machine": "M", "duration": 1000}]}]
    load = capacity_load(*planned({"jobs": jobs, "time_unit": "day", "now": 2.5}), "day")
    assert (load.periods[0].start, load.periods[0].end, load.periods[0].date) == (2.5, 3, None)
    assert load.groups[0].work == [0.5] + [1] * 59


def test_stock_follows_receipts_purchases_and_work():
    def job(name, amount, **more):
        step = {"machine": "M", "duration": 10, "consumes": [{"material": "Bar", "amount": amount}]}
        return {"id": name, "operations": [step | more]}

    receipts = [{"id": "PO-2", "at": 500, "amount": 1}, {"id": "PO-1", "at": 30, "amount": 8}]
    jobs = [job("A", 4, produces=[{"material": "Pin", "amount": 7}], lag=2), job("B", 6)]
    jobs += [job("C", 5) | {"after": ["B"]}]
    jobs[1]["after"] = ["A"]
    materials = [{"id": "Bar", "stock": 5, "receipts": receipts, "lead_time": 100}, {"id": "Pin"}]
    shop = {"jobs": jobs, "materials": materials, "objective": "total_flow_time"}
    bar, pin = stock_list(*planned(shop)).materials

    assert bar.levels == [(0, 1), (30, 3), (100, 0), (500, 1)]
    assert [(each.id, each.jobs) for each in bar.receipts] == [("PO-2", []), ("PO-1", ["B", "C"])]
    assert [(each.at, each.amount, each.jobs) for each in bar.purchases] == [(100, 2, ["C"])]
    assert pin.levels == [(0, 0), (12, 7)]
