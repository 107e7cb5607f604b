"""The two samples are one workbook, saved by LibreOffice in each format."""

import struct

import pytest

from shopsched.services.formats.reading import read_request
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from tests.sheet_files import CASES, read, refusal, repacked, routes, warnings

XLS, ODS = ((CASES / f"sheet-saved.{kind}").read_bytes() for kind in ("xls", "ods"))


@pytest.mark.parametrize("content", [XLS, ODS], ids=["xls", "ods"])
def test_formats_formulas_merged_cells_and_what_is_hidden(content):
    assert routes(content) == {"工单 A": [("Saw", 90), ("Lathe 2", 45)], "0007": [("Saw", 1590)]}
    assert [job["due"] for job in read(content)["jobs"]] == ["2027-03-04", "2027-03-04T14:20:00"]
    assert '"Old" (hidden)' in warnings(content)
    assert 'Hidden rows in sheet "Plan" were read too: 4.' in warnings(content)


@pytest.mark.parametrize("repeated", [b"rows", b"columns"])
def test_repeated_cells_cannot_fill_the_memory(repeated):
    element = (
        b"<table:table-row "
        if repeated == b"rows"
        else b'<table:table-cell office:value-type="string" '
    )

    def repeat(xml):
        return xml.replace(
            element, element + b'table:number-%s-repeated="999999999" ' % repeated, 1
        )

    with pytest.raises(InvalidRequest, match="more than"):
        read_request(repacked(ODS, "content.xml", repeat), limits=Limits())


def test_a_workbook_that_is_cut_short():
    assert "damaged" in refusal(XLS[:3000])
    assert "damaged" in refusal(ODS[:3000])


SECTOR = 512


def with_numbers(content, offset, *numbers):
    packed = struct.pack(f"<{len(numbers)}i", *numbers)
    return content[:offset] + packed + content[offset + len(packed) :]


def test_a_chain_of_sectors_that_runs_in_a_circle():
    (table,) = struct.unpack_from("<i", XLS, 60)  # the header says where the chains are listed
    assert "damaged" in refusal(with_numbers(XLS, SECTOR * (table + 1), 1, 0))


def test_a_nul_in_a_header_is_spelt_out():
    assert "job=J\\x00b" in refusal(XLS.replace(b"Job", b"J\0b"))
