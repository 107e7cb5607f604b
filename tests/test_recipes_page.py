"""Each recipe gives the plan that the page says."""

import re

import pytest

from shopsched import solve
from shopsched.services.formats.reading import read_request
from tests.support.manual import DOCS

PAGE = (DOCS / "recipes.md").read_text("utf-8")
RECIPES = re.findall(
    r"## … ([^\n]*)\n\n```\w+\n(.*?)```\n\nThe plan ends at (\d+)", PAGE, re.DOTALL
)


def test_no_recipe_is_passed_over():
    assert 2 * len(RECIPES) == PAGE.count("```") > 0


@pytest.mark.parametrize(("title", "file", "end"), RECIPES, ids=[each[0] for each in RECIPES])
def test_a_recipe(title, file, end):
    reading = read_request(file.encode())

    schedule = solve(reading.request).schedule

    assert (reading.warnings, schedule.violations) == ([], [])
    assert schedule.metrics["makespan"] == int(end)
