import json

import pytest

from shopsched.services.formats.json_text import load_json
from shopsched.services.formats.reading import ReadOptions, read_request
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from tests.sheet_files import faults, read, refusal, routes

REQUEST = {"jobs": [{"id": "工单", "due": 1, "operations": [{"machine": "车床", "duration": 5}]}]}
TEXT = json.dumps(REQUEST, ensure_ascii=False)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"]
)
def test_any_encoding(encoding):
    assert routes(f"\n {TEXT}".encode(encoding)) == {"工单": [("车床", 5)]}


def test_a_repeated_key_is_refused_at_its_place():
    text = TEXT.replace('"duration": 5', '"duration": 5, "duration": 50')
    assert [fault.pointer for fault in faults(text)] == ["/jobs/0/operations/0/duration"]


def test_nesting_is_bounded_and_brackets_in_text_do_not_count():
    limits = Limits(nesting=3)
    assert load_json(rb'[[["[[\"[[\\", "", "{{"]]]', limits) == [[['[["[[\\', "", "{{"]]]
    for deep in (b"[[[[]]]]", rb'["\\",[[{}]]]', b"[" * 1_000_000):
        with pytest.raises(InvalidRequest, match="more than 3 levels"):
            load_json(deep, limits)


@pytest.mark.parametrize("item", [b"{},", b"0,0,0,0,"])
def test_a_flood_of_values_is_refused_before_it_is_built(item):
    with pytest.raises(InvalidRequest, match="more values than a request of 10 operations"):
        load_json(b"[" + item * 200_000 + b"0]", Limits(operations=10, alternatives=10))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"jobs": [],\n}', "line 2, column 1: a comma may not come before }"),
        ('// plan\n{"jobs": []}', "line 1, column 1: JSON has no comments"),
        (TEXT[:-1], "it ends too early"),
        ("{'jobs': []}", "double quotes"),
        ('{"now": ' + "9" * 5000 + "}", "thousands of digits"),
    ],
    ids=lambda value: value[:20],
)
def test_malformed_json_names_its_cause(text, cause):
    assert cause in refusal(text)


def test_options_override_the_request_and_leave_the_rest():
    text = json.dumps(REQUEST | {"name": "old", "solver": {"seed": 4, "time_limit": 9}})
    request = read(text, name="new", time_limit=2, objective="total_tardiness=10, makespan=1")
    assert request["name"] == "new"
    assert request["solver"] == {"algorithm": "hybrid", "seed": 4, "time_limit": 2}
    assert request["objective"] == {"total_tardiness": 10, "makespan": 1}
    assert read(text, objective='{"tardy_jobs": 2}')["objective"] == {"tardy_jobs": 2}
    assert "not a weighted sum" in refusal(text, objective="makespan=much")


def test_the_default_name_comes_last():
    def name(document, **options):
        content = json.dumps(document).encode()
        return read_request(content, ReadOptions(**options), default_name="a.json").request.name

    assert name(REQUEST) == "a.json"
    assert name(REQUEST | {"name": "own"}) == "own"
    assert name(REQUEST, name="given") == "given"
