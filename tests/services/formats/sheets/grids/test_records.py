import json

import pytest

from tests.sheet_files import faults, read, routes, warnings

SHOP = {"J1": [("M1", 7), ("M0", 4)], "J2": [("M0", 6)]}
ROWS = [["J1", 1, "M1", 7], ["J1", 2, "M0", 4], ["J2", 1, "M0", 6]]
HEADER = ["job_id", "op_index", "machine_id", "processing_time"]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
STEPS = {job: [{"machine": m, "time": t} for m, t in route] for job, route in SHOP.items()}


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"jobs": 2, "instance": {"operations": RECORDS}},
        [HEADER, *ROWS],
        {"columns": HEADER, "data": ROWS},
        dict(zip(HEADER, zip(*ROWS, strict=True), strict=True)),
        {"jobs": [{"job_id": job, "operations": steps} for job, steps in STEPS.items()]},
        {"orders": [{"id": job, "tasks": steps} for job, steps in STEPS.items()]},
        {"jobs": STEPS},
        {"jobs": list(STEPS.values())},
        {"jobs_data": [[[1, 7], [0, 4]], [[0, 6]]]},
        {"processing_times": [[7, 4], [6]], "machines": [[1, 0], [0]]},
        {
            "name": "x",
            "duration_matrix": [[7, 4], [6]],
            "machines_matrix": [[[1], [0]], [[0]]],
            "metadata": {"optimum": 11},
            "release_dates_matrix": [[0, 0], [0]],
            "due_dates_matrix": [[None, None], [None]],
        },
    ],
    ids=range(12),
)
def test_json_that_holds_rows_or_matrices(document):
    assert routes(json.dumps(document)) == SHOP


def test_alternatives_and_what_stands_beside_the_matrices():
    document = {
        "time_unit": "hour",
        "durations": [[7, 4]],
        "machines": [[[0, 1], [1, 2]]],
        "due_dates": [9],
    }
    assert routes(json.dumps(document)) == {"J1": [[("M0", 7), ("M1", 7)], [("M1", 4), ("M2", 4)]]}
    request = read(json.dumps(document))
    assert (request["time_unit"], request["jobs"][0]["due"]) == ("hour", 9)
    nested = [{"job": "A", "steps": [{"options": STEPS["J1"]}, {"options": STEPS["J2"]}]}]
    assert routes(json.dumps(nested)) == {"A": [SHOP["J1"], ("M0", 6)]}


def test_what_is_not_read_is_reported():
    assert '"prices"' in warnings(json.dumps({"data": RECORDS, "prices": [{"a": 1, "b": 2}]}))
    assert '"buffers"' in warnings(json.dumps({"data": RECORDS, "buffers": [3, 4]}))


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        ({"jobs": [{"id": "A", "operations": STEPS["J2"]}]}, "/jobs/0/operations/0/time"),
        ({"jobs": [{"operations": [{"machine": "M", "duration": 1}]}]}, "/jobs/0/id"),
        ({"jobs": [{"id": "A"}]}, "/jobs/0/operations"),
        ({}, "/jobs"),
    ],
)
def test_a_request_with_a_slip_is_still_refused_as_a_request(document, pointer):
    assert pointer in [fault.pointer for fault in faults(json.dumps(document))]
