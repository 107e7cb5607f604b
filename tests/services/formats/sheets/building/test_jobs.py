"""From rows to jobs and their steps, and from faults back to rows."""

import pytest

from tests.sheet_files import faults, read, refusal, routes, warnings

HEADER = "job,step,machine,duration\n"


def order(*steps):
    rows = (f'A,"{step}",M{number},1\n' for number, step in enumerate(steps))
    return [op["id"] for op in read(HEADER + "".join(rows))["jobs"][0]["operations"]]


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (["10", "2", "1"], ["1", "2", "10"]),
        (["0020", "0010"], ["0010", "0020"]),
        (["Op 10", "Op 2"], ["Op 2", "Op 10"]),
        (["20", "10.5", "10"], ["10", "10.5", "20"]),
        (["10b", "10a", "9"], ["9", "10a", "10b"]),
        (["1.9", "1.10"], ["1.9", "1.10"]),
        (["A-10", "A-2"], ["A-2", "A-10"]),
        (["20 Turn", "10 Cut"], ["10 Cut", "20 Turn"]),
        (["Turn", "Cut", "Drill 8"], ["Turn", "Cut", "Drill 8"]),
    ],
)
def test_steps_sort_by_number_and_names_stay(steps, expected):
    assert order(*steps) == expected


def test_steps_that_cannot_be_sorted_are_refused():
    assert "sort in two ways" in refusal(f"{HEADER}A,2,M,1\nA,1.10,M,1\nA,1.9,M,1\n")
    assert '"l0" is no step' in refusal(f"{HEADER}A,20,M,1\nA,l0,M,1\nA,5,M,1\n")
    assert "ambiguous" in refusal(f'{HEADER}A,990,M,1\nA,"1,000",M,1\n')


def test_without_steps_the_rows_are_the_route():
    assert routes("job,machine,duration\nA,Saw,3\nB,Saw,1\nA,Saw,4\n") == {
        "A": [("Saw", 3), ("Saw", 4)],
        "B": [("Saw", 1)],
    }


def test_repeated_steps_are_alternatives_and_are_counted():
    sheet = f"{HEADER}A,10,M1,3\nA,20,M3,9\nA,010,M2,4\nA,10,M3,5\n"
    assert routes(sheet) == {"A": [[("M1", 3), ("M2", 4), ("M3", 5)], ("M3", 9)]}
    assert warnings(sheet).startswith("2 rows repeat a job and step on another machine")


def test_repeated_steps_with_different_names_are_asked_about():
    sheet = "job,step,name,machine,duration\nA,10,Drill,M1,3\nA,10,Deburr,M2,4\n"
    assert refusal(sheet).startswith('Row 3, column "step": job "A" repeats step "10" of row 2')
    assert "--repeated-steps" in refusal(sheet)
    assert routes(sheet, repeated_steps="sequence") == {"A": [("M1", 3), ("M2", 4)]}
    assert routes(sheet, repeated_steps="alternatives") == {"A": [[("M1", 3), ("M2", 4)]]}


def test_a_named_step_that_comes_back_is_asked_about():
    sheet = f"{HEADER}A,Drill,M1,3\nA,Harden,Oven,9\nA,Drill,M2,4\n"
    assert "with other steps between" in refusal(sheet)
    assert routes(sheet, repeated_steps="sequence") == {"A": [("M1", 3), ("Oven", 9), ("M2", 4)]}


def test_a_doubled_row_and_a_missing_step_are_refused():
    assert "on the same machine" in refusal(f"{HEADER}A,10,M1,3\nA,10,M1,3\n")
    sheet = f"{HEADER}A,10,M1,3\n,,M2,4\n"
    assert refusal(sheet).startswith('Row 3, column "step": job "A" has no step here')
    assert routes(sheet, repeated_steps="alternatives") == {"A": [[("M1", 3), ("M2", 4)]]}


