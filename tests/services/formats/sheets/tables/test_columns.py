import pytest

from tests.sheet_files import read, refusal, routes, warnings

ROWS = "A,10,Lathe,4\nA,2,Saw,3\n"
ROUTES = {"A": [("Saw", 3), ("Lathe", 4)]}


def job(header, cells, **options):
    return read(f"job,machine,duration,{header}\nA,Saw,3,{cells}\n", **options)["jobs"][0]


@pytest.mark.parametrize(
    "header",
    [
        "Work Order,Step,Work Center,Run time",
        "work_order,sequence_id,workstation,time_in_mins",
        "ORDER, Op. No. ,Machine ID,duration_expected",
        "WorkOrderNo,OpSeq,Resource,timeInMins",
        "Job #*,Operation,Machine name,Processing time:",
        "工单号,工序号,设备,加工时间",
        "工单编码,序号,工作中心,加工时间（分钟）",
        "工件,工序,机器,工时/min",
        "工单号 Work order,工序号(Step),设备 Machine,加工时间分钟",
    ],
)
def test_usual_names_are_known(header):
    assert routes(f"{header}\n{ROWS}") == ROUTES
    assert warnings(f"{header}\n{ROWS}") == ""


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Duration", "minute"),
        ("Duration (h)", "hour"),
        ("加工时间（小时）", "hour"),
        ("run_time_hrs", "hour"),
        ("Hours", "hour"),
        ("Time [s]", "second"),
        ("Duration (in days)", "day"),
    ],
)
def test_the_header_gives_the_unit(header, unit):
    sheet = f"job,step,machine,{header}\n{ROWS}"
    assert (routes(sheet), read(sheet)["time_unit"]) == (ROUTES, unit)


def test_mixed_units_are_converted_to_the_finest_or_the_chosen():
    sheet = "job,machine,Duration (h),Lag (min),Due (days)\nA,Saw,0.7,20,2\n"
    [in_minutes] = read(sheet)["jobs"]
    assert in_minutes["due"] == 2880
    assert in_minutes["operations"] == [{"id": "1", "machine": "Saw", "duration": 42, "lag": 20}]
    assert routes(sheet, time_unit="second") == {"A": [("Saw", 2520)]}


def test_a_missing_unit_is_reported_or_asked_for():
    assert "were read as hours" in warnings("job,machine,Duration (h),Due\nA,Saw,1,9\n")
    sheet = "job,machine,Duration,Due (days)\nA,Saw,30,2\n"
    assert 'column "Duration": the header states no unit' in refusal(sheet)
    assert read(sheet, time_unit="hour")["jobs"][0]["due"] == 48
    assert "not a known unit" in warnings("job,machine,Duration (shifts)\nA,Saw,1\n")


@pytest.mark.parametrize(
    "header", ["单件工时", "Unit duration", "Run time (min/pc)", "time per piece"]
)
def test_times_per_piece(header):
    [only] = read(f"job,machine,{header},数量\nA,Saw,1.5,40\n")["jobs"]
    assert (only["quantity"], only["operations"][0]["unit_duration"]) == (40, 1.5)


def test_a_quantity_or_a_time_per_piece_alone_is_reported():
    assert '"unit_duration=Run time"' in warnings("job,machine,Run time,qty\nA,Saw,2,40\n")
    assert "no quantity count as 1: A" in warnings("job,machine,unit time\nA,Saw,2\n")


@pytest.mark.parametrize(
    ("header", "cells", "fields"),
    [
        ("release,交货期", "5,90", {"release": 5, "due": 90}),
        ("weight,earliness weight", "3,0.5", {"tardiness_weight": 3, "earliness_weight": 0.5}),
        ("window", "80-120", {"due_window": [80, 120]}),
        ("window", '"[80,120]"', {"due_window": [80, 120]}),
        ("window", "2027-03-01 - 2027-03-04", {"due_window": ["2027-03-01", "2027-03-04"]}),
        ("window", "2027/3/1~2027/3/4", {"due_window": ["2027-03-01", "2027-03-04"]}),
        ("window start,window end", "80,120", {"due_window": [80, 120]}),
        ("earliest due,due", "80,120", {"due_window": [80, 120]}),
        ("需求日期", "2027年3月4日", {"due": "2027-03-04"}),
        ("family", "steel", {"family": "steel"}),
        ("due,weight (kg),pcs/h", "-,12,60", {}),
    ],
)
def test_the_values_of_a_job(header, cells, fields):
    found = job(header, cells)
    assert {name: found[name] for name in found.keys() - {"id", "operations"}} == fields


def test_ignored_columns_are_named():
    sheet = "job,machine,duration,Customer,Weight (kg),,Empty\nA,Saw,3,Acme,12,x,\n"
    assert warnings(sheet) == 'Ignored columns: "Customer", "Weight (kg)", "F".'


def test_two_candidates_are_asked_about():
    sheet = "job,Machine,Work center,duration\nA,Saw,Cutting,3\n"
    question = refusal(sheet)
    assert question.startswith('Row 1: the columns "Machine" and "Work center" could each be')
    assert "--columns" in question
    assert routes(sheet, columns="machine=work center") == {"A": [("Cutting", 3)]}
    assert 'the plan: "Machine"' in warnings(sheet, columns="machine=work center")


