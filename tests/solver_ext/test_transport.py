"""Transport between locations, in shops that can be checked on paper."""

import csv
import io

import pytest

from benchmarks.stress.rules import mixed_shop
from shopsched.services.formats.writing import schedule_csv
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.compiled import compile_request
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request, request_document
from tests.small_shops import booked, job, rows_of, shop, step
from tests.support import replans
from tests.support.replans import Plan, actual

HALLS = {
    "machines": [{"id": "A", "location": "Hall"}, {"id": "B", "location": "Hall"}, {"id": "C"}],
    "transport": {"times": [{"from": "Hall", "to": "C", "duration": 5}]},
}


def solved(document, iterations=300):
    return solve(document | {"solver": {"iterations": iterations, "threads": 1}}).schedule


def starts(document):
    return [row.start for row in solved(document).operations]


def either(**durations):
    return {"alternatives": [step(machine, time) for machine, time in durations.items()]}


def faults(document):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def test_a_time_serves_both_ways_unless_the_other_is_given():
    route = [step("A"), step("B"), step("A"), step("C"), step("A"), step("D"), step("D")]
    times = [("A", "B", 1), ("A", "C", 3), ("C", "A", 0)]
    times = [{"from": one, "to": other, "duration": time} for one, other, time in times]

    assert starts(shop(route, transport={"default": 7, "times": times})) == [
        0,
        3,
        6,
        11,
        13,
        22,
        24,
    ]


def test_it_comes_on_top_of_the_lag_and_not_between_jobs():
    document = shop([step("A", lag=1), step("C")], job(step("A"), after=["P"]), **HALLS)

    assert starts(document) == [0, 8, 10]


def test_an_operation_that_needs_no_time_is_at_its_machine():
    assert starts(shop([step("C", 0), either(A=2, C=8), step("B", 0)], **HALLS)) == [0, 5, 7]


def test_each_transfer_lot_travels():
    route = step("A", 8, transfer=1), either(B=40, C=4)

    assert starts(shop(job(*route, quantity=4), **HALLS)) == [0, 10]


@pytest.mark.parametrize(("now", "machine", "start"), [(2, "B", 2), (6, "C", 7), (9, "C", 9)])
def test_a_part_may_be_on_its_way_from_finished_work(now, machine, start):
    row = solved(shop([booked(0, end=2), either(B=5, C=1)], now=now, **HALLS)).operations[1]

    assert (row.machine, row.start) == (machine, start)


def test_work_before_a_booking_runs_near_enough_to_be_in_time():
    schedule = solved(shop([either(C=1, B=4), booked(5)], **HALLS))

    assert (schedule.feasible, schedule.operations[0].machine) == (True, "B")


def test_a_step_that_is_all_done_has_no_place():
    assert starts(shop([step("C", done=True), step("A")], **HALLS)) == [0]


def test_a_longest_wait_keeps_the_next_step_near():
    schedule = solved(shop([step("A", max_lag=4), either(C=1, B=20)], **HALLS))

    assert (schedule.feasible, schedule.objective) == (True, 22)


def test_a_longest_wait_that_no_transport_meets_is_refused_until_it_is_too_late():
    found = faults(shop([step("A", lag=1, max_lag=5), step("C")], **HALLS))
    missed = solved(shop([booked(0, end=2) | {"max_lag": 4}, step("C")], now=2, **HALLS))

    assert "operation 2, which takes at least 5 hours" in found["/jobs/0/operations/0/max_lag"]
    assert [(each.rule, each.amount) for each in missed.violations] == [("max_lag", 1)]


def test_it_is_refused_on_any_route():
    routes = [{"id": "near", "operations": [step("A")]}]
    routes.append({"id": "far", "operations": [step("A", max_lag=4), step("C")]})

    assert list(faults({"jobs": [{"id": "P", "routes": routes}], **HALLS})) == [
        "/jobs/0/routes/1/operations/0/max_lag"
    ]


def test_each_lot_travels_by_itself():
    route = [{"machine": machine, "unit_duration": 1} for machine in "AC"]

    assert solved(shop(job(*route, quantity=4, lot_size=2), **HALLS)).objective == 2 + 5 + 4


