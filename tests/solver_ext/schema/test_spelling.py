import pytest

from shopsched import InvalidRequest, parse_request


def refusal(**fields):
    step = {"machine": "A", "duration": 1, **fields.pop("step", {})}
    with pytest.raises(InvalidRequest) as refused:
        parse_request(
            {"jobs": [{"id": "P", "operations": [step], **fields.pop("job", {})}], **fields}
        )
    return str(refused.value)


@pytest.mark.parametrize(
    ("fields", "meant"),
    [
        ({"step": {"operator": "Ann"}}, "uses"),
        ({"step": {"duartion": 1}}, "duration"),
        ({"step": {"maxLag": 1}}, "max_lag"),
        ({"step": {"machine_id": 1}}, "machine"),
        ({"step": {"predecessors": []}}, "follows"),
        ({"job": {"predecessors": []}}, "after"),
        ({"job": {"due_date": 1}}, "due"),
        ({"job": {"Priority": 1}}, "tardiness_weight"),
        ({"workers": []}, "resources"),
        ({"solver": {"workers": 2}}, "threads"),
        ({"timezone": "Berlin"}, "Europe/Berlin"),
    ],
)
def test_a_slip_or_a_synonym_gets_a_hint(fields, meant):
    assert f'did you mean "{meant}"?' in refusal(**fields)


@pytest.mark.parametrize(
    "fields", [{"p_times": []}, {"job": {"operator": "Ann"}}, {"step": {"location": 1}}]
)
def test_anything_else_gets_the_list_of_fields(fields):
    assert "; the fields here are " in refusal(**fields)
