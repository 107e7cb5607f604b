import pytest

from tests.sheet_files import planned, read, refusal, warnings, workbook

START = "2027-03-01T06:00"
ORDERS = "Order,Product,Qty\nA,Pump,10"
ROUTINGS = (
    "Product,Step,Name,Machine,Unit time\nPump,10,Cut,Saw,1\nPump,20,Fit,Bench,2\nShaft,10,,Lathe,3"
)
BOM = "Product,Component,Qty per\nPump,Bolt,4"


def book(**sheets):
    return workbook(**{"Orders": ORDERS, "Routings": ROUTINGS, "BOM": BOM} | sheets)


def consumed(request):
    return {
        (job["id"], step.get("id"), each["material"]): pytest.approx(each["unit_amount"])
        for job in request["jobs"]
        for step in job["operations"]
        for each in step.get("consumes", ())
    }


def test_work_waits_for_its_delivery():
    sheets = {"Stock": "Item,On hand\nBolt,39", "Deliveries": "Item,Qty,ETA\nBolt,1,2027-03-02"}
    assert planned(book(**sheets), start=START).operations[0].start_at[:16] == "2027-03-02T00:00"


def test_a_component_that_nothing_lists_is_unlimited_and_no_field():
    assert read(book()) == read(workbook(Orders=ORDERS, Routings=ROUTINGS))
    assert 'no routing, stock or delivery are unlimited: "Bolt"' in warnings(book())


@pytest.mark.parametrize(
    ("bill", "step", "amount"),
    [
        ("Part,Material,Qty per,Op\nPump,bolt,4,20", "20", 4),
        ("Assembly,Child,Usage,Used at\nPump,Bolt,4,fit", "20", 4),
        ("Product,Component,Qty,Operation\nPump,Bolt,4,Bench", "20", 4),
        ("Product,Component,Qty per 100\nPump,Bolt,4", "10", 0.04),
        ("Product,Base qty,Component,Qty\nPump,8,Nut,1\n,,Bolt,4", "10", 0.5),
        ("Product,Component,Qty per,Scrap %\nPump,Bolt,4,5", "10", 4.2),
        ("Product,Component,Qty per\nPump,Kit,2\nKit,Bolt,3\nPump,Bolt,1", "10", 7),
        ("Qty per,Material,Part\n4,Bolt,Pump", "10", 4),
        ("Product,Item,Qty\nPump,Bolt,4", "10", 4),
        ("Material,Component,Component quantity,Base quantity\nPump,Bolt,400,100", "10", 4),
        ("Product,Nut,Bolt\nShaft,1,\nPump,0,4", "10", 4),
        ("Level,Item,Qty\n0,Pump,1\n1,Kit,2\n2,Bolt,3\n0,Fan,1\n1,Kit,1\n2,Bolt,3", "10", 6),
        ("Work order,Material,Qty\nA,Bolt,30", "10", 3),
        ("Order,Item,Required qty,Issued qty\nA,Bolt,30,10", "10", 2),
        ("父件编码,子件编码,用量,工序\nPump,Bolt,4,20", "20", 4),
    ],
)
def test_bills_in_other_words(bill, step, amount):
    request = read(book(BOM=bill, Stock="Item,Qty\nBolt,100"))
    [(key, found)] = consumed(request).items()
    assert (key[:2], key[2].lower(), found) == (("A", step), "bolt", amount)


def test_a_product_may_name_its_own_material():
    sheets = {
        "Products": "Product,Resin,g per unit\nPump,PA6,250",
        "Stock": "Item,Stock (kg)\nPA6,9",
    }
    request = read(workbook(Orders=ORDERS, Routings=ROUTINGS, **sheets))
    assert consumed(request) == {("A", "10", "PA6"): 0.25}


def test_a_job_with_no_product_does_not_take_that_above():
    sheet = "Job,Product,Machine,Minutes\nA,,Saw,1\n,Pump,Mill,1\nB,,Saw,1"
    request = read(workbook(Ops=sheet, BOM=BOM, Stock="Item,Qty\nBolt,9"))
    assert consumed(request) == {("A", "1", "Bolt"): 4}


def test_a_bill_that_fits_no_order_is_reported_first():
    content = book(BOM="Parent,Component\nBolt,Pump", Stock="Item,Qty\nBolt,9")
    assert warnings(content).startswith('The bill of materials in sheet "BOM" is for none of the')


