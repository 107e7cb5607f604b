import copy
import json
import pickle
from pathlib import Path

import pytest

from shopsched.solver_ext.schema.faults import MOST_FAULTS, InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.validation.parsing import parse_part, parse_request, request_document
from tests.random_shops import random_shop

CASES = Path(__file__).parents[2] / "cases"
SMALL = [json.loads(line) for line in (CASES / "small.jsonl").read_text("utf-8").splitlines()]
WEEKDAYS = {
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]
}
ON_SHIFTS = {
    "start": "2027-01-04T08:00",
    "time_unit": "hour",
    "calendars": {"day": WEEKDAYS},
    "machines": [{"id": "A", "calendar": "day"}, {"id": "B"}],
}
STEP = "/jobs/0/operations/0"


def step(machine="A", duration=2, **fields):
    return {"machine": machine, "duration": duration, **fields}


def job(name="WO-7", *steps, **fields):
    return {"id": name, "operations": list(steps) or [step()], **fields}


def shop(*jobs, **fields):
    return {"jobs": list(jobs) or [job()], **fields}


def one_step(**fields):
    return shop(job("WO-7", step(**fields)))


def with_machine(**fields):
    return shop(machines=[{"id": "A", **fields}])


def with_calendar(calendar):
    return shop(**ON_SHIFTS | {"calendars": {"day": calendar}})


def faults_of(document, limits=Limits()):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(document, limits)
    return dict(refusal.value.faults)


@pytest.mark.parametrize(
    "case", [case for case in SMALL if "refusal_names" in case], ids=lambda case: case["name"]
)
def test_small_cases_are_refused_by_name(case):
    details = " ".join(faults_of(case["request"]).values())
    assert [name for name in case["refusal_names"] if name not in details] == []


