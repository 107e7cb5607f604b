"""A sheet as people really save it reads as the clean one does."""

import codecs

import pytest

from shopsched import solve
from shopsched.services.formats.reading import ReadOptions, read_request
from tests.sheet_files import CASES, read, refusal, routes, warnings

CLEAN = """job,step,machine,duration
A,1,Saw,30
A,2,Lathe,45.5
B,1,Lathe,20
B,2,Saw,15
"""
ROUTES = {"A": [("Saw", 30), ("Lathe", 45.5)], "B": [("Lathe", 20), ("Saw", 15)]}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LINES = CLEAN.splitlines(keepends=True)

SAVED = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gb18030 mark": f"\ufeff{CLEAN}".encode("gb18030"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "dos end": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "chinese commas": CLEAN.replace(",", "，"),
    "semicolons and decimal commas": SEMICOLONS,
    "quoted decimal comma": CLEAN.replace("45.5", '"45,5"'),
    "sep line": f"sep=;\r\n{SEMICOLONS}",
    "sep line after a mark": f"sep=^\n{CLEAN.replace(',', '^')}".encode("utf-8-sig"),
    "title": f"Plan, week 9\nprinted 2027-03-01\n\n{CLEAN}",
    "title in brackets": f"[Week 9]\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "empty columns": "".join(f",{line.strip()},,\n" for line in LINES),
    "full-width": CLEAN.replace("45.5", "４５．５").replace("A,2", "Ａ,２"),
    "spaces": CLEAN.replace(",", " ,\u00a0").replace("Saw", "Saw\u200b"),
    "all quoted": "".join('"' + line.strip().replace(",", '" , "') + '"\n' for line in LINES),
    "text formulas": CLEAN.replace("B,", '="B",'),
    "empty job cells": CLEAN.replace("A,2", ",2").replace("B,2", ",2"),
    "ditto": CLEAN.replace("A,2", "同上,2"),
    "job headings": "job,step,machine,duration\nA,,,\n,1,Saw,30\n,2,Lathe,45.5\n" + CLEAN[-24:],
    "steps as decimals": CLEAN.replace(",1,", ",1.0,").replace(",2,", ",2.00,"),
    "interleaved": "".join(LINES[n] for n in (0, 2, 4, 1, 3)),
    "repeated header": "".join(LINES[n] for n in (0, 1, 2, 0, 3, 4)),
    "row of units": CLEAN.replace("duration\n", "duration\n,-,,(min)\n"),
    "totals and footer": f"{CLEAN}Total,,,110.5\nPrinted by: planning\n",
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_request(content):
    assert routes(content) == ROUTES
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb18030", ["锯床", "车床"]),
        ("gb18030", ["CNC车床", "磨"]),
        ("cp1252", ["Säge", "Fräse"]),
        ("cp1252", ["Größe", "Maß"]),
        ("cp1252", ["Ébavurage", "Perçage"]),
        ("cp1250", ["Piła", "Obróbka"]),
        ("cp1251", ["Пила", "Станок"]),
        ("cp932", ["せん断機", "フライス盤"]),
        ("cp949", ["절단 기계", "선반"]),
    ],
)
def test_a_code_page_is_inferred_and_named(encoding, names):
    content = CLEAN.replace("Saw", names[0]).replace("Lathe", names[1]).encode(encoding)
    assert routes(content)["A"] == [(names[0], 30), (names[1], 45.5)]
    assert f"read as {encoding}" in warnings(content)


def test_the_encoding_option_settles_the_code_page():
    content = CLEAN.replace("Saw", "Řezačka").encode("cp1250")
    assert routes(content, encoding="cp1250")["A"][0] == ("Řezačka", 30)
    assert warnings(content, encoding="cp1250") == ""
    assert "not a known encoding" in refusal(content, encoding="zip")


def test_a_stray_byte_in_utf8_is_refused_at_its_line():
    content = CLEAN.replace("Saw", "锯床").encode().replace(b"B,1", b"\xe4,1")
    assert refusal(content).startswith("Line 4 is not valid utf-8")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b",,\n,,\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"%PDF-1.7", "PDF"),
        (b"Dear planner\nplease find attached\n", "not JSON, a sheet"),
        (CLEAN.replace("Lathe,20", "Lathe\0,20"), "line 4 holds a NUL"),
        (LINES[0], "no operations"),
        (CLEAN.replace("45.5", "45,5"), "Row 3: it has 5 cells"),
        (CLEAN.replace("\n", ",\n").replace("45.5", "45,5"), "Row 3: it has 6 cells"),
        (CLEAN.replace("A,2,", 'A,2,"'), "Row 3: a cell opens with a quote"),
    ],
)
def test_what_is_no_sheet_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


def test_what_is_left_out_is_reported():
    assert 'Ignored rows: 6 ("Total").' in warnings(f"{CLEAN}Total,,,110.5\n")
    assert "fewer cells than the header, read from the left: 2" in warnings(
        "job,step,machine,duration,due\nA,1,30,100\nA,2,Saw,30,\n"
    )
    assert warnings(CLEAN) == ""


@pytest.mark.parametrize(
    ("name", "makespan"), [("plain", 87.5), ("semicolon", 87.5), ("chinese", 87.5), ("wide", 12)]
)
def test_the_sample_sheets_give_their_known_makespans(name, makespan):
    options = ReadOptions(iterations=2000, threads=1)
    request, _ = read_request((CASES / f"sheet-{name}.csv").read_bytes(), options)
    assert solve(request).schedule.objective == makespan
