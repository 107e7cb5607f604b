"""Whatever is done to a request, it is either refused cleanly or gets a checked schedule."""

import copy
import json
import random

import pytest

from shopsched import InvalidRequest, parse_request, solve
from tests.random_shops import RULES, random_shop

ODD_VALUES = [
    *(None, True, [], {}, [[]], [0, 0], {"start": 0}, {"\ud800": 1}, {3: 3}),
    *(
        0,
        -1,
        1,
        7,
        0.0004,
        1 / 3,
        1e-320,
        -1e5,
        1e5,
        1e9,
        6e10,
        -6e10,
        1e308,
        10**400,
        float("nan"),
    ),
    *("", "\0", "M0", "J1", "24:00", "00:00", "days", "second", "day", "Pacific/Apia"),
    *("2027-03-28", "2027-03-28T02:30", "2027-03-26T00:00:01+23:59", "0001-01-01", "9999-12-31"),
]
ADDED_FIELDS = [
    *("now", "start", "release", "due", "lag", "fixed", "end", "remaining", "setup", "setup_start"),
    *("quantity", "unit_duration", "time_unit", "calendar", "family", "initial_schedule"),
]


def places(part):
    keys = part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ()
    for key in keys:
        yield part, key
        yield from places(part[key])


def damaged(seed):
    rng = random.Random(seed)
    document = json.loads(json.dumps(random_shop(seed % 50, jobs=3, steps=2, rules=RULES)))
    for _ in range(rng.choice((1, 1, 2, 4))):
        part, key = rng.choice(list(places(document)))
        if rng.random() < 0.15:
            del part[key]
            continue
        if isinstance(part, dict) and rng.random() < 0.25:
            key = rng.choice(ADDED_FIELDS)
        part[key] = copy.deepcopy(rng.choice(ODD_VALUES))
    return document | {"solver": {"iterations": 20, "threads": 1}}


def is_accepted(seed):
    try:
        request = parse_request(damaged(seed))
    except InvalidRequest as refusal:
        assert refusal.faults
        assert b"\0" not in str(refusal).encode()
        return False
    json.dumps(solve(request).schedule.document(), allow_nan=False)
    return True


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_request_is_refused_or_solved():
    accepted = sum(map(is_accepted, range(400)))
    assert 20 < accepted < 380
