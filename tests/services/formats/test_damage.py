"""Whatever happens to a file, the readers give a request or a clean refusal."""

import io
import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopsched.services.formats.reading import ReadOptions, read_request
from shopsched.services.formats.template import template_xlsx
from shopsched.solver_ext.schema.faults import InvalidRequest
from tests.sheet_files import CASES, repacked

TEMPLATE = template_xlsx()
PARTS = zipfile.ZipFile(io.BytesIO(TEMPLATE)).namelist()
SAMPLES = {path.name: path.read_bytes() for path in sorted(CASES.glob("sheet-*.csv"))} | {
    "dates": b"job;step;machine;time (h);qty;release;window;after;lag\n"
    b"A;1.1;M1;1,5;1.200;25.03.2027 06:00;2027-04-01 - 2027-04-03;;1:30\n"
    b";1.2;M2;1h30;;;;;\nB;Op 1;M1;2;;3/25/27 2pm;80-90;A;PT5M\n",
    "utf-16": "job\tmachine\tduration\n甲\t车床\t5\n".encode("utf-16"),
    "json": b'{"jobs": [{"id": "A", "due": 9, "operations": [{"machine": "M", "duration": 5}]}]}',
    "orlib": b"# instance a\n2 2\n0 5 1 7 -1 -1\n1 4 0 3\n",
    "taillard": b"Nb of jobs\n2 2 1 1 9 9\nTimes\n5 7\n4 3\nMachines\n1 2\n2 1\n",
    "fjs": b"2 2 1.5\n2 2 1 5 2 4 1 2 7\n1 1 1 9\n",
    "xlsx": TEMPLATE,
}
PIECES = [
    *'",;\t\n\r()[]{}/:-.#=\\\0 09',
    *["-1", "1e999", "nan", "9" * 400, "²", "٣", "\\ud800", "_xD800_", "sep=", "job", "*", "46450"],
    *["9999-12-31 24:00", "0000-00-00", "+99:99", "<", "</row>", 'r="0"', 't="s"', 's="1"'],
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10_000),
        st.integers(0, 12),
        st.sampled_from([piece.encode() for piece in PIECES]) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=4,
)
OPTIONS = st.sampled_from(
    [
        ReadOptions(),
        ReadOptions(start="2027-03-01", repeated_steps="sequence", conflicts="min", instance="1"),
        ReadOptions(decimal="comma", date_order="mdy", time_unit="day", columns="due="),
    ]
)
SEEDED = settings(max_examples=80, deadline=None, derandomize=True, database=None)


def damaged(content, edits):
    for place, removed, inserted in edits:
        at = place % (len(content) + 1)
        content = content[:at] + inserted + content[at + removed :]
    return content


def assert_reads_or_refuses(content, options):
    try:
        request, texts = read_request(content, options)
        assert request.jobs
    except InvalidRequest as refusal:
        assert refusal.faults
        texts = [text for fault in refusal.faults for text in fault]
    assert "\\u0000" not in json.dumps(texts, ensure_ascii=False).encode().decode()


@pytest.mark.parametrize("name", SAMPLES)
@SEEDED
@given(edits=EDITS, options=OPTIONS)
def test_damaged_bytes(name, edits, options):
    assert_reads_or_refuses(damaged(SAMPLES[name], edits), options)


@SEEDED
@given(part=st.sampled_from(PARTS), edits=EDITS, options=OPTIONS)
def test_damage_inside_a_workbook(part, edits, options):
    assert_reads_or_refuses(repacked(TEMPLATE, part, lambda xml: damaged(xml, edits)), options)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_that_is_cut_short(name):
    content = SAMPLES[name]
    for length in range(0, len(content), max(1, len(content) // 60)):
        assert_reads_or_refuses(content[:length], ReadOptions())
