"""Work that passes from one person to another, in shops that can be checked on paper.

Times are hours from Monday 06:00. Ann works from 0 to 8, and Bob from 8 to 16.
"""

import csv
import io

import pytest
from openpyxl import load_workbook

from shopsched.services.api.selection import Selection
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from shopsched.solver_ext.checker import check
from shopsched.solver_ext.report.statistics import statistics
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request
from tests.small_shops import SHIFTS, WEEK, job, on, rows_of, shop, step, worker
from tests.support import replans
from tests.support.replans import Plan, actual, named

WELD = [{"resource": "weld", "handover": True}]
ANN, BOB = worker("Ann", "weld", calendar="early"), worker("Bob", "weld", calendar="late")
CY = worker("Cy", "weld", calendar="late")
BOTH = [("Ann", 0, 8), ("Bob", 8, 12)]


def welding(*jobs, resources=(ANN, BOB), **fields):
    return shop(*jobs or [step("A", 12, uses=WELD)], resources=list(resources), **fields)


def solved(document):
    return solve(document | {"solver": {"iterations": 300, "threads": 1}}).schedule


def stints(row):
    return [(each.id, each.start, each.end) for each in row.resources]


def stated(*entries):
    return [{"id": name, "start": start, "end": end} for name, start, end in entries]


def faults(document):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


@pytest.mark.parametrize("pausable", [True, False])
def test_a_colleague_takes_over_at_the_change_of_shift(pausable):
    document = welding(
        step("A", 12, uses=[*WELD, "Jig"], pausable=pausable), resources=[ANN, BOB, {"id": "Jig"}]
    )

    assert stints(solved(document).operations[0]) == [("Ann", 0, 8), ("Jig", 0, 12), ("Bob", 8, 12)]


def test_only_a_row_that_may_be_handed_over_has_times():
    rows = solved(welding([step(uses=WELD), step(uses=["weld"])])).document()["operations"]

    assert [row["resources"] for row in rows] == [
        [{"id": "Ann", "amount": 1, "start": 0, "end": 2}],
        [{"id": "Ann", "amount": 1}],
    ]


def test_it_pauses_while_nobody_is_there_and_may_come_back():
    [row] = solved(welding(step("A", 18, uses=WELD))).operations

    assert stints(row) == [("Ann", 0, 8), ("Bob", 8, 16), ("Ann", 24, 26)]


def test_it_waits_for_a_colleague_who_is_busy():
    busy = step("B", 3, uses=["Bob"], fixed={"start": 8})

    assert stints(solved(welding(step("A", 12, uses=WELD), busy)).operations[0]) == [
        ("Ann", 0, 8),
        ("Bob", 11, 15),
    ]


@pytest.mark.parametrize(("pausable", "people"), [(True, ["Ann"]), (False, ["Ann", "Dee"])])
def test_a_lunch_break_is_waited_out_if_the_work_may_pause(pausable, people):
    halves = [("06:00", "10:30"), ("11:00", "14:00")]
    lunch = {"shifts": [{"days": WEEK, "from": a, "to": b} for a, b in halves]}
    resources = [ANN | {"calendar": "lunch"}, worker("Dee", "weld", calendar="day")]
    document = welding(step("A", 6, uses=WELD, pausable=pausable), resources=resources)

    [row] = solved(document | {"calendars": SHIFTS["calendars"] | {"lunch": lunch}}).operations

    assert (row.start, [each.id for each in row.resources]) == (0, people)


def test_each_of_two_people_is_relieved():
    resources = [ANN, BOB, CY, worker("Al", "weld", calendar="early")]

    [row] = solved(
        welding(step("A", 12, uses=WELD * 2, pausable=False), resources=resources)
    ).operations

    assert stints(row) == [("Al", 0, 8), ("Ann", 0, 8), ("Bob", 8, 12), ("Cy", 8, 12)]


