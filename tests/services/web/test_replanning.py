"""A planner changes a plan on its page, replans, and compares."""

import copy

import pytest
from playwright.sync_api import expect

from tests.support.pages import change, drag, entries, picture, place, replan, visit

M1, M2, SAW = range(3)
MARKUP = "<b>B</b>/~"


def step(duration, *machines):
    return {"alternatives": [{"machine": each, "duration": duration} for each in machines]}


# Hours from Monday 08:00. The one best plan has A on M1 0-4 and on S 4-6; and B on M2 0-2, on S 2-4
# and on M1 4-8, which M2 would do more slowly.
SHOP = {
    "name": "Week 9",
    "start": "2027-03-01T08:00",
    "timezone": "Europe/Berlin",
    "time_unit": "hour",
    "objective": {"total_tardiness": 10, "total_flow_time": 1},
    "solver": {"iterations": 3000, "threads": 1},
    "jobs": [
        {"id": "A", "due": 7, "operations": [step(4, "M1"), step(2, "S")]},
        {"id": MARKUP, "due": 9, "operations": [step(2, "M2"), step(2, "S"), step(4, "M1", "M2")]},
    ],
}
SHOP["jobs"][1]["operations"][2]["alternatives"][1]["duration"] = 4.5


@pytest.fixture
def run_id(page, server):
    run_id = server.api.solve(SHOP)
    visit(page, server, run_id)
    expect(page.locator("#changes")).to_be_visible()
    return run_id


def figure(page, name):
    return page.locator("#side-by-side tr", has_text=name).locator("td")


def test_three_actions_from_a_breakdown_to_a_comparison_and_then_a_second_answer(
    page, server, run_id
):
    drag(page, (1, SAW), (5.5, SAW))
    page.keyboard.press("Enter")
    request, places = replan(page, server)

    assert request["now"] == "2027-03-01T09:00"
    assert places["A", "2"][1] >= 5.5
    expect(figure(page, "Late jobs")).to_have_text(["Late jobs", "0", "2", "+2"])
    expect(figure(page, "All work done")).to_contain_text(["Mon 1 Mar 16:00", "Mon 1 Mar 19:30"])
    expect(page.get_by_role("group", name="Became late")).to_contain_text(MARKUP)
    expect(page.locator("#disturbed")).to_contain_text("of 3 open operations")
    expect(page.get_by_text("In the other run")).to_be_visible()
    first = page.url.rpartition("/")[2]

    page.get_by_role("group", name="Replanned from").get_by_role("link").click()
    expect(entries(page)).to_contain_text(["S is down"])
    page.get_by_label("Plan afresh").check()
    request, _ = replan(page, server)
    assert request["keep"] == "nothing"
    answers = page.get_by_role("group", name="Its replans").get_by_role("link")
    expect(answers).to_contain_text(["S is down", "S is down; afresh"])
    page.get_by_label("Compare with").select_option(first)
    expect(figure(page, "Late jobs")).to_have_text(["Late jobs", "2", "2", "–"])


def test_a_breakdown_can_take_the_running_work_along(page, server, run_id):
    page.get_by_role("button", name="Down or absent").click()
    page.get_by_label("From", exact=True).fill("2027-03-01T09:00")
    page.get_by_label("Until").fill("2027-03-01T10:00")
    page.get_by_label("Interrupt A, and plan the rest anew").check()
    page.get_by_role("button", name="Add to the list").click()
    expect(entries(page)).to_contain_text(["M1 is down, with work interrupted"])
    assert replan(page, server)[1]["A", "1"] == ("M1", 2, 5)


def test_dragging_pins_where_it_can_and_the_pin_can_be_lifted(page, server, run_id):
    plain = picture(page)
    drag(page, (5, M1), (5, SAW), drop=False)
    expect(page.get_by_role("tooltip")).to_have_text(f"S cannot do step 3 of {MARKUP}")
    veiled = (picture(page) != plain).any(axis=2)[:, 100:200].mean(axis=1)
    assert veiled[-24] == 1 and veiled[-72] == 0  # the saw's row, and M2's
    page.mouse.up()
    expect(entries(page)).to_have_count(0)

    drag(page, (5, M1), (7, M2))
    drag(page, (7, M2), (6, M2))  # the pin that is not sent yet
    expect(entries(page)).to_contain_text(["M2, Mon 1 Mar 13:00"])
    _, places = replan(page, server)
    assert places[MARKUP, "3"] == ("M2", 5, 9.5)

    change(page, "Lift a pin")
    page.get_by_label("Plan afresh").check()
    _, places = replan(page, server)
    assert places[MARKUP, "3"] == ("M1", 4, 8)


