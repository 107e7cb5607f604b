import io
import random
import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from shopsched.services.formats.reading import read_request
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.grids.package import open_package
from shopsched.services.formats.sheets.grids.xlsx import read_xlsx
from shopsched.services.formats.xlsx_out import Listing, workbook_bytes
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from tests.sheet_files import read, refusal, repacked, routes, warnings, workbook

START = "2027-03-01T06:00"
SHEET = "xl/worksheets/sheet1.xml"
HEADER = ["Job", "Step", "Machine", "Duration (min)", "Due"]
OPERATIONS = [HEADER, ["A", 10, "Saw", 30], ["A", 20, "Lathe", 45.5], ["B", 10, "Saw", 20]]
ROUTES = {"A": [("Saw", 30), ("Lathe", 45.5)], "B": [("Saw", 20)]}
PLAIN = workbook(Plan=OPERATIONS)


def formatted(cell, code):
    return lambda book: setattr(book.active[cell], "number_format", code)


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["Week 9"], HEADER, [4711, 10, "M1", 3], [None, None, "M2", 4], [None, 20, None, 5]]

    def merge(book):
        for cells in ["A1:E1", "A3:A5", "B3:B4", "C4:C5"]:
            book.active.merge_cells(cells)

    assert routes(workbook(merge, Plan=rows)) == {"4711": [[("M1", 3), ("M2", 4)], ("M2", 5)]}


@pytest.mark.parametrize("epoch", [None, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)])
def test_excels_own_dates_and_durations(epoch):
    rows = [
        HEADER,
        ["A", 1, "Saw", time(1, 30), date(2027, 3, 4)],
        ["B", 1, "Saw", timedelta(hours=26, seconds=30), datetime(2027, 3, 4, 14, 20)],
    ]
    jobs = read(workbook(epoch, Plan=rows), start=START)["jobs"]
    assert [job["operations"][0]["duration"] for job in jobs] == [90, 1560.5]
    assert [job["due"] for job in jobs] == ["2027-03-04", "2027-03-04T14:20:00"]


def test_the_built_in_date_formats_of_chinese_excel():
    content = workbook(formatted("E2", "mm-dd-yy"), Plan=[HEADER, ["A", 1, "Saw", 5, 46450]])
    chinese = repacked(content, "xl/styles.xml", lambda xml: xml.replace(b'Id="14"', b'Id="31"'))
    assert read(chinese)["jobs"][0]["due"] == "2027-03-04"


@pytest.mark.parametrize("code", ['0.0 "pieces"', "#,##0_);[Red](#,##0)", "0.00E+00", r"0\ \m\i\n"])
def test_a_number_with_letters_in_its_format_is_a_number(code):
    assert routes(workbook(formatted("D2", code), Plan=OPERATIONS)) == ROUTES


def test_an_id_keeps_the_zeros_that_it_is_shown_with():
    assert list(routes(workbook(formatted("A2", "0000"), P=[HEADER, [7, 1, "M", 5]]))) == ["0007"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["A", 1, "Saw", 5, "=D2*2"], 'column "Due": the formula has no stored result'),
        (["A", 1, "Saw", "#DIV/0!"], "Excel's error #DIV/0!"),
        (["A", 1, "Saw", date(2027, 5, 1)], "found the date 2027-05-01"),
        ([date(2027, 3, 1), 1, "Saw", 5], "Format it as text"),
        (["A", 1, "Saw", True], '"TRUE" is not a number'),
    ],
)
def test_cells_that_would_be_misread_are_refused(row, cause):
    detail = refusal(workbook(Plan=[HEADER, row]))
    assert detail.startswith('Sheet "Plan", row 2, column')
    assert cause in detail


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(b"<v>30</v>", b"<f>15*2</f><v>30</v>"),
        lambda xml: xml.replace(b' r="', b' unused="'),
        lambda xml: xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"ns=", b"ns:x="),
    ],
    ids=["calculated formula", "no cell addresses", "namespace prefix"],
)
def test_what_other_programs_write(change):
    changed = repacked(PLAIN, SHEET, change)
    assert changed != repacked(PLAIN, SHEET, bytes)
    assert routes(changed) == ROUTES


