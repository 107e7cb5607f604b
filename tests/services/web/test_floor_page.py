"""An operator at a tablet."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.shop_pages import (
    LATHE,
    MARKUP,
    TABLET,
    ShopPages,
    assert_fits_and_shows_names_as_text,
    statement,
)


@pytest.fixture
def has_touch():
    return True


def tap(page, label, task=None):
    """By the mouse, since a test's finger is so quick that two taps count as a double one."""
    within = page.get_by_role("listitem", name=f"{task}, Work") if task else page
    within.get_by_role("button", name=label, exact=True).first.click()


def sign_in(page, shop, role, address):
    page.goto(f"{shop.api.url}/shops/{shop.name}{address}")
    page.get_by_label("API key").fill(f"alice-{role}-key")
    page.keyboard.press("Enter")


def all_sent(page):
    expect(page.locator("#unsent")).to_be_empty()


def test_a_report_key_starts_counts_finishes_and_undoes(page, keyed_server):
    shop = ShopPages(page, Api(keyed_server.url, "alice-secret-key"))
    page.set_viewport_size(TABLET)
    sign_in(page, shop, "report", "/floor")
    page.get_by_role("link", name=LATHE).tap()
    tasks = page.locator(".task")
    expect(tasks).to_contain_text(
        ["PartShaftQuantity10MaterialSteel × 20WithAnn", "Change over to<s>Pin</s>"]
    )
    expect(page.locator("#tabs a:visible")).to_have_text(["Plan", "Floor", "Capacity"])
    assert page.get_by_role("button", name="Start").first.bounding_box()["height"] >= 60
    assert_fits_and_shows_names_as_text(page)

    tap(page, "Start", "A")
    tap(page, "Pieces", "A")
    page.get_by_label("Good").fill("6")
    page.get_by_label("Scrap").fill("1")
    tap(page, "Save the count")
    expect(tasks.first).to_contain_text("10 · 6 good · 1 scrap")
    tap(page, "Done", "A")
    expect(tasks).to_have_count(1)
    all_sent(page)
    shop.settled()
    tap(page, "Undo")
    expect(tasks).to_contain_text(["Running", MARKUP])
    tap(page, "Down")
    expect(page.locator("#down")).to_contain_text(f"{LATHE} is down since Fri 5 Mar 08:00")
    tap(page, "Working again")
    tap(page, "Down")
    all_sent(page)
    assert [event["type"] for event in shop.events()] == ["started", "progress", "down"]
    step = shop.request()["jobs"][0]["operations"][0]
    assert (step["done"], step["scrap"], "end" in step["fixed"]) == (6, 1, False)

    shop.send("POST", "/changes", {"remove_jobs": [MARKUP]})
    expect(tasks).to_have_count(1)
    page.get_by_role("link", name="Plan", exact=True).tap()
    expect(page.locator("#attention")).to_contain_text(LATHE)
    expect(page.locator("#changes, #open-settings").locator("visible=true")).to_have_count(0)


def test_a_read_key_sees_a_persons_work_but_no_buttons(page, keyed_server):
    shop = ShopPages(page, Api(keyed_server.url, "alice-secret-key"))
    sign_in(page, shop, "read", "/floor?resource=Ann")
    expect(page.locator(".task")).to_contain_text([f"Where{LATHE}", MARKUP])
    expect(page.locator("main button:visible")).to_have_count(0)
    shop.open("/floor?resource=Anne")
    expect(page.locator("#idle")).to_contain_text("did you mean")


def test_taps_outlast_the_network_and_a_reload_and_keep_their_time(page, server, refusals):
    refusals.append("net::ERR_")
    yesterday = datetime.now(UTC) - timedelta(days=1)
    request = statement(start=f"{yesterday:%Y-%m-%dT%H:%M}Z")
    shop = ShopPages(page, server.api, request)
    page.clock.set_fixed_time(yesterday - timedelta(days=400))  # the tablet's clock is wrong
    shop.open("/floor?resource=Ann")
    expect(page.locator(".task")).to_have_count(2)
    page.context.set_offline(True)
    tap(page, "Start", "A")
    page.get_by_role("listitem", name="A, Work").get_by_role("button", name="Done").dblclick()
    tap(page, "Done", MARKUP)
    tap(page, "Undo")
    expect(page.locator(".task")).to_contain_text([MARKUP])
    expect(page.locator("#unsent")).to_contain_text("4 taps not yet sent")
    expect(page.locator("#offline")).to_be_visible()

    page.route(re.compile("/events$"), lambda route: route.abort())
    page.context.set_offline(False)
    page.reload()
    expect(page.locator(".task")).to_have_count(1)
    assert shop.events() == []
    page.unroute_all()
    all_sent(page)
    events = shop.events()
    assert [(each["type"], each["job"]) for each in events] == [("started", "A"), ("finished", "A")]
    since_start = datetime.fromisoformat(events[0]["at"]) - yesterday
    assert timedelta(hours=23) < since_start < timedelta(hours=25)
