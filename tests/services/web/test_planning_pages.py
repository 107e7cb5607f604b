"""Capacity and stock, what if, and promises."""

import pytest
from playwright.sync_api import expect

from tests.support.shop_pages import (
    LATHE,
    TABLET,
    ShopPages,
    assert_fits_and_shows_names_as_text,
    statement,
)


@pytest.fixture
def shop(page, server):
    page.set_viewport_size(TABLET)
    return ShopPages(page, server.api)


def scenario_row(page, title):
    return page.locator("#scenario-table tr", has_text=title).locator("td.scenario")


def test_load_is_shown_by_day_and_week_and_a_delivery_is_moved(page, shop):
    shop.open("/capacity")
    lathe = page.locator("#centres tr", has_text=LATHE).locator("td.period")
    expect(lathe).to_have_text(["100%8/8 h", "25%2/8 h", "0%0/8 h"])
    expect(page.locator("#skills td.group")).to_have_text("turningAnn")
    page.get_by_text("By week").click()
    expect(lathe).to_have_text(["100%8/8 h", "5%2/40 h"])
    brass = page.locator("#materials li").first
    expect(brass.locator("td")).to_contain_text(["PO-1", "Tue 9 Mar 08:00", "100", "C (10 h late)"])
    expect(page.get_by_role("img", name="Steel has 10 at its lowest")).to_be_visible()
    assert_fits_and_shows_names_as_text(page)

    page.get_by_role("button", name="Change PO-1").click()
    page.get_by_label("Comes").fill("2021-03-08T09:00")
    page.get_by_role("button", name="Save").click()
    expect(brass.locator("td")).to_have_text(["PO-1", "Mon 8 Mar 09:00", "100", "C", "Change"])
    page.get_by_role("button", name="Change PO-1").click()
    page.get_by_label("It has arrived").check()
    page.get_by_role("button", name="Save").click()
    expect(brass).to_contain_text("100 on hand")
    expect(brass).to_contain_text("No delivery is expected")


def test_a_shift_a_machine_and_a_person_are_compared_and_one_is_adopted(page, shop):
    shop.open("/what-if")
    page.get_by_role("checkbox", name=LATHE).check()
    expect(page.get_by_role("checkbox", name="Ann")).to_be_checked()
    expect(page.get_by_label("From")).to_have_value("2021-03-06T06:00")
    page.locator("#add-machine").get_by_label("Like").select_option("Saw")
    for count, form in enumerate(("shift", "machine", "person"), 1):
        page.locator(f"#add-{form} button").click()
        expect(page.get_by_role("button", name="Adopt")).to_have_count(count)
    idle = "It gains nothing: no work uses it. The late jobs wait longest for"
    expect(scenario_row(page, "Verdict")).to_contain_text(
        [
            "alone gains nothing",
            "It gains nothing",
            idle,
            "It saves 1 d 10 h of lateness.",
        ]
    )
    expect(scenario_row(page, "Time late")).to_have_text(["1 d 20 h"] * 3 + ["10 h −1 d 10 h"])
    assert_fits_and_shows_names_as_text(page)
    assert shop.settled()["revision"] == 1

    page.get_by_role("button", name="Discard Saw 2").click()
    expect(scenario_row(page, "Verdict")).to_have_count(3)
    page.get_by_role("button", name="Adopt Shift on Sat 6 Mar").click()
    expect(page.locator("#lateness .value")).to_have_text("1 of 3")
    page.get_by_role("link", name="What if").click()
    page.locator("#add-person button").click()
    expect(scenario_row(page, "Verdict").nth(1)).to_contain_text("a delivery of <u>Brass</u>")


def test_a_product_and_a_quantity_give_a_date_that_can_be_accepted(page, shop, refusals):
    refusals.append(422)
    shop.open("/promise")
    expect(page.get_by_label("Product").locator("option")).to_have_text(
        ["<s>Pin</s>", "Bush", "Shaft"]
    )
    page.get_by_label("Product").select_option("Bush")
    page.get_by_label("Quantity").fill("500")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("never be enough material")
    expect(page.get_by_role("alert")).to_contain_text("500 of <u>Brass</u>")
    page.get_by_label("Quantity").fill("20")
    page.get_by_label("Order number").fill("<i>D</i>")
    page.keyboard.press("Enter")
    expect(page.locator("#date")).to_have_text("Tue 9 Mar 14:00")
    assert_fits_and_shows_names_as_text(page)
    page.get_by_role("button", name="Accept as <i>D</i>").click()
    expect(page.locator("#accepted")).to_be_visible()
    added = shop.request()["jobs"][-1]
    assert (added["id"], added["quantity"], added["deadline"]) == ("<i>D</i>", 20, 102)


def test_what_more_search_would_gain_too_is_not_credited_to_a_change(page, server):
    def job(name, due):
        return {"id": name, "due": due, "operations": [{"machine": "M", "duration": 10}]}

    rows = [{"job": "A", "operation": "1", "machine": "M", "start": 0}]
    rows += [rows[0] | {"job": "B", "start": 10}]
    spare = {"id": "C", "operations": [{"machine": "Idle", "duration": 1}] * 2}
    request = {"jobs": [job("A", 20), job("B", 5)], "initial_schedule": rows, "keep": "order"}
    request["jobs"].append(spare)
    shop = ShopPages(page, server.api, request | {"solver": {"iterations": 300, "threads": 1}})
    shop.open("/what-if")
    page.locator("#add-machine").get_by_label("Like").select_option("Idle")
    page.locator("#add-machine button").click()
    expect(scenario_row(page, "Verdict")).to_contain_text(
        ["More search alone saves 10 min of lateness.", "It gains nothing"]
    )


def test_capacity_counts_parts_of_an_hour(page, server):
    request = statement()
    request["calendars"]["days"]["shifts"][0]["to"] = "16:30"
    ShopPages(page, server.api, request).open("/capacity")
    expect(page.locator("#centres .load").first).to_have_text("100%8.5/8.5 h")
