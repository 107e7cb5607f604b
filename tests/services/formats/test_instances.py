import pytest

from tests.sheet_files import read, refusal, routes

ROUTES = {"J1": [("M0", 5), ("M1", 7), ("M2", 0)], "J2": [("M2", 4), ("M2", 3), ("M0", 9)]}
ORLIB = "2 3\n0 5 1 7 2 0\n2 4 2 3 0 9\n"
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\r\n"
    "  2  3  111  222  20  16\r\nTimes\r\n 5 7 1\r\n 4 3 9\r\nMachines\r\n 1 2 3\r\n 3 2 1\r\n"
)
TAILLARD_ROUTES = {"J1": [("M1", 5), ("M2", 7), ("M3", 1)], "J2": [("M3", 4), ("M2", 3), ("M1", 9)]}
SEVERAL = f"""A set of 2 instances, published in
1988
 +++++++++
 instance one
 +++++++++
 A small 1x2 shop (Table 1, instance 5)
 1 2
 0 1 1 2
 +++++++++
 instance two
 +++++++++
 Another
{ORLIB} ++++ EOF ++++
"""


@pytest.mark.parametrize(
    "text",
    [
        ORLIB,
        f"#++++\n# 2 3 is the size\n\n{ORLIB}# the end",
        ORLIB.replace("7 2 0\n", "7 2 0  # first job\n\n"),
        ORLIB.replace(" ", "\t").replace("\n", " \r\n"),
        "2 3\n0 5 1 7 2 0 -1 -1\n2 4 2 3 0 9 -1 -1",
        ORLIB.encode("utf-16"),
    ],
)
def test_or_library(text):
    assert routes(text) == ROUTES


def test_rows_of_any_length():
    assert routes("3 2\n1 4\n0 2 -1 -1\n0 1 1 1 0 3\n") == {
        "J1": [("M1", 4)],
        "J2": [("M0", 2)],
        "J3": [("M0", 1), ("M1", 1), ("M0", 3)],
    }


@pytest.mark.parametrize("text", [TAILLARD, "2 3\n5 7 1\n4 3 9\n1 2 3\n3 2 1\n"])
def test_taillard(text):
    assert routes(text) == TAILLARD_ROUTES


@pytest.mark.parametrize("header", ["2 3", "2\t3\t1", "2   3   1.33 "])
@pytest.mark.parametrize("first", [0, 1])
def test_fjs(header, first):
    a, b, c = range(first, first + 3)
    assert routes(f"{header}\n 2  2 {a} 5 {c} 4  1 {b} 7\n 1  1 {c} 9 \n\n") == {
        "J1": [[(f"M{a}", 5), (f"M{c}", 4)], (f"M{b}", 7)],
        "J2": [(f"M{c}", 9)],
    }


def test_a_file_that_fits_two_layouts_is_asked_about():
    text = "1 2\n1 1 0 5\n"
    assert "--layout" in refusal(text)
    assert routes(text, layout="orlib") == {"J1": [("M1", 1), ("M0", 5)]}
    assert routes(text, layout="fjs") == {"J1": [("M0", 5)]}


def test_several_instances_are_listed_and_one_is_picked():
    assert refusal(SEVERAL).endswith("(--instance): one (1×2), two (2×3).")
    assert routes(SEVERAL, instance="TWO") == routes(SEVERAL, instance="2") == ROUTES
    assert read(SEVERAL, instance="2")["name"] == "two"
    assert 'no instance "three"' in refusal(SEVERAL, instance="three")
    assert routes(TAILLARD.replace(" 5 7", " 6 8") + TAILLARD, instance="2") == TAILLARD_ROUTES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORLIB.replace("2 3\n", "3 3\n"), "Line 1: the header announces 3 jobs, but 2 follow"),
        (f"{ORLIB}0 1 1 1 2 1\n", "Line 4: this row lies beyond the jobs"),
        (ORLIB.replace("0 9", "0"), "Line 3: expected pairs"),
        (ORLIB.replace("0 9", "0 9x"), 'Line 3: "9x" is not a number'),
        (ORLIB.replace("0 9", "3 9"), "Line 3: machine 3 is not among the header's 0 to 2"),
        (ORLIB.replace("0 9", "0.5 9"), "Line 3: machines and counts must be whole"),
        (ORLIB.replace("0 9", "0 -9"), "-9"),
        (TAILLARD.removesuffix(" 3 2 1\r\n"), "Line 2: a Taillard instance needs 2 rows"),
        ("1 3 1\n2 1 1 5\n", "Line 2: the job announces 2 operations, but has 1"),
        ("1 3 1\n1 2 1 5\n", "Line 2: operation 1 does not list its 2 machines"),
    ],
)
def test_damage_is_refused_at_its_line(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "2\n3\n5\t7\t1\t\n4\t3\t9\t\n1\t2\t3\t\n3\t2\t1\t\n",
        "# two jobs\r\n2\r\n\r\n3\r\n5 7 1\r\n4 3 9\r\n\r\n1 2 3\r\n3 2 1\r\n",
        "jobs: 2\nmachines: 3\n1 5 2 7 3 1\n3 4 2 3 1 9\n",
        "2,,\n3,,\n5,7,1\n4,3,9\n1,2,3\n3,2,1\n",
    ],
)
def test_the_counts_on_two_lines(text):
    assert routes(text) == TAILLARD_ROUTES


FLOW = """number of jobs, number of machines, initial seed, upper bound and lower bound :
  3  2  873654221  30  25
processing times :
 5 7 1
 4 3 9
"""
FLOW_ROUTES = {
    "J1": [("M1", 5), ("M2", 4)],
    "J2": [("M1", 7), ("M2", 3)],
    "J3": [("M1", 1), ("M2", 9)],
}


def test_taillards_flow_shops():
    assert routes(FLOW) == routes(FLOW.replace("5 7", "6 7") + FLOW, instance="2") == FLOW_ROUTES
    assert routes("3 2\n5 7 1\n4 3 9\n") == routes("3 2\n5 4\n7 3\n1 9\n") == FLOW_ROUTES
    assert "a flow shop needs 2 rows" in refusal(FLOW.removesuffix(" 4 3 9\n"))
    assert "--layout" in refusal("2 2\n5 7\n4 3\n")
    assert routes("2 2\n5 7\n4 3\n", layout="flow")["J1"] == [("M1", 5), ("M2", 4)]
