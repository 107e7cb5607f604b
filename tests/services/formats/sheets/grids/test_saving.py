"""What programs do to a workbook as they save it."""

from datetime import timedelta

import pytest

from tests.sheet_files import CASES, faults, read, refusal, repacked, routes, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"


def with_cell(xml):
    """A workbook whose setup time is this cell."""
    book = workbook(Ops="Job,Machine,Minutes,Setup (min)\nA,Saw,30,77")
    return repacked(book, SHEET, lambda old: old.replace(b' t="n"><v>77</v></c>', xml))


@pytest.mark.parametrize("xml", [b"><f>C2/2</f><v>0</v></c>", b' t="str"><f>C2/2</f></c>'])
def test_a_formula_that_was_never_calculated_is_refused(xml):
    assert "no stored result" in refusal(with_cell(xml))


def test_a_formula_may_come_to_nothing():
    assert routes(with_cell(b' t="str"><f>""</f><v></v></c>')) == {"A": [("Saw", 30)]}
    zero = with_cell(b"><f>C2*0</f><v>0</v></c>")
    fresh = repacked(zero, "xl/workbook.xml", lambda old: old.replace(b'Load="1"', b'Load="0"'))
    assert routes(fresh) == {"A": [("Saw", 30)]}


def test_a_formula_that_xlwt_wrote_is_refused():
    assert "no stored result" in faults((CASES / "xlwt-formula.xls").read_bytes())[0].detail


def test_a_strict_workbooks_time_is_rounded_to_the_second():
    assert routes(with_cell(b' t="d"><v>00:59:59.9999999984</v></c>')) == {"A": [("Saw", 90)]}


@pytest.mark.parametrize("sheets", [{}, {"Orders": "Order,Due\n2027030100000001,9"}])
def test_ids_too_long_for_a_number_never_merge(sheets):
    assert "Format the column as text" in refusal(
        workbook(Ops="Job,Machine,Minutes\n2027030100000001,Saw,3", **sheets)
    )


def test_a_number_is_what_its_format_shows():
    def edit(book):
        for cell, code in zip(
            book["Ops"][2], ['"WO-"0000', "\\M0", "d hh:mm", '"EUR "0'], strict=True
        ):
            cell.number_format = code

    rows = [["Job", "Machine", "Duration", "Step cost"], [1, 2, timedelta(hours=30), 7]]
    [job] = read(workbook(edit, Ops=rows))["jobs"]
    assert job["id"] == "WO-0001"
    assert job["operations"] == [{"id": "1", "machine": "M2", "duration": 1800, "cost": 7}]


@pytest.mark.parametrize("error", ["#NV", "#WERT!", "#¡VALOR!", "#ЗНАЧ!", "#N/D"])
def test_errors_in_other_languages(error):
    assert "Excel's error" in refusal(f"Job;Machine;Minutes\nA;{error};3\n")


def test_a_unit_above_two_headers_holds_for_both():
    request = read("Job,Machine,Time (h),\n,,Setup,Run\nA,Saw,0.5,2\n")
    assert (request["time_unit"], request["jobs"][0]["operations"][0]["duration"]) == ("hour", 2.5)


def test_shapes_and_empty_results_in_an_ods_file():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    shape = "</text:p><draw:custom-shape><text:p>ask Bob</text:p></draw:custom-shape><text:p>"
    header = "".join(map(cell.format, ["Job", "Machine", "Minutes", "Setup"]))
    row = "".join(map(cell.format, ["A", f"Saw{shape}", "3"]))
    row += '<table:table-cell table:formula="of:=x"><text:p/></table:table-cell>'
    rows = "".join(f"<table:table-row>{cells}</table:table-row>" for cells in (header, row))
    content = f'<table:table table:name="Ops">{rows}</table:table>'
    assert routes(zipped({"mimetype": "spreadsheet", "content.xml": content})) == {
        "A": [("Saw", 3)]
    }


@pytest.mark.parametrize("encoding", ["big5", "gb18030"])
def test_a_zip_with_an_icon_and_names_in_a_code_page(encoding):
    files = {"ops.csv": "Job,Machine,Minutes\nA,Saw,3", "XXXX.csv": "Days,From,To\nMon,6,14"}
    content = zipped(files | {"Icon\r": ""}).replace(b"XXXX", "班次".encode(encoding))
    assert list(read(content)["calendars"]) == ["shop"]