def test_units_are_converted_or_refused():
    stock = "Item,On hand,UoM\nBolt,2,kg\nBolt,500,g"
    request = read(book(BOM="Product,Component,Qty per\nPump,Bolt,40 g", Stock=stock))
    assert (request["materials"][0]["stock"], consumed(request)) == (
        2.5,
        {("A", "10", "Bolt"): 0.04},
    )
    detail = refusal(book(BOM="Product,Component,Qty per,Unit\nPump,Bolt,4,pcs", Stock=stock))
    assert 'Sheet "BOM", row 2, column "Qty per": "Bolt" is counted in "pcs" here' in detail


def test_only_what_is_still_to_come_counts():
    lines = (
        "PO,Vendor,Item,Order date,Qty ordered,Qty received,Due date,Status\n"
        "1,V,Bolt,2027-02-01,50,20,2027-03-03,Shipped\n2,V,Bolt,2027-02-01,50,,2027-03-04,Cancelled\n"
        "3,V,Bolt,2027-02-01,50,50,2027-02-20,Open\n4,V,Bolt,2027-02-01,7,,,Open\n5,V,Oil,,1,,,Open"
    )
    [bolt] = read(book(Sheet4=lines), start=START)["materials"]
    assert bolt == {"id": "Bolt", "receipts": [{"id": "1", "at": "2027-03-03", "amount": 30}]}
    assert 'do not count: 7 of "Bolt"' in warnings(book(Sheet4=lines), start=START)


def test_one_sheet_may_have_stock_deliveries_and_lead_times():
    stock = "Code,Item name,In stock,On order,ETA,Lead time\nBolt,M8 bolt,-3,5,2027-03-02,2"
    assert read(book(Materials=stock), start=START)["materials"] == [
        {"id": "Bolt", "receipts": [{"at": "2027-03-02", "amount": 5}], "lead_time": 2880}
    ]


def test_a_made_component_is_taken_from_stock_and_then_made():
    sheets = {
        "BOM": "Product,Component,Qty per,Step\nPump,Shaft,2,20",
        "Stock": "Item,Qty\nShaft,12",
    }
    request = read(book(**sheets, Orders=ORDERS + "\nB,Shaft,5"))
    assert [(job["id"], job["quantity"]) for job in request["jobs"]][2:] == [("A/Shaft", 3)]
    assert consumed(request) == {("A", "20", "Shaft"): 2}
    schedule = planned(book(**sheets, Orders=ORDERS + "\nB,Shaft,5"))
    assert (schedule.feasible, schedule.objective) == (True, 8 * 3 + 20)


def test_an_unread_column_of_stock_is_reported_and_can_be_mapped():
    content = book(Lager="Teil,Bestand,Reserved\nBolt,7,2")
    mapping = {"sheets": [{"name": "Lager", "holds": "stock", "columns": {"Teil": "material"}}]}
    mapping["sheets"][0]["columns"]["Bestand"] = "stock (pcs)"
    assert 'likely to change the plan: the sheet "Lager"' in warnings(content)
    assert read(content, mapping=mapping)["materials"] == [{"id": "Bolt", "stock": 7}]
    assert 'change the plan: "Reserved" in sheet "Lager"' in warnings(content, mapping=mapping)


def test_due_dates_count_by_default_only_where_a_new_rule_is_used():
    dated = {"Orders": "Order,Product,Qty,Due\nA,Pump,10,50"}
    assert read(book(**dated))["objective"] == "makespan"
    stocked = book(**dated, Stock="Item,Qty\nBolt,99")
    assert read(stocked)["objective"] == "total_tardiness"
    assert read(stocked, objective="makespan")["objective"] == "makespan"


