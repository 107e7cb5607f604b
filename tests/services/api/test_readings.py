import json

import pytest

from tests.support.shops import tiny

RUSH = {"id": "R", "after": ["A"], "operations": [{"machine": "saw", "duration": 2}]}


@pytest.fixture(scope="module")
def read(server):
    run_id = server.api.solve(tiny(start="2027-03-01T08:00", time_unit="hour"))

    def post(what, content, **query):
        text = content if isinstance(content, str) else json.dumps(content)
        path = f"/v1/runs/{run_id}/readings/{what}"
        return server.api.post(path, files={"file": ("file", text)}, params=query).json()

    return post


@pytest.mark.parametrize("document", [RUSH, [RUSH], {"jobs": [RUSH], "time_unit": "hour"}])
def test_new_jobs_in_json_may_name_what_the_plan_has(read, document):
    assert read("jobs", document) == {"add_jobs": [RUSH], "warnings": []}


def test_a_sheet_of_orders_is_read_in_the_plans_unit(read):
    sheet = "job,machine,duration (min),due\nR,saw,90,2027-03-01 15:00\n"
    [job] = read("jobs", sheet)["add_jobs"]
    assert (job["operations"][0]["duration"], job["due"][:16]) == (1.5, "2027-03-01T15:00")


def test_jobs_on_another_clock_and_faulty_rows_are_refused(read):
    other = read("jobs", {"jobs": [RUSH], "time_unit": "minute"})
    assert other["detail"] == "The file's `time_unit` is minute, but the plan's is hour."
    assert "Row 2" in read("jobs", "job,machine,duration\nR,saw,-4\n")["detail"]


def test_a_planned_end_that_is_yet_to_come_is_no_fact(read):
    sheet = "job,operation,start,end\nA,1,0.5,3\nB,1,0,4\n"
    [actual] = read("actuals", sheet, now=2)["actuals"]
    assert (actual["job"], actual["start"], actual.get("end")) == ("A", 0.5, None)