@pytest.mark.parametrize(("rule", "due"), [("first", 80), ("last", 70), ("min", 60), ("max", 80)])
def test_two_due_dates_are_asked_about(rule, due):
    sheet = "job,machine,duration,due\nA,M1,3,80\nA,M2,3,\nA,M3,3,60\nA,M4,3,70\n"
    assert refusal(sheet).startswith(
        'Row 4, column "due": job "A" has "60" here, but "80" in row 2'
    )
    assert "--conflicts" in refusal(sheet)
    assert read(sheet, conflicts=rule)["jobs"][0]["due"] == due


@pytest.mark.parametrize(
    ("header", "dated", "counted"),
    [("due", "2027-04-01", "80"), ("window", "2027-04-01 - 2027-04-03", "80-90")],
)
def test_a_date_and_a_number_have_no_least(header, dated, counted):
    sheet = f"job,machine,duration,{header}\nA,M1,5,{dated}\nA,M2,5,{counted}\n"
    assert '"first" or "last".' in refusal(sheet, conflicts="min", start="2027-03-01")


def test_families_lags_and_predecessors():
    jobs = read(
        "job,machine,duration,family,lag,pausable,after\n"
        "A 1,M1,3,red,5,no,\nA 1,M2,3,,,,\nA 1,M3,3,blue,,,\nB,M1,1,,,,A 1\nC,M1,1,,,,A 1; B\n"
    )["jobs"]
    assert jobs[0]["family"] == "red"
    assert jobs[0]["operations"] == [
        {"id": "1", "machine": "M1", "duration": 3, "lag": 5, "pausable": False},
        {"id": "2", "machine": "M2", "duration": 3},
        {"id": "3", "machine": "M3", "duration": 3, "family": "blue"},
    ]
    assert [job.get("after") for job in jobs] == [None, ["A 1"], ["A 1", "B"]]


def test_lookalikes_do_not_pass_silently():
    sheet = "job,machine,duration\nA,mill1,1\nA,Mill 1,1\na,Mill 1,1\na,Saw+Mill 1,1\n"
    assert routes(sheet)["A"] == [("Mill 1", 1), ("Mill 1", 1)]
    for warning in ['"mill1" as "Mill 1"', 'jobs: "A" and "a"', '"Saw+Mill 1" was read as one']:
        assert warning in warnings(sheet)


def test_names_that_excel_has_destroyed_are_refused():
    assert "Excel has rounded this name" in refusal(f"{HEADER}1.2E+11,1,M1,3\n")
    assert "Excel's error #N/A" in refusal(f"{HEADER}A,1,#N/A,3\n")


def test_all_faults_come_at_once_each_at_its_row_and_column():
    sheet = (
        "Plan\n\nOrder,Step,Machine,Time,Qty,After\n"
        "A,20,M1,-3,,\n"
        "A,10,M1,x,,\n"
        "B,10,M1,1,,\n"
        "B,10,M2,-1,,\n"
        "B,20,,1,,\n"
        "C,10,M1,1,,\n"
        "C,20,M1,1,-5,\n"
    )
    found = faults(sheet)
    pointers = ["/rows/4/Time", "/rows/5/Time", "/rows/7/Time", "/rows/8/Machine", "/rows/10/Qty"]
    assert [fault.pointer for fault in found] == pointers
    assert found[0].detail.startswith('Row 4, column "Time": ')
    assert "-3" in found[0].detail


@pytest.mark.parametrize(
    ("header", "cells", "pointer"),
    [
        ("After", "Z", "/rows/3/After"),
        ("Window", "90-10", "/rows/3/Window"),
        ("Window start", "90", "/rows/3/Window start"),
        ("Lag (min)", "-1", "/rows/3/Lag (min)"),
        ("Weight", "-1", "/rows/3/Weight"),
        ("Release", "1e99", "/rows/3/Release"),
    ],
)
def test_validation_is_traced_to_the_cell(header, cells, pointer):
    [fault] = faults(f"job,machine,duration,{header}\nA,M1,1,\nB,M1,1,{cells}\n")
    assert fault.pointer == pointer


def test_a_fault_of_the_options_stays_with_them():
    [fault] = faults(f"{HEADER}A,1,M1,3\n", objective="total_tardiness")
    assert fault.pointer.startswith("/objective")
