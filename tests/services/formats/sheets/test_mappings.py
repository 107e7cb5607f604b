import json

import pytest

from shopsched.services.formats.inspection import inspect_files
from shopsched.services.formats.reading import File, ReadOptions
from shopsched.services.formats.template import template_xlsx
from tests.sheet_files import CASES, faults, read, routes, warnings, workbook

START = "2027-03-01T06:00"
SHEETS = {
    "Aufträge": "Nr,Teil,Menge,Stand,Rang,Kunde\nA,Welle,10,frei,1,Acme\nB,Welle,5,storniert,2,",
    "Pläne": "Teil,Folge,Platz,Leistung\nWelle,20,DMG,30\nWelle,10,Säge,60",
    "Stillstand": "Platz,Von,Bis\nSäge,0,30",
}
GERMAN = {
    "sheets": [
        {
            "name": "Aufträge",
            "holds": "orders",
            "columns": {"Nr": "job", "Teil": "product", "Menge": "quantity", "Kunde": None}
            | {"Stand": "status", "Rang": "priority"},
            "values": {"status": {"frei": "open", "storniert": "cancelled"}, "priority": {"1": 5}},
        },
        {
            "name": "Pläne",
            "holds": "operations",
            "columns": {"Teil": "product", "Folge": "operation", "Platz": "machine"}
            | {"Leistung": "unit_duration (pcs/h)"},
            "values": {"machine": {"DMG": "Mill"}},
        },
        {
            "name": "Stillstand",
            "holds": "downtime",
            "columns": {"Platz": "machine", "Von": "from", "Bis": "to"},
        },
    ]
}


def written(content, **options):
    found = inspect_files([File("", content)], ReadOptions(**options))
    return found.model_dump(mode="json")["mapping"]


def test_a_mapping_says_what_sheets_columns_and_words_mean():
    request = read(workbook(**SHEETS), mapping=GERMAN, time_unit="minute")
    [job] = request["jobs"]
    assert (job["id"], job["quantity"], job["tardiness_weight"]) == ("A", 10, 5)
    steps = [(step["machine"], step["unit_duration"]) for step in job["operations"]]
    assert steps == [("Säge", 1), ("Mill", 2)]
    assert request["machines"][0] == {"id": "Säge", "downtime": [[0, 30]]}
    assert "Kunde" not in warnings(workbook(**SHEETS), mapping=GERMAN)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (workbook(**SHEETS), {"mapping": GERMAN}),
        (template_xlsx(), {}),
        (
            b"Auftrag,Anlage,Zeit\nA,Saw,3\n",
            {"columns": "job=Auftrag,machine=Anlage,duration=Zeit"},
        ),
        *(((CASES / name).read_bytes(), {}) for name in ("sheet-wide.csv", "sheet-chinese.csv")),
    ],
    ids=["mapped", "template", "columns", "wide", "chinese"],
)
def test_what_an_inspection_writes_reads_the_same(content, options):
    assert read(content, mapping=written(content, **options)) == read(content, **options)


def test_tomorrows_files_may_have_other_names_and_more_columns():
    mapping = written(workbook(**SHEETS), mapping=GERMAN)
    files = {f"export {at}.csv": text for at, text in enumerate(SHEETS.values())}
    files["export 0.csv"] = "Nr,Teil,Menge,Stand,Rang,Kunde,Due\nC,Welle,10,frei,1,Acme,90"
    [job] = read(files, mapping=mapping)["jobs"]
    assert (job["id"], job["due"], job["tardiness_weight"]) == ("C", 90, 5)


def test_what_the_mapping_names_and_the_files_lack_is_reported_first():
    book = workbook(Aufträge="Nr,Teil,Menge,Rang\nA,Welle,10,1", Pläne=SHEETS["Pläne"])
    assert warnings(book, mapping=GERMAN).splitlines()[:2] == [
        'The mapping names columns that are missing in sheet "Aufträge": "Stand".',
        'The mapping has a sheet "Stillstand", but the files do not.',
    ]


def test_overtime_is_not_taken_for_yesterdays_downtime():
    operations, span = "Job,Machine,Minutes\nA,Saw,3", "Machine,From,To\nSaw,0,30"
    mapping = written(workbook(Ops=operations, Downtime=span))
    [saw] = read(workbook(Ops=operations, Overtime=span), mapping=mapping)["machines"]
    assert saw == {"id": "Saw", "overtime": [[0, 30]]}