def test_a_load_is_handed_over_as_one():
    work = job(step("A", 12, pausable=False), family="F")

    rows = solved(welding(work, work, machines=on(batch_size=2, uses=WELD))).operations

    assert list(map(stints, rows)) == [BOTH, BOTH]


def test_each_person_is_paid_and_counted_for_their_own_stint():
    resources = [ANN | {"cost_rate": 1}, BOB | {"cost_rate": 10}]
    document = welding(job(step("A", 18, uses=WELD), due=1), resources=resources)

    schedule = solved(document)

    assert schedule.metrics["total_cost"] == 10 + 80
    uses = statistics(parse_request(document), schedule)
    assert [each.busy for each in (*uses.machines, *uses.resources)] == [18, 10, 8]
    causes = schedule.jobs[0].lateness.causes
    assert [(c.cause, c.resource, c.time) for c in causes] == [
        ("work", None, 18),
        ("off_shift", "Bob", 8),
    ]


def test_where_only_cost_counts_it_waits_for_the_cheaper_person():
    resources = [ANN | {"cost_rate": 1}, BOB | {"cost_rate": 10}]

    assert solved(welding(resources=resources, objective="total_cost")).objective == 12


@pytest.mark.parametrize("resources", [None, ["Ann"], stated(("Ann", 0, 8)), stated(*BOTH)])
def test_a_booking_is_handed_over_beyond_what_it_states(resources):
    work = step("A", 12, uses=WELD, pausable=False, fixed={"start": 0, "resources": resources})

    assert stints(solved(welding(work)).operations[0]) == BOTH


def test_a_booking_keeps_the_stints_that_it_states():
    work = step("A", 12, uses=WELD, fixed={"start": 0, "resources": stated(("Ann", 0, 28))})

    assert stints(solved(welding(work)).operations[0]) == [("Ann", 0, 28)]


def test_what_cannot_be_handed_over_is_refused():
    tool = {"id": "Torch", "skills": ["cut"]}
    uses = [{"resource": name, "handover": True} for name in ("Ann", "cut")]
    booking = step("A", 12, uses=["weld"], fixed={"start": 0, "resources": stated(*BOTH)})
    backwards = step(uses=WELD, fixed={"start": 0, "resources": stated(("Ann", 2, 1))})
    place = "/jobs/0/operations/0"

    assert list(faults(welding(step(uses=uses), resources=[ANN, tool]))) == [
        f"{place}/uses/0/handover",
        f"{place}/uses/1/handover",
    ]
    assert "only a need with `handover`" in faults(welding(booking))[f"{place}/fixed/resources"]
    assert list(faults(welding(backwards))) == [f"{place}/fixed/resources/0/end"]
    too_long = faults(welding(step("A", 17, uses=WELD, pausable=False)))
    assert "longest stretch 16 hours" in too_long[f"{place}/pausable"]


@pytest.mark.parametrize(
    ("uses", "entries", "found"),
    [
        (WELD, BOTH, None),
        (["weld"], BOTH, "may be handed over"),
        (WELD, [("Ann", 0, 6), ("Dee", 6, 12)], "while Ann is still there"),
        (WELD, [("Ann", 0, 7), ("Bob", 8, 12)], "after one of its stints has ended"),
        (WELD, [("Ann", 0, 8), ("Eve", 8, 12)], "needs weld, but has Ann, then Eve"),
    ],
)
def test_the_checker_follows_the_stints(uses, entries, found):
    resources = [ANN, BOB, worker("Dee", "weld", calendar="day"), worker("Eve")]
    document = welding(step("A", 12, uses=uses), resources=resources)
    rows = rows_of(document, P=[{"start": 0, "end": 12, "resources": stated(*entries)}])

    details = [each.detail for each in check(document, {"operations": rows}).violations]

    assert [found in each for each in details] == ([True] if found else [])


