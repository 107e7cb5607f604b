import re
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.sheet_files import read, refusal, routes, warnings

START = "2027-03-01T06:00"


def durations(*cells, header="duration", delimiter=";"):
    rows = [["job", "machine", header], *(["A", "Saw", f'"{cell}"'] for cell in cells)]
    return "\n".join(map(delimiter.join, rows))


def dues(*cells):
    rows = (f"J{number};Saw;5;{cell}" for number, cell in enumerate(cells))
    return "\n".join(["job;machine;duration (min);due", *rows])


def first_duration(sheet, **options):
    return routes(sheet, **options)["A"][0][1]


def first_due(sheet, **options):
    return read(sheet, **{"start": START} | options)["jobs"][0]["due"]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("12,35", 12.35),
        ("0,250", 0.25),
        (".5", 0.5),
        ("1,250.5", 1250.5),
        ("1.250,5", 1250.5),
        ("1 250,5", 1250.5),
        ("1'250", 1250),
        ("1.250.000", 1_250_000),
        ("1.2E+3", 1200),
        ("４５，５", 45.5),
        ("1:30", 90),
        ("26:00:30", 1560.5),
        ("1 day, 2:00:00", 1560),
        ("90 min", 90),
        ("1,5 h", 90),
        ("1h30", 90),
        ("1h 30m", 90),
        ("1小时30分钟", 90),
        ("PT1H30M", 90),
    ],
)
def test_spellings_of_a_duration(cell, minutes):
    assert first_duration(durations(cell)) == minutes


@pytest.mark.parametrize(
    "cell", ["about 3", "3 pcs", "inf", "1,25,0", "1_000", "3-4", "10²", "10%"]
)
def test_what_is_no_number_is_refused(cell):
    assert refusal(durations(cell)) == f'Row 2, column "duration": "{cell}" is not a number.'


@pytest.mark.parametrize(
    ("cell", "delimiter", "point", "comma"),
    [("1,250", ",", 1250, 1.25), ("1,250", ";", 1250, 1.25), ("1.250", ";", 1.25, 1250)],
)
def test_an_ambiguous_number_is_asked_about_once(cell, delimiter, point, comma):
    sheet = durations(cell, cell, "7", delimiter=delimiter)
    assert re.match(f'Row 2, column "duration": "{cell}" is ambiguous.*--decimal', refusal(sheet))
    assert first_duration(sheet, decimal="point") == point
    assert first_duration(sheet, decimal="comma") == comma


def test_other_numbers_settle_the_decimal_mark():
    assert first_duration(durations("1,250", "45,5")) == 1.25
    assert first_duration(durations("1.250", delimiter=",")) == 1.25
    assert first_duration(durations("1,250", "45.5")) == 1250
    assert '"1,250" was read as 1250' in warnings(durations("1,250", "45.5"))
    assert "ambiguous" in refusal(durations("1,250", "45.5", "45,5"))
    assert "does not agree" in refusal(durations("45,5"), decimal="point")


def test_a_clock_under_minutes_is_ambiguous():
    assert "or minutes and seconds" in refusal(durations("1:30", header="duration (min)"))
    assert first_duration(durations("1:30", header="duration (h)")) == 1.5


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        *(
            (spelling, "2027-03-25")
            for spelling in [
                "2027-03-25",
                "2027/3/25",
                "2027.03.25",
                "20270325",
                "2027年3月25日",
                "２０２７／３／２５",
                "2027/3/25 星期四",
                "25/03/2027",
                "3/25/2027",
                "25.03.2027",
                "25-Mar-27",
                "25. März 2027",
                "Thursday, March 25th, 2027",
                "2027-03-25 00:00:00",
                "46471",
            ]
        ),
        *(
            (spelling, "2027-03-25T14:30:00")
            for spelling in [
                "2027-03-25T14:30",
                "2027-03-25 14:30:00.000",
                "3/25/2027 2:30 PM",
                "25.03.2027, 14:30",
                "2027/3/25 下午2:30",
                "2027年3月25日14时30分",
                "46471,60417",
            ]
        ),
        ("3/25/2027 12:05 am", "2027-03-25T00:05:00"),
        ("25 Mar 2027 2pm", "2027-03-25T14:00:00"),
        ("2027-03-25T00:00", "2027-03-25T00:00:00"),
        ("2027-03-25 24:00", "2027-03-26T00:00:00"),
        ("2027-03-25T14:30Z", "2027-03-25T14:30:00+00:00"),
        ("2027-03-25 14:30 +0800", "2027-03-25T14:30:00+08:00"),
        ("-30", -30),
    ],
)
def test_spellings_of_a_date(cell, due):
    assert first_due(dues(cell)) == due


@pytest.mark.parametrize(
    "cell", ["2027-02-30", "3月5日", "5-Mar", "14:00", "2027-03-05 25:00", "soon"]
)
def test_what_is_no_whole_date_is_refused(cell):
    assert refusal(dues(cell)).startswith('Row 2, column "due": "')


def test_an_ambiguous_date_is_asked_about_once():
    sheet = dues("03/04/2027", "05/04/2027", "04/04/2027")
    assert refusal(sheet) == (
        'Row 2, column "due": "03/04/2027" is ambiguous. Set the option date_order (--date-order) '
        'to "dmy" for 2027-04-03 or "mdy" for 2027-03-04.'
    )
    assert first_due(sheet, date_order="dmy") == "2027-04-03"
    assert first_due(sheet, date_order="mdy") == "2027-03-04"
    assert "ambiguous" in refusal(dues("27/03/25"))
    assert first_due(dues("27/03/25"), date_order="ymd") == "2027-03-25"


def test_other_dates_settle_the_order():
    sheet = dues("03/04/2027", "04/25/2027")
    assert first_due(sheet) == "2027-03-04"
    assert 'read as 2027-03-04, since the file has "04/25/2027"' in warnings(sheet)
    assert "ambiguous" in refusal(dues("03/04/2027", "04/25/2027", "25/04/2027"))
    assert "does not agree" in refusal(dues("04/25/2027"), date_order="dmy")
    assert "read as 2027-04-03, since dates with points" in warnings(dues("03.04.2027"))


def test_a_date_that_lost_its_format_is_never_silently_a_number():
    assert "Excel's number for 2027-03-25" in refusal(dues("46471"))
    assert "was read as dates" in warnings(dues("46471"), start=START)
    assert read(dues("46471"), time_unit="minute")["jobs"][0]["due"] == 46471
    assert first_due(dues("46471", "900")) == 46471


def test_a_sheet_with_dates_says_which_start_was_used():
    sheet = dues("2027-03-25")
    start = date.fromisoformat(read(sheet)["start"][:10])
    assert abs(start - datetime.now(UTC).date()) <= timedelta(days=1)
    assert re.search(r"starts at \d{4}-\d\d-\d\d 00:00 UTC \(today\).*--start", warnings(sheet))
    assert warnings(sheet, start=START) == ""
    assert "start" not in read(dues("90"))


def test_with_a_release_for_every_job_the_plan_starts_at_the_first():
    sheet = "job,machine,hours,release\nA,Saw,1,2027-03-09 08:00\nB,Saw,1,2027-03-02 10:00\n"
    assert read(sheet)["start"] == "2027-03-02T00:00:00"
    assert "starts at 2027-03-02 00:00" in warnings(sheet)
