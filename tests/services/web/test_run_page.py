"""The chart and the reports on a run's page."""

import dataclasses

import pytest
from playwright.sync_api import expect

from benchmarks.factories import factory_shop
from shopsched.services.formats.gantt.axis import Axis
from shopsched.services.formats.gantt.style import FILLS
from shopsched.solver_ext.validation.parsing import parse_request
from shopsched.solver_ext.worktime.clock import Clock
from tests.support import shops
from tests.support.pages import painted, picture, visit
from tests.support.processes import wait_until

MARKUP, CHINESE = "<img src=x onerror=alert(1)>", "齿轮箱"


@pytest.fixture(scope="module")
def late_run(server):
    """The tiny shop, whose best plan is A on saw 0-3 and drill 4-6, B on drill 0-4 and saw 4-7."""
    shop = shops.tiny(name=MARKUP, start="2027-03-01T08:00", time_unit="hour")
    shop["jobs"][0] |= {"id": MARKUP, "due": 5}
    shop["jobs"][1] |= {"id": CHINESE, "due": 9}
    return server.api.solve(shop)


def spot(page, across, down):
    """A place on the canvas, given as shares of its size."""
    page.locator("canvas").scroll_into_view_if_needed()
    box = page.locator("canvas").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def zoom_of(page):
    return page.locator("#gantt").evaluate("(box) => box.scrollWidth / box.clientWidth")


def scroll_of(page):
    return page.locator("#gantt").evaluate("(box) => box.scrollLeft")


def test_bars_are_painted_to_scale_and_tracing_dims_the_rest(page, server, late_run):
    visit(page, server, late_run)
    assert painted(page, FILLS[0]) / painted(page, FILLS[1]) == pytest.approx(5 / 7, rel=0.1)
    page.mouse.move(*spot(page, 0.95, 0.85))
    expect(page.get_by_role("tooltip")).to_contain_text(
        f"{CHINESE}Step2MachinesawStartMon 1 Mar 12:00"
    )
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#route td:nth-child(2)")).to_have_text(["drill", "saw"])
    wait_until(lambda: painted(page, FILLS[0]) == 0)
    assert painted(page, FILLS[1]) > 0
    page.get_by_role("button", name="Show all jobs").click()
    wait_until(lambda: painted(page, FILLS[0]) > 0)


def test_the_first_frame_already_fits_beside_the_list_of_changes(page, server, late_run):
    page.add_init_script(
        """new MutationObserver(() => {
          window.firstFrame ??= document.querySelector("canvas").toDataURL();
        }).observe(document, { subtree: true, attributeFilter: ["aria-busy"] })"""
    )
    visit(page, server, late_run)
    page.get_by_role("button", name="Fit").click()  # lays it out afresh
    picture(page)
    assert page.locator("canvas").evaluate("(canvas) => canvas.toDataURL() === firstFrame")


def test_late_jobs_have_their_reasons_and_names_stay_text(page, server, late_run):
    visit(page, server, late_run)
    reason = server.api.schedule(late_run)["jobs"][0]["lateness"]["explanation"]
    expect(page.locator("#lateness .value")).to_have_text("1 of 2")
    expect(page.locator("#late-jobs td")).to_have_text([MARKUP, "Mon 1 Mar 13:00", "1 h", reason])
    page.locator("#late-jobs").get_by_role("button").click()
    expect(page.locator("#route-job")).to_have_text(MARKUP)
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.get_by_label("Trace a job").fill(CHINESE)
    expect(page.locator("#route-job")).to_have_text(CHINESE)
    expect(page.locator("main img")).to_have_count(0)


def test_the_chart_works_by_keyboard_by_machine_and_by_job(page, server, late_run):
    def press(key, details):
        page.locator("#gantt").press(key)
        expect(page.get_by_role("tooltip")).to_contain_text(details)

    visit(page, server, late_run)
    press("ArrowRight", f"{CHINESE}Step1Machinedrill")
    press("ArrowRight", f"{MARKUP}Step2Machinedrill")
    press("ArrowDown", f"{CHINESE}Step2Machinesaw")
    page.keyboard.press("Enter")
    expect(page.locator("#route-job")).to_have_text(CHINESE)
    page.keyboard.press("Escape")
    expect(page.locator("#route")).to_be_hidden()
    page.get_by_label("By machine").press("ArrowRight")
    press("Home", f"{MARKUP}Step1Machinesaw")
    press("ArrowRight", f"{MARKUP}Step2Machinedrill")