EITHER = {"alternatives": [step("A"), step("B")]}
ROW = {"job": "WO-7", "operation": "1", "machine": "A", "start": 0}
OUT_OF_SERVICE = ON_SHIFTS | {
    "machines": [{"id": "A", "calendar": "day", "downtime": [[24, "9999-12-31"]]}]
}
CHANGE = {"from": "x", "to": "y", "duration": 1}
REFUSALS = [
    ([], "", "must be an object"),
    (dict.fromkeys(map(str, range(30_000))), "", "fields in one object"),
    (one_step(fixed=dict.fromkeys(map(str, range(30_000)))), "", "fields in one object"),
    ({}, "/jobs", "jobs is missing"),
    (shop(7), "/jobs/0", "must be an object, not 7"),
    (shop(job(True)), "/jobs/0/id", "not true"),
    (shop(job(1.5)), "/jobs/0/id", "not 1.5"),
    (shop(job("")), "/jobs/0/id", "1 to 200 characters"),
    (shop(job("a\0b")), "/jobs/0/id", "no NUL"),
    (shop(job("\ud800")), "/jobs/0/id", "valid text"),
    (shop(name="a\0"), "/name", "must not contain NUL"),
    (shop(name="\udc00"), "/name", "valid Unicode"),
    (shop(**{"a/b~": 1}), "/a~1b~0", "unknown field"),
    (one_step(duration=float("nan")), f"{STEP}/duration", "finite number, not NaN"),
    (one_step(duration=float("inf")), f"{STEP}/duration", "finite number"),
    (one_step(duration=True), f"{STEP}/duration", "must be a number, not true"),
    (one_step(duration="3"), f"{STEP}/duration", 'must be a number, not "3"'),
    (one_step(duration=10**400), f"{STEP}/duration", "so large a number"),
    (one_step(duration=1e300), f"{STEP}/duration", "beyond the limit"),
    (one_step(duration=None), STEP, "give a duration"),
    (one_step(machine=None), STEP, "give a machine"),
    (one_step(lag=1e13), f"{STEP}/lag", "beyond the limit"),
    (one_step(pausable=0), f"{STEP}/pausable", "true or false"),
    (shop(job("WO-7", {"machine": "A", "duraton": 1})), f"{STEP}/duraton", 'mean "duration"'),
    (shop(job("WO-7", EITHER | {"duration": 1})), f"{STEP}/duration", "inside each"),
    (
        shop(job("WO-7", {"alternatives": [step(), step()]})),
        f"{STEP}/alternatives/1/machine",
        "listed twice",
    ),
    (shop(job("WO-7", step(id=2), step())), "/jobs/0/operations/1/id", "same id"),
    (shop(job("WO-7", step(unit_duration=1e9), quantity=1e9)), f"{STEP}/unit_duration", "limit"),
    (shop(job("WO-7", *[step(duration=3e11)] * 2)), STEP, "add up to"),
    (shop(job(release=False)), "/jobs/0/release", "not false"),
    (shop(job(due="2027-01-05")), "/jobs/0/due", "needs a `start`"),
    (shop(job(due="2027-02-30"), start="2027-01-01"), "/jobs/0/due", "is not a date"),
    (shop(job(due="20270105"), start="2027-01-01"), "/jobs/0/due", "is not a date"),
    (shop(job(due=1, due_window=[1, 2])), "/jobs/0/due_window", "not both"),
    (shop(job(due_window=[2, 1])), "/jobs/0/due_window", "ends before it begins"),
    (shop(job(due_window=[1, 2, 3])), "/jobs/0/due_window", "at most 2"),
    (shop(job(after=["WO7"])), "/jobs/0/after/0", 'did you mean "WO-7"'),
    (shop(job(after=["WO-7"])), "/jobs/0/after", "waits for itself"),
    (shop(machines=[{"id": "a"}]), f"{STEP}/machine", 'did you mean "a"'),
    (shop(machines=[{"id": "A"}] * 2), "/machines/1/id", "same id"),
    (with_machine(downtime=[[5, 1]]), "/machines/0/downtime/0", "Machine A: downtime ends before"),
    (
        with_machine(setups={"changes": [CHANGE, CHANGE | {"duration": 2}]}),
        "/machines/0/setups/changes/1",
        "two different durations",
    ),
    (shop(**ON_SHIFTS | {"calendars": {"days": WEEKDAYS}}), "/machines/0/calendar", '"days"?'),
    (shop(**ON_SHIFTS | {"start": None}), "/start", "a calendar needs"),
    (with_calendar({"shifts": []}), "/calendars/day/shifts", "run on A (needed by WO-7)"),
    (with_calendar(WEEKDAYS | {"holidays": ["1 May"]}), "/calendars/day/holidays/0", "not a date"),
    (
        with_calendar({"shifts": [{"days": ["monday"], "from": "08:00", "to": "16:00"}]}),
        "/calendars/day/shifts/0/days/0",
        'did you mean "mon"',
    ),
    (
        with_calendar({"shifts": [{"days": ["mon"], "from": "8am", "to": "16:00"}]}),
        "/calendars/day/shifts/0/from",
        "a time such as 06:00",
    ),
    (shop(start="soon"), "/start", "is not a date"),
    (shop(start="0001-01-01"), "/start", "between the years"),
    (shop(timezone="Europe/Berlim"), "/timezone", 'did you mean "Europe/Berlin"'),
    (shop(timezone="Europe"), "/timezone", "unknown timezone"),
    (shop(objective="makespam"), "/objective", 'did you mean "makespan"'),
    (shop(objective={"makespam": 1}), "/objective/makespam", 'did you mean "makespan"'),
    (shop(objective={"makespan": -1}), "/objective/makespan", "at least 0"),
    (shop(objective={"makespan": 0}), "/objective", "above 0"),
    (shop(solver={"elites": 3}), "/solver/elites", 'set "algorithm": "ga"'),
    (shop(solver={"algorithm": "ga", "elites": 200}), "/solver/elites", "below population_size"),
    (shop(solver={"algorithm": "ga", "decoder": ["active", 1]}), "/solver/decoder/1", "one of"),
    (shop(solver={"time_limit": 0}), "/solver/time_limit", "above 0"),
    (shop(solver={"iterations": 0}), "/solver/iterations", "at least 1"),
    (shop(solver={"seed": 0.5}), "/solver/seed", "whole number"),
    (shop(initial_schedule=[ROW | {"job": "X"}]), "/initial_schedule/0/job", "no such job"),
    (shop(initial_schedule=[ROW | {"operation": 2}]), "/initial_schedule/0/operation", "no oper"),
    (shop(initial_schedule=[ROW | {"machine": "B"}]), "/initial_schedule/0/machine", "only on A"),
    (shop(initial_schedule=[ROW | {"strat": 1}]), "/initial_schedule/0/strat", '"start"?'),
    (shop(initial_schedule=[ROW, ROW]), "/initial_schedule/1", "same operation"),
    (shop(job("WO-7", EITHER | {"fixed": {"start": 0}})), f"{STEP}/fixed/machine", "must name"),
    (one_step(fixed={"start": 0, "machine": "B"}), f"{STEP}/fixed/machine", "only on A"),
    (one_step(fixed={"start": 2, "end": 1}), f"{STEP}/fixed/end", "ends before"),
    (one_step(fixed={"start": 0, "end": 1, "remaining": 1}), f"{STEP}/fixed/remaining", "not both"),
    (one_step(fixed={"start": 1, "remaining": 1}), f"{STEP}/fixed/start", "started by `now`"),
    (one_step(fixed={"start": 1, "setup": 1}), f"{STEP}/fixed/setup", "or neither"),
    (
        shop(job("WO-7", step(lag=2, fixed={"start": 0}), step("B", fixed={"start": 3}))),
        "/jobs/0/operations/1/fixed/start",
        "its lag are over, at 4",
    ),
    (one_step(fixed={"start": 9}) | ON_SHIFTS, f"{STEP}/fixed/start", "when A does not work"),
    (one_step(fixed={"start": 7}, pausable=False) | ON_SHIFTS, f"{STEP}/fixed/start", "not pause"),
    (
        one_step(fixed={"start": 1})
        | {"machines": [{"id": "A", "current_setup": {"family": "x", "remaining": 2}}]},
        f"{STEP}/fixed/start",
        "current_setup of A",
    ),
    (one_step(duration=1e6) | ON_SHIFTS, STEP, "the limit with calendars is 36,525 days"),
    (one_step(fixed={"start": "1800-01-06T08:00"}) | ON_SHIFTS, f"{STEP}/fixed/start", "limit"),
    (one_step(duration=9) | OUT_OF_SERVICE, "/machines/0/downtime", "A: waiting out its downtime"),
    (shop(*map(job, "PQRST"), **OUT_OF_SERVICE), "/machines/0/downtime", "waiting out"),
    (one_step(fixed={"start": 7}) | OUT_OF_SERVICE, f"{STEP}/fixed/start", "this fixed work"),
    (shop(job(release="2500-01-01"), **ON_SHIFTS), "/jobs/0/release", "its release"),
    (
        shop(job(due="9999-12-31"), objective="earliness_tardiness", start="2027-01-01"),
        "/jobs/0/due",
        "past the year 9000",
    ),
]


