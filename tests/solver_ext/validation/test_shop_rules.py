"""Requests with resources, stations, loads and flow rules: what is refused, and what stands."""

import pytest

from shopsched import InvalidRequest, Limits, parse_request, solve
from tests.small_shops import booked, on, shop, step, worker

STEP = "/jobs/0/operations/0"
SECOND = "/jobs/1/operations/0"
ANN = [worker("Ann")]
FITTERS = [worker("Ann", "fit", calendar="early"), worker("Bob", "fit", calendar="late")]
GANG = [worker(f"W{number}", "fit") for number in range(40)]
GONE = [[0, "9999-12-31"]]
BAN = {"from": "x", "to": "y", "forbidden": True}
HEAVY = {"family": "x", "size": 60}

REFUSED = [
    (shop(resources=[{"id": "A"}]), "/resources/0/id", "Resource A: a machine has the same id"),
    (shop(resources=ANN + ANN), "/resources/1/id", "same id"),
    (shop(resources=[worker("Ann", "A")]), "/resources/0/skills/0", "id of a machine"),
    (shop(resources=[{"id": "T", "capacity": {"day": 1}}]), "/resources/0/capacity", "worker"),
    (shop(resources=[worker("W", capacity={"dai": 1})]), "/resources/0/capacity/dai", '"day"'),
    (shop(resources=[worker("W", capacity=-1)]), "/resources/0/capacity", "at least 0"),
    (shop(resources=[worker("W", overtime=[[2, 1]])]), "/resources/0/overtime/0", "ends before"),
    (shop(resources=FITTERS) | {"start": None}, "/start", "start is missing"),
    (shop(step(uses=["Ann"])), f"{STEP}/uses/0", "list it in `resources`"),
    (shop(step(uses=["B"]), machines=on()), f"{STEP}/uses/0", "it is a machine"),
    (shop(step(uses=[True])), f"{STEP}/uses/0", "must be an object"),
    (shop(step(uses=["Ann"]), resources=[worker("Ann", kind="man")]), "/resources/0/kind", "tool"),
    (shop(step(uses=["Ann"]), resources=[{"kind": "worker"}]), "/resources/0/id", "is missing"),
    (shop(step(uses=["Ann", "Ann"]), resources=ANN), f"{STEP}/uses", "2 of Ann"),
    (
        shop(step(uses=["Ann"]), machines=on(uses=["Ann"]), resources=ANN),
        f"{STEP}/uses",
        "at most 1",
    ),
    (shop(step(uses=["fit", "fit"]), resources=FITTERS), f"{STEP}/uses", "never works at the same"),
    (
        shop(step(uses=["fit", "weld"]), resources=[worker("Ann", "fit", "weld"), worker("Bob")]),
        f"{STEP}/uses",
        "2 of Ann",
    ),
    (
        shop(
            step("A", 5, uses=["fit"], pausable=False),
            machines=on(calendar="day"),
            resources=FITTERS,
        ),
        f"{STEP}/pausable",
        "5 hours on A with fit (longest stretch 4 hours)",
    ),
    (
        shop(
            machines=on(calendar="late", setups={"default": 1, "uses": ["Ann"]}), resources=FITTERS
        ),
        "/machines/0/setups/uses",
        "A never works at the same time as Ann",
    ),
    (
        shop(
            step(uses=["Crane"]),
            machines=on(setups={"default": 1, "uses": ["Crane"]}),
            resources=[{"id": "Crane"}],
        ),
        f"{STEP}/uses",
        "holds Crane during its setup",
    ),
    (
        shop(step(uses=["W"]), resources=[worker("W", downtime=GONE)]),
        "/resources/0/downtime",
        "past the year",
    ),
    (shop(step(uses=["fit"] * 33), resources=FITTERS), f"{STEP}/uses", "32"),
    (
        shop(step(uses=["fit"] * 17), machines=on(uses=["fit"] * 16), resources=GANG),
        STEP,
        "33 uses, with those of its alternative and its machine, and the limit is 32",
    ),
    (
        shop(
            booked(0, uses=["Ann"]), machines=on(capacity=2), resources=[worker("Ann", capacity=0)]
        ),
        f"{STEP}/fixed/start",
        "never ends",
    ),
    (shop(machines=on(capacity=0)), "/machines/0/capacity", '"unlimited"'),
    (shop(machines=on(capacity=50_000)), "/machines", "machines and stations"),
    (shop(machines=on(capacity=2, batch_size=5)), "/machines/0/capacity", "not both"),
    (
        shop(machines=on(capacity="unlimited", setups={"default": 1})),
        "/machines/0/setups",
        "no queue",
    ),
    (
        shop(machines=on(station_setups=[{"station": 2, "family": "x"}])),
        "/machines/0/station_setups/0/station",
        "no station 2",
    ),
    (
        shop(step(uses=["Ann"]), machines=on(batch_size=5), resources=ANN),
        f"{STEP}/uses",
        "runs loads",
    ),
    (shop(step(size=6), machines=on(batch_size=5)), f"{STEP}/size", "takes 5 at most"),
    (
        shop(machines=on(setups={"changes": [BAN | {"duration": 1}]})),
        "/machines/0/setups/changes/0/duration",
        "no duration",
    ),
    (
        shop(machines=on(setups={"changes": [{"from": "x", "to": "y"}]})),
        "/machines/0/setups/changes/0/duration",
        "missing",
    ),
    (shop([step(follows=["3"]), step()]), f"{STEP}/follows/0", "no step of this job"),
    (shop([step(follows=["1"])]), f"{STEP}/follows", "follows itself"),
    (
        shop(step(after=["Q"]), [step(), step(after=["P"])]),
        f"{STEP}/after",
        "P and Q wait for each other",
    ),
    (shop(step(after=["X"])), f"{STEP}/after/0", "unknown job"),
    (shop(step(release="soon")), f"{STEP}/release", "not a date"),
    (
        shop(step(release="8999-12-01"), machines=on(calendar="day")),
        f"{STEP}/release",
        "days from now",
    ),
    (shop(step(max_lag=1, transfer=1)), f"{STEP}/max_lag", "not both"),
    (
        shop(step(parts=[{"machine": "Z", "start": 0, "end": 1}])),
        f"{STEP}/parts/0/machine",
        "unknown machine",
    ),
    (
        shop(booked(0, end=1) | {"fixed": {"start": 0, "end": 1, "machine": "Z"}}),
        f"{STEP}/fixed/machine",
        "unknown machine",
    ),
    (shop(booked(0, station=3), machines=on(capacity=2)), f"{STEP}/fixed/station", "only 2"),
    (shop(booked(0, resources=["fit"]), resources=FITTERS), f"{STEP}/fixed/resources/0", "a skill"),
    (
        shop(booked(0, uses=["Ann"], resources=["Bob"]), resources=FITTERS),
        f"{STEP}/fixed/resources",
        "needs Ann",
    ),
    (shop(booked(0, uses=["Bob"]), resources=FITTERS), f"{STEP}/fixed/start", "Bob does not work"),
    (shop(booked(0, setup_end=0)), f"{STEP}/fixed/setup_end", "settled setup"),
    (
        shop(booked(0, uses=["Ann"]), booked(1, "B", uses=["Ann"]), resources=ANN),
        f"{SECOND}/fixed/start",
        "Ann, which is taken by operation 1 of job P",
    ),
    (
        shop(booked(0), booked(0), booked(1), machines=on(capacity=2)),
        "/jobs/2/operations/0/fixed/start",
        "no other station",
    ),
    (
        shop(booked(0), booked(0), machines=on(batch_size=5)),
        f"{SECOND}/fixed/start",
        "another family",
    ),
    (
        shop(booked(0) | HEAVY, booked(0) | HEAVY, machines=on(batch_size=100)),
        f"{SECOND}/fixed/start",
        "load to 120",
    ),
    (shop([booked(0), booked(1, "B")]), "/jobs/0/operations/1/fixed/start", "before operation 1"),
    (
        shop(
            booked(-1, remaining=1, resources=["Bob"]),
            machines=on(calendar="early"),
            resources=FITTERS,
        ),
        f"{STEP}/fixed/start",
        "never ends",
    ),
]