def test_the_keys_pin_too_and_the_list_outlasts_a_reload_and_a_refusal(
    page, server, run_id, refusals
):
    refusals.append(422)
    for key in ("Home", "End", "m", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight"):
        page.locator("#gantt").press(key)
    expect(page.get_by_role("tooltip")).to_have_text("M2, Mon 1 Mar 12:20")
    page.keyboard.press("Enter")
    change(page, "Change job", Job="A", Priority="3")
    change(page, "Rush order", Copy_the_route_of="A", Quantity="2e12")
    page.get_by_role("button", name="Replan").click()
    expect(page.locator("#replan-trouble")).to_contain_text("1 change cannot be made")

    page.reload()
    expect(entries(page)).to_contain_text(["is pinned", "To priority 3", "RUSH-1 is added"])
    expect(page.locator("#entries .refused")).to_contain_text(["quantity must be at most"])
    page.get_by_label("Edit: RUSH-1").click()
    expect(page.get_by_label("Quantity")).to_have_value("2000000000000")
    page.get_by_label("Quantity").fill("2")
    page.keyboard.press("Enter")
    page.get_by_label("Undo: A is changed").click()
    expect(entries(page)).to_contain_text(["is pinned", "quantity 2"])
    expect(entries(page)).to_have_count(2)
    expect(page.locator("#entries .refused, #entries b")).to_have_count(0)


def test_a_rush_order_is_promised_and_jobs_are_changed_and_cancelled(page, server, run_id):
    change(page, "Rush order", Copy_the_route_of="A", Due="2027-03-01T14:00", Priority="9")
    change(page, "Change job", Job="A", Due="2027-03-02T12:00", Quantity="5")
    page.mouse.click(*place(page, 1, M2))
    change(page, "Cancel job")
    request, places = replan(page, server)

    a, rush = request["jobs"]
    assert (a["due"], a["quantity"], rush["id"]) == ("2027-03-02T12:00", 5, "RUSH-1")
    assert places["RUSH-1", "2"] == ("S", 4, 6)
    expect(page.locator("#promised")).to_have_text(
        "RUSH-1can be promised for Mon 1 Mar 14:00, on time"
    )
    expect(page.locator("#delayed")).to_have_text("This plan delaysA+4 h")
    expect(page.get_by_role("group", name="No longer planned")).to_contain_text(MARKUP)


def test_progress_and_an_interruption_are_reported(page, server, run_id):
    change(page, "Progress", Job=MARKUP, Step="1", Ended="2027-03-01T10:30")
    expect(page.get_by_label("Now", exact=True).first).to_have_value("2027-03-01T10:30")
    page.mouse.click(*place(page, 1, M1))
    change(page, "Interrupt", **{"Work left (h)": "3"})
    _, places = replan(page, server)

    assert places[MARKUP, "1"] == ("M2", 0, 2.5)
    assert places["A", "1"] == ("M1", 2.5, 5.5)
    page.locator("#gantt").press("Home")
    expect(page.get_by_role("tooltip")).to_contain_text("InterruptedM1, Mon 1 Mar 08:00 to 10:30")


def test_work_that_has_not_started_is_planned_anew(page, server, run_id):
    page.mouse.click(*place(page, 1, M1))
    page.get_by_role("button", name="Progress").click()
    page.locator("#change").get_by_text("Not started").click()
    page.locator("#change").get_by_label("Now").fill("2027-03-01T08:30")
    page.get_by_role("button", name="Add to the list").click()
    assert replan(page, server)[1]["A", "1"] == ("M1", 0.5, 4.5)


@pytest.mark.parametrize("has_touch", [True])
def test_on_a_tablet_a_finger_marks_a_repair_and_overtime_and_sets_now(page, server):
    shop = copy.deepcopy(SHOP)
    shop["calendars"] = {
        "am": {"shifts": [{"days": ["mon", "tue"], "from": "08:00", "to": "14:00"}]}
    }
    shop["machines"] = [
        {"id": "M1"},
        {"id": "M2", "downtime": [[3, 99]]},
        {"id": "S", "calendar": "am"},
    ]
    page.set_viewport_size({"width": 768, "height": 1024})
    visit(page, server, server.api.solve(shop))
    page.get_by_text("Mark time", exact=True).tap()
    screen = page.context.new_cdp_session(page)

    def swipe(start, end, row):
        for kind, time in [
            ("touchStart", start),
            ("touchMove", (start + end) / 2),
            ("touchMove", end),
        ]:
            x, y = place(page, time, row)
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(0, 1, -0.8)  # on the axis
    for row in (M2, SAW):
        swipe(6, 7.5, row)
        page.get_by_role("button", name="Add to the list").click()
    expect(entries(page)).to_contain_text(["M2 is back early", "S works overtime"])
    page.set_viewport_size({"width": 768, "height": 600})
    page.evaluate("scrollTo(0, 0)")
    for name in ("See 2 changes", "Replan"):
        expect(page.get_by_role("button", name=name)).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    request, _ = replan(page, server)

    _, m2, saw = request["machines"]
    clock = {
        "2027-03-01T09:00": 1,
        "2027-03-01T11:00": 3,
        "2027-03-01T14:00": 6,
        "2027-03-01T15:30": 7.5,
    }
    hours = [clock.get(t, t) for t in (request["now"], *m2["downtime"][0], *saw["overtime"][0])]
    assert hours == [1, 3, 6, 6, 7.5]


def test_files_bring_the_floors_actuals_and_new_orders(page, server, run_id, refusals):
    def give(label, text):
        content = {"name": "floor.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label(label).set_input_files(content)

    refusals.append(422)
    give("Actuals file", "job,operation,start,end\nA,1,soon,\n")
    expect(page.locator("#replan-trouble")).to_contain_text("Row 2")
    give("Actuals file", "job,operation,start,end\nA,1,2027-03-01 08:00,2027-03-01 11:00\n")
    give("Orders file", "job,machine,duration (min),due\nC,M2,90,02/03/2027\n")
    page.get_by_label("Date order").select_option("dmy")
    expect(entries(page)).to_contain_text(["1 report from the floor", "C is added"])
    _, places = replan(page, server)
    assert (places["A", "1"], places["C", "1"]) == (("M1", 0, 3), ("M2", 3, 4.5))
