import pytest

from tests.sheet_files import faults, read, refusal, routes, warnings, workbook

FLOW = {"J1": [("M1", 3), ("M2", 4)], "J2": [("M2", 6)]}
FLEXIBLE = {"J1": [[("M1", 3), ("M2", 4)], ("M2", 5)], "J2": [("M1", 6)]}
SHOP = {"J1": [("M2", 14), ("M1", 6)], "J2": [("M1", 9), ("M2", 13)]}
MACHINES = "Job,O1,O2\nJ1,M2,M1\nJ2,M1,M2\n"
TIMES = "Job,O1,O2\nJ1,14,6\nJ2,9,13\n"


@pytest.mark.parametrize(
    "sheet",
    [
        "Job,M1,M2\nJ1,3,4\nJ2,-,6\n",
        ",M1,M2\nJ1,3,4\nJ2,0,6\n",
        "加工时间表\n工件;M1;M2;合计\nJ1;3;4;7\nJ2;;6;6\n",
        "Job,Time on M1 (min),Time on M2 (min),Priority\nJ1,3,4,1\nJ2,x,6,2\n",
        "Machine,J1,J2\nM1,3,\nM2,4,6\n",
        "M1,M2\n3,4\n,6\n",
    ],
)
def test_job_by_machine_is_a_route_through_the_columns(sheet):
    assert routes(sheet) == FLOW
    assert "each job visits them from the left" in warnings(sheet)


def test_machines_with_names_units_and_a_jobs_own_columns():
    request = read("Times in hours\nOrder,Cutting,Machine D,Due\nA,1,2,9\n")
    [job] = request["jobs"]
    assert (request["time_unit"], job["due"]) == ("hour", 9)
    assert [op["machine"] for op in job["operations"]] == ["Cutting", "Machine D"]


@pytest.mark.parametrize(
    "sheet",
    [
        "Job,Operation,M1,M2\nJ1,1,3,4\nJ1,2,-,5\nJ2,1,6,-\n",
        "工件,工序,M1,M2\nJ1,O11,3,4\n,O12,—,5\nJ2,O21,6,0\n",
        "Job,Step,Machines,\n,,M1,M2\nJ1,1,3,4\nJ1,2,,5\nJ2,1,6,inf\n",
        "Operation,M1,M2\nO11,3,4\nO12,X,5\nO21,6,X\n",
        "job,step,machine 1,time 1,machine 2,time 2\nJ1,1,M1,3,M2,4\nJ1,2,M2,5,,\nJ2,1,M1,6,,\n",
        'job,step,machines\nJ1,1,"M1:3, M2:4"\nJ1,2,M2:5\nJ2,1,M1:6\n',
    ],
)
def test_a_row_for_each_operation_makes_alternatives(sheet):
    assert routes(sheet) == FLEXIBLE


@pytest.mark.parametrize(
    "sheet",
    [
        "job,step,Maschine,Dauer\n1,1,2,30\n1,2,1,45\n",
        "order,qty,length,width\nA,1,2,30\nB,2,1,45\n",
        "1,1,2,30\n1,2,1,45\n2,1,1,5\n",
    ],
)
def test_other_columns_of_numbers_are_no_matrix(sheet):
    assert "the header has no column for" in refusal(sheet)


def test_a_typo_in_a_matrix_is_refused_at_its_cell():
    assert [f.pointer for f in faults("Job,M1,M2,M3\nJ1,3,4,1\nJ2,5,six,1\n")] == ["/rows/3/M2"]
    assert [f.pointer for f in faults("Job,M1,M2,M3\nJ1,3,four,1\nJ2,5,,1\n")] == ["/rows/2/M2"]
    assert refusal("Machine,J1,J2\nM1,3,4\nM2,5,6x\n").startswith('Column C, row "M2"')


