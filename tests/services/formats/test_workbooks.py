import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from shopsched import solve
from shopsched.services.formats.reading import read_request
from shopsched.services.formats.template import template_xlsx
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from tests.sheet_files import faults, read, refusal, repacked, routes, warnings, workbook

START = "2027-03-01T06:00"
SHEET = "xl/worksheets/sheet1.xml"
HEADER = ["Job", "Step", "Machine", "Duration (min)", "Due"]
OPERATIONS = [HEADER, ["A", 10, "Saw", 30], ["A", 20, "Lathe", 45.5], ["B", 10, "Saw", 20]]
ROUTES = {"A": [("Saw", 30), ("Lathe", 45.5)], "B": [("Saw", 20)]}
PLAIN = workbook(Plan=OPERATIONS)


def formatted(cell, code):
    return lambda book: setattr(book.active[cell], "number_format", code)


def shop(**sheets):
    return read(workbook(Operations=OPERATIONS, **sheets), start=START)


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


@pytest.mark.parametrize("code", ['0.0 "days"', "#,##0_);[Red](#,##0)", "0.00E+00", r"0\h"])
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


def test_further_sheets_give_the_shop():
    request = shop(
        Machines=[
            ["Machine", "Calendar", "Default setup (h)", "Initial family"],
            ["Saw", "day"],
            ["Lathe", "night", 0.25, "A"],
        ],
        Shifts=[
            ["Calendar", "Days", "From", "To"],
            ["day", "Mon-Wed, Fri", time(8), "5 pm"],
            [None, "周六", 8, "12:00"],
            ["night", "Sat-Mon", "22:00", time(6)],
        ],
        Holidays=[["Calendar", "Date"], ["day", date(2027, 3, 5)]],
        Downtime=[["Machine", "From", "To"], ["saw", "2027/3/2 8:00", date(2027, 3, 3)]],
        Setups=[["Machine", "From", "To", "Setup time (min)"], ["Lathe", "A", "B", 40]],
    )
    assert request["machines"] == [
        {"id": "Saw", "calendar": "day", "downtime": [["2027-03-02T08:00:00", "2027-03-03"]]},
        {
            "id": "Lathe",
            "calendar": "night",
            "initial_family": "A",
            "setups": {"default": 15, "changes": [{"from": "A", "to": "B", "duration": 40}]},
        },
    ]
    assert request["calendars"] == {
        "day": {
            "shifts": [
                {"days": ["mon", "tue", "wed", "fri"], "from": "08:00", "to": "17:00"},
                {"days": ["sat"], "from": "08:00", "to": "12:00"},
            ],
            "holidays": ["2027-03-05"],
        },
        "night": {"shifts": [{"days": ["sat", "sun", "mon"], "from": "22:00", "to": "06:00"}]},
    }


def test_rows_for_all_machines_yield_to_a_machines_own():
    request = shop(
        班次=[
            ["设备", "星期", "开始", "结束"],
            ["*", "周一至周五", 6, 14],
            ["Saw", "daily", 0, 24],
        ],
        Setups=[
            ["Machine", "From", "To", "Minutes"],
            ["Saw", "A", "B", 5],
            ["*", "A", "B", 9],
            ["*", None, None, 2],
        ],
    )
    saw, lathe = request["machines"]
    assert (saw["calendar"], lathe["calendar"]) == ("Saw", "shop")
    assert saw["setups"] == {"default": 2, "changes": [{"from": "A", "to": "B", "duration": 5}]}
    assert lathe["setups"] == {"default": 2, "changes": [{"from": "A", "to": "B", "duration": 9}]}


def test_shifts_and_setups_that_apply_to_nothing_are_reported():
    content = workbook(
        Operations=OPERATIONS,
        Shifts=[["Calendar", "Days", "From", "To"], ["day", "1-5", 8, 16]],
        Setups=[["From", "To", "Minutes"], ["A", "steel", 5]],
    )
    assert 'No machine works the shifts of "day"' in warnings(content)
    assert 'families that no operation has: "steel"' in warnings(content)


@pytest.mark.parametrize(
    ("sheets", "pointer"),
    [
        ({"Machines": [["Machine"], ["Saw"]]}, "/sheets/Operations/rows/3/Machine"),
        (
            {"Machines": [["Machine"], ["Saw"], ["Lathe"], ["Saw"]]},
            "/sheets/Machines/rows/4/Machine",
        ),
        (
            {"Machines": [["Machine", "Calendar"], ["Saw", "day"], ["Lathe"]]},
            "/sheets/Machines/rows/2/Calendar",
        ),
        ({"Shifts": [["Days", "From", "To"], ["Mon-Fry", 6, 14]]}, "/sheets/Shifts/rows/2/Days"),
        ({"Shifts": [["Days", "From", "To"], ["Mon", 6]]}, "/sheets/Shifts/rows/2/To"),
        ({"Shifts": [["Days", "From"], ["Mon", 6]]}, "/sheets/Shifts/rows/1"),
        (
            {"Downtime": [["Machine", "From", "To"], ["Sow", 1, 2]]},
            "/sheets/Downtime/rows/2/Machine",
        ),
        ({"Downtime": [["Machine", "From", "To"], ["Saw", 9, 2]]}, "/sheets/Downtime/rows/2/To"),
        ({"Setups": [["From", "To", "Time"], ["A", "B", -1]]}, "/sheets/Setups/rows/2/Time"),
        (
            {"Settings": [["Setting", "Value"], ["Time zone", "Mars"]]},
            "/sheets/Settings/rows/2/Value",
        ),
        (
            {"Settings": [["Setting", "Value"], ["Colour", "red"]]},
            "/sheets/Settings/rows/2/Setting",
        ),
    ],
)
def test_faults_name_the_sheet_row_and_column(sheets, pointer):
    found = faults(workbook(Operations=OPERATIONS, **sheets), start=START)
    assert {fault.pointer for fault in found} == {pointer}


def test_options_override_the_settings_sheet():
    settings = [["Setting", "Value"], ["Start", datetime(2027, 1, 4, 6)], ["Time unit", "hours"]]
    content = workbook(Operations=OPERATIONS, Settings=settings)
    assert (read(content)["start"], read(content)["time_unit"]) == ("2027-01-04T06:00:00", "hour")
    assert read(content, start=START)["start"] == START


def test_the_template_solves_as_it_stands():
    request, notes = read_request(template_xlsx())
    assert notes == [
        "1 row repeats a job and step on another machine, and was read as an alternative."
    ]
    schedule = solve(request).schedule
    assert (len(schedule.operations), schedule.objective) == (6, 0)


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
    assert "not an xlsx workbook" in refusal(packed.getvalue())
