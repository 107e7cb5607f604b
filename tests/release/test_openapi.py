"""Today's OpenAPI document keeps the promises of every release stored here."""

import json

import pytest

from tests.release.compatibility import breaks
from tests.release.record import RELEASES


def stored_document(release):
    return json.loads((release / "openapi.json").read_text())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_no_client_of_the_release_breaks(release, server):
    assert breaks(stored_document(release), server.api.json("/openapi.json")) == []


@pytest.mark.parametrize(
    ("change", "is_breaking"),
    [
        (lambda schemas: schemas["Run"]["properties"].pop("progress"), True),
        (lambda schemas: schemas["Run"]["required"].remove("id"), True),
        (lambda schemas: schemas["Run"]["properties"]["id"].update(type="integer"), True),
        (lambda schemas: schemas["Job"]["required"].append("due"), True),
        (lambda schemas: schemas["Request"]["properties"]["time_unit"]["enum"].pop(), True),
        (lambda schemas: schemas["Job"]["properties"]["operations"].update(maxItems=9), True),
        (lambda schemas: schemas["Job"]["properties"].update(colour={"type": "string"}), False),
        (lambda schemas: schemas["Job"].update(description="Reworded."), False),
    ],
)
def test_the_comparison_tells_breaking_changes_from_additions(change, is_breaking):
    old, new = stored_document(RELEASES[0]), stored_document(RELEASES[0])
    change(new["components"]["schemas"])
    assert bool(breaks(old, new)) == is_breaking
