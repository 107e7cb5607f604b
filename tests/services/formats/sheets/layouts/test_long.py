import json

import pytest

from tests.sheet_files import read, refusal, routes, warnings, workbook

ROUTE = {"A": [("Saw", 3), ("Mill", 4)], "B": [("Saw", 5)]}
ROWS = "\nA,1,Saw,3\nA,2,Mill,4\nB,1,Saw,5\n"
CHOICE = [[("M1", 3), ("M2", 3)]]


@pytest.mark.parametrize(
    "content",
    [
        "lot,step,tool,process time" + ROWS,
        "order,seq,line,minutes" + ROWS,
        "order,seq,process,minutes" + ROWS,
        "生產單號,製程,機台,標準工時(分)" + ROWS,
        "任务编号,工序顺序,设备编号,所需时间/分钟" + ROWS,
        "job,operation_id,sequence,machine,time\nA,O1,2,Mill,4\nA,O2,1,Saw,3\nB,O3,1,Saw,5\n",
        'Job,Sequence,Times\nA,"Saw,Mill","3,4"\nB,[Saw],[5]\n',
        "job,time A,machine A,time B,machine B\nA,3,Saw,4,Mill\nB,5,Saw,,\n",
        "route,job\nSaw(3) > Mill(4),A\nSaw(5),B\n",
        "job,Saw,Mill\nA,3,4\nB,5,0\nTotal,8,4\n",
        ",,,,\n,job,machine,time\n,A,Saw,3\n,A,Mill,4\n,B,Saw,5\n",
        '{"job": "A", "machine": "Saw", "time": 3}\n{"job": "A", "machine": "Mill", "time": 4}\n'
        '{"job": "B", "machine": "Saw", "time": 5}\n',
        json.dumps(
            {
                "jobs": [
                    {"id": job, "operations": [{"machine_id": m, "time": t} for m, t in route]}
                    for job, route in ROUTE.items()
                ]
            }
        ),
    ],
)
def test_what_stands_in_for_a_job_a_step_or_a_machine(content):
    assert routes(content) == ROUTE


@pytest.mark.parametrize("route", ["M1|M2[3] -> Saw[4]", "(M1|M2)(3) > Saw(4)"])
def test_alternatives_in_a_route_may_share_a_time(route):
    assert routes(f"job,route\nA,{route}\n") == {"A": [*CHOICE, ("Saw", 4)]}


def test_a_process_is_no_machine_beside_a_column_that_may_be_one():
    sheet = "order,process,Anlage,minutes\nA,cut,S1,3\nB,cut,S2,4\n"
    assert '"machine=Anlage"' in refusal(sheet)


def test_two_machines_and_two_times_in_json_are_no_two_pairs():
    document = {"jobs": [{"name": "A", "machines": [0, 1], "durations": [3, 4]}]}
    assert routes(json.dumps(document)) == {"A": [("0", 3), ("1", 4)]}


@pytest.mark.parametrize("way", [1, -1])
def test_a_pair_in_json_may_have_its_time_first(way):
    route = [[[0, 30][::way], [1, 12][::way]], [[1, 7][::way]]]
    assert routes(json.dumps({"jobs": [route]})) == {"J1": [[("M0", 30), ("M1", 12)], ("M1", 7)]}
    assert routes(json.dumps({"jobs": [route[0]]})) == {"J1": [("M0", 30), ("M1", 12)]}


def test_a_step_in_json_may_be_a_list_of_choices():
    step = [{"machine": "M1", "time": 3}, {"machine": "M2", "time": 3}]
    assert routes(json.dumps({"jobs": [[step]]})) == {"J1": CHOICE}


@pytest.mark.parametrize(
    "sheet",
    [
        "job,machine,alt machine,time\nA,M1,M2,3\n",
        "job,op,Primary Machine,Alternate Machines,Run time\nA,1,M1,M2,3\n",
        "job,Machine,Time,Backup machine,Backup time\nA,M1,3,M2,3\n",
        "工单,工序,主设备,备用设备,工时\nA,1,M1,M2,3\n",
        "job,machine,time\nA,M1\\M2,3\n",
    ],
)
def test_a_second_machine_is_an_alternative(sheet):
    assert routes(sheet) == {"A": CHOICE}


def test_a_list_with_a_line_for_each_machine_is_never_one_name():
    assert routes('job,machine,time\nA,"CNC 1\nCNC 2",3\n') == {"A": [[("CNC 1", 3), ("CNC 2", 3)]]}
    sheet = 'job,machine,time\nA,"Saw\nLaser",3\nB,Saw,4\nC,Laser,4\n'
    assert "may be one machine" in refusal(sheet)
    assert routes(sheet, machine_lists="split")["A"] == [[("Saw", 3), ("Laser", 3)]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("run time", "0.5"),
        ("minutes per 100", "50"),
        ("run time (min/1000 pcs)", "500"),
        ("run time (min),base quantity", "5,10"),
        ("units per hour", "120"),
        ("rate (pcs/min)", "2"),
        ("每小时产量", "120"),
    ],
)
def test_a_routings_time_is_for_each_piece(header, cells):
    routing = f"item,machine,{header}\nX,Saw,{cells}"
    content = workbook(Demand="Demand ID,item,units\nA,X,200", Routing=routing)
    step = {"id": "1", "machine": "Saw", "unit_duration": 0.5}
    [job] = read(content, time_unit="minute")["jobs"]
    assert (job["quantity"], job["operations"]) == (200, [step])


@pytest.mark.parametrize("header", ["duration", "batch time", "run time"])
def test_a_routings_time_may_be_for_the_whole_order(header):
    content = workbook(Orders="order,item,qty\nA,X,9", Routing=f"item,machine,{header}\nX,Saw,5")
    if header == "run time":
        assert '"duration=run time"' in warnings(content)
        assert routes(content, columns="duration=run time") == {"A": [("Saw", 5)]}
    else:
        assert routes(content) == {"A": [("Saw", 5)]}


def test_a_column_of_tools_is_offered_as_the_machine_where_there_is_none():
    sheet = 'lot,eligible_tools,minutes\nA,"[M1, M2]",3\n'

    assert '"machine=eligible_tools"' in refusal(sheet)
    assert routes(sheet, columns="machine=eligible_tools") == {"A": CHOICE}
