"""Untidy fixed work stands, and is told of."""

import pytest

from tests.small_shops import booked, on, scheduled, shop, step

ELSEWHERE = step(fixed={"start": 0, "end": 1, "machine": "B"})


@pytest.mark.parametrize(
    ("document", "warning"),
    [
        (shop(booked(0, end=3), booked(2, end=4)), "job Q overlaps operation 1 of job P on A"),
        (shop([booked(0, end=3), booked(2, "B", end=4)]), "began before operation 1 of job P"),
        (shop(ELSEWHERE, machines=on()), "ran on B, which is not among its machines"),
        (
            shop(booked(0), booked(3), machines=on(setups={"default": 2})),
            "job Q is booked with no room for its setup of 2 hours on A",
        ),
    ],
)
def test_it_gets_one_warning_and_stays_feasible(document, warning):
    schedule = scheduled(document)

    assert schedule.feasible
    assert [warning in each for each in schedule.warnings] == [True]


def test_a_booking_with_room_has_its_setup_as_late_as_its_setter_can():
    machines = on(initial_family="x", setups={"default": 2, "uses": ["Ann"]})
    resources = [{"id": "Ann", "kind": "worker", "calendar": "early"}]

    schedule = scheduled(shop(booked(12), machines=machines, resources=resources))

    [row] = schedule.operations
    assert (row.setup, row.setup_start, row.setup_end, schedule.warnings) == (2, 6, 8, [])
