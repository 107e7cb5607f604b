import random

import numpy as np
import pytest

from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.validation.parsing import parse_request
from shopsched.solver_ext.worktime.calendars import Calendars
from shopsched.solver_ext.worktime.clock import Clock
from shopsched.solver_ext.worktime.stretches import Stretches
from tests.random_shops import GRAIN, WEEK, random_shop
from tests.slow_shop import SlowShop


def ticks_in(stretches):
    spans = zip(stretches.start, stretches.end, strict=True)
    return [tick for start, end in spans for tick in range(start, end)]


def random_stretches(rng):
    starts = [rng.randrange(60) for _ in range(rng.randrange(8))]
    ends = [start + rng.randrange(9) for start in starts]
    ticks = {tick for span in zip(starts, ends, strict=True) for tick in range(*span)}
    return Stretches.covering(starts, ends), ticks


@pytest.mark.parametrize("seed", range(60))
def test_stretches_equal_sets_of_ticks(seed):
    rng = random.Random(seed)
    (shifts, shift_ticks), (stops, stop_ticks) = random_stretches(rng), random_stretches(rng)
    working, ticks = shifts.without(stops), sorted(shift_ticks - stop_ticks)
    assert ticks_in(working) == ticks
    assert ticks_in(shifts.shared_with(stops)) == sorted(shift_ticks & stop_ticks)
    assert (working.start[1:] > working.end[:-1]).all()
    for time in range(-1, 70):
        before, after = [t for t in ticks if t < time], [t for t in ticks if t >= time]
        at, two = np.array([time]), np.array([2])
        assert working.worked(at) == len(before)
        assert working.contains(at, at + 2) == (after[:2] == [time, time + 1])
        if len(after) >= 2:
            assert working.finish(at, two) == after[1] + 1
        if len(before) >= 2:
            assert working.latest_start(at, two) == before[-2]


@pytest.mark.parametrize("seed", range(10))
def test_working_time_equals_the_slow_reading(seed):
    document = random_shop(seed, rules=["shifts", "downtime", "halves"])
    request, slow = parse_request(document), SlowShop(document)
    clock = Clock.of(request)
    slots = np.arange(-100, 600)
    ticks = clock.many_ticks(slots * GRAIN)
    for machine in slow.machines:
        working = Calendars(request, clock).stretches(machine, ticks[0], ticks[-1] + 1)
        expected = [slow.works(machine, slot) for slot in slots.tolist()]
        assert working.contains(ticks, ticks + 1).tolist() == expected


def calendars_of(start, shifts, holidays=(), downtime=()):
    request = parse_request(
        {
            "jobs": [{"id": "P", "operations": [{"machine": "B", "duration": 1}]}],
            "start": start,
            "timezone": "Europe/Berlin",
            "time_unit": "hour",
            "calendars": {"c": {"shifts": shifts, "holidays": list(holidays)}},
            "machines": [{"id": "A", "calendar": "c", "downtime": list(downtime)}, {"id": "B"}],
        }
    )
    clock = Clock.of(request)
    return Calendars(request, clock), clock.per_unit


def hours(stretches, hour):
    return list(zip(stretches.start / hour, stretches.end / hour, strict=True))


NIGHTS = [{"days": WEEK, "from": "22:00", "to": "06:00"}]


@pytest.mark.parametrize(("evening", "length"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_on_which_the_clocks_change(evening, length):
    calendars, hour = calendars_of(f"{evening}T22:00", NIGHTS)
    assert hours(calendars.stretches("A", 0, 12 * hour), hour) == [(0, length)]


def test_a_holiday_cancels_the_shifts_that_begin_on_it():
    calendars, hour = calendars_of("2027-01-01", NIGHTS, holidays=["2027-01-01"])
    assert hours(calendars.stretches("A", 0, 48 * hour), hour) == [(0, 6), (46, 48)]


def test_downtime_in_bare_dates_takes_both_days_whole():
    calendars, hour = calendars_of("2027-01-01", NIGHTS, downtime=[["2027-01-01", "2027-01-02"]])
    assert hours(calendars.stretches("A", 0, 60 * hour), hour) == [(48, 54)]


def test_adjoining_shifts_are_one_stretch_across_the_weeks_end():
    shifts = [{"days": ["sun"], "from": "12:00", "to": "24:00"}]
    shifts += [{"days": ["mon"], "from": "00:00", "to": "00:00"}]
    calendars, hour = calendars_of("2027-01-03", shifts)
    assert hours(calendars.stretches("A", 0, 100 * hour), hour) == [(12, 48)]
    assert calendars.hours("A").longest_stretch == 36 * hour


def test_the_open_end_is_exact_up_to_the_horizon_and_keeps_later_downtime():
    calendars, hour = calendars_of("2027-01-01", NIGHTS, downtime=[[1000, 2000]])
    expected = [(0, 6), (22, 30), (46, 1000), (2000, FAR / hour)]
    assert hours(calendars.hours("A").open_ended(0, 40 * hour), hour) == expected


def daily(begin, end):
    return {"shifts": [{"days": WEEK, "from": f"{begin}:00", "to": f"{end}:00"}]}


def staffed(machine, pool):
    request = parse_request(
        {
            "jobs": [{"id": "P", "operations": [{"machine": "A", "duration": 1}]}],
            "start": "2027-03-01",
            "time_unit": "hour",
            "calendars": {"early": daily(6, 14), "late": daily(12, 20), "day": daily(8, 16)},
            "machines": [{"id": "A", **machine}],
            "resources": [{"id": "W", "kind": "worker", **pool}],
        }
    )
    clock = Clock.of(request)
    return Calendars(request, clock), clock.per_unit


def test_overtime_adds_to_the_shifts_and_downtime_beats_both():
    machine = {"calendar": "early", "overtime": [[13, 18], [22, 23]], "downtime": [[10, 15]]}
    calendars, hour = staffed(machine, {})
    assert hours(calendars.stretches("A", 0, 24 * hour), hour) == [(6, 10), (15, 18), (22, 23)]


@pytest.mark.parametrize(
    ("more", "levels"),
    [
        ({}, {6: 3, 12: 5, 14: 2, 20: 0}),
        ({"calendar": "day"}, {8: 3, 12: 5, 14: 2, 16: 0}),
        ({"downtime": [[11, 13]]}, {6: 3, 11: 0, 13: 5, 14: 2, 20: 0}),
        ({"overtime": [[18, 22]]}, {6: 3, 12: 5, 14: 2, 20: 3, 22: 0}),
    ],
)
def test_a_pools_shifts_add_up(more, levels):
    calendars, hour = staffed({}, {"capacity": {"early": 3, "late": 2}, **more})
    capacity = calendars.capacity("W", 0, 24 * hour)
    assert dict(zip(capacity.time / hour, capacity.level / 10**6, strict=True)) == levels


@pytest.mark.parametrize(("people", "span"), [(2, (8, 16)), (3, (8, 14)), (4, (12, 14))])
def test_work_goes_on_while_the_machine_works_and_enough_people_are_there(people, span):
    calendars, hour = staffed({"calendar": "day"}, {"capacity": {"early": 3, "late": 2}})
    together = calendars.hours("A", [("W", people * 10**6)])
    assert hours(together.stretches(0, 24 * hour), hour) == [span]
    assert together.longest_stretch == (span[1] - span[0]) * hour
    assert together.with_room(0, 0, 100 * hour).total >= 100 * hour
