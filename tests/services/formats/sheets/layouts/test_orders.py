import pytest

from tests.sheet_files import faults, read, refusal, warnings, workbook

ORDERS = "Order,Product,Qty,Due\nA,Pump,2,90\nB,Shaft,5,50\n"
ROUTINGS = "Product,Step,Machine,Unit time\nShaft,20,Lathe,4\nShaft,10,Saw,3\nPump,10,Bench,7\n"
BILL = "Parent,Component,Qty per\nPump,Shaft,2\nPump,Bolt,8\n"


def jobs(**sheets):
    return {job.pop("id"): job for job in read(workbook(**sheets))["jobs"]}


def afters(**sheets):
    return {name: job.get("after", []) for name, job in jobs(**sheets).items()}


def test_each_order_gets_its_products_routing_and_family():
    assert jobs(Orders=ORDERS, Routings=ROUTINGS)["B"] == {
        "quantity": 5,
        "due": 50,
        "family": "Shaft",
        "operations": [
            {"id": "10", "machine": "Saw", "unit_duration": 3},
            {"id": "20", "machine": "Lathe", "unit_duration": 4},
        ],
    }


@pytest.mark.parametrize(
    ("orders", "routings"),
    [
        ("订单号,产品编号,订单数量,交货日期", "产品编号,工序号,设备,单件工时"),
        (
            "sales_order_no,sku,qty_ordered,customer_due",
            "item_code,op_seq,work_centre,run_min_per_pc",
        ),
        ("id,article,demand,need by", "article,sequence,resource_id,cycle_time"),
        ("WO,Routing,Pieces,Due date", "Routing,Operation,Station,Run time per unit"),
        ("Order,Widget,Qty,Due", "Part number,Step,Machine,Unit time"),
    ],
)
def test_other_headers_and_any_order_of_sheets(orders, routings):
    renamed = [h + text[text.index("\n") :] for h, text in ((orders, ORDERS), (routings, ROUTINGS))]
    assert jobs(Sheet1=renamed[1], Sheet2=renamed[0]) == jobs(Orders=ORDERS, Routings=ROUTINGS)


def test_unknown_headers_can_be_mapped_in_each_table():
    files = {"a.csv": "Auftrag,Teil,Menge\nA,X,2", "b.csv": "Artikel,Anlage,Zeit\nX,Saw,3"}
    columns = (
        "job=Auftrag,product=Teil,product=Artikel,quantity=Menge,machine=Anlage,unit_duration=Zeit"
    )
    [job] = read(files, columns=columns)["jobs"]
    assert (job["id"], job["quantity"], job["operations"][0]["unit_duration"]) == ("A", 2, 3)


def test_an_order_with_no_routing_is_refused_at_its_cell():
    [fault] = faults(workbook(Orders=ORDERS.replace("Shaft", "Shafts"), Routings=ROUTINGS))
    assert fault.pointer == "/sheets/Orders/rows/3/Product"
    assert 'did you mean "Shaft"' in fault.detail


def test_a_fault_in_a_routing_is_reported_once():
    book = workbook(Orders=ORDERS + "C,Shaft,1,1", Routings=ROUTINGS.replace("Saw,3", "Saw,x"))
    assert [fault.pointer for fault in faults(book)] == ["/sheets/Routings/rows/3/Unit time"]


def test_the_lines_of_one_order_are_jobs_of_their_own():
    assert list(jobs(Orders=ORDERS.replace("B,", "A,"), Routings=ROUTINGS)) == ["A Pump", "A Shaft"]


def test_orders_alone_are_refused_with_what_is_missing():
    assert "table of orders. Add their routings" in refusal(ORDERS)
    assert "--columns" not in refusal(ORDERS)
    assert "No orders were found" in warnings(ROUTINGS)


def test_orders_beside_their_own_operations():
    sheets = {"Ops": "Job,Machine,Unit time\nA,Saw,3\n,Mill,1\nC,Saw,2", "Orders": ORDERS}
    found = jobs(**sheets)
    assert (found["A"]["quantity"], found["A"]["due"], found["A"]["family"]) == (2, 90, "Pump")
    assert 'no operations, and were left out: "B"' in warnings(workbook(**sheets))
    assert 'no row in sheet "Orders": "C"' in warnings(workbook(**sheets))
    assert "already has row 2" in refusal(workbook(**sheets | {"Orders": ORDERS + "A,Pump,3,90"}))


def test_orders_that_contradict_the_operations_are_reported():
    book = workbook(Ops="Job,Machine,Time,Due\nA,Saw,3,80", Orders="Job,Due\nA,90")
    assert '"Due" in sheet "Orders" differs' in warnings(book)


def test_a_parent_order_waits_for_its_children():
    orders = "Order,Product,Parent order\nA,Pump,\nB,Shaft,A\nC,Shaft,SO-9"
    assert afters(Orders=orders, Routings=ROUTINGS) == {"A": ["B"], "B": [], "C": []}
    assert 'no jobs, so nothing waits for their parts: "SO-9"' in warnings(
        workbook(Orders=orders, Routings=ROUTINGS)
    )


@pytest.mark.parametrize(
    "header",
    ["Parent,Component,Qty per", "父件编码,子件编码,用量", "product_id,component_id,quantity"],
)
def test_a_bill_of_materials_links_the_orders(header):
    bill = header + BILL[BILL.index("\n") :]
    assert afters(Sheet3=bill, Orders=ORDERS, Routings=ROUTINGS) == {"A": ["B"], "B": []}


def test_components_serve_their_parents_by_quantity():
    orders = "Order,Product,Qty\nA,Pump,2\nB,Pump,3\nX,Shaft,4\nY,Shaft,2\nZ,Shaft,9"
    found = afters(Orders=orders, Routings=ROUTINGS, BOM=BILL)
    assert (found["A"], found["B"]) == (["X"], ["Y", "Z"])


def test_a_component_with_no_order_gets_a_job():
    bill = "Parent,Component,Qty per\nPump,Kit,2\nKit,Shaft,3"
    found = jobs(Orders="Order,Product,Qty,Due\nA,Pump,2,90", Routings=ROUTINGS, BOM=bill)
    assert found["A"]["after"] == ["A/Shaft"]
    assert (found["A/Shaft"]["quantity"], found["A/Shaft"].get("due")) == (12, None)


def test_a_bill_may_name_jobs_and_may_not_go_in_a_circle():
    operations = "Job,Machine,Time\nPump,Bench,7\nShaft,Saw,3"
    assert afters(Ops=operations, BOM=BILL) == {"Pump": ["Shaft"], "Shaft": []}
    assert "components of themselves" in refusal(
        workbook(Ops=operations, BOM=BILL + "Shaft,Pump,1")
    )
