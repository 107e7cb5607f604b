import pytest

from tests.sheet_files import read, refusal, warnings, workbook

OPERATIONS = "Order,Op,Machine,Run (min/pc)\nA,10,Saw,1\nA,20,Mill,2\nB,10,Saw,1\nC,10,Saw,1"
ROUTINGS = "Product,Op,Machine,Run (min/pc)\nP,10,Saw,1\nP,20,Mill,2"


def done(content, **options):
    jobs = read(content, **options)["jobs"]
    return {job["id"]: [step.get("done") for step in job["operations"]] for job in jobs}


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("Qty done", "100", "60", [True, 60]),
        ("完成数量", "103", "0", [True, None]),
        ("Qty done", "1", "0", [1, None]),
        ("Remaining qty", "0", "40", [True, 60]),
        ("Status", "Complete", "In progress", [True, None]),
        ("状态", "已完成", "", [True, None]),
        ("Done", "x", "", [True, None]),
        ("Done", "1", "0", [True, None]),
        ("% complete", "100", "60", [None, None]),
        ("Completed", "2027-03-01", "", [None, None]),
    ],
)
def test_what_a_step_has_made(header, first, second, expected):
    sheet = f"Job,Machine,Unit time,Qty,{header}\nA,Saw,1,100,{first}\nA,Mill,2,100,{second}\n"
    assert done(sheet) == {"A": expected}
    assert warnings(sheet).startswith("Not read") == (expected == [None, None])


def test_numbers_under_a_vague_header_are_pieces_with_a_warning():
    sheet = "Job,Machine,Unit time,Qty,Finished\nA,Saw,1,100,60\n"
    assert done(sheet) == {"A": [60]}
    assert warnings(sheet) == '"Finished" was read as the pieces that are made.'


def test_a_job_is_as_urgent_as_its_most_urgent_step():
    [job] = read("Job,Machine,Minutes,Priority\nA,Saw,1,low\nA,Mill,1,urgent\n")["jobs"]
    assert job["tardiness_weight"] == 4


def test_pieces_done_need_a_quantity():
    sheet = "Job,Machine,Minutes,Qty done\nA,Saw,9,4\n"
    assert done(sheet) == {"A": [None]}
    assert 'likely to change the plan: "Qty done"' in warnings(sheet)
    assert "has no quantity" in refusal("Job,Machine,Minutes,Qty,Qty done\nA,Saw,9,,4\n")


def test_what_an_order_has_finished_has_been_through_every_step():
    orders = "Order,Product,Qty,Qty done\nA,P,10,4\nB,P,10,10\nC,P,10,0"
    assert done(workbook(Orders=orders, Routings=ROUTINGS)) == {"A": [4, 4], "C": [None, None]}


@pytest.mark.parametrize(
    ("word", "state"), [("On hold", "held"), ("CANCELED", "cancelled"), ("Closed", "done")]
)
def test_orders_that_are_not_open_are_left_out(word, state):
    for book in (
        workbook(Orders=f"Order,Status\nA,{word}\nB,Released\nC,", Operations=OPERATIONS),
        workbook(O=f"Order,Product,Status\nA,Gone,{word}\nB,P,Open\nC,P,", Routings=ROUTINGS),
    ):
        assert list(done(book)) == ["B", "C"]
        assert f'These orders are {state}, and were left out: "A".' in warnings(book)


def test_a_state_in_each_jobs_first_row_is_the_orders():
    sheet = "Job,Status,Machine,Minutes\nA,Cancelled,Saw,1\n,,Mill,2\nB,Open,Saw,1\n,,Mill,2\n"
    assert list(done(sheet)) == ["B"]


def test_a_cancelled_step_leaves_the_others_their_ids():
    sheet = "Job,Machine,Minutes,Status\nA,Saw,1,Open\nA,Lathe,,Cancelled\nA,Mill,2,Open\n"
    assert [step["id"] for step in read(sheet)["jobs"][0]["operations"]] == ["1", "3"]


def test_what_waits_for_a_closed_order():
    rows = "A,Saw,1,{},\nB,Saw,1,Open,A\nC,Saw,1,Open,B\nD,Saw,1,Open,\n"
    sheet = "Job,Machine,Minutes,Order status,After\n" + rows
    assert list(done(sheet.format("On hold"))) == ["D"]
    assert [job.get("after") for job in read(sheet.format("Done"))["jobs"]] == [None, ["B"], None]
    assert warnings(sheet.format("Cancelled")).startswith("These jobs wait for a cancelled order")


def test_a_fault_keeps_its_row_when_jobs_above_are_left_out():
    sheet = "Job,Machine,Minutes,Status\nA,Saw,1,Done\nB,Saw,-1,Open\n"
    assert refusal(sheet).startswith("Row 3")
    assert refusal(sheet.replace("-1,Open", "1,Void")) == "Every order is done, held or cancelled."


def test_a_machine_that_only_closed_orders_use_may_be_down():
    sheet = "Job,Machine,Minutes,Status\nA,Mill,1,Cancelled\nB,Saw,1,Open"
    machines = read(workbook(Ops=sheet, Downtime="Machine,From,To\nMill,1,2"))["machines"]
    assert machines == [{"id": "Saw"}, {"id": "Mill", "downtime": [[1, 2]]}]


def test_priorities_are_weights_and_unknown_words_are_named_first():
    orders = "Order,Priority,Status\nA,High,Frei\nB,low,Open\nC,3,Open"
    book = workbook(Orders=orders, Operations=OPERATIONS)
    assert [job.get("tardiness_weight") for job in read(book)["jobs"]] == [2, 0.5, None]
    assert 'read as normal: "3"' in warnings(book)
    assert 'read as open: "Frei"' in warnings(book)
