import pytest

from tests.sheet_files import faults, planned, read, refusal, warnings, workbook

START = "2027-03-01T06:00"
SHIFTS = "Calendar,Days,From,To\nearly,Mon-Fri,6,14\nlate,Mon-Fri,14,22"
HALF = {"resource": "Operators", "amount": 0.5}


def first_operation(content, **options):
    return read(content, **options)["jobs"][0]["operations"][0]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Operations": "Job,Machine,Minutes,Tool,Load size\nA,Press,9,Mould 7\nA,Oven,5,,20",
            "Machines": "Machine,Uses,Setter,Setup (min),Stations,Batch size,Cost per hour\n"
            "Press,Operators x 0.5,setting,40,2,,60\nOven,,,,,200\nPlater,,,,unlimited",
            "People": "Name,Skills,Count,Shift\nOperators,,3,early\n,,2,late\n"
            'Setter,"setting, welding",,early',
            "Tools": "Tool\nMould 7",
        },
        {
            "模具": "模具编号\nMould 7",
            "人员": "姓名,技能,人数,班次\nOperators,,3,early\n同上,,2,late\n"
            "Setter,setting、welding,1,early",
            "设备": "设备,占用资源,调机员,默认换型时间(分钟),工位数,炉容量,小时费率\n"
            "Press,Operators（0.5）,setting,40,2,,60\nOven,,,,1,200\nPlater,,,,不限",
            "工序": "工单,设备,工时(分钟),模具,装载量\nA,Press,9,mould 7\nA,Oven,5,,20",
        },
    ],
)
def test_people_tools_stations_and_loads(sheets):
    request = read(workbook(**sheets, Shifts=SHIFTS), start=START)
    worker = {"kind": "worker"}
    assert request["resources"] == [
        worker | {"id": "Operators", "capacity": {"early": 3, "late": 2}},
        worker | {"id": "Setter", "skills": ["setting", "welding"], "calendar": "early"},
        {"id": "Mould 7"},
    ]
    setups = {"default": 40, "uses": ["setting"]}
    assert request["machines"] == [
        {"id": "Press", "uses": [HALF], "setups": setups, "capacity": 2, "cost_rate": 1},
        {"id": "Oven", "batch_size": 200},
        {"id": "Plater", "capacity": "unlimited"},
    ]
    press, oven = request["jobs"][0]["operations"]
    assert (press["uses"], oven["size"]) == (["Mould 7"], 20)


def test_a_time_may_depend_on_who_does_the_work():
    sheet = "Job,Step,Machine,Operator,Minutes\nA,1,Bench,Senior,5\nA,1,Bench,Junior,8"
    choices = first_operation(workbook(Ops=sheet, Workers="Worker\nSenior\nJunior"))["alternatives"]
    assert [(c["uses"], c["duration"]) for c in choices] == [(["Senior"], 5), (["Junior"], 8)]


def test_a_column_of_operators_binds_only_when_asked_to():
    sheet = "job,machine,minutes,Operator\nA,Saw,3,Sawyer\n"
    assert "uses" not in first_operation(sheet)
    assert '"worker=Operator"' in warnings(sheet)
    assert first_operation(sheet, columns="worker=Operator")["uses"] == ["Sawyer"]


def test_people_have_shifts_absences_and_overtime():
    content = workbook(
        Operations="Job,Machine,Minutes,Uses\nA,Saw,3,Sawyer",
        People="Person\nSawyer",
        Shifts="Person,Days,From,To\nSawyer,Mon-Fri,6,14",
        Absences="Employee,From,To\nSawyer,2027-03-02,2027-03-03",
        Overtime="Person,Date,From,To\nSawyer,2027-03-06,8:00,12:00",
    )
    [sawyer] = read(content, start=START)["resources"]
    assert (sawyer["calendar"], sawyer["downtime"]) == ("Sawyer", [["2027-03-02", "2027-03-03"]])
    assert sawyer["overtime"] == [["2027-03-06T08:00", "2027-03-06T12:00"]]


def test_people_that_nothing_uses_are_reported():
    content = workbook(
        Operations="Job,Machine,Minutes\nA,Saw,3",
        Staff="Name\nSawyer",
        Leave="Employee,Date\nSawyer,2027-03-02",
    )
    assert "resources" not in read(content)
    assert "Nothing uses the people" in warnings(content)
    assert 'likely to change the plan: the sheet "Leave"' in warnings(content)


@pytest.mark.parametrize("cell", ["Sawer", "Sawyer × 2", "Sawyer | Helper"])
def test_what_cannot_be_had_is_refused_at_its_row(cell):
    sheet = f"Job,Machine,Minutes,Uses\nA,Saw,3,Sawyer\nB,Saw,3,{cell}"
    [fault] = faults(workbook(Operations=sheet, People="Person\nSawyer\nHelper"))
    assert fault.pointer.startswith("/sheets/Operations/rows/3")


def test_a_pool_needs_a_calendar_for_each_row():
    sheet, people = "Job,Machine,Minutes,Uses\nA,Saw,3,Pool", "Person,Count\nPool,1\nPool,2"
    assert "a calendar of its own" in refusal(workbook(Operations=sheet, People=people))


@pytest.mark.parametrize(("cell", "end"), [("", 600), ("no", 1440 + 120)])
def test_a_colleague_takes_over_unless_the_sheet_says_no(cell, end):
    book = workbook(
        Operations="Job,Machine,Minutes\nA,Lathe,600",
        Machines=f"Machine,Skill,Hand over\nLathe,turning,{cell}",
        People="Name,Skills,Shift\nAnn,turning,early\nBob,turning,late",
        Shifts=SHIFTS,
    )
    assert planned(book, start=START).objective == end


def test_a_skill_on_one_shift_needs_no_hand_over():
    people = "Name,Skills,Shift\nAnn,turning,early\nBob,turning,early"
    book = workbook(
        Ops="Job,Machine,Minutes,Skill\nA,Lathe,9,turning", People=people, Shifts=SHIFTS
    )
    assert first_operation(book, start=START)["uses"] == ["turning"]


def test_a_load_may_mix_times():
    book = workbook(
        Ops="Job,Machine,Minutes,Family\nA,Oven,90,steel\nB,Oven,100,steel",
        Machines="Machine,Batch size,Mixed times\nOven,10,yes",
    )
    assert planned(book).objective == 100
