"""What a planner does before a page's modules have arrived is not lost."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support import shops
from tests.support.api import Api
from tests.support.processes import wait_until


@contextmanager
def modules_held_back(page, url):
    """Opens the page. Every page imports api.js, and none of its modules runs until that comes."""
    held = []
    page.route("**/js/api.js", lambda route: held.append(route), times=1)
    page.goto(url, wait_until="commit")
    wait_until(lambda: page.evaluate("document.readyState") == "interactive" and held)
    yield
    assert page.url == url
    held[0].continue_()


def choose(page, path):
    page.get_by_label("File of jobs").set_input_files(path)


def drop(page, path):
    """Through the browser itself, which delivers a drop only to a page that has asked for it."""
    box = page.locator("#drop").bounding_box()
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    where = {"x": box["x"] + 20, "y": box["y"] + 20}
    mouse = page.context.new_cdp_session(page)
    for kind in ("dragEnter", "dragOver", "drop"):
        mouse.send("Input.dispatchDragEvent", {"type": kind, "data": data, **where})


@pytest.fixture
def orders(tmp_path):
    path = tmp_path / "orders.json"
    path.write_text(json.dumps(shops.tiny()))
    return path


def test_a_key_entered_early_signs_in_and_leads_on(page, keyed_server):
    run_id = Api(keyed_server.url, "alice-secret-key").solve(shops.tiny(name="Early bird"))
    with modules_held_back(page, f"{keyed_server.url}/sign-in?next=/runs/{run_id}"):
        page.get_by_label("API key").fill("alice-secret-key")
        page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Early bird")).to_be_visible()


@pytest.mark.parametrize("give", [choose, drop])
def test_a_file_sent_early_starts_one_run_with_its_options(page, server, orders, give):
    posts = []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    with modules_held_back(page, f"{server.url}/"):
        page.get_by_label("The paper's shop").check()
        give(page, orders)
        page.get_by_label("Seconds to search").fill("42")
        page.get_by_role("button", name="Schedule").dblclick()
    expect(page.locator("#name")).to_have_text("orders.json")
    request = server.api.json(f"/v1/runs/{page.url.rpartition('/')[2]}/request")
    assert request["solver"]["time_limit"] == 42
    assert posts.count(f"{server.url}/v1/runs") == 1


def test_an_example_picked_after_a_file_wins(page, server, orders):
    with modules_held_back(page, f"{server.url}/"):
        choose(page, orders)
        page.get_by_label("The paper's shop").check()
        page.get_by_label("Seconds to search").fill("0.1")
        page.keyboard.press("Enter")
    expect(page.locator("#name")).to_have_text("The paper's shop")


def test_a_form_changed_after_an_early_press_waits_for_another(page, server, orders):
    with modules_held_back(page, f"{server.url}/"):
        page.get_by_role("button", name="Schedule").click()
        choose(page, orders)
    expect(page.locator("#file-name")).to_have_text("orders.json")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#name")).to_have_text("orders.json")


def test_a_runs_page_shows_no_control_before_it_works(page, server):
    with modules_held_back(page, f"{server.url}/runs/{server.api.solve(shops.tiny())}"):
        expect(page.get_by_role("heading", name="Loading")).to_be_visible()
        expect(page.locator(":is(button, input, select, main a):visible")).to_have_count(0)
    expect(page.get_by_role("button", name="Delete", exact=True)).to_be_visible()
