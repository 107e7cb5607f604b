import pytest

from tests.sheet_files import CASES, faults, read, routes

WIDE = {"J1": [("1", 3), ("2", 2.5)], "J2": [[("2", 4), ("3", 6)]]}


@pytest.mark.parametrize(
    "sheet",
    [
        "Job,Op 1,Op 2\nJ1,1(3),2(2.5)\nJ2,2(4)/3(6),—\n",
        "Job,Op 2,Op 1\nJ1,2(2.5),1(3)\nJ2,,2(4) / 3(6)\n",
        "Table 5 (2004)\n,1,2\nJ1,1 (3),2 (2.5)\nJ2,2(4)|3(6)\n",
        "工件;工序;;备注\nJ1;1（3）;2（2,5）;急(1)\nJ2;2（4）/3（6）;;\n",
        "Job,Machine (time),\nJ1,1(3),2(2.5)\nJ2,2(4)/3(6),\n",
        "J1,1(3),2(2.5)\nJ2,2(4)/3(6)\n",
        "1(3)\t2(2.5)\n2(4)/3(6)\n",
    ],
)
def test_the_wide_layout(sheet):
    assert routes(sheet) == WIDE


def test_the_wide_layout_takes_the_columns_of_a_job():
    request = read("Job,Op 1 (h),Op 2 (h),Due (h),Weight\nJ1,1(3),2(2),9,4\n")
    [job] = request["jobs"]
    assert (request["time_unit"], job["due"], job["tardiness_weight"]) == ("hour", 9, 4)


@pytest.mark.parametrize(
    ("old", "new", "pointer"),
    [
        ("2(4)", "2-4", "/rows/4/Op 4"),
        ("2(4)", "2(-4)", "/rows/4/Op 4"),
        ("2(4)", "2 (4) / " * 40, "/rows/4/Op 4"),  # and no pattern backtracks over it for ever
        ("J2", "J1", "/rows/3/Job"),
        ("1(3),2(2),1(3)", "1/3,2/2,1/3", "/rows/2/Op 1"),
    ],
)
def test_faults_in_the_wide_layout(old, new, pointer):
    sheet = (CASES / "sheet-wide.csv").read_text(encoding="utf-8").replace(old, new)
    assert [fault.pointer for fault in faults(sheet)] == [pointer]


@pytest.mark.parametrize(
    "route",
    [
        *(f"M2[6]{mark}M1[9]" for mark in ["->", " → ", " > ", "-", ",", "; ", " ", "、", "|"]),
        *["M2(6) => M1(9)", "M2（6）→M1（9）", "M2:6, M1:9", "M2=6;M1=9", "M2:6|M1:9"],
        *["(M2,6) (M1,9)", "[('M2', 6), ('M1', 9)]", "M2 6 > M1 9", "M2(6 min) > M1(0.15 h)"],
    ],
)
def test_a_whole_route_in_one_cell(route):
    assert routes(f'Job,Routing,Due\nA,"{route}",20\n') == {"A": [("M2", 6), ("M1", 9)]}


def test_a_route_may_have_alternatives_and_be_a_products():
    files = {"r.csv": "Product,Route\nP,Saw 1(6)/Saw 2(7) -> QC(1)", "o.csv": "Order,Product\nA,P"}
    assert routes(files) == {"A": [[("Saw 1", 6), ("Saw 2", 7)], ("QC", 1)]}
