"""What the home page shows of files before they are scheduled."""

from playwright.sync_api import expect

from tests.support import shops


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_two_files_are_previewed_and_a_column_is_mapped_from_its_list(page, server):
    page.goto(server.url)
    routings = "product,step,<b>Where</b>,minutes per piece\nShaft,1,Saw,2\nShaft,2,Lathe,5\n"
    page.get_by_label("File of jobs").set_input_files(file("routings.csv", routings))
    orders = "order,product,quantity,Batch\nWO-1,Shaft,10,3\n"
    page.get_by_label("Add another file").set_input_files(file("orders.csv", orders))
    expect(page.locator("#tables h3")).to_contain_text(["routings", "orders"])
    expect(page.locator("#faults")).to_contain_text("machine")

    page.get_by_label("Read <b>Where</b> as").select_option("machine")
    expect(page.locator("#shop-facts")).to_contain_text("1 job · 2 operations · 2 machines")
    expect(page.locator("#faults")).to_be_hidden()
    expect(page.locator("#first-job td")).to_contain_text(
        ["Saw", "2 a piece", "Lathe", "5 a piece"]
    )
    page.get_by_label("Read Batch as").select_option("quantity")
    expect(page.locator("#first-job h3")).to_contain_text("quantity 3")
    expect(page.get_by_label("Read quantity as")).to_have_value("")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#best .value")).to_have_text("21")


def test_a_sheet_and_a_state_are_mapped_and_the_mapping_is_kept(page, server):
    files = [
        file("a.csv", "job,machine,minutes,status\nA,Saw,3,frei\nB,Saw,4,weg\n"),
        file("b.csv", "machine,from,to\nSaw,0,30\n"),
    ]
    page.goto(server.url)
    page.get_by_label("File of jobs").set_input_files(files)
    page.get_by_label("What b holds").select_option("downtime")
    expect(page.get_by_label("Read from as")).to_have_value("from")
    page.get_by_label("Read the status weg as").select_option("cancelled")
    expect(page.locator("#shop-facts")).to_contain_text("1 job")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save this mapping").click()

    page.reload()
    page.get_by_label("File of jobs").set_input_files(files)
    expect(page.locator("#shop-facts")).to_contain_text("2 jobs")
    page.get_by_label("Use a saved mapping").set_input_files(saved.value.path())
    expect(page.locator("#shop-facts")).to_contain_text("1 job")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#best .value")).to_have_text("33")


def test_no_objective_is_cut_off(page, server):
    weights = {"total_flow_time": 10, "total_setup_time": 2.5, "makespan": 1}
    server.api.solve(shops.tiny(objective=weights, solver={"iterations": 1}))
    page.goto(server.url)
    expect(page.locator("td.objective").first).to_contain_text("makespan")
    assert page.locator("td.objective").first.evaluate("(td) => td.scrollWidth <= td.clientWidth")
    shown, needed = page.get_by_label("Objective").first.evaluate(
        """(list) => {
          const shown = list.offsetWidth;
          list.style.width = "max-content";
          return [shown, list.offsetWidth];
        }"""
    )
    assert shown >= needed


def test_the_list_of_runs_says_what_came_of_each(page, server):
    start = {"start": "2027-03-01T06:00", "time_unit": "hour"}
    results = {
        "Overdue": (start, {"due": 1}, "1 job lateAll done Mon 1 Mar 08:00"),
        "In time": ({}, {"due": 2}, "No job is late"),
        "Dated": (start, {}, "All done Mon 1 Mar 08:00"),
        "Bare": ({}, {}, "Score 2"),
    }
    for name, (clock, due, _) in results.items():
        job = {"id": "A", "operations": [{"machine": "Saw", "duration": 2}], **due}
        server.api.solve({"name": name, "jobs": [job], **clock})
    page.goto(server.url)
    for name, (_, _, result) in results.items():
        row = page.locator("#runs tr", has=page.get_by_role("link", name=name, exact=True))
        expect(row.locator("td.result")).to_have_text(result)


def test_several_files_are_described_each_by_its_kind_and_named_after_the_orders(page, server):
    page.goto(server.url)
    files = {
        "BOM.csv": "product,component,qty per\nShaft,Bar,1\n",
        "Routings.csv": "product,machine,minutes per piece\nShaft,Saw,2\n",
        "Week 9.csv": "order,product,quantity\nWO-1,Shaft,10\n",
    }
    page.get_by_label("File of jobs").set_input_files([file(*each) for each in files.items()])
    bill, routings, _ = (page.locator("#tables .rows").nth(at) for at in range(3))
    expect(routings).to_contain_text("links an order to its routing")
    expect(bill.locator("h3 .note")).to_have_text("1 row")
    expect(bill).not_to_contain_text("The order that this one goes into")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#name")).to_have_text("Week 9.csv")