def test_shared_strings_as_excel_writes_them():
    strings = (
        '<sst><si><t xml:space="preserve"> Saw_x000D_</t></si><si><t/></si><si>'
        "<r><rPr><b/></rPr><t>旋</t></r><r><t>盤</t></r><rPh><t>センバン</t></rPh></si></sst>"
    )
    rows = [HEADER, ["A", 1, 0, 5], ["A", 2, 2, 7]]

    def share(xml):
        return re.sub(rb'(<c r="C[23]") t="n"', rb'\1 t="s"', xml)

    content = repacked(workbook(Plan=rows), SHEET, share)
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="sharedStrings.xml"/></Rel'
    packed = io.BytesIO(
        repacked(content, "xl/_rels/workbook.xml.rels", lambda xml: xml.replace(b"</Rel", link))
    )
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", strings)
    assert routes(packed.getvalue()) == {"A": [("Saw", 5), ("旋盤", 7)]}


def test_the_sheet_of_operations_is_found_or_asked_for():
    content = workbook(Cover=[["Plan for March"]], Orders=OPERATIONS)
    assert routes(content) == ROUTES
    assert warnings(content).startswith('Ignored sheets: "Cover"')
    content = workbook(March=OPERATIONS, April=OPERATIONS[:2])
    assert '"March", "April" each hold operations' in refusal(content)
    assert routes(content, sheet="april") == {"A": [("Saw", 30)]}
    assert 'no sheet "May"' in refusal(content, sheet="May")


def test_what_is_hidden_is_reported():
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["Plan"].row_dimensions[3].hidden = True

    content = workbook(hide, Plan=OPERATIONS, Old=OPERATIONS[:2])
    assert routes(content) == ROUTES
    assert '"Old" (hidden)' in warnings(content)
    assert 'Hidden rows in sheet "Plan" were read too: 3.' in warnings(content)


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    bomb = repacked(PLAIN, SHEET, lambda xml: xml + b" " * 2_000_000)
    assert len(bomb) < 20_000
    with pytest.raises(InvalidRequest, match="unpacks to more than 1,000,000 bytes"):
        read_request(bomb, limits=Limits(unpacked_bytes=1_000_000))


def test_a_sparse_sheet_cannot_fill_the_memory():
    far = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(5, 900))
    content = repacked(
        PLAIN, SHEET, lambda xml: xml.replace(b"</sheetData>", far + b"</sheetData>")
    )
    with pytest.raises(InvalidRequest, match=r"more than .* cells"):
        read_request(content, limits=Limits(operations=100, alternatives=100))


def test_entities_and_other_zips_are_refused():
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]>'
    assert "damaged" in refusal(repacked(PLAIN, SHEET, lambda xml: entity + xml))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("content.xml", "<office/>")
    assert "no spreadsheet" in refusal(packed.getvalue())


@pytest.mark.parametrize(
    "code", ['0.0 "h"', r"0.0\ \h", 'General" hrs"', '0.0"小时"', '[Blue]0.0" h/pc";-0.0']
)
def test_a_unit_in_the_number_format_counts(code):
    book = workbook(formatted("C2", code), Plan="Job,Machine,Time\nA,Saw,1.5")
    assert routes(book) == {"A": [("Saw", 90)]}
    book = workbook(formatted("C2", code), Plan="Job,Machine,Time (min)\nA,Saw,1.5")
    assert routes(book) == {"A": [("Saw", 90)]}
    assert "are in hours" in warnings(book)


@pytest.mark.parametrize("seed", range(5))
def test_a_comment_in_the_xml_changes_no_cell(seed):
    values = [
        None,
        None,
        "",
        1,
        2.5,
        "a & <b>",
        " é 工 ",
        "_x0041_",
        "=A1",
        True,
        date(2027, 3, 4),
        time(1, 30),
    ]
    draw = random.Random(seed)
    lines = [draw.choices(values, k=draw.randrange(8)) for _ in range(30)]

    def grids(content):
        with open_package(content, budget := CellBudget(Limits())) as package:
            return read_xlsx(package, budget)

    def hide(book):
        book.active.row_dimensions[3].hidden = True
        book.active.merge_cells("A5:A9")

    written = workbook_bytes(
        {"P": Listing("abcdefgh", [[v for v in line if not isinstance(v, time)] for line in lines])}
    )
    for content in (workbook(hide, P=lines), written):
        commented = repacked(
            content, SHEET, lambda xml: xml.replace(b"</sheetData>", b"<!-- --></sheetData>")
        )
        assert grids(content) == grids(commented)
