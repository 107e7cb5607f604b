"""Programs that were written against a release's library still run."""

import json

import pytest

from tests.release.library import surface
from tests.release.record import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def library(request):
    return json.loads((request.param / "library.json").read_text("utf-8"))


def test_every_name_parameter_and_field_is_still_there(library):
    assert sorted(set(library["surface"]) - set(surface())) == []


def test_the_programs_of_the_releases_manual_pass_their_own_assertions(library):
    assert library["programs"]
    for program in library["programs"]:
        exec(program, {})
