"""The pages on rules and fields say what the code does."""

import json
import re
from dataclasses import asdict
from pathlib import Path

from shopsched import parse_request, solve
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request

DOCS = Path(__file__).parents[3] / "docs"
NAMES = ("rules", "fields")
PAGES = {name: (DOCS / f"{name}.md").read_text("utf-8") for name in NAMES}
PAGE = "\n".join(PAGES.values())


def test_its_example_is_solved_with_one_setup_and_nothing_late():
    document = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
    request = parse_request(document | {"solver": {"iterations": 100, "threads": 1}})
    assert solve(request).schedule.objective == 20


def test_it_names_every_field():
    schema = Request.model_json_schema()
    fields = {name for part in (schema, *schema["$defs"].values()) for name in part["properties"]}
    assert {name for name in fields if not re.search(f'[`"]{name}[`"]', PAGE)} == set()


def test_it_states_every_limit():
    for name, value in asdict(Limits()).items():
        assert f"| `{name}` | {value:,.0f} |" in PAGE
