"""Fixed work gets the stations and people that it does not name."""

from itertools import product

import pytest

from tests.small_shops import booked, on, scheduled, shop, worker

FITTERS = [worker("Ann", "fit", "weld", cost_rate=1), worker("Bob", "fit", "weld", "paint")]


def crews(schedule):
    return [[each.id for each in row.resources or ()] for row in schedule.operations]


def test_an_earlier_booking_gives_up_the_worker_that_a_later_one_needs():
    document = shop(booked(0, uses=["fit"]), booked(1, "B", uses=["Ann", "weld"]))
    document["resources"] = [*FITTERS, worker("Cy", "weld", "paint", "pack", "drive")]

    assert crews(scheduled(document)) == [["Bob"], ["Ann", "Cy"]]


def test_a_booking_may_name_a_part_of_its_crew():
    document = shop(booked(0, uses=["fit", "fit"], resources=["Bob"]), resources=FITTERS)

    assert crews(scheduled(document)) == [["Ann", "Bob"]]


def test_a_booking_takes_the_station_that_is_set_up_for_it():
    machines = on(capacity=2, initial_family="x", setups={"default": 1})
    machines[0]["station_setups"] = [{"station": 2, "family": "P"}]

    rows = scheduled(shop(booked(3), booked(3), machines=machines)).operations

    assert [(row.station, row.setup) for row in rows] == [(2, 0), (1, 1)]


def test_a_load_of_facts_has_all_whom_its_members_name():
    facts = (booked(0, end=2, resources=[name]) for name in ("Ann", "Bob"))

    schedule = scheduled(shop(*facts, machines=on(batch_size=2), resources=FITTERS))

    assert crews(schedule) == [["Ann", "Bob"]] * 2


def test_a_fact_of_no_length_takes_and_pays_nobody():
    schedule = scheduled(shop(booked(0, uses=["Ann"], end=0), resources=FITTERS))

    assert (crews(schedule), schedule.metrics["total_cost"]) == ([[]], 0)


def cost_of_fixed(first, second, **fixed):
    """The two alternatives are on one machine. The schedule has passed the checker."""
    ways = [first | {"machine": "A", "cost": 7}, second | {"machine": "A", "cost": 1}]
    step = {"alternatives": ways, "fixed": {"start": 0, "machine": "A"} | fixed}
    document = shop(step, resources=[worker("Ann", "weld"), worker("Bob")])
    return scheduled(document).metrics["total_cost"]


def test_a_booking_pays_the_cheaper_of_two_alternatives_that_give_the_same_row():
    assert cost_of_fixed({"duration": 5, "uses": ["weld"]}, {"duration": 5, "uses": ["Ann"]}) == 1


def test_a_fact_with_a_crew_is_not_the_alternative_that_needs_no_time():
    timeless, timed = {"duration": 0, "uses": ["weld"]}, {"duration": 5, "uses": ["Ann"]}

    assert cost_of_fixed(timeless, timed, remaining=2) == 1


@pytest.mark.parametrize("end", [0, 3])
@pytest.mark.parametrize(("crew", "paid"), [(None, {7}), ([], {1, 7}), (["Ann"], {1, 7})], ids=str)
def test_the_checker_reads_a_fact_as_the_alternative_that_is_paid(end, crew, paid):
    """A fact that names no crew is given that of its first alternative."""
    ways = [{"duration": time, "uses": uses} for time in (0, 5) for uses in ([], ["weld"], ["Bob"])]
    pairs = [(one, other) for one, other in product(ways, ways) if one["uses"] != other["uses"]]

    costs = {cost_of_fixed(*pair, end=end, resources=crew) for pair in pairs}

    assert costs == paid
