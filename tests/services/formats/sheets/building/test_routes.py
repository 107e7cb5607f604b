import pytest

from tests.sheet_files import planned, read, warnings, workbook

ORDERS = "Order,Product,Qty\nP,Gear,1\nQ,Gear,1"


@pytest.mark.parametrize(
    "routings",
    [
        "Product,Version,Step,Machine,Duration\nGear,cell,10,Cell,6\n"
        "Gear,old,10,Lathe,4\nGear,old,20,Mill,5",
        "Product,Route,Machine,Duration\nGear,cell,Cell,6\n,old,Lathe,4\n,,Mill,5",
        "Item,Routing version,Op,Machine,Duration\n"
        "Gear,1,10,Cell,6\nGear,2,20,Lathe,4\nGear,2,30,Mill,5",
    ],
)
def test_the_second_order_takes_the_other_route(routings):
    book = workbook(Orders=ORDERS, Routings=routings)
    assert [len(route["operations"]) for route in read(book)["jobs"][0]["routes"]] == [1, 2]
    assert planned(book).objective == 9


def test_a_step_with_no_route_is_in_all_of_them():
    sheet = (
        "Job,Route,Step,Machine,Minutes,Route cost,Same machine as\n"
        "A,,10,S1|S2,1,,\nA,in,20,Mill,2,,\nA,out,20,Plater,3,50,\nA,,30,S1|S2,1,,10\n"
    )
    inside, outside = read(sheet)["jobs"][0]["routes"]
    assert [step["id"] for step in inside["operations"]] == ["in.10", "in.20", "in.30"]
    assert (outside["cost"], outside["operations"][2]["same_machine_as"]) == (50, "out.10")


def test_an_order_may_name_its_route():
    book = workbook(
        Orders="Order,Product,Route\nP,Gear,OLD\nQ,Gear,",
        Routings="Product,Route,Machine,Duration\nGear,cell,Cell,6\n,old,Lathe,4\n,,Mill,5",
    )
    chosen, free = read(book)["jobs"]
    assert [step["machine"] for step in chosen["operations"]] == ["Lathe", "Mill"]
    assert len(free["routes"]) == 2


def test_a_job_that_has_begun_keeps_its_route():
    sheet = (
        "Job,Route,Step,Machine,Minutes,Status\nA,x,1,Cell,6,\nA,y,1,Lathe,4,done\nA,y,2,Mill,5,\n"
    )
    assert [row.machine for row in planned(sheet).operations] == ["Mill"]


def test_the_phases_of_one_routing_are_no_routes():
    sheet = "Job,Routing,Step,Machine,Minutes\nA,Cut,1,Saw,1\nA,Cut,2,Mill,1\nA,Paint,3,Booth,1\n"
    assert len(read(sheet)["jobs"][0]["operations"]) == 3
    assert 'likely to change the plan: "Routing"' in warnings(sheet)


def test_an_order_may_be_left_out_at_a_cost():
    book = workbook(
        Orders="Order,Due,Weight,Cost if not made\nFirm,8,9,\nForecast,8,3,7",
        Ops="Order,Machine,Minutes\nFirm,A,6\nForecast,A,6",
    )
    schedule = planned(book)
    assert (schedule.objective, [each.job for each in schedule.skipped]) == (7, ["Forecast"])
