import pytest

from tests.sheet_files import faults, read

ROWS = """
Motor,1,Winder,50,,,,,,,,,,
Pump,10,Foundry,40,20,,5,,,,,7,100,120
Pump,20,Mixer,10,,none,,5,,,,,,
Pump,30,Bench,20,,10;20,,,Motor,15,,,,
Pump,40,Oven,20,,,,,,,90,,,
"""


@pytest.mark.parametrize(
    "header",
    [
        "Job,Step,Machine,Minutes,Qty,Follows,Transfer,Max lag,Step after,Step release,Booked,"
        "Step cost,Deadline,Hard deadline",
        "工单,工序号,设备,工时,数量,紧前工序,转移批量,最长等待,工序前置工单,物料到位时间,预约开始,"
        "工序成本,截止日期,硬性交期",
    ],
)
def test_branches_overlap_and_limits(header):
    pump = read(header + ROWS)["jobs"][1]
    assert (pump["due"], pump["deadline"]) == (100, 120)
    usual = {"id", "machine", "duration"}
    assert [{k: v for k, v in step.items() if k not in usual} for step in pump["operations"]] == [
        {"transfer": 5, "cost": 7},
        {"follows": [], "max_lag": 5},
        {"follows": ["10", "20"], "after": ["Motor"], "release": 15},
        {"fixed": {"start": 90, "machine": "Oven"}},
    ]


def test_predecessors_that_name_steps_are_what_each_follows():
    sheet = 'job,step,machine,time,predecessors\nA,a,M,1,\nA,b,N,1,\nA,c,M,1,"a, b"\n'
    steps = read(sheet)["jobs"][0]["operations"]
    assert [step.get("follows") for step in steps] == [None, [], ["a", "b"]]


def test_a_step_that_is_not_there_is_refused_at_its_cell():
    [fault] = faults("job,step,machine,time,follows\nA,1,M,1,\nA,2,N,1,7\n")
    assert fault.pointer == "/rows/3/follows"


def test_a_bare_cost_counts_only_where_costs_are_asked_for():
    sheet = "job,machine,time,cost\nA,M,1,9\n"
    assert "cost" not in read(sheet)["jobs"][0]["operations"][0]
    assert read(sheet, objective="total_cost")["jobs"][0]["operations"][0]["cost"] == 9
