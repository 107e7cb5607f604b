"""The manual's examples do what it says, its links lead somewhere, and its fields are current."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import shopsched
from docs import fields
from shopsched import ReadOptions
from shopsched.services.formats.reading import read_request
from tests.sheet_files import zipped
from tests.support.manual import DOCS, block_with, blocks

ROOT = DOCS.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.glob("*.md"))]
RULES = (DOCS / "rules.md").read_text("utf-8")
EXAMPLES = re.findall(r"```json\n([^`]*)```\n\nThe plan ends at (\d+)", RULES)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def run_commands(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh", "-ec", script.replace(".venv/bin/", "")]
    subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))

    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_the_code_names_only_pages_that_exist():
    folders = ("solver_ext", "services", "worker", "shopsched")
    sources = [path for name in folders for path in (ROOT / name).rglob("*")]
    texts = (
        path.read_text("utf-8")
        for path in (*sources, ROOT / "docker-compose.yml")
        if path.suffix in (".py", ".pyx", ".pxd", ".js", ".html", ".yml")
    )
    links = {link for text in texts for link in re.findall(r"docs/\w+\.md(?:#[\w-]+)?", text)}

    assert links
    assert [link for link in links if not leads_somewhere(link, PAGES[0])] == []


def test_the_page_of_fields_is_current():
    assert fields.PAGE.read_text("utf-8") == fields.page(), "Run `python -m docs.fields`."


def test_no_example_of_a_rule_is_passed_over():
    assert len(EXAMPLES) == RULES.count('"jobs": [{') + RULES.count('"jobs": [\n') > 0


@pytest.mark.parametrize(("example", "end"), EXAMPLES, ids=[end for _, end in EXAMPLES])
def test_an_example_of_a_rule_ends_when_the_page_says(example, end):
    reading = read_request(example.encode())

    schedule = shopsched.solve(reading.request).schedule

    assert (reading.warnings, schedule.violations) == ([], [])
    assert schedule.metrics["makespan"] == int(end)


def test_the_readmes_command_writes_a_plan(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    run_commands(block_with("solve", "../README.md"), tmp_path)

    assert {"plan.xlsx", "plan.svg"} < {path.name for path in tmp_path.iterdir()}


def test_the_commands_for_files_and_then_the_clients_example_work(server, tmp_path, monkeypatch):
    run_commands("".join(blocks("files.md", "sh")), tmp_path)
    monkeypatch.chdir(tmp_path)

    program = block_with("Client(", "library.md", "python")
    exec(program.replace("http://127.0.0.1:8000", server.url), {})

    assert json.loads((tmp_path / "mapping.json").read_bytes())["sheets"]


def test_the_plainest_sheet_has_alternatives_in_a_cell_and_in_rows():
    (sheet,) = blocks("files.md", "csv")

    first, second = read_request(sheet.encode()).request.jobs

    assert len(first.operations[1].alternatives) == len(second.operations[0].alternatives) == 2


def test_the_librarys_example_runs(capsys):
    exec(block_with("shopsched.solve", "library.md", "python"), {})

    assert "Q 1 B" in capsys.readouterr().out


def test_the_librarys_page_has_every_public_name():
    page = (DOCS / "library.md").read_text("utf-8")

    assert [name for name in shopsched.__all__ if f"`{name}" not in page] == []


def test_the_replan_does_what_it_asserts():
    (example,) = blocks("replanning.md", "python")

    exec(example, {})


def test_the_mapping_reads_the_sheets_that_it_describes():
    (mapping,) = blocks("files.md", "json")
    files = {
        "Aufträge.csv": "Nr,Teil,Menge,Stand,Kunde\n7,Welle,30,frei,Ost\n8,Welle,5,storniert,Ost",
        "Pläne.csv": "Teil,Folge,Platz,Leistung\nWelle,10,Säge,20",
    }

    request = read_request(zipped(files), ReadOptions(mapping=mapping)).request

    assert [(job.id, job.quantity) for job in request.jobs] == [("7", 30)]
    assert request.jobs[0].operations[0].machine == "Säge"