@pytest.mark.parametrize(("document", "pointer", "words"), REFUSALS)
def test_one_mistake_gives_one_fault_at_its_place(document, pointer, words):
    faults = faults_of(document)
    assert list(faults) == [pointer]
    assert words in faults[pointer]
    assert "\0" not in faults[pointer].encode().decode()


def test_faults_of_shape_meaning_and_feasibility_come_together():
    document = shop(
        job("P", step(duration=-1), step("Z"), step(lag="long"), relase=1),
        job("Q", after=["R"]),
        job("R", after=["Q"]),
        job("S", step(fixed={"start": 0})),
        job("T", step(fixed={"start": 1})),
        machines=[{"id": "A"}],
        solver={"seed": "x", "generations": 5},
    )
    untouched = copy.deepcopy(document)
    faults = faults_of(document)
    assert faults.keys() == {
        "/jobs/0/operations/0/duration",
        "/jobs/0/operations/1/machine",
        "/jobs/0/operations/2/lag",
        "/jobs/0/relase",
        "/jobs/1/after",
        "/jobs/4/operations/0/fixed/start",
        "/solver/seed",
        "/solver/generations",
    }
    assert faults["/jobs/0/operations/2/lag"].startswith("Job P, operation 3: ")
    assert document == untouched


def test_a_cycle_names_its_jobs_and_not_those_behind_it():
    jobs = (
        job("X", after=["P"]),
        job("P", after=["Q"]),
        job("Q", after=["R"]),
        job("R", after=["P"]),
    )
    assert faults_of(shop(*jobs)) == {
        "/jobs/1/after": "Job P: jobs P, Q and R wait for each other in a cycle"
    }


