"""Whatever happens to a file, the readers give a request or a clean refusal.

With FUZZ_SECONDS=10, each of these tests goes on for that long, from new seeds.
"""

import csv
import io
import json
import os
import random
import time
import zipfile

import openpyxl
import pytest

from shopsched.services.formats.reading import ReadOptions, read_request
from shopsched.services.formats.template import template_xlsx
from shopsched.solver_ext.schema.faults import InvalidRequest
from tests.sheet_files import CASES, repacked, zipped

FILES = [*CASES.glob("sheet-*"), *(CASES / "files").iterdir()]
SAMPLES = {path.name: path.read_bytes() for path in sorted(FILES) if "expected" not in path.name}
SAMPLES |= {
    "dates.csv": b"job;step;machine;time (h);qty;release;window;after;lag\n"
    b"A;1.1;M1;1,5;1.200;25.03.2027 06:00;2027-04-01 - 2027-04-03;;1:30\n"
    b";1.2;M2;1h30;;;;;\nB;Op 1;M1;2;;3/25/27 2pm;80-90;A;PT5M\n",
    "utf-16": "job\tmachine\tduration\n甲\t车床\t5\n".encode("utf-16"),
    "json": b'{"jobs": [{"id": "A", "due": 9, "operations": [{"machine": "M", "duration": 5}]}]}',
    "orlib": b"# instance a\n2 2\n0 5 1 7 -1 -1\n1 4 0 3\n",
    "taillard": b"Nb of jobs\n2 2 1 1 9 9\nTimes\n5 7\n4 3\nMachines\n1 2\n2 1\n",
    "fjs": b"2 2 1.5\n2 2 1 5 2 4 1 2 7\n1 1 1 9\n",
    "template.xlsx": template_xlsx(),
    "erp.zip": zipped(
        {
            "orders.csv": "order,product,quantity,due\n1,Pump,2,90\n2,Seal,5,\n",
            "routings.csv": "product,step,machine,time per unit\nPump,10,A|B,4\nSeal,10,A,1\n",
            "bom.csv": "parent,component,quantity\nPump,Seal,2\n",
        }
    ),
}
PIECES = [
    *'",;\t\n\r()[]{}/:-.#=\\\0 09|、',
    *["-1", "1e999", "nan", "9" * 400, "²", "٣", "\\ud800", "_xD800_", "sep=", "job", "*", "46450"],
    *["9999-12-31 24:00", "0000-00-00", "+99:99", "<", "</row>", 'r="0"', 't="s"', 's="1"'],
    *["", "1e-320", "50%", "unlimited", "null", "[]", "true", "machine 9", "(1,2)", "M1:0", "1 h"],
]
OPTIONS = [
    ReadOptions(),
    ReadOptions(start="2027-03-01", repeated_steps="sequence", conflicts="min", instance="1"),
    ReadOptions(decimal="comma", date_order="mdy", time_unit="day", columns="due="),
]
TRIES = 30


def samples(*suffixes):
    return [name for name in SAMPLES if name.endswith(suffixes)]


def assert_reads_or_refuses(content, options):
    try:
        request, texts = read_request(content, options)
        assert request.jobs
    except InvalidRequest as refusal:
        assert refusal.faults
        texts = [text for fault in refusal.faults for text in fault]
    assert "\\u0000" not in json.dumps(texts, ensure_ascii=False).encode().decode()


def seeds():
    if "FUZZ_SECONDS" not in os.environ:
        yield from range(TRIES)
    until = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", 0))
    while time.monotonic() < until:
        yield random.getrandbits(32)


def fuzz(damage):
    for seed in seeds():
        chance = random.Random(seed)
        content = damage(chance)
        try:
            assert_reads_or_refuses(content, chance.choice(OPTIONS))
        except Exception as error:
            error.add_note(f"with seed {seed}: {content[:1000]}")
            raise


def with_other_bytes(content, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(content))
        piece = chance.choice(PIECES).encode() if chance.random() < 0.7 else chance.randbytes(2)
        content = content[:at] + piece + content[at + chance.choice([0, len(piece), 12]) :]
    return content


def spoil_cells(rows, chance):
    """A cell gets an odd value or another cell's, or a row or a column is lost or doubled."""
    for _ in range(chance.randint(1, 3)):
        row, other = chance.choice(rows), chance.choice(rows)
        column, kind = chance.randint(0, len(row)), chance.random()
        if kind < 0.8:
            row[column : column + 1] = [chance.choice(other if kind < 0.4 and other else PIECES)]
        elif kind < 0.9:
            row[:] = chance.choice([[], other])
        else:
            times = chance.choice([0, 2])
            for each in rows:
                each[column : column + 1] *= times


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def tables_of(name):
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(SAMPLES[name]))
        return {f"{sheet.title}.csv": list(sheet.values) for sheet in book if sheet.max_row > 1}
    text = SAMPLES[name].decode("utf-8-sig", "replace")
    return {name: list(csv.reader(text.splitlines(), delimiter=max(",;", key=text.count)))}


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_bytes(name):
    fuzz(lambda chance: with_other_bytes(SAMPLES[name], chance))


@pytest.mark.parametrize("name", samples(".xlsx", ".ods", ".zip"))
def test_damage_inside_an_archive(name):
    parts = zipfile.ZipFile(io.BytesIO(SAMPLES[name])).namelist()

    def damage(chance):
        part = chance.choice(parts)
        return repacked(SAMPLES[name], part, lambda content: with_other_bytes(content, chance))

    fuzz(damage)


@pytest.mark.parametrize("name", samples(".csv", ".xlsx"))
def test_wrong_cells(name):
    sound = tables_of(name)

    def damage(chance):
        tables = {title: list(map(list, rows)) for title, rows in sound.items()}
        spoil_cells(chance.choice(list(tables.values())), chance)
        return zipped({title: as_csv(rows) for title, rows in tables.items()})

    fuzz(damage)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_that_is_cut_short(name):
    content = SAMPLES[name]
    for length in range(0, len(content), max(1, len(content) // 30)):
        assert_reads_or_refuses(content[:length], ReadOptions())