@pytest.mark.parametrize(("document", "pointer", "words"), REFUSED, ids=[row[2] for row in REFUSED])
def test_one_fault_is_named_once(document, pointer, words):
    with pytest.raises(InvalidRequest) as refused:
        parse_request(document)
    assert [fault.pointer for fault in refused.value.faults] == [pointer]
    assert words in refused.value.faults[0].detail


@pytest.mark.parametrize(
    "document",
    [
        shop(step(uses=[{"resource": "Ann", "amount": 1 / 6}] * 6), resources=ANN),
        shop(step(uses=["fit"]), machines=on(calendar="late"), resources=FITTERS),
        shop(
            step(uses=["fit"]),
            resources=[worker("Ann", "fit", downtime=GONE), worker("Bob", "fit")],
        ),
        shop(step(duration=0, uses=["Ann", "Ann"], size=9), resources=ANN),
        shop({"alternatives": [step(uses=["Ann"]), step(uses=["Bob"])]}, resources=FITTERS),
        shop({"alternatives": [step(), step("B")], "size": 6}, machines=on(batch_size=5)),
        shop(booked(0), booked(0), machines=on(capacity="unlimited")),
        shop([step(), booked(0, "B")]),
        shop([booked(0, end=4), booked(1, "B")]),
        shop(booked(0, uses=["Ann"], end=4), booked(1, uses=["Ann"]), resources=ANN),
    ],
)
def test_what_can_be_scheduled_stands(document):
    assert parse_request(document).jobs


