"""Whole workbooks, each as another planner keeps it."""

from itertools import pairwise

import pytest

from shopsched.services.formats.inspection import inspect_files
from shopsched.services.formats.reading import File
from tests.sheet_files import CASES, planned, read, warnings, workbook

PLANTS = {path.stem: path.read_bytes() for path in sorted((CASES / "plants").glob("*.xlsx"))}
PAINTS = workbook(
    **{
        "Batches to make": "Prod order,SKU,Order qty,Need by\n"
        "1001,WHITE-5,900,3 Mar 2027\n1002,RED-1,1500,2 Mar 2027\n1003,WHITE-1,800,15 Mar 2027",
        "SKU master": "SKU,Shade,Base,Fill volume (ml)\n"
        "WHITE-5,light,water,5000\nRED-1,strong,solvent,1000\nWHITE-1,light,water,1000",
        "Process": "SKU,Seq,Activity,Equipment,Hours per batch,Output (pcs/h),Max hold (h)\n"
        + "".join(
            f"{sku},1,Disperse,Dispersers,2\n,2,Let down,Vats,1.5,,24\n,3,Canning,Canner,,{rate}\n"
            for sku, rate in (("WHITE-5", 300), ("RED-1", 900), ("WHITE-1", 900))
        ),
        "Equipment": "Name,Type,Working volume (l),Occupied until,Last shade\n"
        "D1,Dispersers,2000,,strong\nV1,Vats,2000,canned\nV2,Vats,1000,canned\nCanner",
        "Shade cleaning (min)": "from\\to,light,strong\nlight,0,10\nstrong,90,0",
        "Base changeovers": "Equipment,From base,To base,Time (h)\n"
        "D1,water,solvent,1\n,solvent,water,3",
        "Recipes": "SKU,Ingredient,Qty per 100,UoM,Used in\nWHITE-5,TiO2,90,kg,Disperse\n"
        ",Pail,100,pcs,Canning\nWHITE-1,TiO2,18000,g,Disperse",
        "Raw material stock": "Material,Bin,Qty,UoM,Lead time (days)\n"
        "TiO2,A1,0.5,t,4\nTiO2,A2,400,kg",
        "Settings": "Setting,Value\nStart,01.03.2027 06:00",
    }
)
MOULDER = workbook(
    订单="订单号,产品,数量,交期,放弃成本\nS1,盖,2000,2027/3/2,\nS2,杯,1000,2027/3/3,9000",
    产品="产品,颜色\n盖,黑\n杯,白",
    工艺="产品,工艺版本,工序号,设备,单件工时(秒),可拆分,最小批量\n盖,,10,注塑机,12,是,800\n"
    "杯,自制,10,注塑机,20,,\n杯,自制,20,印刷机,5,,\n杯,模内贴标,10,注塑2,28,,",
    设备="设备,设备组,厂区\n注塑1,注塑机,一厂\n注塑2,注塑机,一厂\n印刷机,,二厂",
    换型="设备,属性,从,到,时间(分钟)\n注塑机,颜色,黑,白,90\n注塑机,颜色,白,黑,20",
    物料清单="父件,子件,用量,单位\n盖,PP,15,克\n杯,PP,40,克",
    库存="物料,库存数量,单位\nPP,35,公斤",
    采购订单="采购单号,物料,数量,单位,到货日期\nC1,PP,1,吨,2027/3/2",
    运输时间="起点,终点,时间(分钟)\n一厂,二厂,45",
    设置="设置,值\n开始,2027/3/1 8:00",
)
BOOKS = PLANTS | {"paints": PAINTS, "moulder": MOULDER}


@pytest.mark.parametrize("name", BOOKS)
def test_nothing_is_left_unread_and_its_mapping_reads_the_same(name):
    inspection = inspect_files([File("", BOOKS[name])])
    assert all(table.holds for table in inspection.tables)
    assert "Not read" not in warnings(BOOKS[name])
    mapping = inspection.mapping.model_dump(exclude_defaults=True)
    assert read(BOOKS[name], mapping=mapping) == read(BOOKS[name])


def test_each_batch_of_sauce_keeps_a_tank_until_it_is_filled():
    schedule = planned(PLANTS["food_day1"])
    assert schedule.feasible
    rows = {(row.job, row.operation, row.lot or 1): row for row in schedule.operations}
    assert [rows["PO-5006", "30", lot].quantity for lot in range(1, 6)] == [12000] * 5
    stays = []
    for (job, step, lot), hold in rows.items():
        if step == "20":
            fill = rows[job, "30", lot]
            assert rows[job, "10", lot].end == hold.start
            assert 0 <= fill.start - hold.end <= 480
            assert fill.start_at[:10] == fill.end_at[:10]
            stays.append((hold.machine, hold.start, fill.end))
    assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(sorted(stays)))


def test_the_machine_shop_saws_no_more_bar_than_it_has():
    request, schedule = read(PLANTS["jobshop_day1"]), planned(PLANTS["jobshop_day1"])
    assert schedule.feasible
    early = {row.job for row in schedule.operations if row.start_at < "2027-01-13"}
    jobs = ((job, job["operations"][0]["consumes"][0]) for job in request["jobs"])
    sawn = [
        job["quantity"] * bar["unit_amount"]
        for job, bar in jobs
        if job["id"] in early and bar["material"] == "1.4301 D50"
    ]
    assert 0 < sum(sawn) <= 10


def test_paint_is_made_in_batches_that_fit_its_vats():
    request = read(PAINTS)
    disperse, let_down, canning = request["jobs"][0]["operations"]
    assert [step["lot_size"] for step in (disperse, let_down, canning)] == [400] * 3
    assert [way["machine"] for way in let_down["alternatives"]] == ["V1"]
    assert disperse["consumes"] == [{"material": "TiO2", "unit_amount": pytest.approx(0.0009)}]
    disperser = request["machines"][0]
    assert disperser["initial_attributes"] == {"Shade": "strong"}
    assert [part["attribute"] for part in disperser["setups"]["by_attribute"]] == ["Shade", "Base"]
    assert planned(PAINTS).feasible


def test_a_moulder_in_chinese():
    request = read(MOULDER)
    lids, cups = request["jobs"]
    assert (lids["operations"][0]["lot_size"], cups["skip_cost"]) == (1000, 9000)
    assert [route["id"] for route in cups["routes"]] == ["自制", "模内贴标"]
    assert request["transport"]["times"] == [{"from": "一厂", "to": "二厂", "duration": 2700}]
    assert request["materials"][0]["receipts"][0]["amount"] == 1000
    schedule = planned(MOULDER)
    assert min(row.start_at for row in schedule.operations if row.job == "S2") >= "2027-03-02"