def test_a_doubt_stays_until_the_mapping_settles_it():
    book = workbook(Ops="Job,Machine,Minutes,Yield,Customer\nA,Saw,3,9,Acme", Stock="a,b\nx,1")
    mapping = written(book)
    assert warnings(book, mapping=mapping) == warnings(book).splitlines()[0]
    mapping["sheets"][0]["columns"]["Yield"] = None
    mapping["sheets"][1]["holds"] = "nothing"
    assert warnings(book, mapping=mapping) == ""


@pytest.mark.parametrize(
    ("sheet", "pointer", "words"),
    [
        ({"holds": "jobs"}, "holds", "operations, orders"),
        ({"colums": {}}, "colums", "columns"),
        ({"columns": {"X": "machin"}}, "columns/X", 'did you mean "machine"'),
        ({"holds": "shifts", "columns": {"X": "due"}}, "columns/X", "days"),
        ({"columns": {"X": "duration (ages)"}}, "columns/X", "no unit"),
        ({"values": {"status": {"x": "late"}}}, "values/status/x", "open, done"),
        ({"values": {"priority": {"x": "high"}}}, "values/priority/x", "a weight"),
    ],
)
def test_a_fault_in_the_mapping_names_its_place(sheet, pointer, words):
    [fault] = faults("job,machine,time\nA,Saw,3\n", mapping={"sheets": [sheet]})
    assert fault.pointer == f"/mapping/sheets/0/{pointer}"
    assert words in fault.detail


def test_a_mapping_that_is_no_json_is_refused():
    [fault] = faults("job,machine,time\nA,Saw,3\n", mapping="shop.json")
    assert fault.pointer.startswith("/mapping")


def children(*labels, table="Operations"):
    return ",".join(f"{label} ({table})" for label in labels)


