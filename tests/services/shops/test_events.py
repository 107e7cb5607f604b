"""What the floor's events do to a shop."""

import random

import pytest

from shopsched.services.runs.tables import unpack
from shopsched.services.shops import journal, store
from shopsched.solver_ext.schema.limits import Limits
from tests.support.plant import event, job, workshop

AS_PLANNED = {"A1": (0, 60), "A2": (60, 120), "B1": (60, 180), "B2": (180, 240)}


def pieces():
    steps = [{"machine": machine, "unit_duration": 10} for machine in ("saw", "drill")]
    return workshop(jobs=[job("A", *steps, quantity=10)])


def test_each_event_gets_its_own_result(either_plant):
    plant = either_plant
    plant.create()
    good = event("e1", 0, "started", "A1")
    bad = {
        "has no operation": event("e2", 0, "started", "A7"),
        "unknown machine": event("e3", 0, "down", machine="mill"),
        'did you mean "saw"': event("e3", 0, "down", machine="Saw"),
        "unknown resource": event("e3", 0, "started", "A1", resources=["Ann"]),
        "no station": event("e3", 0, "started", "A1", machine="saw", station=2),
        "needs job": event("e4", 0, "finished"),
        "takes no good": event("e4", 0, "started", "A1", good=1),
        "either machine or resource": event("e5", 0, "up"),
        "not both": event("e5", 0, "progress", "A1", good=1, remaining=1),
        "needs a `start`": event("e6", "2027-03-01T06:00", "started", "A1"),
        "beyond the limit": event("e6", 1e300, "started", "A1"),
        "before at": event("e7", 9, "down", machine="saw", until=8),
        "itself": event("e8", 0, "void", target="e8"),
        "type": event("e9", 0, "paused", "A1"),
        "NUL": event("e\0", 0, "started", "A1"),
        "object": 7,
    }
    posted = [good, *bad.values(), good, event("p", 500, "started", "Z1"), good | {"at": 5}]
    receipt = plant.send("POST", "/events", {"events": posted})

    first, *rejected, twin, parked, other = receipt["results"]
    assert first == {"id": "e1", "status": "applied", "detail": None}
    for words, result in zip(bad, rejected, strict=True):
        assert result["status"] == "rejected" and words in result["detail"]
    assert [each["status"] for each in (twin, parked, other)] == [
        "duplicate",
        "parked",
        "duplicate",
    ]
    assert other["detail"] and not twin["detail"]
    assert plant.send("POST", "/events", {"events": [good, 7]})["revision"] == receipt["revision"]
    assert plant.work()["now"] == 0


def test_only_reports_count_and_a_finish_needs_no_start(plant):
    plant.create()
    plant.report(event("1", 70, "finished", "A1"), event("2", 75, "started", "B1"))
    assert plant.rows() == {"A1": (10, 70), "A2": (75, 135), "B1": (75, 195), "B2": (195, 255)}
    plant.report(event("3", 400, "finished", "A2"), event("0", 2, "started", "A1"))
    assert plant.rows() == {"A1": (2, 70), "A2": (340, 400), "B1": (75, 400), "B2": (400, 460)}


def test_counts_and_what_remains(plant):
    plant.create(pieces())
    plant.report(event("1", 0, "started", "A1"), event("2", 50, "progress", "A1", good=2, scrap=1))
    assert plant.rows() == {"A1": (0, 120), "A2": (120, 210)}
    plant.report(
        event("3", 60, "progress", "A1", remaining=100), event("4", 90, "up", machine="saw")
    )
    assert plant.rows() == {"A1": (0, 160), "A2": (160, 250)}
    plant.report(event("5", 150, "finished", "A1"))
    assert plant.rows() == {"A1": (0, 150), "A2": (150, 240)}
    plant.report(*(event(f"v{n}", 150, "void", target=n) for n in "235"))
    assert plant.rows()["A2"] == (190, 290)  # no piece is counted any more, and none is lost


def test_an_export_that_counts_further_is_not_undone_by_an_older_report(plant):
    plant.create(pieces())
    export = pieces() | {"now": 50}
    export["jobs"][0]["operations"][0]["done"] = 6
    plant.send("PUT", body=export)
    plant.report(event("1", 0, "started", "A1"), event("2", 30, "progress", "A1", good=3))
    assert plant.rows()["A1"] == (0, 90)


@pytest.mark.parametrize("wrong", [30, 5_000_000])
@pytest.mark.parametrize("step", ["A1", "A2"])
@pytest.mark.parametrize("kind", ["started", "finished"])
def test_a_void_takes_back_the_event_and_its_time(plant, wrong, step, kind):
    plant.create()
    plant.report(event("tap", wrong, kind, step))
    assert plant.work()["now"] == wrong
    assert plant.report(event("undo", wrong, "void", target="tap")) == ["applied"]
    assert plant.work()["now"] == 0 and plant.rows() == AS_PLANNED
    assert "fixed" not in str(plant.request()["jobs"])
    assert plant.report(event("redo", 1, "void", target="undo")) == ["rejected"]


