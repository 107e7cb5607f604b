import re
from pathlib import Path

import shopsched

PAGE = (Path(__file__).parents[1] / "docs" / "library.md").read_text("utf-8")


def test_the_example_runs(capsys):
    [example] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)

    exec(example, {})

    assert "Q 1 B" in capsys.readouterr().out


def test_the_page_lists_every_public_name():
    assert [name for name in shopsched.__all__ if f"`{name}" not in PAGE] == []