def test_the_bound_follows_the_shortest_way_through_the_machines():
    schedule = solved(shop([step("A"), either(B=7, C=4), either(A=3, C=1)], **HALLS))

    assert (schedule.objective, schedule.optimal) == (12, True)


def test_senseless_tables_and_bookings_are_refused():
    times = [("Hall", "C", 1), ("Hall", "C", 2), ("C", "C", 1), ("A", "C", 1)]
    times = [{"from": one, "to": other, "duration": time} for one, other, time in times]

    assert list(faults(shop(**HALLS | {"transport": {"times": times}}))) == [
        "/transport/times/3/from",
        "/transport/times/2",
        "/transport/times/1",
    ]
    assert list(faults(shop([booked(0), booked(6, "C")], **HALLS))) == [
        "/jobs/0/operations/1/fixed/start"
    ]
    assert "/transport" in faults(shop(solver={"algorithm": "ga"}, **HALLS))


def test_a_misspelt_location_gets_a_warning():
    transport = {"times": [{"from": "Halle", "to": "C", "duration": 5}]}

    [warning] = solved(shop(**HALLS | {"transport": transport})).warnings

    assert "Halle" in warning and "did you mean" in warning


def test_the_checker_names_the_transport():
    document = shop([step("A"), step("C")], **HALLS)

    [violation] = check(document, {"operations": rows_of(document, P=[0, 6])}).violations

    assert violation.rule == "transport"
    assert violation.detail.endswith("arrives at 2027-03-01T13:00:00+00:00.")


def test_rows_and_causes_tell_of_it():
    document = shop(job(step("A", lag=1), step("C"), due=4), **HALLS)

    schedule = solved(document)

    first, second = schedule.document()["operations"]
    assert "transport" not in first
    assert [second[f"transport{end}"] for end in ("", "_start", "_from")] == [5, 3, "Hall"]
    lateness = schedule.jobs[0].lateness
    assert {each.cause: each.time for each in lateness.causes} == {
        "transport": 5,
        "work": 4,
        "lag": 1,
    }
    assert lateness.earliest_completion == 10
    text = schedule_csv(parse_request(document), schedule).decode("utf-8-sig")
    assert [row["transport"] for row in csv.DictReader(io.StringIO(text))] == ["", "5"]


def test_with_no_choice_of_machines_it_is_only_a_lag_to_the_search():
    compiled = compile_request(parse_request(shop([step("A"), step("C")], **HALLS)))

    assert not compiled.shop.has_transport


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("objective", ["makespan", "total_tardiness"])
def test_a_larger_shop_passes_the_checker(seed, objective, caplog):
    others = ("facts", "setups", "branches", "transfer", "calendars", "bookings", "tools")
    rules = {"alternatives", "transport", "zero_durations", *others[:seed]}
    document = mixed_shop(seed, 60, rules) | {"objective": objective}

    assert check(document, solved(document, 2000).document()).objective is not None
    assert not caplog.records


class TestReplans:
    JOBS = (replans.job("P", ("A", 2), ("C", 2)),)

    def test_a_late_step_delays_the_arrival(self):
        plan = Plan.of([*self.JOBS], [0, 7], **HALLS)

        assert plan.then(now=8, actuals=[actual("P1", 0, end=4)]).span("P2") == (9, 11)

    def test_a_new_shop_replaces_the_transport(self):
        plan = Plan.of([*self.JOBS], [0, 7], **HALLS)
        longer = {"jobs": self.JOBS, **HALLS, "transport": {"default": 9}}

        assert plan.then(now=1, shop=longer, progress="planned").span("P2") == (11, 13)
        after = plan.then(now=1, shop={"jobs": self.JOBS}, progress="planned", keep="nothing")
        assert after.span("P2") == (2, 4)
        assert "transport" not in request_document(after.request)

    def test_a_part_stays_on_its_way_when_its_step_is_stated_as_done(self):
        plan = Plan.of([*self.JOBS], [0, 7], **HALLS)
        jobs = [replans.job("P", ("A", 2, {"done": True}), ("C", 2))]

        assert plan.then(now=3, shop={"jobs": jobs, **HALLS}, keep="nothing").span("P2") == (7, 9)
