"""Fixed work gets the stations and people that it does not name."""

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
