import re
from pathlib import Path

from shopsched.solver_ext.replanning import Changes

PAGE = (Path(__file__).parents[1] / "docs" / "replanning.md").read_text("utf-8")


def test_the_example_does_what_it_asserts():
    [example] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)

    exec(example, {})


def test_the_page_lists_every_field_of_the_changes():
    assert [name for name in Changes.model_fields if f"`{name}`" not in PAGE] == []