def test_a_vague_name_yields_to_a_precise_one():
    sheet = (
        "序号,工单号,工序号,工序,设备编码,设备名称,工时\n1,A,20,车,L1,车床,4\n2,A,10,锯,S1,锯床,3\n"
    )
    assert read(sheet)["jobs"][0]["operations"] == [
        {"id": "10", "name": "锯", "machine": "S1", "duration": 3},
        {"id": "20", "name": "车", "machine": "L1", "duration": 4},
    ]
    assert warnings(sheet) == 'Ignored columns: "序号", "设备名称".'


def test_other_names_can_be_mapped():
    sheet = f'Auftrag,Vorgang,Anlage,"Zeit, geplant (h)"\n{ROWS}'
    assert 'Not recognised: "Auftrag", "Vorgang", "Anlage"' in refusal(sheet)
    columns = "job=Auftrag,operation=Vorgang, machine=Anlage,duration=Zeit, geplant"
    assert routes(sheet, columns=columns) == ROUTES
    assert read(sheet, columns=columns)["time_unit"] == "hour"
    assert 'no column "Termin"' in refusal(sheet, columns=f"{columns},due=Termin")
    assert "The columns are job, operation" in refusal(sheet, columns="deadline=Termin")


def test_a_column_can_be_switched_off():
    assert "due" not in job("due", "soon", columns="due=")


def test_numbers_between_tabs_are_a_sheet_and_not_a_benchmark():
    assert routes("job\tmachine\tduration\n1\t1\t5\n1\t2\t3\n") == {"1": [("1", 5), ("2", 3)]}


@pytest.mark.parametrize(
    "header",
    [
        "lot_id,operation_no,assigned_machine,processing_minutes",
        "Production Order Number,Routing Step No,Eligible Machines,Planned Run Time",
        "jobRef,opIndex,machineID,stdProcTime",
        "batch_code,step_order,required_work_centre,machine_minutes",
        "生产批次号,工序顺序号,分配机器,标准加工时间",
        "订单编号,工序序号,可选设备列表,加工分钟数",
    ],
)
def test_a_word_more_or_less(header):
    assert routes(f"{header}\n{ROWS}") == ROUTES
    assert warnings(f"{header}\n{ROWS}") == ""


def test_a_guess_is_made_only_for_what_is_needed_and_is_reported():
    sheet = f"job,step,bottleneck machine,cutting time\n{ROWS}"
    assert routes(sheet) == ROUTES
    assert '"cutting time" was read as the duration' in warnings(sheet)
    assert "no column for" in refusal(f"job,step,machine,start time\n{ROWS}")


@pytest.mark.parametrize(
    "header",
    [
        "scrap qty",
        "actual time",
        "total time",
        "machine hours",
        "order date",
        "job sequence",
        "part weight",
        "product",
        "operator",
        "cost",
        "hours per day",
    ],
)
def test_a_column_that_only_sounds_familiar_changes_nothing(header):
    assert job(header, "7") == job("x", "7")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("hours_per_unit", "hour"),
        ("run_hours_per_unit", "hour"),
        ("Hrs/pc", "hour"),
        ("sec_per_piece", "second"),
        ("unit_run_hours", "hour"),
        ("cycle_seconds", "second"),
        ("每件小时", "hour"),
        ("单件加工小时数", "hour"),
        ("min per unit", "minute"),
    ],
)
def test_the_unit_may_stand_anywhere_in_the_header(header, unit):
    request = read(f"job,machine,{header},qty\nA,Saw,1.5,40\n")
    assert (request["time_unit"], request["jobs"][0]["operations"][0]["unit_duration"]) == (
        unit,
        1.5,
    )


def test_a_column_of_units():
    sheet = "job,machine,time,unit\nA,Saw,1.5,h\nA,Mill,20,min\n"
    assert routes(sheet) == {"A": [("Saw", 90), ("Mill", 20)]}
    assert read(sheet.replace("min", "hours"))["time_unit"] == "hour"


def test_a_setup_column_counts_unless_there_are_changeovers():
    sheet = "job,machine,Setup (h),Unit time (min),qty\nA,Saw,0.5,2,10\n"
    assert read(sheet)["jobs"][0]["operations"][0] == {
        "id": "1",
        "machine": "Saw",
        "duration": 30,
        "unit_duration": 2,
    }
    assert "counted with each operation" in warnings(sheet)
    assert routes(sheet, columns="setup=") == {"A": [("Saw", None)]}
    files = {"ops.csv": sheet, "setups.csv": "from,to,minutes\n,,5"}
    assert routes(files) == {"A": [("Saw", None)]}
    assert "has changeovers of its own" in warnings(files)
    assert routes("job,machine,准备时间,加工时间\nA,Saw,5,20\n") == {"A": [("Saw", 25)]}


def test_a_refusal_advises_only_what_would_work():
    advice = refusal(f"Auftrag,Vorgang,Anlage,Zeit\n{ROWS}")
    assert advice.endswith('as in "job=Auftrag,machine=Anlage,duration=Zeit".')
    assert refusal("job,duration,due\nA,3,9\n").endswith("Add a column for the machine.")
    assert "Put a header above it" in refusal(ROWS)