@pytest.mark.parametrize(
    "content",
    [
        workbook(Machines=MACHINES, Times=TIMES),
        workbook(加工时间=TIMES, 机器顺序=MACHINES),
        workbook(Sheet1="Job,O1,O2\nJ2,9,13\nJ1,14,6", Sheet2=MACHINES),
        workbook(Routes=MACHINES, Durations="Job,M1,M2\nJ1,6,14\nJ2,9,13"),
        {"t.csv": "14,6\n9,13\n", "m.csv": "M2,M1\nM1,M2\n"},
        f"Processing times\n{TIMES}\nMachine sequence\n{MACHINES}",
        f"{MACHINES}\n{TIMES}",
        "Job,,O1,O2\nJ1,Machine,M2,M1\n,Time,14,6\nJ2,Machine,M1,M2\n,Time,9,13\n",
        "Job,Machine 1,Time 1,Machine 2,Time 2\nJ1,M2,14,M1,6\nJ2,M1,9,M2,13\n",
        "Job,M1,M2,T1,T2\nJ1,M2,M1,14,6\nJ2,M1,M2,9,13\n",
        "Job,Machine,Time,Machine,Time\nJ1,M2,14,M1,6\nJ2,M1,9,M2,13\n",
        "Job,Op 1,,Op 2,\n,Machine,Time,Machine,Time\nJ1,M2,14,M1,6\nJ2,M1,9,M2,13\n",
        "job_id,op1_machine,op1_duration,op2_machine,op2_duration\nJ1,M2,14,M1,6\nJ2,M1,9,M2,13\n",
        "工件,工序1设备,工序1时间,工序2设备,工序2时间\nJ1,M2,14,M1,6\nJ2,M1,9,M2,13\n",
        "Job,Op 1,Time 1,Op 2,Time 2,Op 3,Time 3\nJ1,M2,14,M1,6,,\nJ2,M1,9,M2,13,-,0\n",
    ],
    ids=range(15),
)
def test_machines_and_times_as_two_matrices_or_in_pairs(content):
    assert routes(content) == SHOP


def test_two_matrices_that_do_not_fit_are_refused():
    assert "no row for this job" in refusal(workbook(Machines=MACHINES + "J3,M1,M2", Times=TIMES))
    assert "nothing tells which" in refusal(workbook(A=TIMES, B=TIMES.replace("14", "15")))
    assert "one matrix of two" in refusal(workbook(Sequence="Job,O1,O2\nJ1,2,1\nJ2,1,2"))
    by_machine = {"Sequence": "Job,M1,M2\nJ1,2,1\nJ2,1,2", "Times": "Job,M1,M2\nJ1,6,14\nJ2,9,13"}
    assert "a place in the route" in refusal(workbook(**by_machine))
    [fault] = faults(workbook(Machines=MACHINES, Times=TIMES.replace("13", "")))
    assert fault.pointer == "/sheets/Times/rows/3/O2"


OPERATIONS = "job,machine,duration,family\nA,Saw,3,red\nB,Saw,3,blue\nB,Mill 2,1,blue"
CHANGES = [
    {"from": "red", "to": "blue", "duration": 5},
    {"from": "blue", "to": "red", "duration": 9},
]


@pytest.mark.parametrize(
    ("sheets", "machines"),
    [
        ({"Setups": "from\\to,red,blue\nred,0,5\nblue,9,0"}, ["Saw", "Mill 2"]),
        ({"Sheet2": ",blue,red\nred,5,-\nblue,-,9"}, ["Saw", "Mill 2"]),
        ({"换型矩阵": "从/到,red,blue\nred,,5\nblue,9,"}, ["Saw", "Mill 2"]),
        ({"Changeovers Mill 2": "From,red,blue\nred,,5\nblue,9,"}, ["Mill 2"]),
        ({"Setups": "Machine,From,red,blue\nSaw,red,,5\n,blue,9,"}, ["Saw"]),
        (
            {"Data": "from_product,to_product,changeover_min\nred,blue,5\nblue,red,9"},
            ["Saw", "Mill 2"],
        ),
    ],
)
def test_changeovers_from_by_to(sheets, machines):
    found = read(workbook(**sheets, Ops=OPERATIONS))["machines"]
    assert {m["id"]: m["setups"]["changes"] for m in found if "setups" in m} == dict.fromkeys(
        machines, CHANGES
    )