ERPNEXT = {
    "Work Order.csv": "ID,Status,Item To Manufacture,BOM No,Qty To Manufacture\n"
    "WO-1,Not Started,PUMP,BOM-PUMP-001,10",
    "BOM.csv": "ID,Item,Quantity,Operation (Operations),Workstation (Operations),"
    "Operation Time  (Operations),Item Code (Items),Qty (Items),Item operation (Items)\n"
    "BOM-PUMP-001,PUMP,2,Cut,Saw,4,BOLT,8,Fit\n,,,Fit,Bench,6,SHAFT,2,\n,,,,,,OIL,1,\n"
    "BOM-SHAFT-001,SHAFT,1,Turn,Lathe,3,,,",
    "Bin.csv": "ID,Item Code,Warehouse,Actual Qty,Projected Qty\n"
    "b1,BOLT,Stores,9,0\nb2,BOLT,WIP,1,0",
    "Purchase Order.csv": "ID,Supplier,Status,Required By,Item Code (Items),Quantity (Items),"
    "Received Qty (Items),UOM Conversion Factor (Items),Required By (Items)\n"
    "PO-1,V,To Receive and Bill,2027-03-02,NUT,1,0,1,2027-03-02\n,,,,BOLT,5,2,10,2027-03-03\n"
    "PO-2,V,Draft,2027-03-02,NUT,1,0,1,2027-03-02\n,,,,BOLT,5,0,1,2027-03-02",
}
ERPNEXT_BY_ORDER = ERPNEXT | {
    "Work Order.csv": "ID,Item To Manufacture,Qty To Manufacture,Operation (Operations),"
    "Workstation (Operations),Time (Operations)\nWO-1,PUMP,10,Cut,Saw,20\n,,,Fit,Bench,30",
    "BOM.csv": "ID,Item,Quantity,Item Code (Items),Qty (Items),Item operation (Items)\n"
    "BOM-PUMP-001,PUMP,2,OIL,1,\n,,,BOLT,8,Fit",
}
ODOO = {
    "mrp.production.csv": "Reference,Product,Quantity To Produce,Work Orders/Work Order,"
    "Work Orders/Work Center,Work Orders/Expected Duration\n"
    "WO-1,[P] Pump,10,Cut,Saw,20\n,,,Fit,Bench,30",
    "mrp.bom.csv": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity,"
    "BoM Lines/Consumed in Operation\n[P] Pump,2,[O] Oil,1,\n,,[BOLT] Bolt,8,Fit",
    "stock.quant.csv": "Product,Location,Quantity,Reserved Quantity\n[BOLT] Bolt,WH/Stock,10,4",
    "purchase.order.csv": "Order Reference,Vendor,Status,Order Lines/Product,Order Lines/Quantity,"
    "Order Lines/Received Qty,Order Lines/Expected Arrival\n"
    "PO-1,V,Purchase Order,[N] Nut,1,0,2027-03-02\n,,,[BOLT] Bolt,50,20,2027-03-03\n"
    "PO-2,V,RFQ,[BOLT] Bolt,5,0,2027-03-02",
}
ODOO_BY_FIELD = {
    "a.csv": "name,product_id,product_qty,workorder_ids/name,workorder_ids/workcenter_id,"
    "workorder_ids/duration_expected\nWO-1,[P] Pump,10,Cut,Saw,20\n,,,Fit,Bench,30",
    "b.csv": "id,product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty,"
    "bom_line_ids/operation_id\nbom_1,[P] Pump,2,[O] Oil,1,\n,,,[BOLT] Bolt,8,Fit",
    "c.csv": "default_code,name,qty_available\nBOLT,Bolt,10",
    "d.csv": "name,partner_id,state,order_line/product_id,order_line/product_qty,"
    "order_line/qty_received,order_line/date_planned\nPO-1,V,purchase,[BOLT] Bolt,50,20,2027-03-03",
}


@pytest.mark.parametrize("files", [ERPNEXT, ERPNEXT_BY_ORDER, ODOO, ODOO_BY_FIELD])
def test_the_exports_of_erps(files):
    request = read(files, start=START)
    [bolt] = request["materials"]
    assert bolt["stock"] == 10
    assert bolt["receipts"] == [{"id": "PO-1", "at": "2027-03-03", "amount": 30}]
    cut, fit = request["jobs"][0]["operations"]
    assert (cut.get("consumes"), fit["consumes"][0]["unit_amount"]) == (None, 4)
    assert request["jobs"][0].get("after") == (["WO-1/BOM-SHAFT-001"] if files is ERPNEXT else None)
    assert "Not read" not in warnings(files, start=START)


def test_an_orders_own_components_go_over_its_bill():
    orders = (
        "Reference,Product,Quantity To Produce,Work Orders/Work Center,"
        "Work Orders/Expected Duration,Components/Product,Components/Quantity To Consume\n"
        "WO-1,[P] Pump,10,Saw,20,[O] Oil,1\n,,,,,[BOLT] Bolt,25"
    )
    request = read(ODOO | {"mrp.production.csv": orders}, start=START)
    assert list(consumed(request).values()) == [2.5]