def test_the_checker_sees_that_whoever_takes_over_is_taken():
    document = welding(step("A", 12, uses=WELD), step("B", uses=["Bob"]))
    rows = rows_of(document, P=[{"start": 0, "resources": stated(*BOTH)}], Q=[11])

    [violation] = check(document, {"operations": rows}).violations

    assert (violation.rule, violation.resource) == ("capacity", "Bob")


def test_lists_and_filters_go_by_the_stints():
    request, schedule = parse_request(welding()), solved(welding())

    [row] = csv.DictReader(io.StringIO(schedule_csv(request, schedule).decode("utf-8-sig")))
    lists = load_workbook(io.BytesIO(schedule_xlsx(request, schedule)))["Work lists"]

    assert (row["resources"], row["handovers"]) == ("Ann, Bob", "Bob at 2027-03-01 14:00")
    assert [(r[0], r[1].hour, r[2].hour, r[-1]) for r in [*lists.values][1:]] == [
        ("Ann", 6, 14, None),
        ("Bob", 14, 18, None),
    ]
    for resource, count in (("Ann", 0), ("Bob", 1)):
        selection = Selection.model_validate({"resource": resource, "from": "9"})
        assert len(selection.of(schedule.document(), None)["operations"]) == count


@pytest.fixture(scope="module")
def plan():
    jobs = [replans.job("P", ("A", 12, {"uses": WELD}))]
    return Plan.solved(jobs, resources=[ANN, BOB, CY], **SHIFTS)


class TestReplans:
    @pytest.mark.parametrize("now", [4, 8, 10, 13])
    def test_with_no_news_the_stints_stay(self, plan, now):
        assert stints(plan.then(now=now).then(now=now + 1).rows["P1"]) == BOTH

    @pytest.mark.parametrize(
        ("now", "after"),
        [(4, [("Ann", 0, 8), ("Cy", 8, 12)]), (9, [("Ann", 0, 8), ("Bob", 8, 9), ("Cy", 9, 12)])],
    )
    def test_someone_else_stands_in_for_a_person_who_goes_down(self, plan, now, after):
        new = plan.then(now=now, downtime={"Bob": [[now, 40]]})

        assert stints(new.rows["P1"]) == after
        assert new.warnings == ["Job P, operation 1 is running, and will be handed over to Cy."]

    def test_work_that_overruns_is_handed_over_again(self, plan):
        new = plan.then(now=10, actuals=[actual("P1", 0, remaining=7)])

        assert stints(new.rows["P1"]) == [("Ann", 0, 8), ("Bob", 8, 16), ("Ann", 24, 25)]

    @pytest.mark.parametrize("names", [["Cy"], stated(("Ann", 0, 8), ("Cy", 8, 12))])
    def test_a_report_may_name_who_has_taken_over(self, plan, names):
        new = plan.then(now=10, actuals=[actual("P1", 0, resources=names)])

        assert stints(new.rows["P1"]) == [("Ann", 0, 8), ("Cy", 8, 12)]

    def test_a_report_that_names_all_of_them_keeps_the_stints(self, plan):
        new = plan.then(now=13, actuals=[actual("P1", 0, end=12, resources=["Ann", "Bob"])])

        assert stints(new.rows["P1"]) == BOTH

    def test_a_booking_at_another_time_gets_other_stints(self, plan):
        new = plan.then(now=0, pin=[named("P1", start=26)])

        assert stints(new.rows["P1"]) == [("Ann", 26, 32), ("Bob", 32, 38)]

    def test_a_new_shop_on_another_clock_keeps_them(self, plan):
        jobs = [replans.job("P", ("A", 720, {"uses": WELD}))]
        stated = SHIFTS | {"jobs": jobs, "resources": [ANN, BOB, CY], "time_unit": "minute"}

        new = plan.then(now=600, shop=stated, progress="planned")

        assert stints(new.rows["P1"]) == [("Ann", 0, 480), ("Bob", 480, 720)]