def test_a_wrong_year_costs_no_booking_and_no_downtime(plant):
    plant.create()
    plant.change(pin=[{"job": "B", "operation": "2", "start": 900}], downtime={"saw": [[0, 5]]})
    plant.work()
    plant.report(event("tap", 600_000, "started", "B1"))
    plant.work()
    plant.change(add_jobs=[job("C", ("drill", 5))])
    plant.report(event("fine", 5, "started", "A1"))
    plant.work()
    plant.report(event("undo", 6, "void", target="tap"))
    rows = plant.rows()
    assert (rows["A1"], rows["B2"], rows["C1"]) == ((5, 65), (900, 960), (5, 10))


def test_the_time_goes_back_even_if_no_earlier_plan_is_stored(plant):
    first = plant.create()["plan"]["run"]
    plant.report(event("fine", 5, "started", "A1"), event("tap", 5000, "started", "B1"))
    plant.work()
    plant.api.delete(f"/v1/runs/{first}")
    plant.report(event("undo", 6, "void", target="tap"))
    assert plant.rows() == {step: (a + 5, b + 5) for step, (a, b) in AS_PLANNED.items()}


def test_what_is_parked_or_voided_leaves_nothing_pending(either_plant):
    plant = either_plant
    plant.create()
    assert plant.report(event("v", 9, "void", target="late")) == ["parked"]
    assert plant.report(event("late", 9, "started", "A1")) == ["applied"]
    assert plant.report(event("c1", 20, "started", "C1"), event("c2", 50, "finished", "C1"))
    shop = plant.send("GET")
    assert (shop["pending"], shop["now"], shop["revision"]) == (False, 0, 4)

    plant.change(add_jobs=[job("C", ("mill", 10))])
    assert plant.rows()["C1"] == (20, 50) and plant.rows()["A1"] == (50, 110)
    first = plant.send("GET", "/events", params={"limit": 3})
    rest = plant.send("GET", "/events", params={"cursor": first["next"]})
    listed = [(each["id"], each["status"]) for each in first["events"] + rest["events"]]
    assert listed == [("c2", "applied"), ("c1", "applied"), ("late", "voided"), ("v", "applied")]
    assert rest["next"] is None


def test_a_parked_event_with_an_unknown_machine_loses_only_that(plant):
    plant.create()
    plant.report(
        event("1", 2, "started", "C1", machine="old mill"), event("2", 9, "finished", "C1")
    )
    plant.change(add_jobs=[job("C", ("drill", 5))])
    assert plant.rows()["C1"] == (2, 9)


def test_a_breakdown_is_assumed_again_and_again_until_it_is_over(plant):
    plant.create(workshop(machines=[{"id": "saw", "downtime": [[400, 420]]}, {"id": "drill"}]))
    plant.report(event("d", 0, "down", machine="saw"))
    assert plant.rows()["A1"][0] == 240
    plant.change(now=250)
    assert min(plant.rows().values())[0] == 480
    plant.report(event("u", 300, "up", machine="saw"))
    assert sorted(plant.rows()[step] for step in ("A1", "B1")) == [(300, 360), (360, 500)]
    plant.report(event("v", 300, "void", target="u"))
    assert min(plant.rows().values())[0] == 480


@pytest.mark.parametrize(
    ("news", "start"),
    [
        (event("again", 10, "down", machine="saw", until=100), 100),
        (event("void", 10, "void", target="d"), 0),
        ({"repaired": {"saw": 30}, "now": 30}, 30),
        ({"repaired": {"saw": 50}, "now": 30}, 50),
    ],
)
def test_a_breakdown_gets_another_end(plant, news, start):
    plant.create()
    plant.report(event("d", 0, "down", machine="saw"))
    plant.work()
    plant.report(news) if "id" in news else plant.change(**news)
    assert plant.rows()["A1"][0] == start
    plant.change(now=1000)
    assert plant.rows()["A1"][0] == 1000


def test_a_resource_may_be_down_and_the_next_export_keeps_that(plant):
    staffed = workshop(
        resources=[{"id": "Ann"}],
        jobs=[job("A", {"machine": "saw", "duration": 5, "uses": ["Ann"]})],
    )
    plant.create(staffed)
    plant.report(event("d", 0, "down", resource="Ann", until=90))
    plant.work()
    plant.send("PUT", body=staffed | {"now": 10})
    assert plant.rows() == {"A1": (90, 95)}
    plant.report(event("u", 20, "up", resource="Ann"))
    assert plant.rows() == {"A1": (20, 25)}


def test_the_planner_overrules_what_the_floor_has_said_so_far(plant):
    plant.create()
    plant.report(event("1", 5, "started", "A1"))
    plant.change(not_started=[{"job": "A", "operation": "1"}], now=20)
    assert plant.rows()["A1"] == (20, 80)
    plant.report(event("2", 25, "started", "A1"))
    plant.change(interrupt=[{"job": "A", "operation": "1"}], now=45)
    plant.report(event("3", 50, "started", "A1"), event("4", 55, "up", machine="drill"))
    assert plant.rows()["A1"] == (50, 90)


