import random
from datetime import UTC, datetime
from fractions import Fraction

import numpy as np
import pytest

from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.worktime.clock import MOST_TICKS, SECONDS_IN, Clock


def clock_of(**fields):
    return Clock.of(Request.model_construct(**fields))


@pytest.mark.parametrize("unit", SECONDS_IN)
def test_decimals_and_seconds_come_back_exact(unit):
    clock, rng = clock_of(time_unit=unit, start="2027-01-01T00:00:00Z"), random.Random(0)
    for _ in range(500):
        number = rng.randrange(10**12) / 1000
        assert clock.units(clock.ticks(number)) == number
        ticks = rng.randrange(MOST_TICKS)
        assert clock.ticks(clock.units(ticks)) == ticks
        text = datetime.fromtimestamp(rng.randrange(2**32), UTC).isoformat()
        assert clock.iso(clock.point(text)) == text


@pytest.mark.parametrize(
    ("duration", "unit_duration", "quantity", "needed"),
    [
        (15, 0.35, 60, "36"),
        (None, 0.0004, 1000, "0.4"),
        (0.0000001, None, 1, "0.001"),
        (1.0005, None, 1, "1.001"),
        (1.0004, None, 1, "1"),
        (0, 3, 0, "0"),
    ],
)
def test_time_needed_is_rounded_last_and_never_to_zero(duration, unit_duration, quantity, needed):
    clock = clock_of()
    ticks = clock.needs(np.array([(duration or 0) + (unit_duration or 0) * quantity]))[0]
    assert clock.need(duration, unit_duration, quantity) == ticks
    assert Fraction(int(ticks), clock.per_unit) == Fraction(needed)


def test_a_bare_date_is_its_whole_day_however_long():
    clock = clock_of(start="2027-03-28", timezone="Europe/Berlin", time_unit="hour")
    assert clock.point("2027-03-28") == 0
    assert clock.units(clock.closing("2027-03-28")) == 23
    assert clock.closing("9999-12-31") - clock.point("9999-12-31") == clock.per_day


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"start": "2027-06-01T06:00"}, "2027-06-01T06:00:00+00:00"),
        ({"start": "2027-06-01T06:00:00.250+05:45"}, "2027-06-01T06:00:00+05:45"),
        ({"start": "2027-06-01T06:00Z", "timezone": "Europe/Berlin"}, "2027-06-01T08:00:00+02:00"),
        ({"start": "2027-03-28T02:30", "timezone": "Europe/Berlin"}, "2027-03-28T03:30:00+02:00"),
        ({"start": "2027-10-31T02:30", "timezone": "Europe/Berlin"}, "2027-10-31T02:30:00+02:00"),
    ],
)
def test_time_0_on_the_shops_clock(fields, text):
    assert clock_of(**fields).iso(0) == text


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Lord_Howe", "America/St_Johns"])
def test_dates_in_bulk_equal_dates_one_by_one(zone):
    clock = clock_of(start="2027-01-01", timezone=zone)
    ticks = np.random.default_rng(0).integers(-clock.per_day, 365 * clock.per_day, 4000)
    assert clock.many_iso(ticks) == [clock.iso(each) for each in ticks.tolist()]


def test_a_time_past_all_dates_has_none():
    clock = clock_of(start="2027-01-01")
    assert clock.many_iso(np.array([MOST_TICKS, 0])) == [None, "2027-01-01T00:00:00+00:00"]