def test_the_largest_crew_is_scheduled():
    document = shop(step(uses=["fit"] * 32), resources=GANG, solver={"iterations": 1})
    assert len(solve(document).schedule.operations[0].resources) == 32


def test_a_setter_who_leaves_before_the_setups_are_done_is_named():
    machines = on(calendar="day", initial_family="x", setups={"default": 1, "uses": ["Ann"]})
    document = shop(machines=machines, resources=[worker("Ann", downtime=GONE)])
    with pytest.raises(InvalidRequest, match=r"/resources/0/downtime: .*Ann"):
        solve(document | {"solver": {"iterations": 1, "threads": 1}})


def test_two_wide_jobs_are_refused_before_their_arcs_are_laid_out():
    document = shop([step(follows=[])] * 40, [step(follows=[])] * 40)
    document["jobs"][1]["after"] = ["P"]
    with pytest.raises(InvalidRequest, match="there are 1,600 pairs of operations"):
        parse_request(document, Limits(arcs=1000))


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        (shop(resources=ANN), "/resources"),
        (shop(machines=on(capacity=2)), "/machines/0/capacity"),
        (shop(machines=on(capacity="unlimited")), "/machines/0/capacity"),
        (shop(machines=on(batch_size=2)), "/machines/0/batch_size"),
        (shop(machines=on(setups={"changes": [BAN]})), "/machines/0/setups/changes/0"),
        (shop(step(follows=[])), f"{STEP}/follows"),
        (shop(step(after=["Q"]), step()), f"{STEP}/after"),
        (shop(step(release=1)), f"{STEP}/release"),
        (shop(step(transfer=1)), f"{STEP}/transfer"),
        (shop([step(max_lag=0), step(max_lag=0)]), f"{STEP}/max_lag"),
        ({"jobs": [{"id": "P", "deadline": 9, "operations": [step()]}]}, "/jobs/0/deadline"),
        (shop([step(), booked(9)]), "/jobs/0/operations/1/fixed"),
    ],
)
def test_ga_refuses_what_it_cannot_honour(document, pointer):
    assert parse_request(document).jobs
    with pytest.raises(InvalidRequest, match='"hybrid"') as refused:
        parse_request(document | {"solver": {"algorithm": "ga"}})
    assert [fault.pointer for fault in refused.value.faults] == [pointer]


def refusal_of_long_bookings(machines, *bookings):
    crew = worker("Crew", capacity={"early": 2, "late": 1})
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(shop(*bookings, machines=machines, resources=[crew]))
    return [fault.detail for fault in refusal.value.faults]


def test_a_booking_on_a_retired_machine_is_not_said_to_clash_with_itself():
    machines = [{"id": "A", "downtime": [[0, "5000-01-01"]], "uses": ["Crew", "Crew"]}]

    details = " ".join(refusal_of_long_bookings(machines, booked(1)))

    assert "when A does not work" in details
    assert "taken by" not in details


def test_bookings_that_clash_in_every_shift_are_one_fault():
    machines = [{"id": name, "uses": ["Crew", "Crew"]} for name in "AB"]

    [detail] = refusal_of_long_bookings(
        machines, booked(0) | {"duration": 50}, booked(1, "B") | {"duration": 50}
    )

    assert "it needs Crew, which is taken by" in detail