def test_a_flood_of_faults_is_cut_short():
    faults = faults_of(shop(job("WO-7", *[step(duration=-1)] * 50_000)))
    assert len(faults) == MOST_FAULTS + 1
    assert "more faults" in faults[""]


@pytest.mark.parametrize(
    ("limit", "allowed", "document"),
    [
        ("operations", 3, shop(job("P", step(), step()), job("Q"))),
        ("alternatives", 2, shop(job("P", EITHER))),
        ("machines", 2, shop(machines=[{"id": "A"}, {"id": "B"}])),
        ("machines", 2, shop(job("P", EITHER))),
        ("setup_entries", 4, with_machine(setups={"changes": [CHANGE]})),
        ("time_value", 90, shop(job(due=-90))),
        ("calendar_days", 11, shop(job(release=240), **ON_SHIFTS)),
        ("calendar_shifts", 8, shop(job(release=240), **ON_SHIFTS)),
        ("time_limit", 60, shop(solver={"time_limit": 60})),
        ("replications", 5, shop(solver={"replications": 5})),
        ("threads", 5, shop(solver={"threads": 5})),
        ("population_size", 200, shop(solver={"algorithm": "ga"})),
        ("genes", 400, shop(job("P"), job("Q"), solver={"algorithm": "ga"})),
    ],
)
def test_each_limit_holds_exactly(limit, allowed, document):
    parse_request(document, Limits(**{limit: allowed}))
    (detail,) = faults_of(document, Limits(**{limit: allowed - 1})).values()
    assert "limit" in detail


def test_ids_become_text_and_default_to_positions():
    request = parse_request(shop(job(7, step(3), step(id="cut"), step()), job("工单", after=[7])))
    assert [each.id for each in request.jobs[0].operations] == ["1", "cut", "3"]
    assert (request.jobs[0].id, request.jobs[0].operations[0].machine) == ("7", "3")
    assert request.jobs[1].after == ["7"]


def test_a_fact_from_the_floor_overrides_calendar_release_and_lag():
    first = step(lag=5, fixed={"start": -3, "end": -2})
    second = step(pausable=False, fixed={"start": -2, "remaining": 20})
    request = parse_request(shop(job("P", first, second, release=4), **ON_SHIFTS))
    assert request.jobs[0].operations[1].fixed.remaining == 20


def test_a_count_may_be_written_as_a_whole_float():
    assert parse_request(shop(solver={"iterations": 1e6})).solver.iterations == 1_000_000


@pytest.mark.parametrize("seed", range(40))
def test_the_document_can_be_posted_again(seed):
    request = parse_request(random_shop(seed))
    assert parse_request(json.loads(json.dumps(request_document(request)))) == request


@pytest.mark.parametrize("solver", [{}, {"algorithm": "ga", "decoder": ["active", "semi_active"]}])
def test_the_request_of_each_trial_can_be_posted_again(solver):
    request = parse_request(shop(solver=solver | {"replications": 2}))
    for trial in request.solver.trials():
        assert parse_request(request.model_copy(update={"solver": trial})).solver == trial


def test_other_bodies_get_the_same_wording():
    with pytest.raises(InvalidRequest, match='/sead: unknown field "sead"; did you mean "seed"'):
        parse_part(Solver, {"sead": 1})


def test_a_refusal_crosses_processes_whole():
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({})
    assert pickle.loads(pickle.dumps(refusal.value)).faults == refusal.value.faults


def test_the_schema_states_what_is_accepted():
    parts = Request.model_json_schema()["$defs"]
    assert parts["Job"]["properties"]["id"]["type"] == ["string", "integer"]
    assert parts["Job"]["properties"]["operations"]["minItems"] == 1
    assert parts["Solver"]["properties"]["replications"]["minimum"] == 1
    assert "end_at" in parts["PlannedRow"]["properties"]