@pytest.mark.parametrize(
    ("events", "keep"),
    [
        ([event("1", 2, "started", "A1")], "order"),
        ([event("1", 63, "finished", "A1"), event("2", 64, "started", "B1")], "order"),
        ([event("1", 30, "progress", "A1", remaining=32)], "order"),
        ([event("1", 30, "progress", "A1", remaining=60)], "most"),
        ([event("1", 90, "finished", "A1")], "most"),
        ([event("1", 60, "finished", "A1"), event("2", 180, "finished", "B1")], "most"),
        ([event("1", 0, "started", "B1")], "most"),
        ([event("1", 0, "started", "A1", machine="drill")], "most"),
        ([event("1", 0, "down", machine="drill", until=5)], "most"),
    ],
)
def test_events_that_agree_with_the_plan_cost_no_long_search(plant, events, keep):
    plant.create()
    plant.report(*events)
    assert plant.request()["keep"] == keep


def test_a_full_batch_is_stored_and_known_again(either_plant):
    plant = either_plant
    plant.create()
    events = [event(n, 0, "progress", "A1") for n in range(1000)]
    assert set(plant.report(*events)) == {"applied"} and set(plant.report(*events)) == {"duplicate"}


def test_events_are_limited(plant, monkeypatch):
    monkeypatch.setattr(journal, "MOST_PARKED", 1)
    monkeypatch.setattr(journal, "MOST_EVENTS", 2)
    plant.create()
    plant.send("POST", "/events", {"events": [{}] * 1001}, expect=422)
    plant.send("POST", "/events", {"events": ["x" * 2**20]}, expect=413)
    events = [event(str(n), 0, "started", step) for n, step in enumerate(["Y1", "Z1", "A1", "B1"])]
    assert plant.report(*events) == ["parked", "rejected", "applied", "rejected"]


def test_old_events_of_closed_jobs_are_thinned(either_plant):
    plant = either_plant
    plant.create()
    kept = [event("open", 1, "started", "B1"), event("still", 5, "down", machine="drill")]
    gone = [event("closed", 1, "finished", "A1"), event("stray", 1, "started", "Z1")]
    gone += [event("d", 2, "down", machine="saw"), event("u", 3, "up", machine="saw")]
    plant.report(*kept, *gone)
    plant.send("PUT", body=workshop(jobs=workshop()["jobs"][1:], now=1440))
    assert len(plant.send("GET", "/events")["events"]) == 6
    plant.send("PUT", body=workshop(jobs=workshop()["jobs"][1:], now=15 * 1440))
    assert {each["id"] for each in plant.send("GET", "/events")["events"]} == {"open", "still"}
    assert "shopsched_events 2.0" in plant.api.get("/metrics").text
    assert plant.rows()["B2"][0] > 15 * 1440


def random_events(chance, count):
    events = []
    for number in range(count):
        kind = chance.choice(["started", "progress", "finished", "down", "up", "void"])
        machine = {"machine": chance.choice(["saw", "drill"])}
        step, fields = chance.choice("ABCN") + chance.choice("12"), {}
        if kind == "void":
            step, fields = None, {"target": f"e{chance.randrange(count)}"}
        elif kind in ("down", "up"):
            step, fields = None, machine | ({"until": 500} if kind == "down" and number % 2 else {})
        elif kind != "started":
            fields = chance.choice([{}, {"good": number % 4}, {"scrap": 1}, {"remaining": number}])
        fields |= machine if step and chance.random() < 0.3 else {}
        events.append(event(f"e{number}", 20 * chance.randrange(12), kind, step, **fields))
    return events


@pytest.mark.parametrize("seed", range(6))
def test_any_order_batching_and_doubling_gives_the_same_request(plant, seed):
    chance = random.Random(seed)
    route = [{"machine": name, "duration": 10, "unit_duration": 9} for name in ("saw", "drill")]
    jobs = [job(name, *route, quantity=5, due=100) for name in "ABCN"]
    events = random_events(chance, 30)
    planned, news = events[: seed % 3 * 5], events[seed % 3 * 5 :]
    requests = []
    for number in range(4):
        plant.path = f"/v1/shops/{number}"
        plant.create(workshop(jobs=jobs[:3], name="plant"))
        plant.report(*planned)
        plant.work()
        posts = news + chance.sample(events, 4 * number)
        chance.shuffle(posts)
        cuts = sorted(chance.choices(range(len(posts)), k=3 * number))
        batches = [posts[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
        if seed % 2:  # an export brings job N, before or after any of its events
            batches.insert(chance.randint(0, len(batches)), None)
        for batch in batches:
            if batch is None:
                plant.send("PUT", body=workshop(jobs=jobs, name="plant"))
            else:
                plant.report(*batch)
        with plant.slot.database.reading() as db:
            stored = store.read(db, "", str(number))
        requests.append(unpack(store.replan(stored, Limits()).body))
        assert "Left out" not in str(plant.run()["warnings"])

    assert "fixed" in str(requests[0]["jobs"])
    assert requests[1:] == requests[:1] * 3
