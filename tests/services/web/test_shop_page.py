"""A shop's plan, the way to it, and its exports."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.pages import change, entries, visit
from tests.support.shop_pages import (
    LATHE,
    MARKUP,
    TABLET,
    ShopPages,
    assert_fits_and_shows_names_as_text,
    group,
    statement,
)


@pytest.fixture
def shop(page, server):
    return ShopPages(page, server.api)


def give(page, name, text):
    content = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("File of jobs").set_input_files(content)


def test_the_home_page_leads_to_the_plan_which_follows_the_floor(page, server, shop):
    page.set_viewport_size(TABLET)
    page.goto(server.url)
    tile = page.locator("#shop-tiles li", has=page.get_by_text(shop.name, exact=True))
    expect(tile).to_contain_text("2 jobs late")
    expect(page.locator("#runs")).not_to_contain_text(shop.name)
    tile.get_by_role("link", name=shop.name).click()
    expect(page.locator("#figures dt:visible")).to_have_text(
        ["Late jobs", "Time late, in all", "All work done"]
    )
    expect(page.locator("#figures .value:visible")).to_contain_text(["2 of 3", "1 d 20 h"])
    expect(group(page, "Late").locator("li")).to_have_text([f"{MARKUP}by 1 d 10 h", "Cby 10 h"])
    expect(group(page, "Short of material")).to_contain_text("Cwaits for <u>Brass</u>")
    expect(page.locator("#late-jobs td.figure").first).to_have_text("Sat 6 Mar")
    page.get_by_label("Trace a job").fill("A")

    started = {"id": "1", "at": 0, "type": "started", "job": "A", "operation": "1"}
    broken = {"id": "2", "at": 6, "type": "down", "machine": "Saw"}
    shop.send("POST", "/events", {"events": [started, broken]})
    expect(group(page, "Running over")).to_contain_text(f"Aon {LATHE} since Fri 5 Mar 08:00")
    expect(group(page, "Down or absent")).to_contain_text("Sawsince Fri 5 Mar 14:00")
    expect(page.locator("#route-outcome")).to_contain_text("Finishes Fri 5 Mar 14:00")
    expect(page.locator("#status")).to_have_text("Up to date")
    assert_fits_and_shows_names_as_text(page)


def test_a_tile_counts_the_late_jobs_of_a_plan_that_was_saved_without_them(page, server, shop):
    page.route("**/statistics", lambda route: route.fulfill(json={"late_jobs": None}))
    page.goto(server.url)
    tile = page.locator("#shop-tiles li", has=page.get_by_text(shop.name, exact=True))
    expect(tile).to_contain_text("2 jobs late")


def test_a_change_is_proposed_and_published_and_the_old_plan_says_that_it_is_old(page, shop):
    old = f"{shop.api.url}/runs/{shop.settled()['plan']['run']}"
    shop.open()
    page.get_by_role("button", name="Settings").click()
    page.get_by_label("A new plan").select_option("manual")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#settings")).to_be_hidden()
    change(page, "Cancel job", Job="A")
    page.get_by_role("button", name="Replan").click()
    late = page.locator("#side-by-side tr", has_text="Late jobs").locator("td")
    expect(late).to_have_text(["Late jobs", "2", "1", "−1"])
    expect(entries(page)).to_have_count(0)
    expect(page.locator("#lateness .value")).to_have_text("2 of 3")
    page.get_by_role("button", name="Publish").click()
    expect(page.locator("#lateness .value")).to_have_text("1 of 2")
    expect(page.locator("#proposal")).to_be_hidden()

    for address in (old, f"{old}/work-list"):
        page.goto(address)
        expect(page.locator("#standing")).to_contain_text(f"an old plan of {shop.name}")
    page.get_by_role("link", name="See the current plan").click()
    expect(page.locator(".sheet tbody tr")).to_contain_text([f"08:00 – 13:00{MARKUP}Due Sat 6 Mar"])
    shop.send("PATCH", "", {"publish": "auto"})
    shop.send("POST", "/changes", {"downtime": {LATHE: [[0, 1]]}})
    expect(page.locator(".sheet tbody tr")).to_contain_text(["09:00 – 14:00"])


def test_unsent_changes_outlast_a_new_export_and_can_be_tried_first(page, shop):
    shop.open()
    change(page, "Change job", Job="C", Due="2021-03-09T12:00")
    change(page, "Cancel job", Job="A")
    later = statement(start="2021-03-05T10:00")
    del later["jobs"][0]
    shop.send("PUT", "", later)
    expect(entries(page)).to_have_text(["C is changedEditUndoTo due Tue 9 Mar 12:00"])
    revision = shop.settled()["revision"]

    page.get_by_role("button", name="Try it as a scenario").click()
    expect(page.locator("#standing")).to_contain_text("only a scenario")
    expect(group(page, "Now on time")).to_contain_text("C")
    expect(page.locator("#changes")).to_be_hidden()
    assert shop.settled()["revision"] == revision
    page.get_by_role("button", name="Adopt its changes").click()
    expect(page.locator("#lateness .value")).to_have_text("None")


def test_a_run_of_sheets_becomes_a_shop_that_reads_the_next_export_alike(page, server, refusals):
    refusals += [404, 412]
    taken = ShopPages(page, server.api).name
    header = "job,step,<b>Where</b>,minutes per piece,quantity,due,done,Customer\n"
    orders = [
        "A,1,Saw,2,10,2021-03-05,0,Kim",
        "B,1,Saw,3,10,2021-03-04,0,Lee",
        "C,1,Saw,1,10,2021-03-04,0,Max",
        "E,1,Saw,1,10,2021-03-04,0,Max",
    ]
    page.goto(server.url)
    give(page, "Sheet shop (Mon).csv", header + "\n".join(orders))
    page.get_by_label("Read <b>Where</b> as").select_option("machine")
    expect(page.locator("#shop-facts")).to_contain_text("4 jobs")
    page.get_by_text("More options").click()
    page.get_by_label("Iterations").fill("50")
    page.locator("[name=start]").fill("2021-03-01T08:00")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#best .note")).to_have_text("Total tardiness")
    name = page.get_by_label("make it a shop named")
    expect(name).to_have_value("Sheet shop Mon")
    name.fill(taken)
    page.get_by_role("button", name="Make it a shop").click()
    expect(page.locator("#make-shop")).to_contain_text("a shop of this name already")
    name.fill("Sheet shop")
    page.get_by_role("button", name="Make it a shop").click()
    expect(page.locator("#lateness .value")).to_have_text("None")

    page.get_by_role("link", name="Update from export").click()
    orders[:3] = "A,1,Saw,2,20,2021-03-04,0,Kim", "B,1,Saw,3,10,2021-03-04,4,Lee", "D,1,Saw,1,1,,0,"
    page.get_by_text("More options").click()
    page.locator("[name=start]").fill("2021-03-02T08:00")
    page.keyboard.press("Tab")
    give(page, "Tuesday.csv", header + "\n".join(orders))
    expect(page.locator("#differences li")).to_have_text(
        ["D", "Aquantity 10 → 20, due Fri 5 Mar → Thu 4 Mar", "C", "B4 pieces of step 1"]
    )
    assert server.api.json("/v1/shops/Sheet shop")["revision"] == 1
    page.get_by_label("Read Customer as").select_option("family")
    expect(group(page, "Changed")).to_contain_text("Eroute or details")
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator("#job-keys button")).to_have_text(["A", "B", "D", "E"])
    [sheet] = json.loads(server.api.json("/v1/shops/Sheet shop")["settings"]["mapping"])["sheets"]
    assert {"<b>Where</b>": "machine", "Customer": "family"}.items() <= sheet["columns"].items()

    page.get_by_role("button", name="Settings").click()
    page.get_by_role("button", name="Delete this shop").click()
    page.get_by_role("button", name="Delete for good").click()
    expect(page).to_have_url(f"{server.url}/")
    page.goto(f"{server.url}/shops/Sheet shop")
    expect(page.get_by_role("heading", name="There is no such shop")).to_be_visible()


def test_an_export_that_closes_most_jobs_is_asked_about(page, server, refusals):
    refusals.append(409)
    jobs = [{"id": n, "operations": [{"machine": "M", "duration": 1}]} for n in range(12)]
    shop = ShopPages(page, server.api, {"jobs": jobs})
    shop.open("/update")
    give(page, "half.json", json.dumps({"jobs": jobs[:2]}))
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator("#drastic")).to_contain_text("close 10 of the 12 open jobs")
    page.get_by_role("button", name="Yes, close them").click()
    expect(page.locator("#job-keys button")).to_have_count(2)


def test_a_copy_with_another_quantity_warns_of_its_times_and_can_scale_them(page, server):
    steps = [{"machine": "M", "duration": 3}, {"machine": "N", "unit_duration": 1}]
    visit(page, server, server.api.solve({"jobs": [{"id": "A", "operations": steps}]}))
    change(page, "Rush order", Copy_the_route_of="A", Quantity="20")
    expect(entries(page)).to_contain_text(["known of step 1, so that takes as long as for 1."])
    page.get_by_label("Edit: RUSH-1").click()
    page.get_by_label("Scale those times").check()
    page.get_by_role("button", name="Save").click()
    expect(entries(page)).not_to_contain_text(["takes as long"])
    page.get_by_role("button", name="Replan").click()
    expect(page.locator("#promised")).to_contain_text("RUSH-1can be promised for 80")