def test_zoom_and_pan(page, server, late_run):
    visit(page, server, late_run)
    assert zoom_of(page) == 1
    page.get_by_label("Zoom in").click()
    assert zoom_of(page) == pytest.approx(2, rel=0.15)
    page.locator("#tools").get_by_text("Pan").click()
    before, (x, y) = scroll_of(page), spot(page, 0.6, 0.5)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 100, y, steps=4)
    page.mouse.up()
    assert scroll_of(page) == pytest.approx(before + 100, abs=2)
    expect(page.locator("#route")).to_be_hidden()
    page.get_by_role("button", name="Fit").click()
    assert zoom_of(page) == 1
    page.mouse.move(x, y)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -240)
    wait_until(lambda: zoom_of(page) > 2)


@pytest.mark.parametrize("has_touch", [True])
def test_on_a_tablet_a_tap_traces_and_a_pinch_zooms(page, server, late_run):
    page.set_viewport_size({"width": 768, "height": 1024})
    visit(page, server, late_run)
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    x, y = spot(page, 0.75, 0.85)
    page.touchscreen.tap(x, y)
    expect(page.locator("#route-job")).to_have_text(CHINESE)
    screen = page.context.new_cdp_session(page)
    for kind, reach in [("touchStart", 30), ("touchMove", 60), ("touchMove", 120)]:
        fingers = [{"x": x - reach, "y": y}, {"x": x + reach, "y": y}]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    wait_until(lambda: zoom_of(page) > 2.5)


def test_a_rescheduled_run_shows_what_moved(page, server, late_run):
    changes = {"now": 1, "downtime": {"saw": [[4, 6]]}, "solver": {"iterations": 200_000}}
    run_id = server.api.post(f"/v1/runs/{late_run}/reschedule", json=changes).json()["id"]
    server.api.ended(run_id)
    visit(page, server, run_id)
    was, now = "saw, Mon 1 Mar 12:00", "saw, Mon 1 Mar 14:00"
    expect(page.locator("#moves td")).to_have_text([CHINESE, "2", was, now, "2 h later"])
    page.get_by_label("Highlight what moved").check()
    wait_until(lambda: painted(page, FILLS[0]) == 0)
    page.locator("#parent").click()
    expect(page).to_have_url(f"{server.url}/runs/{late_run}")


def test_replications_are_tabled_by_decoder(page, server):
    decoders = ["semi_active", "full_active"]
    solver = {"decoder": decoders, "replications": 2, "generations": 2, "population_size": 10}
    run_id = server.api.solve(shops.paper(algorithm="ga", **solver))
    visit(page, server, run_id)
    for row in server.api.json(f"/v1/runs/{run_id}/statistics")["summary"]:
        name = row["decoder"].replace("_", "-").capitalize()
        cells = page.locator("#trials tr", has_text=name).locator("td")
        figures = [f"{row[figure]:,g}" for figure in ("trials", "best", "mean", "worst")]
        expect(cells).to_contain_text([name, *figures])
    expect(page.locator("#plot .line")).to_have_count(4)


def test_the_page_and_the_file_tick_alike(page, server):
    page.goto(server.url)
    dates = {"start": "2027-10-30T22:10:05", "timezone": "Europe/Berlin"}
    for fields in ({}, dates, {"start": "2027-12-30T00:00+05:45"}):
        request = parse_request(shops.tiny(**fields))
        for end in (3, 700, 30_000, 900_000):
            axis = Axis.of(request, Clock.of(request), -end / 7, end)
            ticks, point = page.evaluate(
                """async ([description, scale]) => {
                  const axis = (await import("/assets/js/gantt/axis.js")).axisOf(description);
                  return [axis.ticks(axis.start, axis.end, scale), axis.point(axis.end)];
                }""",
                [dataclasses.asdict(axis), 1000 / end],
            )
            assert ticks == [tick._asdict() for tick in axis.ticks(1000 / end)] != []
            assert point == axis.point(end)


def test_a_large_shop_is_an_overview_until_zoomed_and_pans_without_seams(page, server):
    solver = {"algorithm": "ga", "generations": 1, "population_size": 4, "crossover_repeats": 1}
    shop = factory_shop(3000) | {"solver": solver}
    page.set_viewport_size({"width": 800, "height": 700})
    visit(page, server, server.api.solve(shop))
    expect(page.get_by_text("Zoom in to see the jobs")).to_be_visible()
    assert painted(page, FILLS[0]) == 0
    for _ in range(3):
        page.get_by_label("Zoom in").click()
    wait_until(lambda: painted(page, FILLS[0]) > 0)
    patched = picture(page)
    for way in [(-130, 0), (-1, 0), (0, 61), (47, -9), (3, 0)]:
        page.locator("#gantt").evaluate("(box, way) => box.scrollBy(...way)", way)
        before, patched = patched, picture(page)
        assert (patched != before).any()
    page.locator("#gantt").press("Escape")  # paints everything afresh
    antialiasing = 32
    assert abs(picture(page) - patched).max() <= antialiasing
