import pytest

from tests.sheet_files import read, refusal, routes, warnings, workbook

EITHER = {"A": [[("CNC1", 30), ("CNC2", 30)], ("QC", 5)]}


def sheet(cell, time="30", header="machine"):
    return f'job;step;{header};duration\nA;1;"{cell}";"{time}"\nA;2;QC;5\n'


@pytest.mark.parametrize(
    "cell",
    [
        *(
            f"CNC1{mark}CNC2"
            for mark in ["|", " | ", ",", ", ", "，", "、", "/", ";", " ", " or ", "或"]
        ),
        *["[CNC1, CNC2]", "['CNC1', 'CNC2']", "{CNC1,CNC2}", "(CNC1 CNC2)", "[CNC1][CNC2]"],
        "Mills (CNC1/CNC2)",
    ],
)
def test_a_list_of_machines_is_a_choice(cell):
    assert routes(sheet(cell)) == EITHER
    assert warnings(sheet(cell)) == ""


def test_a_list_needs_no_column_of_steps_and_is_never_a_sequence():
    assert routes("job,machine,duration\nA,CNC1|CNC2,30\nA,QC,5\n") == EITHER
    assert routes(sheet("CNC1|CNC2"), repeated_steps="sequence") == EITHER


@pytest.mark.parametrize("cell", ["Cut/Weld", "Mill, large", "I/O", "QC/Pack", "Press 3/4 t"])
def test_what_may_be_a_name_is_asked_about(cell):
    assert "--machine-lists" in refusal(sheet(cell))
    assert routes(sheet(cell), machine_lists="names")["A"][0] == (cell, 30)
    assert len(routes(sheet(cell), machine_lists="split")["A"][0]) == 2


def test_the_file_settles_what_is_a_list():
    choice = [("Cut", 30), ("Weld", 30)]
    assert routes(sheet("Cut/Weld", header="eligible machines"))["A"][0] == choice
    assert routes(sheet("Cut/Weld") + "B;1;Cut;1\nB;2;Weld;1\n")["A"][0] == choice
    book = workbook(Ops=sheet("Cut/Weld").replace(";", ","), Machines="Machine\nCut/Weld\nQC")
    assert routes(book)["A"][0] == ("Cut/Weld", 30)


@pytest.mark.parametrize("name", ["Mill (2)", "Line 1 Station 2", "Mill (3,5 axis)", "M1-2"])
def test_a_name_stays_a_name(name):
    assert routes(sheet(name))["A"][0] == (name, 30)


@pytest.mark.parametrize(
    ("cell", "time"), [("M1|M2", "3|4"), ("[M1, M2]", "[3, 4]"), ("M1/M2", "3/4")]
)
def test_each_machine_may_have_its_own_time(cell, time):
    assert routes(sheet(cell, time))["A"][0] == [("M1", 3), ("M2", 4)]


def test_times_that_do_not_match_the_machines_are_refused():
    assert "3 times for 2 machines" in refusal(sheet("M1|M2", "3|4|5"))
    assert routes(sheet("M1|M2", "3,5"))["A"][0] == [("M1", 3.5), ("M2", 3.5)]
    assert "--decimal" in refusal(sheet("M1,M2", "3,5"))
    assert routes(sheet("M1,M2", "3,5"), decimal="point")["A"][0] == [("M1", 3), ("M2", 5)]


@pytest.mark.parametrize(
    "text",
    [
        'job,machines,times\nA,"M2,M1","3,4"\n',
        "job,machine,time\nA,M2 -> M1,3 -> 4\n",
        "工件,工艺路线,加工时间\nA,M2-M1,3-4\n",
        'job,machine sequence,processing times\nA,"[M2, M1]","[3, 4]"\n',
    ],
)
def test_a_route_in_one_cell_and_its_times_in_another(text):
    assert routes(text) == {"A": [("M2", 3), ("M1", 4)]}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Work centres": "Work centre,Machine\nMills,CNC1\nMills,CNC2\nQC,QC"},
        {"Capacity": 'work_center_id,machines\nMills,"CNC1, CNC2"'},
        {"Machines": "machine_id,machine_type\nCNC1,Mills\nCNC2,Mills"},
        {"设备": "设备编号,所属工作中心\nCNC1,Mills\nCNC2,Mills"},
    ],
)
def test_a_work_centre_stands_for_its_machines(sheets):
    operations = "job,work centre,duration\nA,Mills,30\nA,QC,5"
    book = workbook(**sheets, Ops=operations, Downtime="machine,from,to\nMills,1,2")
    assert routes(book) == EITHER
    assert [m["id"] for m in read(book)["machines"] if "downtime" in m] == ["CNC1", "CNC2"]


def test_a_work_centre_with_a_count_has_stations():
    book = workbook(
        Ops="job,work centre,duration\nA,Mills,30", Plant="work centre,number of machines\nMills,3"
    )
    assert read(book)["machines"] == [{"id": "Mills", "capacity": 3}]