WORK_ORDERS = "ID,Status,Item To Manufacture,BOM No,Qty To Manufacture"
STEPS = "Operation", "Workstation", "Time", "Sequence ID"
ROUTE = {"W1": [("Saw", 20), ("Mill", 30)]}
REST = {
    "name": "W1",
    "production_item": "P",
    "status": "In Process",
    "required_items": [{"item_code": "Bar"}],
    "operations": [
        {"name": "b", "idx": 2, "workstation": "Mill", "time_in_mins": 30, "status": "Pending"},
        {"name": "a", "idx": 1, "workstation": "Saw", "time_in_mins": 20, "status": "Pending"},
    ],
}
EXPORTS = {
    "work orders": f"{WORK_ORDERS},{children(*STEPS)},Item Code (Required Items)\n"
    "W1,Not Started,P,B,4,Cut,Saw,20,0,Bar\n,,,,,Mill,Mill,30,0,Nut\n,,,,,,,,,Bolt\n"
    "W2,Stopped,P,B,4,Cut,Saw,20,0,Bar\nW3,Draft,Q,C,1,,,,,Bar\n",
    "report view": f"Sr,{WORK_ORDERS},{children(*STEPS, table='Work Order Operation')}\n"
    "1,W1,Draft,P,B,4,Mill,Mill,30,2\n2,W1,Draft,P,B,4,Cut,Saw,20,1\n",
    "data export": "Data Import Template\nDocType:,Work Order,~,Work Order Operation,operations\n"
    "Column Labels:,ID,,Time,Workstation\nInfo:,,,,\nStart entering data below this line\n"
    ',"""W1""",,20,Saw\n,,,30,Mill\n',
    "job cards": "ID,Work Order,Operation,Workstation,Expected Time Required (In Mins),"
    "Total Time in Mins,Sequence Id,Status\nJ11,W2,Cut,Saw,9,9,0,Completed\n"
    "J10,W1,Mill,Mill,30,0,0,Open\nJ9,W1,Cut,Saw,20,5,0,On Hold\n",
    "rest": json.dumps({"data": [REST, REST | {"name": "W2", "status": "Cancelled"}]}),
    "manufacturing orders": "Reference,State,Expected Duration,Work Orders/Work Order,"
    "Work Orders/Work Center,Work Orders/Expected Duration\n"
    "W1,Confirmed,50,Cut,Saw,20\n,,,Mill,Mill,30\nW2,To Close,9,Cut,Saw,9\n",
    "import-compatible": "id,name,workorder_ids/workcenter_id,workorder_ids/duration,"
    "workorder_ids/duration_expected\nx_7,W1,Saw,99,20\n,,Mill,0,30\n",
    "grouped": "Work Order,Manufacturing Order,Sequence,Work Center,Expected Duration,Status\n"
    "Mill (1),,,,30,\nMill,W1,2,Mill,30,Blocked\nSaw (1),,,,20,\nCut,W1,1,Saw,20,To Do\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_the_exports_of_erpnext_and_odoo(name):
    export = EXPORTS[name]
    assert routes(export) == ROUTE
    assert "not known" not in warnings(export)
    assert read(export, mapping=written(export.encode())) == read(export)


def test_steps_with_one_sequence_id_run_side_by_side():
    rows = "W1,Draft,P,B,4,a,Saw,1,1\n,,,,,b,Mill,1,2\n,,,,,c,Lathe,1,2\n,,,,,d,Saw,1,3\n"
    [job] = read(f"{WORK_ORDERS},{children(*STEPS)}\n{rows}")["jobs"]
    assert [step.get("follows") for step in job["operations"]] == [None, None, ["1"], ["2", "3"]]


def test_a_bom_workstations_and_a_holiday_list():
    steps = children("Workstation", "Workstation Type", "Operation Time ", "Fixed Time")
    hours = children("Start Time", "End Time", "Enabled", table="Working Hours")
    files = {
        "a.csv": f"{WORK_ORDERS}\nW1,Not Started,P,B2,8",
        "b.csv": f"ID,Item,Quantity,{steps}\nB1,P,1,Saw,,1,0\nB2,P,4,Saw,Saws,15,1\n,,,,Mills,6,0",
        "c.csv": f"ID,Workstation Type,Job Capacity,Holiday List,{hours}\n"
        "Saw,Saws,2,Plant,8:00:00,12:00:00,1\n,,,,13:00:00,16:00:00,0\nMill,Mills,1,Plant,,,",
        "d.csv": "ID,Date (Holidays)\nPlant,2027-03-02\n,2027-03-06\nOffice,2027-03-03",
    }
    request = read(files, start=START)
    assert request["jobs"][0]["operations"] == [
        {"id": "1", "machine": "Saw", "duration": 15},
        {"id": "2", "machine": "Mill", "unit_duration": 1.5},
    ]
    assert request["machines"][0] == {"id": "Saw", "calendar": "Saw", "capacity": 2}
    saw, mill = request["calendars"].values()
    assert [(shift["from"], shift["to"]) for shift in saw["shifts"]] == [("08:00", "12:00")]
    assert saw["holidays"] == mill["holidays"] == ["2027-03-02", "2027-03-06"]
    del files["d.csv"]
    assert warnings(files, start=START).startswith('Not read, and likely to change the plan: "Hol')


def test_odoos_work_centres_hours_and_dependencies():
    times = ",".join(
        f"Working Time/{h}" for h in ("Day of Week", "Day Period", "Work from", "Work to")
    )
    files = {
        "a.csv": "Work Order,Manufacturing Order,Work Center,Expected Duration,Blocked By\n"
        "Cut,W1,Saw,20,\nTurn,W1,Mill,5,\nFit,W1,Saw,30,W1 - Cut\n,,,,W1 - Turn",
        "b.csv": "Work Center,Capacity,Time Efficiency,Alternative Workcenters,Working Hours\n"
        "Saw,5,50,,Std\nMill,1,100,Saw,Std\n,,,Lathe,\nLathe,1,100,,Std",
        "c.csv": f"Name,{times}\nStd,Monday,Morning,8.5,12.0\n,Monday,Break,12.0,13.0",
        "d.csv": "Reference,Quantity To Produce,Deadline,Priority\nW1,4,2027-03-09 15:00:00,Urgent",
    }
    request = read(files, start=START)
    [job] = request["jobs"]
    assert routes(files)["W1"][1] == [("Mill", 5), ("Saw", 5), ("Lathe", 5)]
    assert [step.get("follows") for step in job["operations"]] == [None, [], ["1", "2"]]
    assert (job["due"], job["tardiness_weight"]) == ("2027-03-09T15:00:00", 4)
    assert request["machines"][0] == {"id": "Saw", "calendar": "Std"}
    assert request["calendars"]["Std"]["shifts"] == [
        {"days": ["mon"], "from": "08:30", "to": "12:00"}
    ]


def test_a_shops_own_word_goes_over_what_we_know_of_its_erp():
    export = f"{WORK_ORDERS},Promised,{children(*STEPS)}\nW1,Draft,P,B,4,90,a,Saw,1,1\n"
    export += "W2,Not Started,P,B,4,80,a,Saw,1,1\n"
    own = {"columns": {"Promised": "due"}, "values": {"order_status": {"Draft": "held"}}}
    [job] = read(export, mapping={"sheets": [own]})["jobs"]
    assert (job["id"], job["due"]) == ("W2", 80)
